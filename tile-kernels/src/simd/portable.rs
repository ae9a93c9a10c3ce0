//! Plain Rust on arrays of 16 bytes, which every target's compiler can keep in vector registers.

use super::{Mask, Simd, from_bits, is_double, to_bits};
use crate::{Real, Scalar};

#[derive(Clone, Copy)]
pub(super) struct Portable;

/// Whether `mul_add` is one instruction. Elsewhere it is a slow library call.
const FUSED: bool = cfg!(any(target_arch = "aarch64", target_feature = "fma"));

type Lanes<T> = <<T as crate::HasReal>::Real as Real>::Register;

#[inline(always)]
const fn width<T: Scalar>() -> usize {
    if is_double::<T>() { 2 } else { 4 }
}

#[inline(always)]
fn lanes<T: Scalar>(lane: impl Fn(usize) -> T::Real) -> Lanes<T> {
    let mut lanes = Lanes::<T>::default();
    for k in 0..width::<T>() {
        lanes[k] = lane(k);
    }
    lanes
}

impl<T: Scalar> Simd<T> for Portable {
    type V = Lanes<T>;
    const BYTES: usize = 16;
    // Eight sums leave room for the products that a machine without FMA must hold.
    const ROWS: usize = 2;
    const COLS: usize = 4;

    #[inline(never)]
    fn enter<O>(self, f: impl FnOnce() -> O) -> O {
        f()
    }

    #[inline(always)]
    unsafe fn load(self, from: *const T, mask: Mask) -> Lanes<T> {
        // SAFETY: the caller vouches for the lanes of the mask, and no other is read.
        let read = |k| unsafe { *from.cast::<T::Real>().wrapping_add(k) };
        lanes::<T>(|k| if mask >> k & 1 == 1 { read(k) } else { T::Real::ZERO })
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut T, mask: Mask, v: Lanes<T>) {
        for k in 0..width::<T>() {
            if mask >> k & 1 == 1 {
                // SAFETY: the caller vouches for the lanes of the mask.
                unsafe { to.cast::<T::Real>().wrapping_add(k).write(v[k]) };
            }
        }
    }

    #[inline(always)]
    fn splat_real(self, x: T::Real) -> Lanes<T> {
        lanes::<T>(|_| x)
    }

    #[inline(always)]
    fn add(self, a: Lanes<T>, b: Lanes<T>) -> Lanes<T> {
        lanes::<T>(|k| a[k] + b[k])
    }

    #[inline(always)]
    fn sub(self, a: Lanes<T>, b: Lanes<T>) -> Lanes<T> {
        lanes::<T>(|k| a[k] - b[k])
    }

    #[inline(always)]
    fn mul(self, a: Lanes<T>, b: Lanes<T>) -> Lanes<T> {
        lanes::<T>(|k| a[k] * b[k])
    }

    #[inline(always)]
    fn mul_add(self, a: Lanes<T>, b: Lanes<T>, c: Lanes<T>) -> Lanes<T> {
        lanes::<T>(|k| if FUSED { a[k].mul_add(b[k], c[k]) } else { c[k] + a[k] * b[k] })
    }

    #[inline(always)]
    fn mul_sub(self, a: Lanes<T>, b: Lanes<T>, c: Lanes<T>) -> Lanes<T> {
        lanes::<T>(|k| if FUSED { (-a[k]).mul_add(b[k], c[k]) } else { c[k] - a[k] * b[k] })
    }

    #[inline(always)]
    fn abs(self, a: Lanes<T>) -> Lanes<T> {
        lanes::<T>(|k| a[k].modulus())
    }

    #[inline(always)]
    fn max(self, a: Lanes<T>, b: Lanes<T>) -> Lanes<T> {
        lanes::<T>(|k| if a[k] > b[k] { a[k] } else { b[k] })
    }

    #[inline(always)]
    fn flip(self, a: Lanes<T>, signs: Lanes<T>) -> Lanes<T> {
        lanes::<T>(|k| from_bits(to_bits(a[k]) ^ to_bits(signs[k])))
    }

    #[inline(always)]
    fn if_greater(self, a: Lanes<T>, b: Lanes<T>, yes: Lanes<T>, no: Lanes<T>) -> Lanes<T> {
        lanes::<T>(|k| if a[k] > b[k] { yes[k] } else { no[k] })
    }

    #[inline(always)]
    fn equal(self, a: Lanes<T>, b: Lanes<T>) -> Mask {
        (0..width::<T>()).map(|k| Mask::from(a[k] == b[k]) << k).sum()
    }

    #[inline(always)]
    fn select(self, mask: Mask, yes: Lanes<T>, no: Lanes<T>) -> Lanes<T> {
        lanes::<T>(|k| if mask >> k & 1 == 1 { yes[k] } else { no[k] })
    }

    #[inline(always)]
    fn swap_parts(self, a: Lanes<T>) -> Lanes<T> {
        lanes::<T>(|k| a[k ^ 1])
    }

    #[inline(always)]
    fn spread(self, a: Lanes<T>, lane: usize) -> Lanes<T> {
        lanes::<T>(|_| a[lane % width::<T>()])
    }

    #[inline(always)]
    fn butterfly(self, bytes: usize, a: Lanes<T>, b: Lanes<T>) -> (Lanes<T>, Lanes<T>) {
        let group = bytes / size_of::<T::Real>();
        let even = lanes::<T>(|k| if k & group == 0 { a[k] } else { b[k ^ group] });
        let odd = lanes::<T>(|k| if k & group == 0 { a[k ^ group] } else { b[k] });
        (even, odd)
    }
}
