//! How much of a product is kept in the second-level cache. None of this changes a result.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::Scalar;

/// The most products that a sum takes in one pass. The columns of B that a block needs then about
/// fill the first-level cache.
pub const fn pass_depth<T: Scalar>() -> usize {
    if size_of::<T>() > 8 { 256 } else { 512 }
}

/// The rows of A that one pass of this `depth` can use again for every column of B. They fill up to
/// half of the cache, and are whole blocks of every micro-kernel.
pub fn pass_height<T: Scalar>(depth: usize) -> usize {
    let blocks = 6 * T::STRIP;
    (second_level_bytes() / (2 * blocks * size_of::<T>() * depth.max(1))).max(1) * blocks
}

fn second_level_bytes() -> usize {
    /// What most processors have at least.
    const USUAL: usize = 512 << 10;
    /// A larger cache is shared among cores, or is misreported by a hypervisor.
    const MOST: usize = 2 << 20;
    static BYTES: AtomicUsize = AtomicUsize::new(0);
    if BYTES.load(Relaxed) == 0 {
        BYTES.store(reported().filter(|&bytes| bytes > 0).unwrap_or(USUAL).min(MOST), Relaxed);
    }
    BYTES.load(Relaxed)
}

#[cfg(target_arch = "x86_64")]
#[allow(unused_unsafe, reason = "newer compilers have a safe `__cpuid`")]
fn reported() -> Option<usize> {
    const HIGHEST_LEAF: u32 = 0x8000_0000;
    const CACHE_LEAF: u32 = 0x8000_0006;
    // SAFETY: every x86-64 processor has the instruction.
    let leaf = |number| unsafe { std::arch::x86_64::__cpuid(number) };
    (leaf(HIGHEST_LEAF).eax >= CACHE_LEAF).then(|| (leaf(CACHE_LEAF).ecx as usize >> 16) << 10)
}

#[cfg(not(target_arch = "x86_64"))]
fn reported() -> Option<usize> {
    None
}
