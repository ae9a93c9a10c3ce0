//! The vector trait over which every kernel is written.
//!
//! A value of a type that implements [`Simd`] proves that the processor has the instructions, so
//! arithmetic is safe and only loads and stores are not. Complex numbers lie in a register as they
//! do in memory, real part first.
//!
//! Code is compiled for an instruction set only where it is inlined into [`Simd::enter`]. So every
//! function and closure that touches a register is `#[inline(always)]`.

use std::ops::Range;

use super::generic::opaque;
use super::profile::{MAX_LANES, Profile};
use crate::matrix::{Real, Scalar};

/// One bit for each real number of a register.
pub(crate) type Mask = u32;
/// The mask that leaves nothing out.
pub(crate) const ALL: Mask = !0;

/// Runs a block of code compiled for the instruction set of `$s`.
macro_rules! enter {
    ($s:expr, $body:expr) => {
        $s.enter(
            #[inline(always)]
            move || $body,
        )
    };
    ($s:expr, $a:ident, $b:ident, $c:ident, $body:expr) => {
        $s.enter_with(
            $a,
            $b,
            $c,
            #[inline(always)]
            move |$a, $b, $c| $body,
        )
    };
}
pub(crate) use enter;

/// Gives a closure a place where `#[inline(always)]` is allowed.
#[inline(always)]
pub fn inlined<F>(f: F) -> F {
    f
}

