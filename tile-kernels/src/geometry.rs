//! Where the elements of a view lie. This is arithmetic on addresses; nothing here reads one.

use std::ops::Range;

use crate::simd::Mask;
use crate::{Part, Scalar};

/// The rows or the columns of a view.
///
/// Neighbours are `step` elements apart. In a tile, one axis is cut into strips of `T::STRIP`
/// indices, and passing from one strip to the next adds `jump`. Index 0 is `phase` into its strip.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Axis {
    pub len: usize,
    pub step: isize,
    pub jump: isize,
    pub phase: usize,
}

impl Axis {
    #[inline(always)]
    pub fn plain(len: usize, step: isize) -> Axis {
        Axis { len, step, jump: 0, phase: 0 }
    }

    #[inline(always)]
    pub fn offset<T: Scalar>(&self, index: usize) -> isize {
        let strips = (index + self.phase) / T::STRIP;
        (index as isize).wrapping_mul(self.step).wrapping_add(strips as isize * self.jump)
    }

    /// The same on an axis whose step is 1, as it is where there are vectors.
    #[inline(always)]
    pub fn vector_offset<T: Scalar>(&self, index: usize) -> isize {
        index as isize + ((index + self.phase) / T::STRIP) as isize * self.jump
    }

    /// How many indices from `index` on are evenly spaced.
    #[inline(always)]
    pub fn run<T: Scalar>(&self, index: usize) -> usize {
        let rest = self.len - index;
        if self.jump == 0 { rest } else { rest.min(T::STRIP - (index + self.phase) % T::STRIP) }
    }

    /// Whether all the elements are adjacent.
    #[inline(always)]
    pub fn is_contiguous(&self) -> bool {
        self.len <= 1 || (self.step == 1 && self.jump == 0)
    }

    #[inline(always)]
    fn slice<T: Scalar>(self, range: Range<usize>) -> Axis {
        Axis { len: range.len(), phase: (self.phase + range.start) % T::STRIP, ..self }
    }
}

/// A view without a lifetime. At most one of its axes has strips.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Raw<T> {
    pub ptr: *mut T,
    pub rows: Axis,
    pub cols: Axis,
}

impl<T: Scalar> Raw<T> {
    #[inline(always)]
    pub fn at(&self, i: usize, j: usize) -> *mut T {
        self.ptr.wrapping_offset(self.rows.offset::<T>(i)).wrapping_offset(self.cols.offset::<T>(j))
    }

    /// The same in a view that has vectors.
    #[inline(always)]
    pub fn vector_at(&self, i: usize, j: usize) -> *mut T {
        let across = (j as isize).wrapping_mul(self.cols.step);
        self.ptr.wrapping_offset(self.rows.vector_offset::<T>(i)).wrapping_offset(across)
    }

    /// Whether the two differ in their addresses alone.
    #[inline(always)]
    pub fn is_like(&self, other: &Self) -> bool {
        self.rows == other.rows && self.cols == other.cols
    }

    /// The view that this is if neither axis has strips.
    #[inline(always)]
    pub fn without_strips(&self) -> Self {
        let plain = |axis: &Axis| Axis::plain(axis.len, axis.step);
        Raw { ptr: self.ptr, rows: plain(&self.rows), cols: plain(&self.cols) }
    }

    #[inline(always)]
    pub fn transposed(self) -> Self {
        Raw { ptr: self.ptr, rows: self.cols, cols: self.rows }
    }

    #[inline(always)]
    pub fn contains(&self, rows: &Range<usize>, cols: &Range<usize>) -> bool {
        let within = |range: &Range<usize>, len| range.start <= range.end && range.end <= len;
        within(rows, self.rows.len) && within(cols, self.cols.len)
    }

    #[inline(always)]
    #[track_caller]
    pub fn slice(self, rows: Range<usize>, cols: Range<usize>) -> Self {
        assert!(self.contains(&rows, &cols), "the slice reaches outside the matrix");
        let ptr = self.at(rows.start, cols.start);
        Raw { ptr, rows: self.rows.slice::<T>(rows), cols: self.cols.slice::<T>(cols) }
    }

    #[inline(always)]
    pub fn reversed_cols(self) -> Self {
        let Axis { len, step, jump, phase } = self.cols;
        let last = len.saturating_sub(1);
        let phase = T::STRIP - 1 - (last + phase) % T::STRIP;
        let cols = Axis { len, step: step.wrapping_neg(), jump: -jump, phase };
        Raw { ptr: self.at(0, last), rows: self.rows, cols }
    }

    /// Whether each column, from its top, consists of vectors of `lanes` adjacent elements, and
    /// the columns are evenly spaced.
    #[inline(always)]
    pub fn has_vectors(&self, lanes: usize) -> bool {
        let rows = &self.rows;
        let aligned = rows.jump == 0 || rows.phase.is_multiple_of(lanes);
        (rows.len <= 1 || (rows.step == 1 && aligned)) && self.cols.jump == 0
    }

