//! The masks with which the registers of a block keep to a region.

use std::ops::Range;

use crate::arch::Mask;
use crate::matrix::{Region, Scalar};

/// The rows that a region has in one column, with a bit for each real number. In the next column they
/// are one further down, so a shift gives each mask.
#[derive(Clone, Copy)]
pub(crate) struct RegionMasks {
    region: u64,
    rows: u64,
}

/// The bits of a [`RegionMasks`] above its first row: as many as any block's last column shifts in.
const LEAD: isize = 16;

impl Region {
    /// The masks of a block at the top of `rows`, from column `j` on.
    #[inline(always)]
    pub fn masks<T: Scalar>(self, rows: Range<usize>, j: usize) -> RegionMasks {
        let Region { low, high } = self.seen_from(rows.start, j);
        let before = |row: isize| (1 << ((row << u8::from(T::COMPLEX)) + LEAD).clamp(0, 63)) - 1;
        RegionMasks {
            region: before(high + 1) & !before(low),
            rows: before(rows.len().min(64) as isize),
        }
    }
}

impl RegionMasks {
    /// The mask of the register at row `i` of the block, in its column `j`. It may have spare bits.
    #[inline(always)]
    pub fn mask<T: Scalar>(self, i: usize, j: usize) -> Mask {
        let parts = 1 + usize::from(T::COMPLEX);
        (((self.region << (j * parts)) & self.rows) >> (LEAD as usize + i * parts)) as Mask
    }
}
