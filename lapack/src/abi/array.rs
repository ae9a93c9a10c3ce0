//! The caller's arrays.
//!
//! An array comes with no length. The caller vouches for the shape that the routine's documentation
//! gives it, so a routine must ask for that shape and no other, and keep it no longer than the call.
//! An array is used up by asking. The compiler cannot check this rule, so these functions are safe
//! only within this crate, which exports none of them.

use std::ptr::NonNull;

use tilerun::{Layout, MatMut, MatRef, Scalar};

use super::{Argument, At, Int, Op, Pointer, Result, Site};

/// The distance between the columns of a matrix, or between its rows in a row-major call.
pub type Leading = At<Int>;

/// The address of a vector or a matrix.
pub struct Array<T>(NonNull<T>);

impl<T> Argument<Pointer> for Array<T> {
    #[inline(always)]
    unsafe fn take(raw: Pointer, _: Site) -> Result<Self> {
        // C programs pass a null pointer for an empty array, which Rust's slices do not allow.
        Ok(Array(NonNull::new(raw.0.cast()).unwrap_or(NonNull::dangling())))
    }
}

impl<T> Array<T> {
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
        unsafe { std::slice::from_raw_parts(self.0.as_ptr(), len) }
    }

    /// A vector to write.
    #[inline(always)]
    pub fn vector_mut<'a>(self, len: usize) -> &'a mut [T] {
        // SAFETY: the rule of this module. Fortran forbids an output to overlap another argument.
        unsafe { std::slice::from_raw_parts_mut(self.0.as_ptr(), len) }
    }
}

impl<T: Scalar> Array<T> {
    /// A matrix to read.
    #[inline(always)]
    pub fn matrix<'a>(self, rows: usize, cols: usize, ld: Leading) -> Result<MatRef<'a, T>> {
        let strides = strides(rows, cols, ld)?;
        // SAFETY: the rule of this module.
        Ok(unsafe { MatRef::from_raw_parts(self.0.as_ptr(), rows, cols, strides) })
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
        Ok(unsafe { MatMut::from_raw_parts(self.0.as_ptr(), rows, cols, strides) })
    }
}

#[inline(always)]
fn strides(rows: usize, cols: usize, ld: Leading) -> Result<(isize, isize)> {
    let by_columns = ld.site.layout == Layout::Columns;
    let least = if by_columns { rows } else { cols }.max(ld.site.least_leading);
    let ld = ld.such_that(|ld| ld as isize >= least as isize)?.max(1) as isize;
    Ok(if by_columns { (1, ld) } else { (ld, 1) })
}
