//! The factorizations behind one type, and the loading of a matrix in the form that each takes.

use crate::algebra::{self, changed, multiply_triangle, product};
use crate::check::ROUNDING_ASYMMETRY;
use crate::engine::Engine;
use crate::failure::{Failure, Result};
use crate::number::{Number, Precision};
use crate::original::{HERMITIAN, Original};
use crate::report::Report;
use crate::symmetry;
use clap::ValueEnum;
use serde::{Deserialize, Serialize};
use tilerun::{
    Cholesky, Lq, Lu, Matrix, Part, Pivoting, Qr, Real, Side, Structure, TileMatrix, Transpose,
    Triangular,
};

/// The asymmetry, in epsilons, that leaves Cholesky as accurate as LU would be.
const HARMLESS_ASYMMETRY: f64 = 16.0;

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
        large + thin_bytes::<T>(shape, thin)
    }

    /// Starts a report with the problem.
    pub fn report<T: Number>(
        self,
        (rows, cols): (usize, usize),
        precision: Precision,
        detail: &str,
    ) -> Report {
        let mut report = Report::default();
        let field = if T::COMPLEX { "complex" } else { "real" };
        let arithmetic = precision.to_possible_value().expect("no precision is hidden");
        report.line("matrix", format!("{rows}×{cols}, {field}"));
        report.line(
            "method",
            format!("{} in {} precision{detail}", self.name(), arithmetic.get_name()),
        );
        report
            .key("rows", rows)
            .key("cols", cols)
            .key("complex", T::COMPLEX)
            .key("method", self)
            .key("precision", precision);
        report
    }
}

/// The memory of `count` right-hand sides for a matrix of this shape, with all that comes of them.
pub fn thin_bytes<T: Number>((rows, cols): (usize, usize), count: usize) -> f64 {
    /// B, X and the residual, whole and in tiles.
    const COPIES: f64 = 6.0;
    COPIES * rows.max(cols).max(1) as f64 * count.max(1) as f64 * size_of::<T::Wide>() as f64
}

pub fn harmless<T: Number>() -> f64 {
    HARMLESS_ASYMMETRY * T::Real::EPSILON.to_f64()
}

fn lower_triangle<T: Number>(a: &TileMatrix<T>) -> Result<TileMatrix<T>> {
    Ok(algebra::copy(a, a.rows(), Part::Lower, HERMITIAN)?)
}

pub enum Factors<T: Number> {
    Cholesky(Cholesky<T>),
    Lu(Lu<T>),
    Qr(Qr<T>),
}

impl<T: Number> Factors<T> {
    /// Factors what [`Method::load`] gave. A zero pivot in LU is an error.
    pub fn new(method: Method, a: TileMatrix<T>) -> tilerun::Result<Self> {
        Ok(match method {
            Method::Cholesky => Self::Cholesky(Cholesky::from_tiles(a)?),
            Method::Qr => Self::Qr(Qr::from_tiles(a)?),
            Method::Lu => {
                let lu = Lu::from_tiles(a, Pivoting::Partial)?;
                lu.zero_pivot()
                    .map_or(Ok(Self::Lu(lu)), |column| Err(tilerun::Error::Singular { column }))?
            }
        })
    }

    /// `None` for the QR of a wide matrix, whose R is not square.
    pub fn rcond(&self) -> tilerun::Result<Option<f64>> {
        let rcond = match self {
            Self::Cholesky(cholesky) => cholesky.rcond()?,
            Self::Lu(lu) => lu.rcond()?,
            Self::Qr(qr) if qr.tiles().rows() < qr.tiles().cols() => return Ok(None),
            Self::Qr(qr) => qr.rcond()?,
        };
        Ok(Some(rcond.to_f64()))
    }

    pub fn solve(&self, mut b: TileMatrix<T>) -> tilerun::Result<TileMatrix<T>> {
        match self {
            Self::Cholesky(cholesky) => cholesky.solve_tiles(&mut b).map(|()| b),
            Self::Lu(lu) => lu.solve_tiles(Transpose::No, &mut b).map(|()| b),
            Self::Qr(qr) => qr.solve_tiles(b),
        }
    }

    /// The product of the factors with `x`, which should be A·X.
    pub fn times(&self, x: &Matrix<T>) -> tilerun::Result<Matrix<T>> {
        match self {
            Self::Cholesky(cholesky) => changed(cholesky.tiles().context(), x, |x| {
                multiply_triangle(cholesky.tiles(), Transpose::Adjoint, Triangular::UPPER, x)?;
                multiply_triangle(cholesky.tiles(), Transpose::No, Triangular::LOWER, x)
            }),
            Self::Lu(lu) => {
                let permuted = changed(lu.tiles().context(), x, |x| {
                    multiply_triangle(lu.tiles(), Transpose::No, Triangular::UPPER, x)?;
                    multiply_triangle(lu.tiles(), Transpose::No, Triangular::UNIT_LOWER, x)
                })?;
                let mut y = Matrix::zeros(x.rows(), x.cols())?;
                for (k, i) in row_order(lu)?.into_iter().enumerate() {
                    (0..x.cols()).for_each(|j| y[(i, j)] = permuted[(k, j)]);
                }
                Ok(y)
            }
            Self::Qr(qr) => {
                let (a, rows) = (qr.tiles(), qr.tiles().rows());
                let r = algebra::copy(a, rows.min(a.cols()), Part::Upper, Structure::General)?;
                let rx = product(&r, Transpose::No, x)?;
                let padded = Matrix::from_fn(rows, x.cols(), |i, j| {
                    if i < r.rows() { rx[(i, j)] } else { T::ZERO }
                })?;
                changed(a.context(), &padded, |y| qr.apply_q_tiles(Side::Left, Transpose::No, y))
            }
        }
    }
}

/// For each row of L·U, the row of A that it is.
pub fn row_order<T: Number>(lu: &Lu<T>) -> tilerun::Result<Vec<usize>> {
    let mut order: Vec<usize> = (0..lu.tiles().rows()).collect();
    lu.pivots()?.into_iter().enumerate().for_each(|(k, row)| order.swap(k, row as usize));
    Ok(order)
}

/// The smallest solution for a wide matrix, with the factors that gave it.
pub fn minimum_norm<T: Number>(
    a: TileMatrix<T>,
    b: TileMatrix<T>,
) -> Result<(TileMatrix<T>, Lq<T>)> {
    let lq = Lq::from_tiles(a)?;
    match lq.solve_tiles(b) {
        Err(tilerun::Error::Singular { column: row }) => Err(Failure::Numerical(format!(
            "the matrix is singular: row {} depends on those above it",
            row + 1
        ))),
        x => Ok((x?, lq)),
    }
}
