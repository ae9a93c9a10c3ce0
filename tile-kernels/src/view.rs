//! Borrowed matrices with any strides, so that a transpose or a sub-matrix is free.
//!
//! The invariant behind every `unsafe` block of this crate: for `i < rows` and `j < cols`,
//! `raw.at(i, j)` points to an element that the view borrows for `'a`. A `MatMut` borrows it
//! exclusively, and no two of its elements share an address.

use std::fmt;
use std::marker::PhantomData;
use std::ops::{Bound, Index, IndexMut, Range, RangeBounds};

use crate::geometry::{Axis, Raw};
use crate::{Layout, Scalar, TileShape, Transpose};

/// Why a view cannot be made.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ViewError {
    /// The slice ends before the matrix does.
    TooShort {
        /// The rows asked for.
        rows: usize,
        /// The columns asked for.
        cols: usize,
        /// The length of the slice.
        len: usize,
    },
    /// A mutable view would reach an element in two ways.
    Overlap(usize, usize),
    /// A sub-matrix reaches outside its matrix.
    OutOfBounds {
        /// The rows asked for.
        rows: Range<usize>,
        /// The columns asked for.
        cols: Range<usize>,
        /// The rows and columns of the matrix.
        shape: (usize, usize),
    },
}

impl fmt::Display for ViewError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TooShort { rows, cols, len } => write!(
                f,
                "a {rows}×{cols} matrix with these strides does not fit in {len} elements"
            ),
            Self::Overlap(down, across) => write!(
                f,
                "strides ({down}, {across}) make the rows or columns of a mutable matrix overlap"
            ),
            Self::OutOfBounds { rows, cols, shape: (m, n) } => {
                write!(f, "rows {rows:?} and columns {cols:?} are outside the {m}×{n} matrix")
            }
        }
    }
}

impl std::error::Error for ViewError {}

/// A matrix to read. It may stand for the conjugate of what is stored.
#[derive(Clone, Copy)]
pub struct MatRef<'a, T> {
    pub(crate) raw: Raw<T>,
    pub(crate) conj: bool,
    borrow: PhantomData<&'a T>,
}

/// A matrix to read and write.
pub struct MatMut<'a, T> {
    pub(crate) raw: Raw<T>,
    borrow: PhantomData<&'a mut T>,
}

// SAFETY: a `MatRef` is a set of `&T`.
unsafe impl<T: Sync> Send for MatRef<'_, T> {}
// SAFETY: as above.
unsafe impl<T: Sync> Sync for MatRef<'_, T> {}
// SAFETY: a `MatMut` is a set of `&mut T`.
unsafe impl<T: Send> Send for MatMut<'_, T> {}
// SAFETY: as above.
unsafe impl<T: Sync> Sync for MatMut<'_, T> {}

#[inline]
fn strided<T>(ptr: *mut T, rows: usize, cols: usize, strides: (isize, isize)) -> Raw<T> {
    // A stride that leads to no element may be anything, and would overflow a kernel's arithmetic.
    let axis =
        |len, stride| Axis::plain(len, if len > 1 && rows.min(cols) > 0 { stride } else { 1 });
    Raw { ptr, rows: axis(rows, strides.0), cols: axis(cols, strides.1) }
}

/// Checks that the last element lies within `len`, and gives the strides a sign.
#[inline]
fn fit(
    len: usize,
    rows: usize,
    cols: usize,
    strides: (usize, usize),
) -> Result<(isize, isize), ViewError> {
    let last =
        || (rows - 1).checked_mul(strides.0)?.checked_add((cols - 1).checked_mul(strides.1)?);
    if rows == 0 || cols == 0 || last().is_some_and(|last| last < len) {
        Ok((strides.0 as isize, strides.1 as isize))
    } else {
        Err(ViewError::TooShort { rows, cols, len })
    }
}

