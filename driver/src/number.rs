//! The precision that the user asks for, and the scalar types that serve it.

use clap::ValueEnum;
use serde::{Deserialize, Serialize};
use tilerun::{C32, C64, Real, Scalar};
use tilerun_formats::Element;

#[derive(Clone, Copy, Default, PartialEq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Precision {
    #[default]
    F64,
    F32,
    /// Factor in f32, and refine the solution to f64
    Mixed,
}

impl Precision {
    /// The spacing of the numbers in which results are given, at 1.
    pub fn epsilon(self) -> f64 {
        if self == Self::F32 { f32::EPSILON.into() } else { f64::EPSILON }
    }
}

/// A scalar that can be read, computed with and written.
pub trait Number: Scalar + Element {
    /// The same kind of number in double precision, in which results are checked.
    type Wide: Number<Wide = Self::Wide> + Scalar<Real = f64>;

    /// Real operations for each one that is counted for a real matrix.
    const FLOPS: f64 = if Self::COMPLEX { 4.0 } else { 1.0 };

    fn of(value: f64) -> Self {
        Self::from_real(Real::from_f64(value))
    }

    fn size(self) -> f64 {
        self.modulus().to_f64()
    }
}

impl Number for f32 {
    type Wide = f64;
}

impl Number for f64 {
    type Wide = f64;
}

impl Number for C32 {
    type Wide = C64;
}

impl Number for C64 {
    type Wide = C64;
}

/// Evaluates `$body` with `$T` as the [`Number`] for a precision and a field.
macro_rules! with_number {
    ($precision:expr, $complex:expr, $T:ident => $body:expr) => {
        match ($precision == $crate::number::Precision::F32, $complex) {
            (true, false) => with_number!(@as f32, $T => $body),
            (false, false) => with_number!(@as f64, $T => $body),
            (true, true) => with_number!(@as tilerun::C32, $T => $body),
            (false, true) => with_number!(@as tilerun::C64, $T => $body),
        }
    };
    (@as $type:ty, $T:ident => $body:expr) => {{
        type $T = $type;
        $body
    }};
}
pub(crate) use with_number;
