//! The factor object for a positive definite matrix.

use tilerun_algorithms::scaling::Scaling;

use super::health::{Health, reciprocals};
use super::in_tiles;
use super::triangles::Triangles;
use crate::{
    AsMatrix, AsMatrixMut, Context, Error, Matrix, Norm, Part, Result, Scalar, Structure,
    TileMatrix, Transpose, Triangle, Triangular, global, graph,
};

/// The factorization `A = L·Lᴴ` of a symmetric or Hermitian positive definite matrix.
///
/// ```
/// let cholesky = tilerun::Cholesky::new(&[[4.0, 2.0], [2.0, 5.0]])?;
/// assert_eq!(cholesky.l()?.as_slice(), [2.0, 1.0, 0.0, 2.0]);
/// assert_eq!(cholesky.solve(&[8.0, 12.0])?.as_slice(), [1.0, 2.0]);
/// # Ok::<(), tilerun::Error>(())
/// ```
#[derive(Debug)]
pub struct Cholesky<T: Scalar> {
    factor: TileMatrix<T>,
    triangle: Triangle,
    pub(super) health: Health<T>,
}

impl<T: Scalar> Cholesky<T> {
    /// Factors the matrix whose lower triangle is that of `a`. The upper one is not read.
    pub fn new(a: &(impl AsMatrix<T> + ?Sized)) -> Result<Self> {
        Self::with(global(), a, Triangle::Lower)
    }

    /// The same on a runtime of the caller's, from either triangle.
    pub fn with<'r>(
        context: impl Into<Context<'r>>,
        a: &(impl AsMatrix<T> + ?Sized),
        triangle: Triangle,
    ) -> Result<Self> {
        Self::from_tiles(TileMatrix::from_view(
            context,
            a.as_matrix(),
            Structure::Hermitian(triangle),
        )?)
    }

    /// Factors a [Hermitian](Structure::Hermitian) tile matrix where it lies.
    pub fn from_tiles(a: TileMatrix<T>) -> Result<Self> {
        let norm = a.norm(Norm::One)?;
        Self::from_measured(a, norm)
    }

    pub(super) fn from_measured(mut a: TileMatrix<T>, norm: T::Real) -> Result<Self> {
        let (runtime, triangle) = (a.context().runtime().clone(), triangle_of(&a)?);
        a.context()
            .on(&runtime)
            .run([a.rows(); 3], |s| graph::cholesky(a.share(s).tiles(), triangle))?;
        Self::from_factor(a, norm)
    }

    /// Takes up a factor that was computed before, in the stored triangle of a Hermitian tile matrix,
    /// with the 1-norm of the matrix that it came from.
    pub fn from_factor(factor: TileMatrix<T>, norm: T::Real) -> Result<Self> {
        let pivots = factor.diagonal()?.into_iter().map(|root| root * root).collect();
        Ok(Cholesky { triangle: triangle_of(&factor)?, health: Health::new(norm, pivots)?, factor })
    }

    /// Solves `A·X = B`.
    ///
    /// If a pivot is tiny, [`check_condition`](Self::check_condition) comes first. A few matrices
    /// are singular to working precision without a tiny pivot, so call that when in doubt.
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
        in_tiles(self.factor.context(), b.as_matrix_mut(), |b| self.solve_tiles(b))
    }

    /// The same in tiles.
    pub fn solve_tiles(&self, b: &mut TileMatrix<T>) -> Result<()> {
        self.health.regular()?;
        self.factor.context().run([b.rows(), b.rows(), b.cols()], |s| {
            graph::cholesky_solve(
                self.factor.share_ref(s).tiles(),
                self.triangle,
                b.share(s).tiles(),
            )
        })
    }

    /// A⁻¹, with both triangles. It is refused as [`solve`](Self::solve) is.
    pub fn inverse(&self) -> Result<Matrix<T>> {
        self.health.screen(|| self.check_condition())?;
        let mut tiles = self.factor.try_clone()?;
        self.factor.context().run([tiles.rows(); 3], |s| {
            graph::cholesky_inverse(tiles.share(s).tiles(), self.triangle)
        })?;
        let (half, part) = (Matrix::from_tiles(&tiles)?, tiles.structure().part());
        Matrix::from_fn(half.rows(), half.cols(), |i, j| {
            if part.contains(i, j) { half[(i, j)] } else { half[(j, i)].conj() }
        })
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
        self.health.check(self.rcond()?, || self.equilibrated_rcond())
    }

    /// That of A with ones on its diagonal, whose square roots are the lengths of the rows of L.
    fn equilibrated_rcond(&self) -> Result<T::Real> {
        let (tiles, n) = (&self.factor, self.factor.rows());
        let (form, left, right) = match self.triangle {
            Triangle::Lower => (Triangular::LOWER, Transpose::No, Transpose::Adjoint),
            Triangle::Upper => (Triangular::UPPER, Transpose::Adjoint, Transpose::No),
        };
        let rows = reciprocals(&tiles.context().run([n, n, 1], |s| {
            graph::column_norms(Norm::Frobenius, tiles.share_ref(s).tiles().op(right), Part::Upper)
        })?);
        let product = Triangles { tiles, factors: [(form, left), (form, right)] };
        product.rcond(&Scaling { cols: rows.clone(), rows })
    }

    /// The 1-norm of A.
    pub fn norm(&self) -> T::Real {
        self.health.norm
    }

    /// L, with zeros above the diagonal.
    pub fn l(&self) -> Result<Matrix<T>> {
        let stored = Matrix::from_tiles(&self.factor)?;
        if self.triangle == Triangle::Lower {
            Ok(stored)
        } else {
            Matrix::from_view(stored.as_matrix().adjoint())
        }
    }

    /// The factor as it is stored: L in a lower triangle, or Lᴴ in an upper one.
    pub fn tiles(&self) -> &TileMatrix<T> {
        &self.factor
    }
}

fn triangle_of<T: Scalar>(a: &TileMatrix<T>) -> Result<Triangle> {
    match a.structure() {
        Structure::Hermitian(triangle) => Ok(triangle),
        _ => Err(Error::Invalid("Cholesky takes a tile matrix with a Hermitian structure")),
    }
}
