//! The factor object for a matrix whose columns may depend on each other.

use tilerun_algorithms::{CompleteOrthogonal, check_shape, check_tolerance};

use crate::{
    AsMatrix, AsMatrixMut, Context, Error, Matrix, Real, Result, Runtime, Scalar, dense, global,
};

/// The factorization `A·P = Q·R` of any matrix, with the columns in the order that reveals the rank.
/// It solves least-squares problems of any shape and rank. A NaN or an infinity is an error.
///
/// ```
/// // The first column is redundant, so the smallest of the best fits shares the weight.
/// let qr = tilerun::PivotedQr::new(&[[1.0, 2.0], [2.0, 4.0], [2.0, 4.0]])?;
/// assert_eq!((qr.rank(), qr.permutation()), (1, &[1, 0][..]));
/// let x = qr.solve(&[5.0, 10.0, 10.0])?;
/// assert!(f64::abs(x[(0, 0)] - 1.0) < 1e-14 && f64::abs(x[(1, 0)] - 2.0) < 1e-14);
/// # Ok::<(), tilerun::Error>(())
/// ```
#[derive(Debug)]
#[doc(alias = "geqp3", alias = "gelsy")]
pub struct PivotedQr<T: Scalar> {
    factors: CompleteOrthogonal<T>,
    tolerance: T::Real,
    runtime: Runtime,
}

impl<T: Scalar> PivotedQr<T> {
    /// Factors `a`, with a tolerance of ε times its longer side.
    pub fn new(a: &(impl AsMatrix<T> + ?Sized)) -> Result<Self> {
        Self::with(global(), a)
    }

    /// The same on a runtime of the caller's.
    pub fn with<'r>(
        context: impl Into<Context<'r>>,
        a: &(impl AsMatrix<T> + ?Sized),
    ) -> Result<Self> {
        let (context, a) = (context.into(), a.as_matrix());
        let tolerance = T::Real::EPSILON * Real::from_f64(a.rows().max(a.cols()) as f64);
        let factors = CompleteOrthogonal::new(context, a, 0, tolerance)?;
        Ok(PivotedQr { factors, tolerance, runtime: context.runtime().clone() })
    }

    /// Decides the rank again, by another tolerance.
    pub fn with_tolerance(self, tolerance: T::Real) -> Result<Self> {
        check_tolerance(tolerance)?;
        let factors = self.factors.with_tolerance((&self.runtime).into(), tolerance)?;
        Ok(PivotedQr { factors, tolerance, runtime: self.runtime })
    }

    /// The least reciprocal condition number that the columns which count may have.
    pub fn tolerance(&self) -> T::Real {
        self.tolerance
    }

    /// How many of the first columns of `A·P` count, by an estimate of their condition number.
    pub fn rank(&self) -> usize {
        self.factors.rank()
    }

    /// Column k of `A·P` is column `permutation()[k]` of A.
    pub fn permutation(&self) -> &[usize] {
        self.factors.permutation()
    }

    /// The thin Q, which has a column for each row of R. The first [`rank`](Self::rank) span the range.
    pub fn q(&self) -> Result<Matrix<T>> {
        let (v, tau) = self.factors.reflectors();
        let mut q = Matrix::from_view(v)?;
        dense::form_q(&self.runtime, q.as_matrix_mut(), tau).map(|()| q)
    }

    /// R, with as many rows as the shorter side of A, whatever the rank.
    pub fn r(&self) -> Result<Matrix<T>> {
        let mut r = Matrix::zeros(self.factors.reflectors().1.len(), self.permutation().len())?;
        self.factors.copy_r(r.as_matrix_mut());
        finite(r)
    }

    /// The smallest X that minimises `‖A·X - B‖`.
    #[doc(alias = "lstsq")]
    pub fn solve(&self, b: &(impl AsMatrix<T> + ?Sized)) -> Result<Matrix<T>> {
        let (b, m, n) =
            (b.as_matrix(), self.factors.reflectors().0.rows(), self.permutation().len());
        check_shape("B", b.shape(), (m, b.cols()))?;
        let mut x =
            Matrix::from_fn(m.max(n), b.cols(), |i, j| if i < m { b.at(i, j) } else { T::ZERO })?;
        self.factors.solve((&self.runtime).into(), x.as_matrix_mut())?;
        finite(Matrix::from_view(x.as_matrix().slice(..n, ..))?)
    }
}

fn finite<T: Scalar>(a: Matrix<T>) -> Result<Matrix<T>> {
    if a.as_slice().iter().all(|x| x.is_finite()) { Ok(a) } else { Err(Error::NotFinite) }
}
