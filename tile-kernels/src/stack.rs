//! Short-lived buffers on the stack. They let a kernel take operands of any layout, and a small
//! problem run, without allocating.

use std::mem::MaybeUninit;

use crate::copy::copy;
use crate::geometry::Band;
use crate::simd::Simd;
use crate::{Layout, MatMut, MatRef, Scalar, TileShape};

/// The side of the largest matrix that is put on the stack. It takes 64 KiB as `C64`.
pub const STACK_TILE: usize = 64;

/// The longest column that is put on the stack.
pub(crate) const STACK_COLUMN: usize = STACK_TILE * STACK_TILE;

#[repr(align(64))]
struct Aligned<T>([T; STACK_TILE * STACK_TILE]);

/// Calls `f` with `len` zeros on a 64-byte boundary.
///
/// # Panics
/// If `len` is more than `STACK_TILE` squared.
#[inline(never)] // Only the callers that come here pay for the large frame.
pub fn with_stack<T: Scalar, O>(len: usize, f: impl FnOnce(&mut [T]) -> O) -> O {
    assert!(len <= STACK_TILE * STACK_TILE);
    let mut buffer = MaybeUninit::<Aligned<T>>::uninit();
    let first = buffer.as_mut_ptr().cast::<T>();
    // SAFETY: the buffer has room for `len` elements, and zero bytes are the number 0.
    f(unsafe {
        first.write_bytes(0, len);
        std::slice::from_raw_parts_mut(first, len)
    })
}

/// Whether [`with_copy`] has room for `a`, as it has if no side is above [`STACK_TILE`].
#[inline(always)]
pub(crate) fn fits_stack<T: Scalar>(a: MatRef<T>) -> bool {
    a.rows().div_ceil(T::STRIP).saturating_mul(a.cols()) <= STACK_COLUMN / T::STRIP
}

/// Calls `f` with a tile in [`Layout::Columns`] that holds `band` of `from` and zeros elsewhere.
#[inline(never)] // As above.
pub(crate) fn with_copy<T: Scalar, S: Simd<T>, O>(
    s: S,
    from: MatRef<T>,
    band: Band,
    f: impl FnOnce(MatMut<T>) -> O,
) -> O {
    let (rows, cols) = from.shape();
    assert!(fits_stack(from));
    let mut buffer = MaybeUninit::<Aligned<T>>::uninit();
    let (shape, first) =
        (TileShape { rows, cols, layout: Layout::Columns }, buffer.as_mut_ptr().cast::<T>());
    // SAFETY: the tile fits, with its padding, and zero bytes are the number 0. What is not zeroed,
    // the copy writes through a pointer before `f` can see it.
    let mut tile = unsafe {
        if !from.is_empty() && !band.covers(0..rows, 0..cols) {
            first.write_bytes(0, shape.storage::<T>());
        }
        MatMut::from_raw(shape.raw(first))
    };
    copy(s, from, tile.view_mut(), band);
    f(tile)
}

/// Lets `f` work on `band` of `a` in a copy whose columns are vectors.
pub(crate) fn staged<T: Scalar, S: Simd<T>, O>(
    s: S,
    a: MatMut<T>,
    band: Band,
    f: impl FnOnce(MatMut<T>) -> O,
) -> O {
    // SAFETY: `with_copy` has finished with this view before the closure writes through `a`.
    let source = unsafe { MatMut::from_raw(a.raw) }.into_view();
    with_copy(s, source, band, |mut tile| {
        let outcome = f(tile.view_mut());
        copy(s, tile.view(), a, band);
        outcome
    })
}
