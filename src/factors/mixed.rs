//! Answers in double precision from a factorization in single.

use tilerun_algorithms::scaling::{extremes, is_spread};
use tilerun_algorithms::{Source, abandoned, check_square, line_sums, refine};

use super::square::Square;
use super::{largest, to_tiles};
use crate::{
    AsMatrix, Cholesky, Context, Error, Fallback, Lu, Matrix, Pivoting, Real, Refinement, Result,
    Scalar, Structure, TileMatrix, Triangle, global,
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
    /// The size of the lightest row or column, if the matrix is badly scaled.
    lightest: Option<f64>,
    single: Result<Square<T::Single>, Fallback>,
    double: Option<Square<T>>,
}

impl<'a, T: Scalar<Real = f64>> Mixed<'a, T> {
    /// Factors the positive definite matrix whose lower triangle is that of `a`.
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
        Self::from_source(Source::View(a.as_matrix(), structure, context.into()), true)
    }

    /// The same with LAPACK's pivots and its rule for stopping, which take no heed of scaling.
    #[doc(hidden)]
    pub fn as_lapack(
        context: impl Into<Context<'a>>,
        a: &'a (impl AsMatrix<T> + ?Sized),
        structure: Structure,
    ) -> Result<Self> {
        Self::from_source(Source::View(a.as_matrix(), structure, context.into()), false)
    }

    /// The same for a tile matrix, which is kept as it is for the residuals.
    pub fn from_tiles(a: &'a TileMatrix<T>) -> Result<Self> {
        Self::from_source(Source::Tiles(a), true)
    }

    fn from_source(a: Source<'a, T>, heed_scaling: bool) -> Result<Self> {
        check_square(a.shape())?;
        let tiles = a.to_single()?;
        let sums = line_sums(&tiles)?;
        let [one_norm, norm] = sums.each_ref().map(|sums| largest(sums));
        let badly_scaled = heed_scaling && sums.iter().any(|sums| is_spread(sums));
        let lightest = badly_scaled.then(|| extremes(&sums[0]).0.min(extremes(&sums[1]).0));
        let factored = match tiles.structure() {
            _ if !norm.is_finite() || !one_norm.is_finite() => Err(Error::NotFinite),
            Structure::General if badly_scaled => {
                Lu::from_sums(tiles, Pivoting::Partial, &sums).map(Square::Lu)
            }
            Structure::General => {
                Lu::from_measured(tiles, Pivoting::Partial, one_norm).map(Square::Lu)
            }
            _ => Cholesky::from_measured(tiles, one_norm).map(Square::Cholesky),
        };
        let single = match factored {
            Ok(factors) if factors.health().zero_pivot().is_none() => Ok(factors),
            Ok(_) | Err(Error::NotPositiveDefinite { .. }) => Err(Fallback::Breakdown),
            Err(Error::NotFinite) => Err(Fallback::Overflow),
            Err(error) => return Err(error),
        };
        Ok(Mixed { a, norm: norm.into(), lightest, single, double: None })
    }

    /// Solves `A·X = B`, and says how. A matrix is refused as by [`Lu::solve`].
    pub fn solve(&mut self, b: &(impl AsMatrix<T> + ?Sized)) -> Result<(Matrix<T>, Refinement)> {
        let solved = self.solve_regardless(b)?;
        let suspect = match &self.single {
            Ok(single) => single.health().is_suspect(),
            Err(_) => self.double()?.health().is_suspect(),
        };
        if suspect {
            self.check_condition()?;
        }
        Ok(solved)
    }

    /// The same, however ill-conditioned A is.
    pub fn solve_regardless(
        &mut self,
        b: &(impl AsMatrix<T> + ?Sized),
    ) -> Result<(Matrix<T>, Refinement)> {
        let (x, refinement) = self.solve_tiles(&to_tiles(self.a.context(), b.as_matrix())?)?;
        Ok((Matrix::from_tiles(&x)?, refinement))
    }

    /// The same in tiles.
    pub fn solve_tiles(&mut self, b: &TileMatrix<T>) -> Result<(TileMatrix<T>, Refinement)> {
        // The residual says little of light rows, so the factors themselves must be good for them.
        if self.lightest.is_some() && self.single.is_ok() && !self.single_is_trusted()? {
            self.single = Err(Fallback::Breakdown);
        }
        let (x, refinement) = self.refine(b)?;
        if let Some(x) = x {
            return Ok((x, refinement));
        }
        if let Some(reason) = refinement.fallback {
            self.single = Err(reason);
        }
        let a = self.a;
        let x = self.double()?.solve(a, Matrix::from_tiles(b)?.as_matrix())?;
        Ok((to_tiles(a.context(), x.as_matrix())?, refinement))
    }

    /// Like [`solve_tiles`](Self::solve_tiles), but gives no X where that would fall back.
    #[doc(hidden)]
    pub fn refine(&self, b: &TileMatrix<T>) -> Result<(Option<TileMatrix<T>>, Refinement)> {
        match &self.single {
            Ok(single) => {
                let (x, refinement) =
                    refine(self.a, (self.norm, self.lightest), b, |r| single.solve_tiles(r))?;
                Ok((refinement.fallback.is_none().then_some(x), refinement))
            }
            Err(reason) => Ok((None, abandoned(*reason))),
        }
    }

    /// An estimate of the reciprocal condition number in the 1-norm. If it is too small for single
    /// precision to tell, it takes the factorization in double.
    pub fn rcond(&mut self) -> Result<f64> {
        match self.single.as_ref().ok().map(Square::rcond).transpose()? {
            Some(rcond) if rcond >= f32::EPSILON => Ok(rcond.to_f64()),
            _ => self.double()?.rcond(),
        }
    }

    /// Fails if A is singular to working precision, both as it is and once it is equilibrated. If
    /// single precision cannot tell, it takes the factorization in double.
    pub fn check_condition(&mut self) -> Result<()> {
        if self.single_is_trusted()? { Ok(()) } else { self.double()?.check_condition() }
    }

    fn single_is_trusted(&self) -> Result<bool> {
        match self.single.as_ref().map(Square::check_condition) {
            Err(_) | Ok(Err(Error::IllConditioned { .. })) => Ok(false),
            Ok(verdict) => verdict.map(|()| true),
        }
    }

    /// The LU factorization in single precision, for as long as it is in use.
    #[doc(hidden)]
    pub fn single_lu(&self) -> Option<&Lu<T::Single>> {
        if let Ok(Square::Lu(lu)) = &self.single { Some(lu) } else { None }
    }

    fn double(&mut self) -> Result<&mut Square<T>> {
        let double = self.double.take().map_or_else(|| Square::new(self.a), Ok)?;
        Ok(self.double.insert(double))
    }
}
