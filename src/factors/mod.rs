//! Factorizations as objects.

mod cholesky;
mod eigen;
mod health;
mod lq;
mod lu;
mod mixed;
mod pivoted_cholesky;
mod pivoted_qr;
mod probe;
mod qr;
mod singular_values;
mod sparse;
mod square;
mod svd;
mod triangles;
mod weights;

pub use cholesky::Cholesky;
pub use eigen::{DefiniteEigen, HermitianEigen};
pub use lq::Lq;
pub use lu::{LogDeterminant, Lu};
pub use mixed::Mixed;
pub use pivoted_cholesky::PivotedCholesky;
pub use pivoted_qr::PivotedQr;
pub use qr::Qr;
pub use singular_values::SingularValues;
pub use sparse::SparseCholesky;
pub(crate) use square::Square;
pub use svd::{Extent, Svd};
use tilerun_algorithms::scaling::Lines;

use crate::{
    AsMatrix, AsMatrixMut, Context, Error, MatMut, MatRef, Matrix, Real, Result, Runtime, Scalar,
    Shared, Structure, TileMatrix, Tiles, dense,
};

/// `T::Real`, for a field. Spelled that way it would add a bound to a derived `Debug`.
type RealOf<T> = <T as tilerun_tile_kernels::HasReal>::Real;

/// The matrix that has the `lines` of `a` as its rows.
fn turned<'a, 's, T: Scalar>(a: &'a Shared<'_, 's, T>, lines: Lines) -> Tiles<'a, 's, T> {
    if lines == Lines::Rows { a.tiles() } else { a.tiles().transposed() }
}

/// The shape of that matrix.
fn shape_by((rows, cols): (usize, usize), lines: Lines) -> (usize, usize) {
    if lines == Lines::Rows { (rows, cols) } else { (cols, rows) }
}

/// Number `k` of a sequence between 1 and 2 in size, which no structure in a matrix is likely to match.
fn irregular<T: Scalar>(k: usize) -> T {
    let size = 1.0 + ((k + 2) as f64).powf(std::f64::consts::SQRT_2).fract();
    T::from_real(Real::from_f64(if k.count_ones().is_multiple_of(2) { size } else { -size }))
}

/// The largest of `sizes`, or NaN if one is.
fn largest<R: Real>(sizes: &[R]) -> R {
    sizes.iter().copied().fold(R::ZERO, Real::max_or_nan)
}

pub(crate) fn is_finite<T: Scalar>(a: MatRef<T>) -> bool {
    (0..a.cols()).all(|j| (0..a.rows()).all(|i| a.at(i, j).is_finite()))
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
    is_finite(product.as_matrix()).then_some(product).ok_or(Error::NotFinite)
}
