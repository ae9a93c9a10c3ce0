//! Copies on the stack, which let a kernel take operands of any layout.

use super::copy::copy;
use crate::access::{STACK_COLUMN, with_frame};
use crate::arch::Simd;
use crate::matrix::{Layout, MatMut, MatRef, Region, Scalar, TileShape};

/// Whether [`with_copy`] has room for `a`, as it has if no side is above [`STACK_TILE`].
#[inline(always)]
pub fn fits_stack<T: Scalar>(a: MatRef<T>) -> bool {
    a.rows().div_ceil(T::STRIP).saturating_mul(a.cols()) <= STACK_COLUMN / T::STRIP
}

/// Calls `f` with a tile in [`Layout::Columns`] that holds `region` of `from` and zeros elsewhere.
pub fn with_copy<T: Scalar, S: Simd<T>, O>(
    s: S,
    from: MatRef<T>,
    region: Region,
    f: impl FnOnce(MatMut<T>) -> O,
) -> O {
    let (rows, cols) = from.shape();
    let shape = TileShape { rows, cols, layout: Layout::Columns };
    with_frame(shape.storage::<T>(), |first: *mut T| {
        // SAFETY: the tile fits, with its padding, and zero bytes are the number 0. What is not
        // zeroed, the copy writes through a pointer before `f` can see it.
        let mut tile = unsafe {
            if !from.is_empty() && !region.covers(0..rows, 0..cols) {
                first.write_bytes(0, shape.storage::<T>());
            }
            MatMut::from_raw(shape.raw(first))
        };
        copy(s, from, tile.view_mut(), region);
        f(tile)
    })
}

/// Lets `f` work on `region` of `a` in a copy whose columns are vectors.
pub fn staged<T: Scalar, S: Simd<T>, O>(
    s: S,
    a: MatMut<T>,
    region: Region,
    f: impl FnOnce(MatMut<T>) -> O,
) -> O {
    // SAFETY: `with_copy` has finished with this view before the closure writes through `a`.
    let source = unsafe { MatMut::from_raw(a.raw) }.into_view();
    with_copy(s, source, region, |mut tile| {
        let outcome = f(tile.view_mut());
        copy(s, tile.view(), a, region);
        outcome
    })
}