/// The vector unit of one instruction set, on elements of type `T`.
pub(crate) trait Simd<T: Scalar>: Profile<T> + Copy + Sync + 'static {
    /// A register.
    type V: Copy;
    /// Elements in a register.
    const LANES: usize = Self::BYTES / size_of::<T>();
    /// Real numbers in an element.
    const PARTS: usize = size_of::<T>() / size_of::<T::Real>();

    /// Calls `f` in a function that is compiled for this instruction set.
    fn enter<O>(self, f: impl FnOnce() -> O) -> O;

    /// The same with arguments, which travel in registers. What `f` captures goes by way of memory,
    /// and that is a fifth of the shortest calls.
    fn enter_with<A, B, C, O>(self, a: A, b: B, c: C, f: impl FnOnce(A, B, C) -> O) -> O;

    /// Reads the real numbers of `mask`, and gives zero for the others.
    ///
    /// # Safety
    /// Those of `mask` must be valid to read. The others are not touched.
    unsafe fn load(self, from: *const T, mask: Mask) -> Self::V;

    /// Writes the real numbers of `mask`.
    ///
    /// # Safety
    /// Those of `mask` must be valid to write. The others are not touched.
    unsafe fn store(self, to: *mut T, mask: Mask, v: Self::V);

    // These treat a register as real numbers.
    fn splat_real(self, x: T::Real) -> Self::V;
    fn add(self, a: Self::V, b: Self::V) -> Self::V;
    fn sub(self, a: Self::V, b: Self::V) -> Self::V;
    fn mul(self, a: Self::V, b: Self::V) -> Self::V;
    fn div(self, a: Self::V, b: Self::V) -> Self::V;
    /// `c + a·b`.
    fn mul_add(self, a: Self::V, b: Self::V, c: Self::V) -> Self::V;
    /// `c - a·b`.
    fn mul_sub(self, a: Self::V, b: Self::V, c: Self::V) -> Self::V;
    fn abs(self, a: Self::V) -> Self::V;
    /// `a` where `a > b`, and else `b`.
    fn max(self, a: Self::V, b: Self::V) -> Self::V;
    /// Negates `a` where `signs` is -0. Elsewhere `signs` must be +0.
    fn flip(self, a: Self::V, signs: Self::V) -> Self::V;
    /// `yes` where `a > b`, and else `no`.
    fn if_greater(self, a: Self::V, b: Self::V, yes: Self::V, no: Self::V) -> Self::V;
    fn equal(self, a: Self::V, b: Self::V) -> Mask;
    /// `yes` in the lanes of `mask`, and `no` in the others.
    fn select(self, mask: Mask, yes: Self::V, no: Self::V) -> Self::V;
    /// `count`, as an integer in each lane, plus 1 where `a` and `b` have different signs.
    fn count_sign_changes(self, count: Self::V, a: Self::V, b: Self::V) -> Self::V;
    /// Exchanges each real number with its neighbour.
    fn swap_parts(self, a: Self::V) -> Self::V;
    /// Real number `lane` of `a`, in every lane.
    fn spread(self, a: Self::V, lane: usize) -> Self::V;
    /// Takes `a` and `b` in groups of `bytes`, and gives `(a0 b0 a2 b2 …, a1 b1 a3 b3 …)`.
    fn butterfly(self, bytes: usize, a: Self::V, b: Self::V) -> (Self::V, Self::V);

    /// Makes the compiler compute `a` here, in the order of the source. Left to itself it finishes
    /// one sum before it starts the next, and spills the factors that they share.
    #[inline(always)]
    fn pin(self, a: Self::V) -> Self::V {
        a
    }

    #[inline(always)]
    fn zero(self) -> Self::V {
        self.splat_real(T::Real::ZERO)
    }

    #[inline(always)]
    fn splat(self, x: T) -> Self::V {
        let (re, im) = (self.splat_real(x.re()), self.splat_real(x.im()));
        if T::COMPLEX { self.butterfly(size_of::<T::Real>(), re, im).0 } else { re }
    }

    /// The mask of those of `rows` that lie in the register which starts at row `top`.
    #[inline(always)]
    fn mask(self, rows: &Range<usize>, top: usize) -> Mask {
        let before =
            |row: usize| (1 << (row.saturating_sub(top).min(Self::LANES) * Self::PARTS)) - 1;
        before(rows.end) & !before(rows.start)
    }

    /// What [`Simd::flip`] needs to negate the real parts, the imaginary parts, or both.
    #[inline(always)]
    fn signs(self, re: bool, im: bool) -> Self::V {
        let sign = |negate| if negate { -T::Real::ZERO } else { T::Real::ZERO };
        self.splat(T::from_parts(sign(re), sign(im)))
    }

    /// What [`Simd::turn`] needs to multiply by i, or by -i if `conj`.
    #[inline(always)]
    fn turning(self, conj: bool) -> Self::V {
        self.signs(!conj, conj)
    }

    #[inline(always)]
    fn turn(self, a: Self::V, turning: Self::V) -> Self::V {
        self.flip(self.swap_parts(a), turning)
    }

    /// `c - a·b`, or `c - a·conj(b)`, as `turning` says.
    #[inline(always)]
    fn sub_turned(self, c: Self::V, a: Self::V, b: T, turning: Self::V) -> Self::V {
        let c = self.mul_sub(a, self.splat_real(b.re()), c);
        if T::COMPLEX { self.mul_sub(self.turn(a, turning), self.splat_real(b.im()), c) } else { c }
    }

    /// `c - a·b`.
    #[inline(always)]
    fn sub_product(self, c: Self::V, a: Self::V, b: T) -> Self::V {
        self.sub_turned(c, a, b, self.turning(false))
    }

    /// `a·b`.
    #[inline(always)]
    fn product(self, a: Self::V, b: T) -> Self::V {
        let c = self.mul(a, self.splat_real(b.re()));
        if !T::COMPLEX {
            return c;
        }
        self.mul_add(self.turn(a, self.turning(false)), self.splat_real(b.im()), c)
    }

    /// `c + conj(a)·b`, element by element.
    #[inline(always)]
    fn add_conj_product(self, c: Self::V, a: Self::V, b: Self::V) -> Self::V {
        if !T::COMPLEX {
            return self.mul_add(a, b, c);
        }
        let (re, im) = self.butterfly(size_of::<T::Real>(), a, a);
        self.mul_add(self.flip(im, self.turning(true)), self.swap_parts(b), self.mul_add(re, b, c))
    }

    /// `|re| + |im|` of each element, in both of its parts.
    #[inline(always)]
    fn size(self, a: Self::V) -> Self::V {
        let a = self.abs(a);
        if T::COMPLEX { self.add(a, self.swap_parts(a)) } else { a }
    }

    /// The elements of a register, followed by zeros.
    #[inline(always)]
    fn to_array(self, a: Self::V) -> [T; MAX_LANES] {
        let mut elements = [T::ZERO; MAX_LANES];
        // SAFETY: no register has more than `MAX_LANES` elements.
        unsafe { self.store(elements.as_mut_ptr(), ALL, a) };
        elements
    }

    /// The first elements of a slice, which must have enough.
    #[inline(always)]
    fn read(self, from: &[T]) -> Self::V {
        // SAFETY: slicing checks the length.
        unsafe { self.load(from[..Self::LANES].as_ptr(), ALL) }
    }

    /// Writes to the first elements of a slice, which must have enough.
    #[inline(always)]
    fn write(self, to: &mut [T], v: Self::V) {
        // SAFETY: slicing checks the length.
        unsafe { self.store(to[..Self::LANES].as_mut_ptr(), ALL, v) }
    }

    /// The sum of the elements of each of eight registers, in a fixed order.
    #[inline(always)]
    fn sums(self, mut a: [Self::V; 8]) -> [T; 8] {
        for level in 0..Self::LANES.ilog2() {
            let live = (8usize >> level).max(1);
            for k in 0..4 {
                if k < live.div_ceil(2) {
                    let partner = a[(2 * k + 1).min(live - 1)];
                    let (even, odd) = self.butterfly(size_of::<T>() << level, a[2 * k], partner);
                    a[k] = self.add(even, odd);
                }
            }
        }
        let mut sums = [T::ZERO; 8];
        for k in 0..8 {
            sums[k] = self.to_array(a[k / Self::LANES])[k % Self::LANES];
        }
        sums
    }

    /// The sum of the elements of a register, in a fixed order.
    #[inline(always)]
    fn total(self, mut a: Self::V) -> T {
        for level in 0..Self::LANES.ilog2() {
            let (even, odd) = self.butterfly(size_of::<T>() << level, a, a);
            a = self.add(even, odd);
        }
        self.to_array(a)[0]
    }

    /// The largest real part, in a register without NaN.
    #[inline(always)]
    fn largest(self, a: Self::V) -> T::Real {
        self.to_array(self.spread_largest(a))[0].re()
    }

    /// The same in every element.
    #[inline(always)]
    fn spread_largest(self, mut a: Self::V) -> Self::V {
        for level in 0..Self::LANES.ilog2() {
            let (even, odd) = self.butterfly(size_of::<T>() << level, a, a);
            a = self.max(even, odd);
        }
        a
    }

    /// Transposes the square of elements in the first `LANES` registers.
    #[inline(always)]
    fn transpose(self, square: &mut [Self::V; MAX_LANES]) {
        unrolled!(level in 0..Self::LANES.ilog2() as usize, {
            for pair in 0..Self::LANES / 2 {
                let k = (pair >> level << (level + 1)) + pair % (1 << level);
                let other = k + (1 << level);
                (square[k], square[other]) = self.butterfly(size_of::<T>() << level, square[k], square[other]);
            }
        });
    }
}