#[inline(always)]
fn range(bounds: impl RangeBounds<usize>, len: usize) -> Range<usize> {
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

impl<'a, T: Scalar> MatRef<'a, T> {
    /// A matrix stored column after column at the start of `data`.
    pub fn from_column_major(data: &'a [T], rows: usize, cols: usize) -> Result<Self, ViewError> {
        Self::from_strides(data, rows, cols, (1, rows))
    }

    /// A matrix stored row after row at the start of `data`.
    pub fn from_row_major(data: &'a [T], rows: usize, cols: usize) -> Result<Self, ViewError> {
        Self::from_strides(data, rows, cols, (cols, 1))
    }

    /// A matrix of one column.
    #[inline]
    pub fn from_column(data: &'a [T]) -> Self {
        Self::new(strided(data.as_ptr().cast_mut(), data.len(), 1, (1, data.len() as isize)))
    }

    /// A matrix whose element (i, j) is `data[i * strides.0 + j * strides.1]`.
    #[inline]
    pub fn from_strides(
        data: &'a [T],
        rows: usize,
        cols: usize,
        strides: (usize, usize),
    ) -> Result<Self, ViewError> {
        let strides = fit(data.len(), rows, cols, strides)?;
        Ok(Self::new(strided(data.as_ptr().cast_mut(), rows, cols, strides)))
    }

    /// A matrix whose element (i, j) is at `ptr.offset(i * strides.0 + j * strides.1)`.
    ///
    /// # Safety
    /// Each element must be aligned, and valid to read and unchanged for `'a`. All must lie in one
    /// allocation.
    #[inline]
    pub unsafe fn from_raw_parts(
        ptr: *const T,
        rows: usize,
        cols: usize,
        strides: (isize, isize),
    ) -> Self {
        Self::new(strided(ptr.cast_mut(), rows, cols, strides))
    }

    /// The tile stored in `data`, which must be long enough.
    #[doc(hidden)]
    #[inline]
    pub fn from_tile(data: &'a [T], shape: TileShape) -> Self {
        Self::new(shape.raw(data[..shape.storage::<T>()].as_ptr().cast_mut()))
    }

    #[inline(always)]
    fn new(raw: Raw<T>) -> Self {
        MatRef { raw, conj: false, borrow: PhantomData }
    }

    geometry!();

    /// The complex conjugate.
    #[inline(always)]
    #[must_use]
    pub fn conjugated(self) -> Self {
        MatRef { conj: T::COMPLEX && !self.conj, ..self }
    }

    /// The conjugate transpose.
    #[inline(always)]
    #[must_use]
    pub fn adjoint(self) -> Self {
        self.transposed().conjugated()
    }

    /// The matrix, its transpose or its adjoint.
    #[inline]
    #[must_use]
    pub fn op(self, transpose: Transpose) -> Self {
        match transpose {
            Transpose::No => self,
            Transpose::Yes => self.transposed(),
            Transpose::Adjoint => self.adjoint(),
        }
    }

    /// Element (i, j).
    ///
    /// # Panics
    /// If the index is outside the matrix.
    #[inline(always)]
    #[track_caller]
    pub fn at(&self, i: usize, j: usize) -> T {
        // SAFETY: `element` checks the index.
        let stored = unsafe { *self.element(i, j) };
        if T::COMPLEX && self.conj { stored.conj() } else { stored }
    }

    /// What is stored of column `j` from row `i` on, for as long as it is adjacent.
    #[inline(always)]
    pub(crate) fn run(&self, i: usize, j: usize) -> &'a [T] {
        // SAFETY: the run consists of elements of the view.
        unsafe { &*self.raw_run(i, j) }
    }
}

impl<'a, T: Scalar> MatMut<'a, T> {
    /// A matrix stored column after column at the start of `data`.
    pub fn from_column_major(
        data: &'a mut [T],
        rows: usize,
        cols: usize,
    ) -> Result<Self, ViewError> {
        Self::from_strides(data, rows, cols, (1, rows))
    }

    /// A matrix stored row after row at the start of `data`.
    pub fn from_row_major(data: &'a mut [T], rows: usize, cols: usize) -> Result<Self, ViewError> {
        Self::from_strides(data, rows, cols, (cols, 1))
    }

    /// A matrix of one column.
    #[inline]
    pub fn from_column(data: &'a mut [T]) -> Self {
        Self::new(strided(data.as_mut_ptr(), data.len(), 1, (1, data.len() as isize)))
    }

