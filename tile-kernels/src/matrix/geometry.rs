//! Where the elements of a view lie. This is arithmetic on addresses; nothing here reads one.

use std::ops::Range;

use super::scalar::Scalar;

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
