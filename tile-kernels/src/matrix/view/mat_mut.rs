//! Making and writing a [`MatMut`].

use std::fmt;
use std::marker::PhantomData;
use std::ops::{Index, IndexMut, RangeBounds};

use super::common::{geometry, range};
use super::{MatMut, MatRef, ViewError, fit, strided};
use crate::matrix::geometry::{Axis, Raw};
use crate::matrix::{Layout, Scalar, TileShape};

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
            Err(ViewError::Overlap { strides })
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

    /// The memory of a column-major matrix as real numbers. A complex element is two rows.
    #[doc(hidden)]
    #[inline]
    pub fn as_real(&mut self) -> MatMut<'_, T::Real> {
        assert!(self.is_column_major());
        let (Raw { ptr, rows, cols }, parts) = (self.raw, 1 + usize::from(T::COMPLEX));
        let cols = Axis::plain(cols.len, cols.step.wrapping_mul(parts as isize));
        MatMut::new(Raw { ptr: ptr.cast(), rows: Axis::plain(parts * rows.len, 1), cols })
    }

    /// Writes element (i, j) and makes no reference to it, so it need not be initialised.
    #[inline(always)]
    pub(crate) fn set(&mut self, i: usize, j: usize, x: T) {
        // SAFETY: `element` checks the index, and the view is borrowed exclusively.
        unsafe { self.element(i, j).write(x) }
    }

    /// Column `j` from row `i` on, for as long as it is adjacent.
    #[doc(hidden)]
    #[inline(always)]
    pub fn run_mut(&mut self, i: usize, j: usize) -> &mut [T] {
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

impl<T: Scalar> fmt::Debug for MatMut<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.view().fmt(f)
    }
}
