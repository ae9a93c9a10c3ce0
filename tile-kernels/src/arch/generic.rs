//! What `x86.rs` offers, for a processor of which nothing is known.

pub fn prefetch<T>(_: *const T) {}

#[inline(always)]
pub fn opaque(offset: isize) -> isize {
    offset
}

pub fn second_level_cache() -> usize {
    0
}

#[inline(always)]
pub fn afresh<T>(pointer: *mut T) -> *mut T {
    pointer
}
