//! Short-lived buffers on the stack, which let a small problem run without allocating.

use std::mem::MaybeUninit;

use crate::matrix::{C64, Scalar};

/// The side of the largest matrix that is put on the stack. It takes 64 KiB as `C64`.
pub const STACK_TILE: usize = 64;

/// The longest column that is put on the stack.
pub(crate) const STACK_COLUMN: usize = STACK_TILE * STACK_TILE;

/// Calls `f` with the address of room for `len` elements, on a 64-byte boundary. The frame is at
/// most four times that, so a small problem runs on a small stack, and touches few of its pages.
///
/// # Panics
/// If `len` is more than `STACK_TILE` squared.
#[inline(always)]
pub fn with_frame<T: Scalar, O>(len: usize, f: impl FnOnce(*mut T) -> O) -> O {
    #[repr(align(64))]
    struct Frame<const BYTES: usize>([u8; BYTES]);

    #[inline(never)]
    fn frame<const BYTES: usize>(f: &mut dyn FnMut(*mut u8)) {
        f(MaybeUninit::<Frame<BYTES>>::uninit().as_mut_ptr().cast());
    }

    assert!(len <= STACK_COLUMN);
    let (mut f, mut outcome) = (Some(f), None);
    let mut once = |first: *mut u8| outcome = f.take().map(|f| f(first.cast()));
    match len * size_of::<T>() {
        ..=0x800 => frame::<0x800>(&mut once),
        0x801..=0x2000 => frame::<0x2000>(&mut once),
        0x2001..=0x8000 => frame::<0x8000>(&mut once),
        _ => frame::<{ STACK_COLUMN * size_of::<C64>() }>(&mut once),
    }
    outcome.expect("a frame calls its closure")
}

/// Calls `f` with `len` zeros on a 64-byte boundary.
///
/// # Panics
/// If `len` is more than `STACK_TILE` squared.
#[inline]
pub fn with_stack<T: Scalar, O>(len: usize, f: impl FnOnce(&mut [T]) -> O) -> O {
    with_frame(len, |first: *mut T| {
        // SAFETY: the frame has room for `len` elements, and zero bytes are the number 0.
        f(unsafe {
            first.write_bytes(0, len);
            std::slice::from_raw_parts_mut(first, len)
        })
    })
}
