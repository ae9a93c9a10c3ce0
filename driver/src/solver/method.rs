//! Which factorization is used, what it costs, and the loading of a matrix in the form that it takes.

use crate::engine::Engine;
use crate::failure::{Failure, Result};
use crate::io::report::Report;
use crate::matrix::algebra;
use crate::matrix::original::{HERMITIAN, Original};
use crate::matrix::symmetry::{self, ROUNDING_ASYMMETRY, harmless};
use crate::number::{Number, Precision};
use clap::ValueEnum;
use serde::{Deserialize, Serialize};
use tilerun::{Part, Structure, TileMatrix};

#[derive(Clone, Copy, PartialEq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Method {
    /// A = L·Lᴴ, for a positive definite matrix
    Cholesky,
    /// P·A = L·U, for a square matrix
    Lu,
    /// A = Q·R, for any matrix
    Qr,
}

impl Method {
    pub fn name(self) -> &'static str {
        match self {
            Self::Cholesky => "Cholesky",
            Self::Lu => "LU",
            Self::Qr => "QR",
        }
    }

    /// Adds the flag that shapes this method.
    pub fn describe(self, engine: &Engine, report: &mut Report) {
        match self {
            Self::Cholesky => {}
            Self::Lu => engine.describe_pivoting(report),
            Self::Qr => engine.describe_domains(report),
        }
    }

    /// What to add to the message of a failed check.
    pub fn advice(self) -> &'static str {
        if self == Self::Lu { "; QR is stable where the pivots of LU grow" } else { "" }
    }

    /// The operations of a factorization.
    pub fn factor_flops<T: Number>(self, (rows, cols): (usize, usize)) -> f64 {
        let (m, n) = (rows.max(cols) as f64, rows.min(cols) as f64);
        T::FLOPS
            * match self {
                Self::Cholesky => n.powi(3) / 3.0,
                Self::Lu => 2.0 * n.powi(3) / 3.0,
                Self::Qr => 2.0 * n * n * (m - n / 3.0),
            }
    }

    /// The operations of a solve for `count` right-hand sides.
    pub fn solve_flops<T: Number>(self, (rows, cols): (usize, usize), count: usize) -> f64 {
        let (m, n) = (rows.max(cols) as f64, rows.min(cols) as f64);
        T::FLOPS * count as f64 * if self == Self::Qr { n * (4.0 * m - n) } else { 2.0 * n * n }
    }

    pub fn check_shape(self, original: &Original) -> Result<()> {
        let ((rows, cols), name, method) = (original.shape(), original.name(), self.name());
        if rows == cols || self == Self::Qr {
            return Ok(());
        }
        Err(Failure::Input(format!(
            "{name}: {method} needs a square matrix, not {rows}×{cols}; QR takes any"
        )))
    }

    /// The matrix as this method factors it.
    pub fn load<T: Number>(self, engine: &Engine, original: &Original) -> Result<TileMatrix<T>> {
        let a = original.load(
            engine,
            if self == Self::Cholesky { original.structure() } else { Structure::General },
        )?;
        if self != Self::Cholesky || a.structure() == HERMITIAN {
            return Ok(a);
        }
        match symmetry::find(&a, harmless::<T>().max(ROUNDING_ASYMMETRY))? {
            Some(pair) => Err(Failure::Numerical(format!(
                "{}: {pair}; LU does not need that",
                original.name()
            ))),
            None => lower_triangle(&a),
        }
    }

    /// The cheapest method that may work, and the matrix as that method factors it.
    pub fn choose<T: Number>(
        engine: &Engine,
        original: &Original,
    ) -> Result<(Self, TileMatrix<T>)> {
        let a = original.load(engine, original.structure())?;
        Ok(match original {
            _ if a.rows() != a.cols() => (Self::Qr, a),
            _ if a.structure() == HERMITIAN => (Self::Cholesky, a),
            Original::File(_) if symmetry::find(&a, harmless::<T>())?.is_none() => {
                (Self::Cholesky, lower_triangle(&a)?)
            }
            _ => (Self::Lu, a),
        })
    }

    /// The most memory that loading, factoring and checking take, with `thin` columns beside the
    /// matrix. Without a method, it is that of the one which is tried first.
    pub fn peak_bytes<T: Number>(
        method: Option<Self>,
        engine: &Engine,
        original: &Original,
        precision: Precision,
        thin: usize,
    ) -> f64 {
        let (shape, half) = (original.shape(), original.structure() == HERMITIAN);
        let checked = if half { 0.5 } else { 1.0 };
        let (loaded, factored) = match method {
            Some(Self::Cholesky) | None if half => (0.5, 0.5),
            Some(Self::Cholesky) => (1.5, 0.5),
            _ => (1.0, 1.0),
        };
        let copies =
            f64::max(loaded, factored * if precision == Precision::Mixed { 1.5 } else { 1.0 });
        let large =
            f64::max(copies * engine.bytes::<T>(shape), checked * engine.bytes::<T::Wide>(shape));
        let by_qr = method == Some(Self::Qr) || shape.0 != shape.1;
        let q = if by_qr { engine.q_bytes::<T>(shape) } else { 0.0 };
        large + q + engine.sides_bytes::<T>(shape, thin)
    }
}

fn lower_triangle<T: Number>(a: &TileMatrix<T>) -> Result<TileMatrix<T>> {
    Ok(algebra::copy(a, a.rows(), Part::Lower, HERMITIAN)?)
}
