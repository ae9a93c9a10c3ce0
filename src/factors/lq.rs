//! The factor object for minimum norm. LQ is the QR of the transpose.

use tilerun_algorithms::scaling::Lines;

use super::qr::Qr;
use crate::{
    AsMatrix, AsMatrixMut, Context, Layout, Matrix, Result, Scalar, Side, Structure, TileMatrix,
    Transpose, global,
};

/// The factorization `A = L·Q` of any matrix. It finds the smallest solution if A is not tall.
///
/// ```
/// let x = tilerun::Lq::new(&[[3.0, 4.0]])?.solve(&[25.0])?;
/// assert!(f64::abs(x[(0, 0)] - 3.0) < 1e-14 && f64::abs(x[(1, 0)] - 4.0) < 1e-14);
/// # Ok::<(), tilerun::Error>(())
/// ```
#[derive(Debug)]
pub struct Lq<T: Scalar>(Qr<T>);

impl<T: Scalar> Lq<T> {
    /// Factors `a`.
    pub fn new(a: &(impl AsMatrix<T> + ?Sized)) -> Result<Self> {
        Self::with(global(), a)
    }

    /// The same on a runtime of the caller's.
    pub fn with<'r>(
        context: impl Into<Context<'r>>,
        a: &(impl AsMatrix<T> + ?Sized),
    ) -> Result<Self> {
        let a = a.as_matrix();
        let mut tiles =
            TileMatrix::zeros_in(context, a.rows(), a.cols(), Structure::General, Layout::Columns)?;
        tiles.copy_from(a)?;
        Self::from_tiles(tiles)
    }

    /// Factors a general tile matrix where it lies. It is fastest in [`Layout::Columns`].
    pub fn from_tiles(a: TileMatrix<T>) -> Result<Self> {
        Qr::factor(a, Lines::Columns).map(Lq)
    }

    /// The smallest X with `A·X = B`. Dependent rows are refused as [`Qr::solve`] refuses columns.
    pub fn solve(&self, b: &(impl AsMatrix<T> + ?Sized)) -> Result<Matrix<T>> {
        self.0.solve(b)
    }

    /// The same, however ill-conditioned A is. Only a zero on the diagonal of L is an error.
    pub fn solve_regardless(&self, b: &(impl AsMatrix<T> + ?Sized)) -> Result<Matrix<T>> {
        self.0.solve_regardless(b)
    }

    /// Solves in tiles. Only a row that lies within rounding of those before it is an error.
    pub fn solve_tiles(&self, b: TileMatrix<T>) -> Result<TileMatrix<T>> {
        self.0.solve_tiles(b)
    }

    /// Multiplies C from `side` by the square Q, or by its transpose or adjoint.
    pub fn apply_q(
        &self,
        side: Side,
        transpose: Transpose,
        c: &mut (impl AsMatrixMut<T> + ?Sized),
    ) -> Result<()> {
        self.0.apply_q(side, transpose, c)
    }

    /// The same in tiles.
    pub fn apply_q_tiles(
        &self,
        side: Side,
        transpose: Transpose,
        c: &mut TileMatrix<T>,
    ) -> Result<()> {
        self.0.apply_q_tiles(side, transpose, c)
    }

    /// The first rows of Q, one for each column of [`l`](Self::l).
    pub fn q(&self) -> Result<Matrix<T>> {
        self.0.q()
    }

    /// L, without its columns of zeros.
    pub fn l(&self) -> Result<Matrix<T>> {
        self.0.r()
    }

    /// An estimate of the reciprocal condition number of L in the ∞-norm.
    pub fn rcond(&self) -> Result<T::Real> {
        self.0.rcond()
    }

    /// Fails if the rows of A are dependent to working precision, as [`Qr::check_condition`] does.
    pub fn check_condition(&self) -> Result<()> {
        self.0.check_condition()
    }

    /// The natural logarithm of the absolute value of the determinant of L, and so of a square A.
    pub fn log_abs_determinant(&self) -> T::Real {
        self.0.log_abs_determinant()
    }

    /// The factored matrix, whose lower triangle is L.
    pub fn tiles(&self) -> &TileMatrix<T> {
        self.0.tiles()
    }
}
