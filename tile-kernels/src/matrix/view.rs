//! Borrowed matrices with any strides, so that a transpose or a sub-matrix is free.
//!
//! The invariant behind every `unsafe` block of this crate: for `i < rows` and `j < cols`,
//! `raw.at(i, j)` points to an element that the view borrows for `'a`. A `MatMut` borrows it
//! exclusively, and no two of its elements share an address.

mod common;
mod error;
mod mat_mut;
mod mat_ref;

use std::marker::PhantomData;

pub use error::ViewError;

use crate::matrix::geometry::{Axis, Raw};

/// A matrix to read. It may stand for the conjugate of what is stored.
///
/// ```
/// # use tilerun_tile_kernels as tilerun;
/// use tilerun::MatRef;
///
/// let a = MatRef::from_row_major(&[1.0, 2.0, 3.0, 4.0, 5.0, 6.0], 2, 3)?;
/// let corner = a.transposed().slice(1.., ..);
/// assert_eq!((corner.shape(), corner.at(1, 0)), ((2, 2), 3.0));
/// # Ok::<(), tilerun::ViewError>(())
/// ```
#[derive(Clone, Copy)]
pub struct MatRef<'a, T> {
    pub(crate) raw: Raw<T>,
    pub(crate) conj: bool,
    borrow: PhantomData<&'a T>,
}

/// A matrix to read and write.
///
/// ```
/// # use tilerun_tile_kernels as tilerun;
/// let mut data = [0.0; 4];
/// let (mut left, mut right) = tilerun::MatMut::from_column_major(&mut data, 2, 2)?.split_at_col(1);
/// (left[(1, 0)], right[(0, 0)]) = (1.0, 2.0);
/// assert_eq!(data, [0.0, 1.0, 2.0, 0.0]);
/// # Ok::<(), tilerun::ViewError>(())
/// ```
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