/// A `for` loop of at most eight rounds that is sure to be unrolled, as it must be for an array
/// that it indexes to stay in registers.
macro_rules! unrolled {
    ($k:ident in 0..$end:expr, $body:block) => {
        $crate::arch::unrolled!(@ $k, $end, $body, 0 1 2 3 4 5 6 7)
    };
    (@ $k:ident, $end:expr, $body:block, $($round:literal)*) => {{
        $({
            let $k: usize = std::convert::identity($round);
            if $k < $end $body
        })*
    }};
}
pub(crate) use unrolled;

/// Whether the real numbers of `T` are `f64`.
#[inline(always)]
pub(super) const fn is_double<T: Scalar>() -> bool {
    size_of::<T::Real>() == 8
}

/// The real number with these bits. An index travels through registers in this form.
#[inline(always)]
pub fn from_bits<R: Real>(bits: u64) -> R {
    if is_double::<R>() { bytemuck::cast(bits) } else { bytemuck::cast(bits as u32) }
}

#[inline(always)]
pub fn to_bits<R: Real>(x: R) -> u64 {
    if is_double::<R>() { bytemuck::cast(x) } else { bytemuck::cast::<R, u32>(x).into() }
}

/// Whether this thread rounds up, down or towards zero, and not to the nearest number.
#[inline(always)]
pub fn is_rounding_directed() -> bool {
    let tiny = f32::from_bits(opaque(1e-20f32.to_bits() as isize) as u32);
    1.0 + tiny != 1.0 - tiny
}