    /// The addresses of the tops of `N` columns from `j` on. The last column stands in for any
    /// that the view lacks, so a kernel can read a full block at the edge.
    #[inline(always)]
    pub fn column_tops<const N: usize>(&self, j: usize) -> [*mut T; N] {
        let mut tops = [self.at(0, j); N];
        if self.cols.len >= j + N && self.cols.run::<T>(j) >= N {
            for k in 1..N {
                tops[k] = tops[k - 1].wrapping_offset(self.cols.step);
            }
            return tops;
        }
        for k in 0..N {
            let offset = self.cols.offset::<T>((j + k).min(self.cols.len - 1));
            tops[k] = self.ptr.wrapping_offset(offset);
        }
        tops
    }

    /// The bytes from the first element to the last, if the view fills most of them.
    #[inline]
    pub fn dense_extent(&self) -> Option<(*const u8, usize)> {
        let (m, n) = (self.rows.len, self.cols.len);
        let last =
            self.rows.offset::<T>(m.checked_sub(1)?) + self.cols.offset::<T>(n.checked_sub(1)?);
        let len = usize::try_from(last).ok()? + 1;
        (len / 2 < m * n).then_some((self.ptr.cast_const().cast(), len * size_of::<T>()))
    }
}

/// A [`Part`] as seen from any corner: the elements with `low <= i - j <= high`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Band {
    low: isize,
    high: isize,
}

/// Further than any index, and far from overflow.
const FAR: isize = isize::MAX / 4;

impl Band {
    pub const FULL: Band = Band { low: -FAR, high: FAR };

    #[inline(always)]
    pub fn transposed(self) -> Band {
        Band { low: -self.high, high: -self.low }
    }

    /// The band of the slice whose corner is (i, j).
    #[inline(always)]
    pub fn seen_from(self, i: usize, j: usize) -> Band {
        let shift = j as isize - i as isize;
        Band { low: self.low + shift, high: self.high + shift }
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

    /// The masks of a block at the top of `rows`, from column `j` on.
    #[inline(always)]
    pub fn stripe<T: Scalar>(self, rows: Range<usize>, j: usize) -> Stripe {
        let Band { low, high } = self.seen_from(rows.start, j);
        let before = |row: isize| (1 << (row * parts::<T>() as isize + LEAD).clamp(0, 63)) - 1;
        Stripe { band: before(high + 1) & !before(low), rows: before(rows.len().min(64) as isize) }
    }

    /// Whether the band holds all of a block that is not empty.
    #[inline(always)]
    pub fn covers(self, rows: Range<usize>, cols: Range<usize>) -> bool {
        rows.start as isize - (cols.end as isize - 1) >= self.low
            && rows.end as isize - 1 - cols.start as isize <= self.high
    }
}

/// The rows that a band has in one column, with a bit for each real number. In the next column they
/// are one further down, so a shift gives each mask.
#[derive(Clone, Copy)]
pub(crate) struct Stripe {
    band: u64,
    rows: u64,
}

/// The bits of a [`Stripe`] above its first row: as many as any block's last column shifts in.
const LEAD: isize = 16;

impl Stripe {
    /// The mask of the register at row `i` of the block, in its column `j`. It may have spare bits.
    #[inline(always)]
    pub fn mask<T: Scalar>(self, i: usize, j: usize) -> Mask {
        (((self.band << (j * parts::<T>())) & self.rows) >> (LEAD as usize + i * parts::<T>()))
            as Mask
    }
}

#[inline(always)]
const fn parts<T: Scalar>() -> usize {
    if T::COMPLEX { 2 } else { 1 }
}

impl From<Part> for Band {
    #[inline(always)]
    fn from(part: Part) -> Band {
        let (low, high) = match part {
            Part::Full => (-FAR, FAR),
            Part::Lower => (0, FAR),
            Part::Upper => (-FAR, 0),
            Part::StrictlyLower => (1, FAR),
            Part::StrictlyUpper => (-FAR, -1),
        };
        Band { low, high }
    }
}

/// `0..len` in pieces of `size`; the last may be shorter.
#[inline(always)]
pub(crate) fn pieces(len: usize, size: usize) -> impl DoubleEndedIterator<Item = Range<usize>> {
    (0..len.div_ceil(size)).map(move |piece| piece * size..len.min((piece + 1) * size))
}

/// Where a recursion splits `len`: near the middle, at a multiple of `unit`.
#[inline(always)]
pub(crate) fn midpoint(len: usize, unit: usize) -> usize {
    (len / 2).next_multiple_of(unit)
}
