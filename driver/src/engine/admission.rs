//! The memory that matrices take, and the refusal of work that needs more than there is.

use super::state::Engine;
use crate::failure::{Failure, Result};
use crate::number::Number;
use crate::process::memory;
use tilerun_formats::Size;

/// About what the library and the runtime keep for each tile, beside its elements.
const BYTES_PER_TILE: f64 = 256.0;

/// The library pads a tile to whole strips of this height.
const STRIP_BYTES: f64 = 64.0;

impl Engine {
    /// The bytes that this process needs for a general matrix in tiles.
    pub fn bytes<T: Number>(&self, (rows, cols): (usize, usize)) -> f64 {
        let (rows, cols) = (rows.max(1) as f64, cols.max(1) as f64);
        let tile = (self.tile_size.get() as f64).min(rows.max(cols));
        let strip = STRIP_BYTES / size_of::<T>() as f64;
        let padding = (tile / strip).ceil() * strip / tile;
        let elements = rows * cols * padding * size_of::<T>() as f64 / self.runtime.ranks() as f64;
        elements + (rows / tile).ceil() * (cols / tile).ceil() * BYTES_PER_TILE
    }

    /// Refuses work on `name` that needs more `bytes` than there are.
    pub fn require(&self, name: &str, (rows, cols): (usize, usize), bytes: f64) -> Result<()> {
        let available = Size(memory::available().unwrap_or(isize::MAX as u64) as f64);
        if Size(bytes) <= available {
            return Ok(());
        }
        let needed = Size(bytes);
        Err(Failure::Input(format!(
            "{name}: the {rows}×{cols} matrix needs {needed} of memory, but {available} is available"
        )))
    }
}

/// The memory of `count` right-hand sides for a matrix of this shape, with all that comes of them.
pub fn thin_bytes<T: Number>((rows, cols): (usize, usize), count: usize) -> f64 {
    /// B, X and the residual, whole and in tiles.
    const COPIES: f64 = 6.0;
    COPIES * rows.max(cols).max(1) as f64 * count.max(1) as f64 * size_of::<T::Wide>() as f64
}
