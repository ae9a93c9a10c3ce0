//! The factor object for a general matrix.

use tilerun_algorithms::check_square;

use super::{Health, in_tiles, to_tiles};
use crate::graph::{self, Pivots};
use crate::{
    AsMatrix, AsMatrixMut, Context, Error, Matrix, Norm, Pivoting, Result, Scalar, TileMatrix,
    Transpose, global,
};

/// The factorization `P·A = L·U` of any matrix. Solves need a square one.
///
/// ```
/// let lu = tilerun::Lu::new(&[[0.0, 2.0], [1.0, 1.0]])?;
/// assert_eq!(lu.solve(&[4.0, 3.0])?.as_slice(), [1.0, 2.0]);
/// assert_eq!(lu.log_determinant()?.sign, -1.0);
/// # Ok::<(), tilerun::Error>(())
/// ```
#[derive(Debug)]
pub struct Lu<T: Scalar> {
    factors: TileMatrix<T>,
    pivots: Pivots,
    pub(super) health: Health<T>,
}

/// A determinant as `sign · exp(log)`, which cannot overflow.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LogDeterminant<T: Scalar> {
    /// A number of absolute value 1, or 0 if the matrix is singular.
    pub sign: T,
    /// The natural logarithm of the absolute value.
    pub log: T::Real,
}

impl<T: Scalar> Lu<T> {
    /// Factors `a` with partial pivoting. A singular matrix is factored too, but solves nothing.
    pub fn new(a: &(impl AsMatrix<T> + ?Sized)) -> Result<Self> {
        Self::with(global(), a, Pivoting::Partial)
    }

