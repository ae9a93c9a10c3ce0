//! What every x86-64 processor offers beside its vector units.

use std::arch::asm;
use std::arch::x86_64::{__cpuid, _MM_HINT_T1, _mm_prefetch};

/// Asks for the line at `address` in the second-level cache.
#[inline(always)]
pub fn prefetch<T>(address: *const T) {
    // SAFETY: a prefetch is a hint. It reads nothing and cannot fault.
    unsafe { _mm_prefetch::<_MM_HINT_T1>(address.cast()) };
}

/// Hides where a number came from, so that it stays in a register. The compiler would else reload
/// the tops of the columns in every round, or give each an offset of its own to step.
#[inline(always)]
pub fn opaque(mut offset: isize) -> isize {
    // SAFETY: there is no instruction.
    unsafe { asm!("/* {0} */", inout(reg) offset, options(pure, nomem, nostack, preserves_flags)) };
    offset
}

/// The same address, from which the compiler works out nothing before this point.
#[inline(always)]
pub fn afresh<T>(pointer: *mut T) -> *mut T {
    let mut address = pointer.addr();
    // SAFETY: there is no instruction.
    unsafe { asm!("/* {0} */", inout(reg) address, options(nomem, nostack, preserves_flags)) };
    pointer.with_addr(address)
}

/// The bytes of the second-level cache, or 0 if the processor does not say.
#[allow(unused_unsafe, reason = "newer compilers have a safe `__cpuid`")]
pub fn second_level_cache() -> usize {
    const HIGHEST_LEAF: u32 = 0x8000_0000;
    const CACHE_LEAF: u32 = 0x8000_0006;
    // SAFETY: every x86-64 processor has the instruction.
    let leaf = |number| unsafe { __cpuid(number) };
    if leaf(HIGHEST_LEAF).eax < CACHE_LEAF {
        0
    } else {
        (leaf(CACHE_LEAF).ecx as usize >> 16) << 10
    }
}

/// The methods of `Simd` that are one instruction: that for `f64`, or else that for `f32`. The file
/// of the instruction set has the macro `either!`, which chooses.
macro_rules! instructions {
    ($($name:ident($($v:ident),*) = $double:expr, $single:expr;)*) => {$(
        #[inline(always)]
        fn $name(self, $($v: Self::V),*) -> Self::V {
            either!($double, $single, $($v),*)
        }
    )*};
}
pub(super) use instructions;

/// The methods of `Simd` that enter code compiled for these features.
macro_rules! entries {
    ($features:literal) => {
        #[inline(always)]
        fn enter<O>(self, f: impl FnOnce() -> O) -> O {
            #[target_feature(enable = $features)]
            #[inline(never)]
            fn call<O>(f: impl FnOnce() -> O) -> O {
                f()
            }
            // SAFETY: `self` proves that the processor has these features.
            unsafe { call(f) }
        }

        #[inline(always)]
        fn enter_with<A, B, C, O>(self, a: A, b: B, c: C, f: impl FnOnce(A, B, C) -> O) -> O {
            #[target_feature(enable = $features)]
            #[inline(never)]
            fn call<A, B, C, O>(a: A, b: B, c: C, f: impl FnOnce(A, B, C) -> O) -> O {
                f(a, b, c)
            }
            // SAFETY: as above.
            unsafe { call(a, b, c, f) }
        }
    };
}
pub(super) use entries;
