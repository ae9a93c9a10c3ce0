//! Short-lived buffers on the stack, which let a small problem run without allocating.

use std::mem::MaybeUninit;

use crate::matrix::Scalar;

/// The side of the largest matrix that is put on the stack. It takes 64 KiB as `C64`.
pub const STACK_TILE: usize = 64;

/// The longest column that is put on the stack.
pub(crate) const STACK_COLUMN: usize = STACK_TILE * STACK_TILE;

#[repr(align(64))]
pub(crate) struct Aligned<T>([T; STACK_TILE * STACK_TILE]);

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
