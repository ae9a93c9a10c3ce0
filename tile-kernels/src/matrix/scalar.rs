//! The four element types, behind one trait.

use std::fmt::{Debug, Display};
use std::hint::black_box;
use std::ops::{Add, AddAssign, Div, IndexMut, Mul, MulAssign, Neg, Sub, SubAssign};

use num_complex::Complex;

/// A complex number in single precision.
pub type C32 = Complex<f32>;
/// A complex number in double precision.
pub type C64 = Complex<f64>;

mod sealed {
    pub trait Sealed {}
}

/// Gives each [`Scalar`] its `T::Real`.
// One impl serves both real types, so `T::Real` is known while T is still a bare float literal.
// With an impl for each, `lu.rcond()?` would not compile until the user wrote `_f64` somewhere.
pub trait HasReal: sealed::Sealed {
    /// The type of the real part.
    type Real: Real;
}

impl<R: Real> HasReal for R {
    type Real = R;
}

/// An element of a matrix: `f32`, `f64`, [`C32`] or [`C64`]. No other type can implement it.
pub trait Scalar:
    HasReal
    + bytemuck::Pod
    + Send
    + Sync
    + Debug
    + Display
    + Default
    + PartialEq
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Neg<Output = Self>
    + AddAssign
    + SubAssign
    + MulAssign
{
    /// The same kind of number in single precision.
    type Single: Scalar<Real = f32>;

    /// Whether there is an imaginary part.
    const COMPLEX: bool;
    /// The number 0.
    const ZERO: Self;
    /// The number 1.
    const ONE: Self;
    /// Elements in 64 bytes: the height of a strip of a tile.
    #[doc(hidden)]
    const STRIP: usize = 64 / size_of::<Self>();

    /// The number `re + i·im`. A real type drops `im`.
    fn from_parts(re: Self::Real, im: Self::Real) -> Self;
    /// The real part.
    fn re(self) -> Self::Real;
    /// The imaginary part.
    fn im(self) -> Self::Real;
    /// The absolute value, free of needless overflow and underflow.
    fn modulus(self) -> Self::Real;
    /// `self / divisor`, free of needless overflow and underflow.
    fn quotient(self, divisor: Self) -> Self;

    /// The real number `re`.
    #[inline(always)]
    fn from_real(re: Self::Real) -> Self {
        Self::from_parts(re, Self::Real::ZERO)
    }

    /// The complex conjugate.
    #[inline(always)]
    fn conj(self) -> Self {
        Self::from_parts(self.re(), -self.im())
    }

    /// The product with a real number.
    #[inline(always)]
    fn scaled(self, factor: Self::Real) -> Self {
        Self::from_parts(self.re() * factor, self.im() * factor)
    }

    /// The quotient by a real number.
    #[doc(hidden)]
    #[inline(always)]
    fn divided(self, by: Self::Real) -> Self {
        // The compiler would put two divisions of `f32` in one register, whose other lanes then
        // divide 0 by 0 and raise a flag. It cannot pair those whose results it must store.
        let part = |x| if size_of::<Self::Real>() < 8 { black_box(x / by) } else { x / by };
        Self::from_parts(part(self.re()), if Self::COMPLEX { part(self.im()) } else { self.im() })
    }

    /// The square of the absolute value.
    #[inline(always)]
    fn modulus_squared(self) -> Self::Real {
        let square = self.re() * self.re();
        if Self::COMPLEX { square + self.im() * self.im() } else { square }
    }

    /// Whether neither part is infinite or NaN.
    #[inline(always)]
    fn is_finite(self) -> bool {
        self.re().modulus() <= Self::Real::MAX && self.im().modulus() <= Self::Real::MAX
    }

    /// The nearest number of another type. A real type drops the imaginary part.
    #[inline(always)]
    fn cast<U: Scalar>(self) -> U {
        U::from_parts(Real::from_f64(self.re().to_f64()), Real::from_f64(self.im().to_f64()))
    }
}

/// A real element: `f32` or `f64`.
pub trait Real: Scalar<Real = Self> + PartialOrd + Div<Output = Self> {
    /// The distance from 1 to the next number.
    const EPSILON: Self;
    /// The smallest positive normal number.
    const MIN_POSITIVE: Self;
    /// The largest finite number.
    const MAX: Self;

    /// An array of 16 bytes.
    #[doc(hidden)]
    type Register: Copy + Default + IndexMut<usize, Output = Self>;