    /// The same on a runtime of the caller's, with or without pivoting.
    pub fn with<'r>(
        context: impl Into<Context<'r>>,
        a: &(impl AsMatrix<T> + ?Sized),
        pivoting: Pivoting,
    ) -> Result<Self> {
        Self::from_tiles(to_tiles(context.into(), a.as_matrix())?, pivoting)
    }

    /// Factors a general tile matrix where it lies.
    pub fn from_tiles(a: TileMatrix<T>, pivoting: Pivoting) -> Result<Self> {
        let norm = a.norm(Norm::One)?;
        Self::from_measured(a, pivoting, norm)
    }

    /// The same for a matrix whose 1-norm is known.
    pub(super) fn from_measured(
        mut a: TileMatrix<T>,
        pivoting: Pivoting,
        norm: T::Real,
    ) -> Result<Self> {
        let (runtime, (m, n)) = (a.context().runtime().clone(), a.shape());
        if !norm.is_finite() {
            return Err(Error::NotFinite);
        }
        let mut pivots = Pivots::new(a.context(), m, n)?;
        a.context()
            .on(&runtime)
            .run([m, n, m.min(n)], |s| graph::lu(a.share(s).tiles(), &pivots.share(s), pivoting))?;
        let health = Health::new(norm, a.diagonal()?)?;
        pivoting.check(health.zero_pivot(), m)?;
        Ok(Lu { factors: a, pivots, health })
    }

    /// Takes up what [`tiles`](Self::tiles), [`pivots`](Self::pivots) and [`norm`](Self::norm) gave.
    pub fn from_factors(factors: TileMatrix<T>, pivots: &[u32], norm: T::Real) -> Result<Self> {
        if pivots.len() != factors.rows().min(factors.cols()) {
            return Err(Error::Invalid("there must be a pivot for each element of the diagonal"));
        }
        let pivots = Pivots::from_slice(factors.context(), factors.rows(), pivots)?;
        Ok(Lu { health: Health::new(norm, factors.diagonal()?)?, factors, pivots })
    }

    /// Solves `A·X = B`.
    ///
    /// If a pivot is tiny the condition number is estimated first, and a matrix that is singular to
    /// working precision is an error. Not every such matrix has a tiny pivot: [`rcond`](Self::rcond)
    /// is the full test.
    pub fn solve(&self, b: &(impl AsMatrix<T> + ?Sized)) -> Result<Matrix<T>> {
        let mut x = Matrix::from_view(b.as_matrix())?;
        self.solve_in_place(Transpose::No, &mut x)?;
        Ok(x)
    }

    /// Like [`solve`](Self::solve), with X in the place of B, and with A, Aᵀ or Aᴴ.
    pub fn solve_in_place(
        &self,
        transpose: Transpose,
        b: &mut (impl AsMatrixMut<T> + ?Sized),
    ) -> Result<()> {
        self.health.check(|| self.rcond())?;
        in_tiles(self.factors.context(), b.as_matrix_mut(), |b| self.solve_tiles(transpose, b))
    }

    /// Replaces B by `A⁻¹·B`, `A⁻ᵀ·B` or `A⁻ᴴ·B`. Only a pivot of exactly zero is an error.
    pub fn solve_tiles(&self, transpose: Transpose, b: &mut TileMatrix<T>) -> Result<()> {
        self.health.regular()?;
        self.factors.context().run([b.rows(), b.rows(), b.cols()], |s| {
            graph::lu_solve(
                self.factors.share_ref(s).tiles(),
                &self.pivots.share_ref(s),
                transpose,
                b.share(s).tiles(),
            )
        })
    }

    /// A⁻¹. It is refused as [`solve`](Self::solve) is.
    pub fn inverse(&self) -> Result<Matrix<T>> {
        self.health.check(|| self.rcond())?;
        let mut tiles = self.factors.try_clone()?;
        self.factors.context().run([tiles.rows(); 3], |s| {
            graph::lu_inverse(tiles.share(s).tiles(), &self.pivots.share_ref(s))
        })?;
        Matrix::from_tiles(&tiles)
    }

    /// The determinant of a square A.
    pub fn log_determinant(&self) -> Result<LogDeterminant<T>> {
        check_square(self.factors.shape())?;
        let direction = |x: T| if x == T::ZERO { x } else { x.quotient(T::from_real(x.modulus())) };
        let mut sign = self
            .health
            .pivots
            .iter()
            .fold(T::ONE, |sign, &pivot| direction(sign * direction(pivot)));
        if self.pivots()?.into_iter().zip(0..).filter(|(row, k)| row != k).count() % 2 == 1 {
            sign = T::ZERO - sign;
        }
        Ok(LogDeterminant { sign, log: self.health.log_product() })
    }

    /// An estimate of the reciprocal condition number in the 1-norm. It takes a few solves, once.
    pub fn rcond(&self) -> Result<T::Real> {
        check_square(self.factors.shape())?;
        self.health.rcond(self.factors.context(), |x, transpose| self.solve_tiles(transpose, x))
    }

    /// The 1-norm of A.
    pub fn norm(&self) -> T::Real {
        self.health.norm
    }

    /// The first column whose pivot is exactly zero.
    pub fn zero_pivot(&self) -> Option<usize> {
        self.health.zero_pivot()
    }

    /// The exchanges that make P, in order: row k with row `pivots[k]`.
    pub fn pivots(&self) -> Result<Vec<u32>> {
        self.pivots.to_vec()
    }

    /// L, with its unit diagonal.
    pub fn l(&self) -> Result<Matrix<T>> {
        let both = Matrix::from_tiles(&self.factors)?;
        let element = |i, j| {
            if i > j {
                both[(i, j)]
            } else if i == j {
                T::ONE
            } else {
                T::ZERO
            }
        };
        Matrix::from_fn(both.rows(), self.health.pivots.len(), element)
    }

    /// U.
    pub fn u(&self) -> Result<Matrix<T>> {
        let both = Matrix::from_tiles(&self.factors)?;
        Matrix::from_fn(self.health.pivots.len(), both.cols(), |i, j| {
            if i <= j { both[(i, j)] } else { T::ZERO }
        })
    }

    /// The factors as they are stored: L below the diagonal, and U on and above it.
    pub fn tiles(&self) -> &TileMatrix<T> {
        &self.factors
    }
}
