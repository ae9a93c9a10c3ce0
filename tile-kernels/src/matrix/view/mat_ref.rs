//! Making and reading a [`MatRef`].

use std::fmt;
use std::marker::PhantomData;
use std::ops::RangeBounds;

use super::common::{geometry, range};
use super::{MatRef, ViewError, fit, strided};
use crate::matrix::geometry::{Axis, Raw};
use crate::matrix::{Layout, Scalar, TileShape, Transpose};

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
    pub(super) fn new(raw: Raw<T>) -> Self {
        MatRef { raw, conj: false, borrow: PhantomData }
    }

    geometry!();

    /// The elements of the diagonal, as they are stored.
    #[doc(hidden)]
    #[inline(always)]
    pub fn stored_diagonal(self) -> impl Iterator<Item = T> {
        // SAFETY: each is an element of the view.
        (0..self.rows().min(self.cols())).map(move |k| unsafe { *self.raw.at(k, k) })
    }

    /// The elements from one column to the next, in either direction.
    #[doc(hidden)]
    #[inline]
    pub fn column_stride(&self) -> usize {
        self.raw.cols.step.unsigned_abs()
    }

    /// Whether its elements are the conjugates of those that are stored.
    #[doc(hidden)]
    #[inline]
    pub fn is_conjugated(&self) -> bool {
        T::COMPLEX && self.conj
    }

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
    #[doc(hidden)]
    #[inline(always)]
    pub fn run(&self, i: usize, j: usize) -> &'a [T] {
        // SAFETY: the run consists of elements of the view.
        unsafe { &*self.raw_run(i, j) }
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