    /// The nearest number to `x`.
    fn from_f64(x: f64) -> Self;
    /// The same number in double precision.
    fn to_f64(self) -> f64;
    /// The square root.
    fn sqrt(self) -> Self;
    /// `self · a + b`, rounded once.
    fn mul_add(self, a: Self, b: Self) -> Self;

    /// The larger of two numbers, or NaN if either is.
    #[inline(always)]
    fn max_or_nan(self, other: Self) -> Self {
        if other > self || other.to_f64().is_nan() { other } else { self }
    }
}

/// `1 / x`, where multiplying by it is as good as dividing by `x`.
#[inline(always)]
pub fn safe_reciprocal<T: Scalar>(x: T) -> Option<T> {
    let size = x.re().modulus() + x.im().modulus();
    let tiny = T::Real::MIN_POSITIVE;
    (size >= tiny && size <= T::Real::ONE / tiny).then(|| T::ONE.quotient(x))
}

/// Whether a sum of squares lost nothing to overflow or underflow.
#[inline(always)]
pub fn squares_are_safe<R: Real>(sum: R) -> bool {
    sum >= R::MIN_POSITIVE / (R::EPSILON * R::EPSILON) && sum <= R::MAX * R::EPSILON
}

/// Smith's division, which never squares a part of the divisor.
#[inline]
fn complex_quotient<R: Real>(x: Complex<R>, y: Complex<R>) -> Complex<R> {
    let half = R::from_f64(0.5);
    let huge = [x.re, x.im, y.re, y.im].iter().any(|part| part.modulus() > R::MAX * half);
    let scale = if huge { half } else { R::ONE };
    let (a, b, c, d) = (x.re * scale, x.im * scale, y.re * scale, y.im * scale);
    if c.modulus() >= d.modulus() {
        let ratio = d / c;
        let size = c + d * ratio;
        Complex::new((a + b * ratio).divided(size), (b - a * ratio).divided(size))
    } else {
        let ratio = c / d;
        let size = c * ratio + d;
        Complex::new((a * ratio + b).divided(size), (b * ratio - a).divided(size))
    }
}

macro_rules! precision {
    ($real:ty) => {
        impl sealed::Sealed for $real {}
        impl sealed::Sealed for Complex<$real> {}

        impl Real for $real {
            type Register = [$real; 16 / size_of::<$real>()];

            const EPSILON: Self = <$real>::EPSILON;
            const MIN_POSITIVE: Self = <$real>::MIN_POSITIVE;
            const MAX: Self = <$real>::MAX;

            #[inline(always)]
            fn from_f64(x: f64) -> Self {
                x as $real
            }
            #[inline(always)]
            fn to_f64(self) -> f64 {
                f64::from(self)
            }
            #[inline(always)]
            fn sqrt(self) -> Self {
                <$real>::sqrt(self)
            }
            #[inline(always)]
            fn mul_add(self, a: Self, b: Self) -> Self {
                <$real>::mul_add(self, a, b)
            }
        }

        impl Scalar for $real {
            type Single = f32;
            const COMPLEX: bool = false;
            const ZERO: Self = 0.0;
            const ONE: Self = 1.0;

            #[inline(always)]
            fn from_parts(re: Self, _: Self) -> Self {
                re
            }
            #[inline(always)]
            fn re(self) -> Self {
                self
            }
            #[inline(always)]
            fn im(self) -> Self {
                0.0
            }
            #[inline(always)]
            fn modulus(self) -> Self {
                self.abs()
            }
            #[inline(always)]
            fn quotient(self, divisor: Self) -> Self {
                self / divisor
            }
        }

        impl HasReal for Complex<$real> {
            type Real = $real;
        }

        impl Scalar for Complex<$real> {
            type Single = C32;
            const COMPLEX: bool = true;
            const ZERO: Self = Complex::new(0.0, 0.0);
            const ONE: Self = Complex::new(1.0, 0.0);

            #[inline(always)]
            fn from_parts(re: $real, im: $real) -> Self {
                Complex::new(re, im)
            }
            #[inline(always)]
            fn re(self) -> $real {
                self.re
            }
            #[inline(always)]
            fn im(self) -> $real {
                self.im
            }
            #[inline]
            fn modulus(self) -> $real {
                let square = self.modulus_squared();
                let plain = squares_are_safe(square) || square.is_nan() || self == Self::ZERO;
                if plain { square.sqrt() } else { self.re.hypot(self.im) }
            }
            #[inline]
            fn quotient(self, divisor: Self) -> Self {
                complex_quotient(self, divisor)
            }
        }
    };
}

precision!(f32);
precision!(f64);
