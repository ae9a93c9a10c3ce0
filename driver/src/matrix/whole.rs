//! Matrices that are held whole, as the reductions need them, and their memory.

use crate::engine::Engine;
use crate::failure::Result;
use crate::number::Number;
use tilerun::runtime::trim_pool;
use tilerun::{Matrix, TileMatrix};

/// What the reflectors in flight take, in columns as long as the matrix's.
const WORKING_COLS: usize = 512;

/// The columns that the library may add to its copy, and that its vectors take.
const SPARE_COLS: usize = 8;

/// The multiple to which the library may round up the length of a column.
const ROW_STEP: usize = 16;

/// The stored entries of A, which gives its memory back.
pub fn untiled<T: Number>(a: TileMatrix<T>) -> Result<Matrix<T>> {
    let whole = Matrix::from_tiles(&a)?;
    drop(a);
    trim_pool();
    Ok(whole)
}

pub fn whole_bytes<T>(rows: usize, cols: usize) -> f64 {
    rows as f64 * cols as f64 * size_of::<T>() as f64
}

/// A working copy in the library. A long column may also be staggered against the cache.
pub fn padded_bytes<T>(rows: usize, cols: usize) -> f64 {
    let padding = if rows > ROW_STEP { 3 * ROW_STEP } else { ROW_STEP - rows };
    whole_bytes::<T>(rows.saturating_add(padding), cols.saturating_add(SPARE_COLS))
}

pub fn workspace_bytes<T>(long: usize, short: usize) -> f64 {
    whole_bytes::<T>(long, SPARE_COLS + short.min(WORKING_COLS))
}

/// The library's copy of a matrix with these sides, and its workspaces.
pub fn reduction_bytes<T>(long: usize, short: usize) -> f64 {
    whole_bytes::<T>(long, short) + workspace_bytes::<T>(long, short)
}

/// What the merges of divide and conquer gather. They are real, and their product needs a matrix of
/// its own unless `all` the vectors are wanted.
pub fn merge_bytes<T: Number>(order: usize, all: bool) -> f64 {
    whole_bytes::<T::Real>(order, order) * if all { 0.6 } else { 1.6 }
}

/// A, and all that its SVD takes but the vectors themselves.
pub fn svd_bytes<T: Number>(engine: &Engine, (rows, cols): (usize, usize)) -> f64 {
    let tall @ (long, short) = (rows.max(cols), rows.min(cols));
    let square = whole_bytes::<T>(short, short);
    // QR comes first if A is far from square. It works on tiles, and leaves R and two more squares.
    let qr = engine.bytes::<T>(tall) + engine.q_bytes::<T>(tall) + 3.0 * square;
    let qr = if long / 3 >= short / 2 { qr } else { 0.0 };
    // The reflectors on the short side take a square.
    let beside = qr + square + merge_bytes::<T>(short, true);
    whole_bytes::<T>(long, short) + reduction_bytes::<T>(long, short) + beside
}
