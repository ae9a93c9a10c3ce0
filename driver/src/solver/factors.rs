//! The factorizations behind one type.

use crate::engine::Engine;
use crate::failure::{Failure, Result};
use crate::matrix::algebra::{self, changed, multiply_triangle, product};
use crate::number::Number;
use crate::solver::check::Condition;
use crate::solver::method::Method;
use tilerun::{
    Cholesky, Lq, Lu, Matrix, Part, Qr, Side, Structure, TileMatrix, Transpose, Triangular,
};

pub enum Factors<T: Number> {
    Cholesky(Cholesky<T>),
    Lu(Lu<T>),
    Qr(Box<Qr<T>>),
}

impl<T: Number> Factors<T> {
    /// Factors what [`Method::load`] gave. A zero pivot in LU is an error.
    pub fn new(engine: &Engine, method: Method, a: TileMatrix<T>) -> tilerun::Result<Self> {
        Ok(match method {
            Method::Cholesky => Self::Cholesky(Cholesky::from_tiles(a)?),
            Method::Qr => {
                engine.advise_domains([true, false]);
                Self::Qr(Qr::from_tiles(a)?.into())
            }
            Method::Lu => {
                let lu = Lu::from_tiles(a, engine.pivoting())?;
                lu.zero_pivot()
                    .map_or(Ok(Self::Lu(lu)), |column| Err(tilerun::Error::Singular { column }))?
            }
        })
    }

    /// `None` for the QR of a wide matrix, whose R is not square.
    pub fn condition(&self) -> tilerun::Result<Option<Condition>> {
        let (rcond, verdict) = match self {
            Self::Cholesky(cholesky) => (cholesky.rcond()?, cholesky.check_condition()),
            Self::Lu(lu) => (lu.rcond()?, lu.check_condition()),
            Self::Qr(qr) if qr.tiles().rows() < qr.tiles().cols() => return Ok(None),
            Self::Qr(qr) => (qr.rcond()?, qr.check_condition()),
        };
        Condition::new(rcond, verdict).map(Some)
    }

    /// Whether the factors solve as well once they are stored.
    pub fn survive_storage(&self) -> tilerun::Result<bool> {
        if let Self::Qr(qr) = self { qr.keeps_light_rows() } else { Ok(true) }
    }

    pub fn solve(&self, mut b: TileMatrix<T>) -> Result<TileMatrix<T>> {
        match self {
            Self::Cholesky(cholesky) => cholesky.solve_tiles(&mut b)?,
            Self::Lu(lu) => lu.solve_tiles(Transpose::No, &mut b)?,
            Self::Qr(qr) => return qr.solve_tiles(b).map_err(|error| dependent("column", error)),
        }
        Ok(b)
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
    Ok((lq.solve_tiles(b).map_err(|error| dependent("row", error))?, lq))
}

/// The failure of QR or LQ, whose pivot for a dependent `line` is seldom exactly zero.
fn dependent(line: &str, error: tilerun::Error) -> Failure {
    match error {
        tilerun::Error::Singular { column } => Failure::Breakdown(format!(
            "the matrix is singular: {line} {} depends on those before it, to working precision",
            column + 1
        )),
        other => other.into(),
    }
}
