//! The memory that matrices take, and the refusal of work that needs more than there is.

use super::state::Engine;
use crate::failure::{Failure, Result};
use crate::number::Number;
use crate::process::memory;
use tilerun::graph::QrFactors;
use tilerun::{Layout, TileMatrix};
use tilerun_formats::Size;

/// What the tasks in flight and the buffers of files take, however small the matrix.
const TASK_BYTES: f64 = (4 << 20) as f64;

/// What the library leaves unmapped beside its matrices.
const SPARE_BYTES: f64 = (40 << 20) as f64;

/// What a thread maps and mostly never touches: its stack, and the arena that glibc gives it.
const THREAD_BYTES: f64 = (72 << 20) as f64;

/// The tiles of other ranks that a rank holds, for each of its own.
const COPIES_OF_OTHERS: f64 = 0.125;

impl Engine {
    /// The bytes that this process needs for a general matrix in tiles.
    pub fn bytes<T: Number>(&self, shape @ (rows, cols): (usize, usize)) -> f64 {
        let layout = (rows < cols).then_some(Layout::Columns);
        let own = TileMatrix::<T>::footprint(self.context(), shape, layout);
        if self.runtime.ranks() > 1 { own * (1.0 + COPIES_OF_OTHERS) } else { own }
    }

    /// What the QR of such a matrix, or the LQ of a wide one, keeps beside it.
    pub fn q_bytes<T: Number>(&self, (rows, cols): (usize, usize)) -> f64 {
        QrFactors::<T>::footprint(self.context(), rows.max(cols), rows.min(cols))
    }

    /// [`thin_bytes`], with the padding and the records of the two copies that are in tiles at a time.
    pub fn sides_bytes<T: Number>(
        &self,
        shape @ (rows, cols): (usize, usize),
        count: usize,
    ) -> f64 {
        let thin = (rows.max(cols), count);
        let tiles = TileMatrix::<T::Wide>::footprint(self.context(), thin, None);
        let elements = thin.0 as f64 * count as f64 * size_of::<T::Wide>() as f64;
        thin_bytes::<T>(shape, count) + 2.0 * (tiles - elements).max(0.0)
    }

    /// Refuses work on `name` that needs more `bytes` than there are. It is collective.
    pub fn require(&self, name: &str, (rows, cols): (usize, usize), bytes: f64) -> Result<()> {
        // Workers and parsers. They go without an arena where there is little room, and so never
        // crowd out a need that is smaller than theirs.
        let threads = if self.threads > 1 { 2 * self.threads - 1 } else { 0 };
        let untouched = bytes.clamp(TASK_BYTES, SPARE_BYTES + threads as f64 * THREAD_BYTES);
        let bounds = [
            (bytes + untouched, memory::mappable()),
            (bytes, memory::available().or(Some(isize::MAX as u64))),
        ];
        for (needed, available) in bounds {
            if let Some(available) = available.map(|bytes| Size(bytes as f64))
                && Size(needed) > available
            {
                let needed = Size(needed);
                return Err(Failure::Input(format!(
                    "{name}: the {rows}×{cols} matrix needs {needed} of memory, but {available} is available"
                )));
            }
        }
        // A rank that went on would take memory which another has yet to find free.
        if self.runtime.ranks() > 1 {
            self.runtime.scope(|_| ()).map_err(tilerun::Error::from)?;
        }
        Ok(())
    }
}

/// The memory of `count` right-hand sides for a matrix of this shape, with all that comes of them.
pub fn thin_bytes<T: Number>((rows, cols): (usize, usize), count: usize) -> f64 {
    /// B, X and the residual, whole and in tiles.
    const COPIES: f64 = 6.0;
    COPIES * rows.max(cols).max(1) as f64 * count.max(1) as f64 * size_of::<T::Wide>() as f64
}
