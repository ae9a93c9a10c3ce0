//! The elements of a block that a kernel may touch.

use std::ops::Range;

use super::options::Part;

/// A [`Part`] as seen from any corner: the elements with `low <= i - j <= high`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Region {
    pub low: isize,
    pub high: isize,
}

/// Further than any index, and far from overflow.
const FAR: isize = isize::MAX / 4;

impl Region {
    pub const FULL: Region = Region { low: -FAR, high: FAR };

    #[inline(always)]
    pub fn transposed(self) -> Region {
        Region { low: -self.high, high: -self.low }
    }

    /// The region of the slice whose corner is (i, j).
    #[inline(always)]
    pub fn seen_from(self, i: usize, j: usize) -> Region {
        let shift = j as isize - i as isize;
        Region { low: self.low + shift, high: self.high + shift }
    }

    /// The rows of column `j`, in a matrix of `rows` rows.
    #[inline(always)]
    pub fn rows(self, j: usize, rows: usize) -> Range<usize> {
        let clamp = |i: isize| (i.max(0) as usize).min(rows);
        clamp(j as isize + self.low)..clamp(j as isize + self.high + 1)
    }

    /// The rows that some of `cols` have, and those that all of them have.
    #[inline(always)]
    pub fn rows_of(self, cols: &Range<usize>, rows: usize) -> (Range<usize>, Range<usize>) {
        let (first, last) = (self.rows(cols.start, rows), self.rows(cols.end - 1, rows));
        (first.start..last.end, last.start..first.end)
    }

    /// Whether the region holds all of a block that is not empty.
    #[inline(always)]
    pub fn covers(self, rows: Range<usize>, cols: Range<usize>) -> bool {
        rows.start as isize - (cols.end as isize - 1) >= self.low
            && rows.end as isize - 1 - cols.start as isize <= self.high
    }
}

impl From<Part> for Region {
    #[inline(always)]
    fn from(part: Part) -> Region {
        let (low, high) = match part {
            Part::Full => (-FAR, FAR),
            Part::Lower => (0, FAR),
            Part::Upper => (-FAR, 0),
            Part::StrictlyLower => (1, FAR),
            Part::StrictlyUpper => (-FAR, -1),
        };
        Region { low, high }
    }
}
