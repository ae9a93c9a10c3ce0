//! Answers in double precision from a factorization in single.

use tilerun_algorithms::{Source, abandoned, check_square, one_and_infinity_norms, refine};

use super::{Health, to_tiles, trusted};
use crate::{
    AsMatrix, Cholesky, Context, Error, Fallback, Lu, Matrix, Norm, Pivoting, Real, Refinement,
    Result, Scalar, Structure, TileMatrix, Transpose, Triangle, global,
};

/// A square matrix that is factored in single precision, which is twice as fast. Each solution is
/// refined to double accuracy against the matrix itself. If that fails, the matrix is factored again
/// in double precision, for that solve and all later ones.
///
/// ```
/// let a = [[4.0, 1.0], [2.0, 3.0]];
/// let (x, refinement) = tilerun::Mixed::lu(&a)?.solve(&[0.6, 0.8])?;
/// assert!(f64::abs(x[(0, 0)] - 0.1) < 1e-15 && refinement.fallback.is_none());
/// # Ok::<(), tilerun::Error>(())
/// ```
#[derive(Debug)]
pub struct Mixed<'a, T: Scalar<Real = f64>> {
    a: Source<'a, T>,
    /// The ∞-norm, as single precision sees it.
    norm: f64,
    single: Result<Factorization<T::Single>, Fallback>,
    double: Option<Factorization<T>>,
}

#[derive(Debug)]
enum Factorization<T: Scalar> {
    Cholesky(Cholesky<T>),
    Lu(Lu<T>),
}

impl<T: Scalar> Factorization<T> {
    /// Factors a matrix with this 1-norm.
    fn new(a: TileMatrix<T>, norm: T::Real) -> Result<Self> {
        if !norm.is_finite() {
            return Err(Error::NotFinite);
        }
        Ok(match a.structure() {
            Structure::General => Factorization::Lu(Lu::from_measured(a, Pivoting::Partial, norm)?),
            _ => Factorization::Cholesky(Cholesky::from_measured(a, norm)?),
        })
    }

    fn health(&self) -> &Health<T> {
        match self {
            Factorization::Cholesky(cholesky) => &cholesky.health,
            Factorization::Lu(lu) => &lu.health,
        }
    }

    fn solve(&self, b: &mut TileMatrix<T>) -> Result<()> {
        match self {
            Factorization::Cholesky(cholesky) => cholesky.solve_tiles(b),
            Factorization::Lu(lu) => lu.solve_tiles(Transpose::No, b),
        }
    }

    fn rcond(&self) -> Result<T::Real> {
        match self {
            Factorization::Cholesky(cholesky) => cholesky.rcond(),
            Factorization::Lu(lu) => lu.rcond(),
        }
    }
}

impl<'a, T: Scalar<Real = f64>> Mixed<'a, T> {
    /// Factorization the positive definite matrix whose lower triangle is that of `a`.
    pub fn cholesky(a: &'a (impl AsMatrix<T> + ?Sized)) -> Result<Self> {
        Self::with(global(), a, Structure::Hermitian(Triangle::Lower))
    }

    /// Factors a general matrix.
    pub fn lu(a: &'a (impl AsMatrix<T> + ?Sized)) -> Result<Self> {
        Self::with(global(), a, Structure::General)
    }

    /// Factors a Hermitian matrix by Cholesky, or a general one by LU, on a runtime of the caller's.
    pub fn with(
        context: impl Into<Context<'a>>,
        a: &'a (impl AsMatrix<T> + ?Sized),
        structure: Structure,
    ) -> Result<Self> {
        Self::from_source(Source::View(a.as_matrix(), structure, context.into()))
    }

    /// The same for a tile matrix, which is kept as it is for the residuals.
    pub fn from_tiles(a: &'a TileMatrix<T>) -> Result<Self> {
        Self::from_source(Source::Tiles(a))
    }

    fn from_source(a: Source<'a, T>) -> Result<Self> {
        check_square(a.shape())?;
        let tiles = a.to_single()?;
        let [one_norm, norm] = match tiles.structure() {
            Structure::General => tiles.context().run([tiles.rows(), tiles.cols(), 1], |s| {
                one_and_infinity_norms(tiles.share_ref(s).tiles())
            })?,
            _ => [tiles.norm(Norm::One)?; 2],
        };
        let single = match if norm.is_finite() {
            Factorization::new(tiles, one_norm)
        } else {
            Err(Error::NotFinite)
        } {
            Ok(factors) if factors.health().zero_pivot().is_none() => Ok(factors),
            Ok(_) | Err(Error::NotPositiveDefinite { .. }) => Err(Fallback::Breakdown),
            Err(Error::NotFinite) => Err(Fallback::Overflow),
            Err(error) => return Err(error),
        };
        Ok(Mixed { a, norm: norm.into(), single, double: None })
    }

    /// Solves `A·X = B`, and says how. A matrix is refused as by [`Lu::solve`].
    pub fn solve(&mut self, b: &(impl AsMatrix<T> + ?Sized)) -> Result<(Matrix<T>, Refinement)> {
        let (x, refinement) = self.solve_tiles(&to_tiles(self.a.context(), b.as_matrix())?)?;
        let suspect = match &self.single {
            Ok(single) => single.health().is_suspect(),
            Err(_) => self.double()?.health().is_suspect(),
        };
        if suspect {
            trusted(self.rcond()?)?;
        }
        Ok((Matrix::from_tiles(&x)?, refinement))
    }

    /// The same in tiles, however ill-conditioned A is.
    pub fn solve_tiles(&mut self, b: &TileMatrix<T>) -> Result<(TileMatrix<T>, Refinement)> {
        let (x, refinement) = self.refine(b)?;
        if let Some(x) = x {
            return Ok((x, refinement));
        }
        if let Some(reason) = refinement.fallback {
            self.single = Err(reason);
        }
        let mut x = b.try_clone()?;
        self.double()?.solve(&mut x)?;
        Ok((x, refinement))
    }

    /// Like [`solve_tiles`](Self::solve_tiles), but gives no X where that would fall back.
    #[doc(hidden)]
    pub fn refine(&self, b: &TileMatrix<T>) -> Result<(Option<TileMatrix<T>>, Refinement)> {
        match &self.single {
            Ok(single) => {
                let (x, refinement) = refine(self.a, self.norm, b, |r| single.solve(r))?;
                Ok((refinement.fallback.is_none().then_some(x), refinement))
            }
            Err(reason) => Ok((None, abandoned(*reason))),
        }
    }

    /// An estimate of the reciprocal condition number in the 1-norm. If it is too small for single
    /// precision to tell, it takes the factorization in double.
    pub fn rcond(&mut self) -> Result<f64> {
        match self.single.as_ref().ok().map(Factorization::rcond).transpose()? {
            Some(rcond) if rcond >= f32::EPSILON => Ok(rcond.to_f64()),
            _ => self.double()?.rcond(),
        }
    }

    /// The LU factorization in single precision, for as long as it is in use.
    #[doc(hidden)]
    pub fn single_lu(&self) -> Option<&Lu<T::Single>> {
        if let Ok(Factorization::Lu(lu)) = &self.single { Some(lu) } else { None }
    }

    fn double(&mut self) -> Result<&Factorization<T>> {
        let factor = || {
            let tiles = self.a.to_tiles()?;
            let norm = tiles.norm(Norm::One)?;
            Factorization::new(tiles, norm)
        };
        let double = self.double.take().map_or_else(factor, Ok)?;
        Ok(self.double.insert(double))
    }
}
