//! Matrices that are held whole, as the reductions need them, and their memory.

use crate::failure::Result;
use crate::number::Number;
use tilerun::runtime::trim_pool;
use tilerun::{Matrix, TileMatrix};

/// What the reflectors in flight take, in columns as long as the matrix's.
const WORKING_COLS: usize = 512;

/// The columns that the library may add to its copy, and that its vectors take.
const SPARE_COLS: usize = 8;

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

/// The library's copy of a matrix with these sides, and its workspaces.
pub fn reduction_bytes<T>(long: usize, short: usize) -> f64 {
    whole_bytes::<T>(long, short) + whole_bytes::<T>(long, SPARE_COLS + short.min(WORKING_COLS))
}

/// What the merges of divide and conquer gather. They are real, and their product needs a matrix of
/// its own unless `all` the vectors are wanted.
pub fn merge_bytes<T: Number>(order: usize, all: bool) -> f64 {
    whole_bytes::<T::Real>(order, order) * if all { 0.7 } else { 1.7 }
}
