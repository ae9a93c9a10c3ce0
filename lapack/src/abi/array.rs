//! The caller's arrays.
//!
//! An array comes with no length. The caller vouches for the shape that the routine's documentation
//! gives it, so a routine must ask for that shape and no other, and keep it no longer than the call.
//! An array is used up by asking. The compiler cannot check this rule, so these functions are safe
//! only within this crate, which exports none of them.

use std::ptr::NonNull;

use tilerun::{Layout, MatMut, MatRef, Scalar};

use super::{At, Int, Interface, Op, Result};

/// The distance between the columns of a matrix, or between its rows in a row-major call.
pub type Leading = At<Int>;

/// The address of a vector or a matrix.
pub struct Array<T>(pub(super) *mut T);

impl<T> Array<T> {
    /// # Safety
    /// `first` must be valid for all that the BLAS or LAPACK documents for this argument, until the
    /// routine returns.
    #[inline(always)]
    pub(super) unsafe fn new(first: *mut T) -> Self {
        Array(first)
    }

    /// C programs pass a null pointer for an empty array, which Rust's slices do not allow.
    #[inline(always)]
    fn start(&self, len: usize) -> *mut T {
        if len == 0 { NonNull::dangling().as_ptr() } else { self.0 }
    }

    /// Reads a scalar that not every call has to pass.
    pub fn get(self) -> T
    where
        T: Copy,
    {
        self.vector(1)[0]
    }

    /// Writes a scalar result.
    pub fn set(self, value: T) {
        self.vector_mut(1)[0] = value;
    }

    /// A vector to read.
    #[inline(always)]
    pub fn vector<'a>(self, len: usize) -> &'a [T] {
        // SAFETY: the rule of this module.
        unsafe { std::slice::from_raw_parts(self.start(len), len) }
    }

    /// A vector to write.
    #[inline(always)]
    pub fn vector_mut<'a>(self, len: usize) -> &'a mut [T] {
        // SAFETY: the rule of this module. Fortran forbids an output to overlap another argument.
        unsafe { std::slice::from_raw_parts_mut(self.start(len), len) }
    }
}

impl<T: Scalar> Array<T> {
    /// A matrix to read.
    #[inline(always)]
    pub fn matrix<'a>(self, rows: usize, cols: usize, ld: Leading) -> Result<MatRef<'a, T>> {
        let strides = strides(rows, cols, ld)?;
        // SAFETY: the rule of this module.
        Ok(unsafe { MatRef::from_raw_parts(self.0, rows, cols, strides) })
    }

    /// A matrix to read, which has these rows and columns once `op` is applied to it.
    #[inline(always)]
    pub fn operand<'a>(
        self,
        op: Op,
        rows: usize,
        cols: usize,
        ld: Leading,
    ) -> Result<MatRef<'a, T>> {
        let a = if op.transposes {
            self.matrix(cols, rows, ld)?.transposed()
        } else {
            self.matrix(rows, cols, ld)?
        };
        Ok(if op.conjugates { a.conjugated() } else { a })
    }

    /// A matrix to write.
    #[inline(always)]
    pub fn matrix_mut<'a>(self, rows: usize, cols: usize, ld: Leading) -> Result<MatMut<'a, T>> {
        let strides = strides(rows, cols, ld)?;
        // SAFETY: as for `vector_mut`; and `strides` gives each element an address of its own.
        Ok(unsafe { MatMut::from_raw_parts(self.0, rows, cols, strides) })
    }
}

impl Leading {
    /// Whether the call is column-major.
    #[inline(always)]
    pub fn is_by_columns(self) -> bool {
        self.site.layout == Layout::Columns
    }

    /// The distance between lines of `len` elements.
    #[inline(always)]
    pub(super) fn at_least(self, len: usize) -> Result<usize> {
        // LAPACK's testers insist on 1 even for an empty matrix, but programs pass 0 to the BLAS, and
        // optimised ones take it.
        let least = len.max(usize::from(self.spelling().interface == Interface::Lapack));
        Ok(self.such_that(|ld| ld >= least as Int)? as usize)
    }
}

#[inline(always)]
fn strides(rows: usize, cols: usize, ld: Leading) -> Result<(isize, isize)> {
    let by_columns = ld.is_by_columns();
    let ld = ld.at_least(if by_columns { rows } else { cols })? as isize;
    Ok(if by_columns { (1, ld) } else { (ld, 1) })
}
