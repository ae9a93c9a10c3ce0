//! The factor object for a sparse positive definite matrix.

use tilerun_algorithms::scaling::{Scaling, is_spread};
use tilerun_algorithms::sparse::SparseFactor;

use super::RealOf;
use super::health::{Health, scaled_rcond};
use super::largest;
use crate::{
    AsMatrix, AsMatrixMut, Context, Matrix, Real, Result, Scalar, SparseAnalysis, SparseMatrix,
    global,
};

/// The factorization `P·A·Pᵀ = L·Lᴴ` of a sparse symmetric or Hermitian positive definite matrix.
///
/// ```
/// use tilerun::{Part, SparseCholesky, SparseMatrix};
///
/// let entries = [(0, 0, 4.0), (1, 1, 1.0), (2, 0, 2.0), (2, 2, 5.0)];
/// let cholesky = SparseCholesky::new(&SparseMatrix::from_triplets(3, &entries, Part::Lower)?)?;
/// let x: Vec<f64> = cholesky.solve(&[10.0, 2.0, 17.0])?.into_vec();
/// assert!(x.iter().zip([1.0, 2.0, 3.0]).all(|(x, want)| (x - want).abs() < 1e-14));
/// # Ok::<(), tilerun::Error>(())
/// ```
#[derive(Debug)]
pub struct SparseCholesky<T: Scalar> {
    factor: SparseFactor<T>,
    health: Health<T>,
    /// If A is badly scaled: the scaling that puts ones on its diagonal, and its norm after that.
    scaled: Option<(Scaling<RealOf<T>>, RealOf<T>)>,
}

impl<T: Scalar> SparseCholesky<T> {
    /// Orders, analyses and factors `a`. A column in an error is numbered as in `a`.
    pub fn new(a: &SparseMatrix<T>) -> Result<Self> {
        Self::with(global(), a, &SparseAnalysis::new(a)?)
    }

    /// Factors `a` on a runtime of the caller's, with the analysis of any matrix of its pattern.
    pub fn with<'r>(
        context: impl Into<Context<'r>>,
        a: &SparseMatrix<T>,
        analysis: &SparseAnalysis,
    ) -> Result<Self> {
        let factor = SparseFactor::new(context.into(), analysis, a)?;
        let pivots = factor.diagonal().into_iter().map(|root| root * root).collect();
        Ok(SparseCholesky {
            health: Health::new(a.norm(), pivots)?,
            factor,
            scaled: equilibrate(a),
        })
    }

    /// Solves `A·X = B`. It is refused as [`Cholesky::solve`](crate::Cholesky::solve) is.
    pub fn solve(&self, b: &(impl AsMatrix<T> + ?Sized)) -> Result<Matrix<T>> {
        let mut x = Matrix::from_view(b.as_matrix())?;
        self.solve_in_place(&mut x)?;
        Ok(x)
    }

    /// Like [`solve`](Self::solve), with X in the place of B.
    pub fn solve_in_place(&self, b: &mut (impl AsMatrixMut<T> + ?Sized)) -> Result<()> {
        self.health.screen(|| self.check_condition())?;
        self.solve_regardless(b)
    }

    /// Replaces B by `A⁻¹·B`, however ill-conditioned A is.
    pub fn solve_regardless(&self, b: &mut (impl AsMatrixMut<T> + ?Sized)) -> Result<()> {
        self.factor.solve(b.as_matrix_mut())
    }

    /// The natural logarithm of the determinant.
    pub fn log_determinant(&self) -> T::Real {
        self.health.log_product()
    }

    /// An estimate of the reciprocal condition number in the 1-norm. It takes a few solves, once.
    pub fn rcond(&self) -> Result<T::Real> {
        self.health.rcond(|x, _| self.solve_regardless(x))
    }

    /// Fails if A is singular to working precision, both as it is and once it is equilibrated. It
    /// takes a few solves, once.
    pub fn check_condition(&self) -> Result<()> {
        let rcond = self.rcond()?;
        self.health.check(rcond, || match &self.scaled {
            Some((scaling, norm)) => scaled_rcond(scaling, *norm, |x, _| self.solve_regardless(x)),
            None => Ok(rcond),
        })
    }

    /// The 1-norm of A.
    pub fn norm(&self) -> T::Real {
        self.health.norm
    }

    /// The analysis, which has the permutation, and serves again for new values.
    pub fn analysis(&self) -> &SparseAnalysis {
        self.factor.analysis()
    }

    /// The nonzeros `(row, column, value)` of L, in no particular order. Its row k stands for row
    /// `permutation[k]` of A.
    pub fn l(&self) -> impl Iterator<Item = (usize, usize, T)> {
        self.factor.entries()
    }
}

/// The scaling of a positive definite matrix and the norm that it leaves, if the matrix needs one.
fn equilibrate<T: Scalar>(a: &SparseMatrix<T>) -> Option<(Scaling<T::Real>, T::Real)> {
    let diagonal: Vec<_> = a.entries().filter(|(i, j, _)| i == j).map(|(.., x)| x.re()).collect();
    is_spread(&diagonal).then(|| {
        let rows: Vec<_> = diagonal.into_iter().map(|x| T::Real::ONE / x.sqrt()).collect();
        let mut sums = vec![T::Real::ONE; rows.len()];
        for (i, j, x) in a.entries().filter(|(i, j, _)| i != j) {
            let size = x.modulus() * rows[i] * rows[j];
            sums[i] += size;
            sums[j] += size;
        }
        (Scaling { cols: rows.clone(), rows }, largest(&sums))
    })
}
