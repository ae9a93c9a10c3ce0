//! How a matrix is cut into tiles.

use std::ops::Range;

use tilerun_tile_kernels::{Layout, Part, Scalar, TileShape};

use crate::tuning::bits;

/// About what a store and a scope keep for each tile beside its elements, on every rank.
pub(crate) const RECORD_BYTES: f64 = 384.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Grid {
    pub rows: usize,
    pub cols: usize,
    pub tile: usize,
    pub layout: Layout,
    /// The elements that are stored.
    pub part: Part,
}

impl Grid {
    /// A grid in the layout that suits the factorization of such a matrix, or a solve for it.
    pub fn new((rows, cols): (usize, usize), tile: usize, part: Part) -> Grid {
        let by_columns = matches!(part, Part::Lower | Part::StrictlyLower)
            || (part == Part::Full && cols < bits::ROW_LAYOUT_COLS);
        let layout = if by_columns { Layout::Columns } else { Layout::Rows };
        Grid { rows, cols, tile, part, layout }
    }

    pub fn with_layout(self, layout: Layout) -> Grid {
        Grid { layout, ..self }
    }

    /// The tiles in a column.
    #[inline]
    pub fn down(&self) -> usize {
        self.rows.div_ceil(self.tile)
    }

    /// The tiles in a row.
    #[inline]
    pub fn across(&self) -> usize {
        self.cols.div_ceil(self.tile)
    }

    /// The rows and columns of the matrix that tile (i, j) covers.
    #[inline]
    pub fn ranges(&self, i: usize, j: usize) -> (Range<usize>, Range<usize>) {
        let range = |k: usize, len: usize| k * self.tile..len.min((k + 1) * self.tile);
        (range(i, self.rows), range(j, self.cols))
    }

    #[inline]
    pub fn shape(&self, i: usize, j: usize) -> TileShape {
        let (rows, cols) = self.ranges(i, j);
        TileShape { rows: rows.len(), cols: cols.len(), layout: self.layout }
    }

    pub fn len(&self) -> usize {
        self.down().saturating_mul(self.across())
    }

    /// About the bytes that all tiles take on each of `ranks` ranks, while a scope has them.
    pub fn footprint<T: Scalar>(&self, ranks: usize) -> f64 {
        let (along, across) = if self.layout == Layout::Columns {
            (self.rows, self.cols)
        } else {
            (self.cols, self.rows)
        };
        let padded = |len: usize| len.next_multiple_of(T::STRIP) as f64;
        let along = (along / self.tile) as f64 * padded(self.tile) + padded(along % self.tile);
        let records = self.down() as f64 * self.across() as f64 * RECORD_BYTES;
        along * across as f64 * size_of::<T>() as f64 / ranks as f64 + records
    }

    /// Every tile, stored or not, in the order in which they are numbered.
    pub fn tiles(&self) -> impl ExactSizeIterator<Item = (usize, usize)> + use<> {
        let down = self.down();
        (0..self.len()).map(move |index| (index % down, index / down))
    }
}
