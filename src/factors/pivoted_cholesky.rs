//! The factor object for a positive semidefinite matrix.

use crate::{
    AsMatrix, AsMatrixMut, Context, Matrix, Real, Result, Scalar, Triangle, dense, global,
};

/// The factorization `Pᵀ·A·P = L·Lᴴ` of a symmetric or Hermitian positive semidefinite matrix, where L
/// has as many columns as A has rank. A matrix that is clearly indefinite, or not finite, is an error.
///
/// ```
/// let cholesky = tilerun::PivotedCholesky::new(&[[1.0, 2.0], [2.0, 4.0]])?;
/// assert_eq!((cholesky.rank(), cholesky.permutation()), (1, &[1, 0][..]));
/// assert_eq!(cholesky.l().as_slice(), [2.0, 1.0]);
/// assert_eq!(cholesky.root()?.as_slice(), [1.0, 2.0]);
/// # Ok::<(), tilerun::Error>(())
/// ```
#[derive(Debug)]
#[doc(alias = "pstrf")]
pub struct PivotedCholesky<T: Scalar> {
    l: Matrix<T>,
    permutation: Vec<usize>,
}

impl<T: Scalar> PivotedCholesky<T> {
    /// Factors the matrix whose lower triangle is that of `a`, with a tolerance of ε times its order.
    pub fn new(a: &(impl AsMatrix<T> + ?Sized)) -> Result<Self> {
        let tolerance = T::Real::EPSILON * Real::from_f64(a.as_matrix().rows() as f64);
        Self::with(global(), a, Triangle::Lower, tolerance)
    }

    /// The same on a runtime of the caller's, from either triangle. It stops at a pivot of at most
    /// `tolerance` times the first, so a larger one gives an approximation of lower rank for less work.
    pub fn with<'r>(
        context: impl Into<Context<'r>>,
        a: &(impl AsMatrix<T> + ?Sized),
        triangle: Triangle,
        tolerance: T::Real,
    ) -> Result<Self> {
        let a = a.as_matrix();
        tilerun_algorithms::check_square(a.shape())?;
        let mut l = Matrix::from_view(if triangle == Triangle::Lower { a } else { a.adjoint() })?;
        let (mut permutation, all) = (vec![0; a.rows()], l.as_matrix_mut());
        let rank =
            dense::pivoted_cholesky(context, all, Triangle::Lower, tolerance, &mut permutation)?;
        let l = Matrix::from_fn(a.rows(), rank, |i, j| if i < j { T::ZERO } else { l[(i, j)] })?;
        Ok(PivotedCholesky { l, permutation })
    }

    /// How many pivots count.
    pub fn rank(&self) -> usize {
        self.l.cols()
    }

    /// Column k of `A·P` is column `permutation()[k]` of A.
    pub fn permutation(&self) -> &[usize] {
        &self.permutation
    }

    /// L, which has zeros above its diagonal.
    pub fn l(&self) -> &Matrix<T> {
        &self.l
    }

    /// `G = P·L`, with its rows in the order of A, so that `A = G·Gᴴ`.
    pub fn root(&self) -> Result<Matrix<T>> {
        let mut root = Matrix::zeros(self.l.rows(), self.rank())?;
        for j in 0..self.rank() {
            self.permutation
                .iter()
                .enumerate()
                .for_each(|(i, &row)| root[(row, j)] = self.l[(i, j)]);
        }
        Ok(root)
    }
}
