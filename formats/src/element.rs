//! The four scalar types that files are read into and written from.

use num_complex::{Complex32, Complex64};

mod sealed {
    pub trait Sealed {}
}

/// `f32`, `f64`, or a complex number of either.
pub trait Element: sealed::Sealed + Copy + Default + Send + Sync + 'static {
    /// Whether the type has an imaginary part.
    const IMAGINARY: bool;

    /// The nearest value of this type. A real type drops the imaginary part.
    fn narrow(value: Complex64) -> Self;

    /// The same value in the widest type.
    fn widen(self) -> Complex64;
}

macro_rules! elements {
    ($($real:ty, $complex:ty;)*) => {$(
        impl sealed::Sealed for $real {}
        impl Element for $real {
            const IMAGINARY: bool = false;
            #[inline]
            fn narrow(value: Complex64) -> Self {
                value.re as $real
            }
            #[inline]
            fn widen(self) -> Complex64 {
                Complex64::new(self.into(), 0.0)
            }
        }

        impl sealed::Sealed for $complex {}
        impl Element for $complex {
            const IMAGINARY: bool = true;
            #[inline]
            fn narrow(value: Complex64) -> Self {
                Self::new(value.re as $real, value.im as $real)
            }
            #[inline]
            fn widen(self) -> Complex64 {
                Complex64::new(self.re.into(), self.im.into())
            }
        }
    )*};
}

elements! {
    f32, Complex32;
    f64, Complex64;
}

/// Converts a value that was read, or says why it may not be used.
#[inline]
pub(crate) fn admit<T: Element>(value: Complex64, finite: bool) -> Result<T, String> {
    let narrow = T::narrow(value);
    if finite && !narrow.widen().is_finite() { Err(why_not_finite(value)) } else { Ok(narrow) }
}

#[cold]
fn why_not_finite(value: Complex64) -> String {
    if value.is_nan() {
        "the value is NaN, but every entry must be a finite number".into()
    } else if value.is_infinite() {
        "the value is infinite, but every entry must be a finite number".into()
    } else {
        let part = if value.re.abs() > value.im.abs() { value.re } else { value.im };
        format!("{part:e} is too large for single precision")
    }
}