    /// A matrix whose element (i, j) is `data[i * strides.0 + j * strides.1]`. Either each column
    /// must end before the next begins, or each row must.
    #[inline]
    pub fn from_strides(
        data: &'a mut [T],
        rows: usize,
        cols: usize,
        strides: (usize, usize),
    ) -> Result<Self, ViewError> {
        let signed = fit(data.len(), rows, cols, strides)?;
        let nested = |(inner, step): (usize, usize), (outer, stride): (usize, usize)| {
            (inner == 1 || step > 0) && (outer == 1 || stride > (inner - 1) * step)
        };
        let (down, across) = ((rows, strides.0), (cols, strides.1));
        if rows == 0 || cols == 0 || nested(down, across) || nested(across, down) {
            Ok(Self::new(strided(data.as_mut_ptr(), rows, cols, signed)))
        } else {
            Err(ViewError::Overlap(strides.0, strides.1))
        }
    }

    /// A matrix whose element (i, j) is at `ptr.offset(i * strides.0 + j * strides.1)`.
    ///
    /// # Safety
    /// Each element must be aligned, valid to read and write for `'a`, and reached in no other way
    /// meanwhile. All must lie in one allocation, each at an address of its own.
    #[inline]
    pub unsafe fn from_raw_parts(
        ptr: *mut T,
        rows: usize,
        cols: usize,
        strides: (isize, isize),
    ) -> Self {
        Self::new(strided(ptr, rows, cols, strides))
    }

    /// The tile stored in `data`, which must be long enough.
    #[doc(hidden)]
    #[inline]
    pub fn from_tile(data: &'a mut [T], shape: TileShape) -> Self {
        Self::new(shape.raw(data[..shape.storage::<T>()].as_mut_ptr()))
    }

    /// # Safety
    /// `raw` must satisfy the invariant of this module.
    #[inline(always)]
    pub(crate) unsafe fn from_raw(raw: Raw<T>) -> Self {
        Self::new(raw)
    }

    #[inline(always)]
    fn new(raw: Raw<T>) -> Self {
        MatMut { raw, borrow: PhantomData }
    }

    geometry!();

    /// The same matrix, to read.
    #[inline(always)]
    pub fn view(&self) -> MatRef<'_, T> {
        MatRef::new(self.raw)
    }

    /// The same matrix for a shorter time, so that this view can be used again afterwards.
    #[inline(always)]
    pub fn view_mut(&mut self) -> MatMut<'_, T> {
        MatMut::new(self.raw)
    }

    /// The same matrix, to read for as long as it was borrowed.
    #[inline(always)]
    pub fn into_view(self) -> MatRef<'a, T> {
        MatRef::new(self.raw)
    }

    /// Element (i, j), for as long as the matrix was borrowed.
    ///
    /// # Panics
    /// If the index is outside the matrix.
    #[inline(always)]
    #[track_caller]
    pub fn into_element(self, i: usize, j: usize) -> &'a mut T {
        // SAFETY: `element` checks the index, and the view is given up.
        unsafe { &mut *self.element(i, j) }
    }

    /// Writes element (i, j) and makes no reference to it, so it need not be initialised.
    #[inline(always)]
    pub(crate) fn set(&mut self, i: usize, j: usize, x: T) {
        // SAFETY: `element` checks the index, and the view is borrowed exclusively.
        unsafe { self.element(i, j).write(x) }
    }

    /// Column `j` from row `i` on, for as long as it is adjacent.
    #[inline(always)]
    pub(crate) fn run_mut(&mut self, i: usize, j: usize) -> &mut [T] {
        // SAFETY: the run consists of elements of the view, which is borrowed exclusively.
        unsafe { &mut *self.raw_run(i, j) }
    }
}

impl<T: Scalar> Index<(usize, usize)> for MatMut<'_, T> {
    type Output = T;

    #[inline(always)]
    #[track_caller]
    fn index(&self, (i, j): (usize, usize)) -> &T {
        // SAFETY: `element` checks the index.
        unsafe { &*self.element(i, j) }
    }
}

impl<T: Scalar> IndexMut<(usize, usize)> for MatMut<'_, T> {
    #[inline(always)]
    #[track_caller]
    fn index_mut(&mut self, (i, j): (usize, usize)) -> &mut T {
        // SAFETY: `element` checks the index, and the view is borrowed exclusively.
        unsafe { &mut *self.element(i, j) }
    }
}

impl<T: Scalar> fmt::Debug for MatRef<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "[")?;
        for i in 0..self.rows() {
            write!(f, "    ")?;
            f.debug_list().entries((0..self.cols()).map(|j| self.at(i, j))).finish()?;
            writeln!(f, ",")?;
        }
        write!(f, "]")
    }
}

impl<T: Scalar> fmt::Debug for MatMut<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.view().fmt(f)
    }
}
