//! A typed slice over a block.

use std::fmt;
use std::ops::{Deref, DerefMut};
use std::ptr::NonNull;

use bytemuck::Pod;

use super::block::{ALIGNMENT, Block};
use super::pool;
use crate::OutOfMemory;

/// Scratch soon comes back, so it may borrow a block this many times too large. The shrinking panels
/// of a factorization then share one, and do not leave a block in every size class.
const SCRATCH_SLACK: usize = 16;

/// An owned `[T]` that starts on a 64-byte boundary. Large ones ask for huge pages.
pub struct Buffer<T: Pod> {
    elements: NonNull<[T]>,
    /// `None` only while dropping.
    block: Option<Block>,
    pooled: bool,
}

// SAFETY: a buffer owns its elements, as a `Box<[T]>` does.
unsafe impl<T: Pod + Send> Send for Buffer<T> {}
// SAFETY: as above.
unsafe impl<T: Pod + Sync> Sync for Buffer<T> {}

impl<T: Pod> Buffer<T> {
    /// `len` zeros. A large buffer takes its pages from the system only as they are touched.
    pub fn zeroed(len: usize) -> Result<Self, OutOfMemory> {
        Self::new(len, false, pool::fresh)
    }

    /// `len` elements with unspecified values, from a pool to which they return on drop.
    ///
    /// The pool keeps at most 512 MiB, and may be used in the
    /// child of a `fork`.
    pub fn recycled(len: usize) -> Result<Self, OutOfMemory> {
        Self::new(len, true, |bytes| pool::take(bytes, bytes / 16))
    }

    fn new(
        len: usize,
        pooled: bool,
        source: fn(usize) -> Option<Block>,
    ) -> Result<Self, OutOfMemory> {
        const { assert!(align_of::<T>() <= ALIGNMENT) };
        let bytes = len.saturating_mul(size_of::<T>());
        let block = source(bytes).ok_or(OutOfMemory { bytes })?;
        let elements = NonNull::slice_from_raw_parts(block.start().cast(), len);
        Ok(Self { elements, block: Some(block), pooled })
    }

    /// The first element, without a reference to the rest: others may be using them.
    pub(crate) fn start(&self) -> NonNull<T> {
        self.elements.cast()
    }
}

impl<T: Pod> Deref for Buffer<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        // SAFETY: the block is ours, aligned and large enough. It began as zeros and has held only
        // `Pod` values, which have no padding, so it is initialised; any bytes are a valid `T`.
        unsafe { self.elements.as_ref() }
    }
}

impl<T: Pod> DerefMut for Buffer<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as for `deref`, and `self` is borrowed exclusively.
        unsafe { self.elements.as_mut() }
    }
}

impl<T: Pod> Drop for Buffer<T> {
    fn drop(&mut self) {
        if let Some(block) = self.block.take().filter(|_| self.pooled) {
            pool::put(block);
        }
    }
}

impl<T: Pod> fmt::Debug for Buffer<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Buffer").field("len", &self.len()).finish_non_exhaustive()
    }
}

/// Lends `work` 64-byte aligned scratch of `len` elements with unspecified values.
///
/// A thread gets the same memory again on its next call. Calls may nest, inside a task or not.
pub fn with_scratch<T: Pod, R>(
    len: usize,
    work: impl FnOnce(&mut [T]) -> R,
) -> Result<R, OutOfMemory> {
    let source = |bytes: usize| pool::take(bytes, bytes.saturating_mul(SCRATCH_SLACK));
    Ok(work(&mut Buffer::new(len, true, source)?))
}
