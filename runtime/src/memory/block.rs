//! One aligned allocation whose bytes are always initialised.

use std::alloc::{self, Layout};
use std::ptr::NonNull;

/// A cache line, and the widest SIMD register.
pub(crate) const ALIGNMENT: usize = 64;
/// A transparent huge page on x86-64, and on AArch64 with 4 KiB pages.
const HUGE_PAGE: usize = 2 << 20;

pub(super) struct Block {
    allocation: NonNull<u8>,
    layout: Layout,
    start: NonNull<u8>,
    bytes: usize,
}

// SAFETY: a block owns its bytes alone, as a `Box<[u8]>` does.
unsafe impl Send for Block {}
// SAFETY: as above; `&Block` itself gives access to none of them.
unsafe impl Sync for Block {}

impl Block {
    pub(super) fn zeroed(bytes: usize) -> Option<Self> {
        let alignment = if bytes >= HUGE_PAGE { HUGE_PAGE } else { ALIGNMENT };
        // Aligned by hand: asked for a large alignment, the system allocator writes the zeros
        // itself, and so touches every page.
        let layout = Layout::array::<u8>(bytes.checked_add(alignment)?).ok()?;
        // SAFETY: the layout's size is at least `alignment`, so it is not zero.
        let allocation = NonNull::new(unsafe { alloc::alloc_zeroed(layout) })?;
        let padding = allocation.addr().get().wrapping_neg() % alignment;
        // SAFETY: `padding` is less than the `alignment` spare bytes of the allocation.
        let start = unsafe { allocation.add(padding) };
        #[cfg(all(target_os = "linux", not(miri)))]
        if alignment == HUGE_PAGE {
            // SAFETY: the range is ours and starts on a page. The advice changes no contents,
            // so a refusal can be ignored.
            unsafe { libc::madvise(start.as_ptr().cast(), bytes, libc::MADV_HUGEPAGE) };
        }
        Some(Self { allocation, layout, start, bytes })
    }

    pub(super) fn start(&self) -> NonNull<u8> {
        self.start
    }

    pub(super) fn bytes(&self) -> usize {
        self.bytes
    }
}

impl Drop for Block {
    fn drop(&mut self) {
        // SAFETY: `zeroed` made this allocation with this layout.
        unsafe { alloc::dealloc(self.allocation.as_ptr(), self.layout) }
    }
}

/// Whether the system would give `bytes` more. The allocator is not asked: it would keep them for
/// this thread.
pub(super) fn has_room(bytes: usize) -> bool {
    #[cfg(all(target_os = "linux", not(miri)))]
    // SAFETY: the mapping is new, and is removed unused.
    return unsafe {
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
        let start = libc::mmap(std::ptr::null_mut(), bytes, libc::PROT_WRITE, flags, -1, 0);
        start != libc::MAP_FAILED && libc::munmap(start, bytes) == 0
    };
    #[cfg(not(all(target_os = "linux", not(miri))))]
    std::hint::black_box(&mut Vec::<u8>::new()).try_reserve(bytes).is_ok()
}
