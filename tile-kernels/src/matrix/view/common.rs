//! Shapes, sub-matrices and transposes, which are the same for both kinds of view.

use std::ops::{Bound, Range, RangeBounds};

#[inline(always)]
pub(super) fn range(bounds: impl RangeBounds<usize>, len: usize) -> Range<usize> {
    let start = match bounds.start_bound() {
        Bound::Included(&start) => start,
        Bound::Excluded(&start) => start.saturating_add(1),
        Bound::Unbounded => 0,
    };
    match bounds.end_bound() {
        Bound::Included(&end) => start..end.saturating_add(1),
        Bound::Excluded(&end) => start..end,
        Bound::Unbounded => start..len,
    }
}

/// The methods that both kinds of view have.
macro_rules! geometry {
    () => {
        /// The number of rows.
        #[inline(always)]
        pub fn rows(&self) -> usize {
            self.raw.rows.len
        }

        /// The number of columns.
        #[inline(always)]
        pub fn cols(&self) -> usize {
            self.raw.cols.len
        }

        /// The numbers of rows and of columns.
        #[inline(always)]
        pub fn shape(&self) -> (usize, usize) {
            (self.rows(), self.cols())
        }

        /// Whether there are no elements.
        #[inline(always)]
        pub fn is_empty(&self) -> bool {
            self.rows() == 0 || self.cols() == 0
        }

        /// The direction in which the elements are adjacent in memory, if there is one.
        #[inline]
        pub fn layout(&self) -> Option<Layout> {
            let adjacent = |axis: &Axis| axis.step == 1 || axis.len <= 1;
            if adjacent(&self.raw.rows) {
                Some(Layout::Columns)
            } else {
                adjacent(&self.raw.cols).then_some(Layout::Rows)
            }
        }

        /// Whether each column is one run of adjacent elements.
        #[inline]
        pub fn is_column_major(&self) -> bool {
            self.raw.rows.is_contiguous() && self.raw.cols.jump == 0
        }

        /// The same column-major view, in a form that tells the compiler so.
        #[inline(always)]
        pub(crate) fn without_strips(self) -> Self {
            assert!(self.is_column_major());
            let Raw { ptr, rows, cols } = self.raw.without_strips();
            Self { raw: Raw { ptr, rows: Axis::plain(rows.len, 1), cols }, ..self }
        }

        /// The transpose.
        #[inline(always)]
        #[must_use]
        pub fn transposed(self) -> Self {
            Self { raw: self.raw.transposed(), ..self }
        }

        /// The same matrix with its columns in the opposite order.
        #[inline(always)]
        #[must_use]
        pub fn reversed_cols(self) -> Self {
            Self { raw: self.raw.reversed_cols(), ..self }
        }

        /// The same matrix with its rows in the opposite order.
        #[inline(always)]
        #[must_use]
        pub fn reversed_rows(self) -> Self {
            self.transposed().reversed_cols().transposed()
        }

        /// A sub-matrix.
        ///
        /// # Panics
        /// As a slice does, if a range reaches outside. [`Self::try_slice`] gives an error instead.
        #[inline(always)]
        #[track_caller]
        #[must_use]
        pub fn slice(self, rows: impl RangeBounds<usize>, cols: impl RangeBounds<usize>) -> Self {
            Self { raw: self.raw.slice(range(rows, self.rows()), range(cols, self.cols())), ..self }
        }

        /// A sub-matrix, if it lies inside this one.
        pub fn try_slice(
            self,
            rows: impl RangeBounds<usize>,
            cols: impl RangeBounds<usize>,
        ) -> Result<Self, ViewError> {
            let (rows, cols) = (range(rows, self.rows()), range(cols, self.cols()));
            if self.raw.contains(&rows, &cols) {
                Ok(self.slice(rows, cols))
            } else {
                Err(ViewError::OutOfBounds { rows, cols, shape: self.shape() })
            }
        }

        /// The `M`×`N` block at (i, j), if it exists and is evenly spaced. The compiler then knows its
        /// shape, and that it has no strips.
        #[inline(always)]
        pub(crate) fn block<const M: usize, const N: usize>(
            self,
            i: usize,
            j: usize,
        ) -> Option<Self> {
            let even = |axis: Axis, first: usize, len: usize| {
                (first < axis.len && axis.run::<T>(first) >= len)
                    .then_some(Axis::plain(len, axis.step))
            };
            let (rows, cols) = (even(self.raw.rows, i, M)?, even(self.raw.cols, j, N)?);
            Some(Self { raw: Raw { ptr: self.raw.at(i, j), rows, cols }, ..self })
        }

        /// The rows before row `i`, and the rest.
        ///
        /// # Panics
        /// If `i` is more than the number of rows.
        #[inline(always)]
        #[track_caller]
        pub fn split_at_row(self, i: usize) -> (Self, Self) {
            let part = |rows| Self { raw: self.raw.slice(rows, 0..self.cols()), ..self };
            (part(0..i), part(i..self.rows()))
        }

        /// The columns before column `j`, and the rest.
        ///
        /// # Panics
        /// If `j` is more than the number of columns.
        #[inline(always)]
        #[track_caller]
        pub fn split_at_col(self, j: usize) -> (Self, Self) {
            let (left, right) = self.transposed().split_at_row(j);
            (left.transposed(), right.transposed())
        }

        /// The four blocks that meet at element (i, j), row by row.
        ///
        /// # Panics
        /// If `i` or `j` is more than the number of rows or columns.
        #[inline(always)]
        #[track_caller]
        pub fn split_at(self, i: usize, j: usize) -> [Self; 4] {
            let (top, bottom) = self.split_at_row(i);
            let ((a, b), (c, d)) = (top.split_at_col(j), bottom.split_at_col(j));
            [a, b, c, d]
        }

        #[inline(always)]
        #[track_caller]
        fn element(&self, i: usize, j: usize) -> *mut T {
            assert!(i < self.rows() && j < self.cols(), "the index is outside the matrix");
            self.raw.at(i, j)
        }

        /// The elements of column `j` from row `i` on, for as long as they are adjacent.
        #[inline(always)]
        fn raw_run(&self, i: usize, j: usize) -> *mut [T] {
            let (first, rows) = (self.element(i, j), &self.raw.rows);
            let len = if rows.step == 1 { rows.run::<T>(i) } else { 1 };
            std::ptr::slice_from_raw_parts_mut(first, len)
        }
    };
}

pub(super) use geometry;
