//! Fetching cache lines ahead, which are often in another core's cache.

/// The bytes of a cache line.
pub(crate) const LINE: usize = 64;

/// Starts to fetch the line at `address`, which may be any.
#[inline(always)]
pub fn prefetch_line(address: usize, for_writing: bool) {
    #[cfg(all(target_arch = "x86_64", not(miri)))]
    // SAFETY: a prefetch accesses no memory, and a processor without one of these ignores it.
    unsafe {
        use std::arch::asm;
        if for_writing {
            asm!("prefetchw [{}]", in(reg) address, options(nomem, nostack, preserves_flags));
        } else {
            asm!("prefetcht0 [{}]", in(reg) address, options(nomem, nostack, preserves_flags));
        }
    }
    let _ = (address, for_writing);
}
