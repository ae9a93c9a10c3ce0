//! How a tile is stored: as the micro-kernel reads it.
//!
//! A tile is cut into strips 64 bytes tall, and each strip is stored column after column. One
//! column of a strip is one cache line and one AVX-512 register, so this layout serves all three
//! operands of a product, and a tile is packed once in its life. The last strip is padded; no
//! kernel reads or writes the padding.

use super::geometry::{Axis, Raw};
use super::scalar::Scalar;

/// The direction in which the elements of a tile are adjacent in memory.
///
/// Every operation takes either and is faster with one of them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Layout {
    /// Down the columns. Best for Cholesky, and for a few right-hand sides.
    #[default]
    Columns,
    /// Along the rows. Best for LU and QR, which swap and combine whole rows.
    Rows,
}

impl Layout {
    /// The layout of the transpose.
    #[must_use]
    pub fn transposed(self) -> Layout {
        match self {
            Layout::Columns => Layout::Rows,
            Layout::Rows => Layout::Columns,
        }
    }
}

/// The size and layout of one tile.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TileShape {
    /// The number of rows.
    pub rows: usize,
    /// The number of columns.
    pub cols: usize,
    /// The direction of the strips.
    pub layout: Layout,
}

impl TileShape {
    /// The number of elements that the tile occupies, with its padding.
    #[inline]
    pub fn storage<T: Scalar>(self) -> usize {
        let (along, across) = self.sides();
        let padded = along.checked_next_multiple_of(T::STRIP);
        padded.and_then(|along| along.checked_mul(across)).expect("a tile fits in memory")
    }

    /// The lengths along the strips' columns and across them.
    #[inline]
    fn sides(self) -> (usize, usize) {
        match self.layout {
            Layout::Columns => (self.rows, self.cols),
            Layout::Rows => (self.cols, self.rows),
        }
    }

    /// The tile that occupies `storage()` elements from `ptr`.
    #[inline(always)]
    pub(crate) fn raw<T: Scalar>(self, ptr: *mut T) -> Raw<T> {
        let (along, across) = self.sides();
        let jump = if along == 0 { 0 } else { (T::STRIP * across.saturating_sub(1)) as isize };
        let rows = Axis { len: along, step: 1, jump, phase: 0 };
        let raw = Raw { ptr, rows, cols: Axis::plain(across, T::STRIP as isize) };
        if self.layout == Layout::Columns { raw } else { raw.transposed() }
    }
}
