//! Plain Rust on arrays of 16 bytes, which every target's compiler can keep in vector registers.

use super::opaque;
use super::profile::Profile;
use super::simd::{Mask, Simd, from_bits, is_double, to_bits};
use crate::matrix::{HasReal, Real, Scalar};

#[derive(Clone, Copy)]
pub(crate) struct Portable;

/// Whether `mul_add` is one instruction. Elsewhere it is a slow library call.
const FUSED: bool = cfg!(any(target_arch = "aarch64", target_feature = "fma"));

type Register<T> = <<T as HasReal>::Real as Real>::Register;

#[inline(always)]
const fn width<T: Scalar>() -> usize {
    if is_double::<T>() { 2 } else { 4 }
}

#[inline(always)]
fn lanes<T: Scalar>(lane: impl Fn(usize) -> T::Real) -> Register<T> {
    let mut lanes = Register::<T>::default();
    for k in 0..width::<T>() {
        lanes[k] = lane(k);
    }
    lanes
}

/// `-x`, in a way that the compiler cannot move past a product. If rounding has a direction, a product
/// that is rounded and then negated has gone the wrong way.
#[inline(always)]
fn negated<R: Real>(x: R) -> R {
    x * R::from_f64(opaque(-1) as f64)
}

/// Methods on registers, each given by what it computes in one lane.
macro_rules! lane_by_lane {
    ($($name:ident($($v:ident),*) = $lane:expr;)*) => {$(
        #[inline(always)]
        fn $name(self, $($v: Self::V),*) -> Self::V {
            lanes::<T>($lane)
        }
    )*};
}

impl<T: Scalar> Profile<T> for Portable {
    const BYTES: usize = 16;
    // Eight sums leave room for the products that a machine without FMA must hold.
    const ROWS: usize = 2;
    const COLS: usize = 4;
}

impl<T: Scalar> Simd<T> for Portable {
    type V = Register<T>;

    #[inline(never)]
    fn enter<O>(self, f: impl FnOnce() -> O) -> O {
        f()
    }

    #[inline(never)]
    fn enter_with<A, B, C, O>(self, a: A, b: B, c: C, f: impl FnOnce(A, B, C) -> O) -> O {
        f(a, b, c)
    }

    #[inline(always)]
    unsafe fn load(self, from: *const T, mask: Mask) -> Register<T> {
        // SAFETY: the caller vouches for the lanes of the mask, and no other is read.
        let read = |k| unsafe { *from.cast::<T::Real>().wrapping_add(k) };
        lanes::<T>(|k| if mask >> k & 1 == 1 { read(k) } else { T::Real::ZERO })
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut T, mask: Mask, v: Register<T>) {
        for k in 0..width::<T>() {
            if mask >> k & 1 == 1 {
                // SAFETY: the caller vouches for the lanes of the mask.
                unsafe { to.cast::<T::Real>().wrapping_add(k).write(v[k]) };
            }
        }
    }

    #[inline(always)]
    fn splat_real(self, x: T::Real) -> Register<T> {
        lanes::<T>(|_| x)
    }

    lane_by_lane! {
        add(a, b) = |k| a[k] + b[k];
        sub(a, b) = |k| a[k] - b[k];
        mul(a, b) = |k| a[k] * b[k];
        div(a, b) = |k| a[k] / b[k];
        count_sign_changes(count, a, b) = |k| {
            let sign = 8 * size_of::<T::Real>() - 1;
            from_bits(to_bits(count[k]) + ((to_bits(a[k]) ^ to_bits(b[k])) >> sign))
        };
        mul_add(a, b, c) = |k| if FUSED { a[k].mul_add(b[k], c[k]) } else { c[k] + a[k] * b[k] };
        mul_sub(a, b, c) = |k| if FUSED { (-a[k]).mul_add(b[k], c[k]) } else { c[k] + negated(a[k]) * b[k] };
        abs(a) = |k| a[k].modulus();
        max(a, b) = |k| if a[k] > b[k] { a[k] } else { b[k] };
        flip(a, signs) = |k| from_bits(to_bits(a[k]) ^ to_bits(signs[k]));
        if_greater(a, b, yes, no) = |k| if a[k] > b[k] { yes[k] } else { no[k] };
        swap_parts(a) = |k| a[k ^ 1];
    }

    #[inline(always)]
    fn equal(self, a: Register<T>, b: Register<T>) -> Mask {
        (0..width::<T>()).map(|k| Mask::from(a[k] == b[k]) << k).sum()
    }

    #[inline(always)]
    fn select(self, mask: Mask, yes: Register<T>, no: Register<T>) -> Register<T> {
        lanes::<T>(|k| if mask >> k & 1 == 1 { yes[k] } else { no[k] })
    }

    #[inline(always)]
    fn spread(self, a: Register<T>, lane: usize) -> Register<T> {
        lanes::<T>(|_| a[lane % width::<T>()])
    }

    #[inline(always)]
    fn butterfly(self, bytes: usize, a: Register<T>, b: Register<T>) -> (Register<T>, Register<T>) {
        let group = bytes / size_of::<T::Real>();
        let even = lanes::<T>(|k| if k & group == 0 { a[k] } else { b[k ^ group] });
        let odd = lanes::<T>(|k| if k & group == 0 { a[k ^ group] } else { b[k] });
        (even, odd)
    }
}
