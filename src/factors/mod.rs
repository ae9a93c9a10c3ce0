//! Factorizations as objects, and what they share: knowing when not to be trusted.

mod cholesky;
mod eigen;
mod lu;
mod mixed;
mod pivoted_cholesky;
mod pivoted_qr;
mod qr;
mod singular_values;
mod sparse;
mod svd;

use std::sync::OnceLock;

pub use cholesky::Cholesky;
pub use eigen::{DefiniteEigen, HermitianEigen};
pub use lu::{LogDeterminant, Lu};
pub use mixed::Mixed;
pub use pivoted_cholesky::PivotedCholesky;
pub use pivoted_qr::PivotedQr;
pub use qr::{Lq, Qr};
pub use singular_values::SingularValues;
pub use sparse::SparseCholesky;
pub use svd::{Extent, Svd};
use tilerun_algorithms::estimate_rcond;

use crate::{
    AsMatrix, AsMatrixMut, Context, Error, MatMut, MatRef, Matrix, Real, Result, Runtime, Scalar,
    Structure, TileMatrix, Transpose, dense,
};

/// What is known of how near to singular a factored matrix is.
#[derive(Debug)]
struct Health<T: Scalar> {
    /// The 1-norm of the matrix.
    norm: T::Real,
    pivots: Vec<T>,
    rcond: OnceLock<T::Real>,
}

impl<T: Scalar> Health<T> {
    fn new(norm: T::Real, pivots: Vec<T>) -> Result<Self> {
        let finite = norm.is_finite() && pivots.iter().all(|pivot| pivot.is_finite());
        if finite {
            Ok(Health { norm, pivots, rcond: OnceLock::new() })
        } else {
            Err(Error::NotFinite)
        }
    }

    fn zero_pivot(&self) -> Option<usize> {
        self.pivots.iter().position(|&pivot| pivot == T::ZERO)
    }

    fn regular(&self) -> Result<()> {
        self.zero_pivot().map_or(Ok(()), |column| Err(Error::Singular { column }))
    }

    /// Whether a pivot has lost half of the digits, so that the condition is worth estimating.
    fn is_suspect(&self) -> bool {
        self.pivots.iter().any(|pivot| pivot.modulus() < self.norm * T::Real::EPSILON.sqrt())
    }

    /// Refuses a matrix whose pivots are suspect, and whose `rcond` confirms it.
    fn check(&self, rcond: impl FnOnce() -> Result<T::Real>) -> Result<()> {
        self.regular()?;
        if self.is_suspect() { trusted(rcond()?).map(drop) } else { Ok(()) }
    }

    /// The same as [`estimate`](Self::estimate), for a `solve` that works on tiles.
    fn rcond(
        &self,
        context: Context,
        solve: impl Fn(&mut TileMatrix<T>, Transpose) -> Result<()>,
    ) -> Result<T::Real> {
        self.estimate(|x, transpose| in_tiles(context, x, |x| solve(x, transpose)))
    }

    /// The reciprocal condition number, estimated once. `solve` applies the inverse or its adjoint.
    fn estimate(&self, solve: impl Fn(MatMut<T>, Transpose) -> Result<()>) -> Result<T::Real> {
        if let Some(&rcond) = self.rcond.get() {
            return Ok(rcond);
        }
        let solve = |x: &mut [T], transpose| solve(MatMut::from_column(x), transpose);
        let rcond = if self.zero_pivot().is_some() {
            T::Real::ZERO
        } else {
            estimate_rcond(self.pivots.len(), self.norm, solve)?
        };
        Ok(*self.rcond.get_or_init(|| rcond))
    }

    /// The logarithm of the absolute value of the product of the pivots.
    fn log_product(&self) -> T::Real {
        Real::from_f64(self.pivots.iter().map(|pivot| pivot.modulus().to_f64().ln()).sum())
    }
}

/// `rcond`, unless it says that no digit of an answer may be right.
pub(crate) fn trusted<R: Real>(rcond: R) -> Result<R> {
    if rcond >= R::EPSILON {
        Ok(rcond)
    } else {
        Err(Error::IllConditioned { rcond: rcond.to_f64() })
    }
}

fn to_tiles<T: Scalar>(context: Context, b: MatRef<T>) -> Result<TileMatrix<T>> {
    TileMatrix::from_view(context, b, Structure::General)
}

/// Lets `work` change `b` through a copy in tiles. After an error, `b` is as it was.
fn in_tiles<T: Scalar>(
    context: Context,
    b: MatMut<T>,
    work: impl FnOnce(&mut TileMatrix<T>) -> Result<()>,
) -> Result<()> {
    let mut tiles = to_tiles(context, b.view())?;
    work(&mut tiles)?;
    tiles.copy_to(b)
}

/// `A·diag(weights)·B`, which must be finite.
fn weighted_product<T: Scalar>(
    runtime: &Runtime,
    a: MatRef<T>,
    weights: &[T],
    b: MatRef<T>,
) -> Result<Matrix<T>> {
    let scaled = Matrix::from_fn(b.rows(), b.cols(), |i, j| weights[i] * b.at(i, j))?;
    let mut product = Matrix::zeros(a.rows(), b.cols())?;
    dense::gemm(runtime, T::ONE, a, scaled.as_matrix(), T::ZERO, product.as_matrix_mut())?;
    if product.as_slice().iter().all(|x| x.is_finite()) {
        Ok(product)
    } else {
        Err(Error::NotFinite)
    }
}
