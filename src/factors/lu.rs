//! The factor object for a general matrix.

use tilerun_algorithms::scaling::{
    Lines, Scaling, is_out_of_range, is_spread, scale_lines, weighted_largest,
};
use tilerun_algorithms::{SPREAD, check_square, line_sums};

use super::health::{Health, reciprocals};
use super::probe::Probe;
use super::triangles::Triangles;
use super::{RealOf, in_tiles, largest, to_tiles};
use crate::graph::{self, Pivots};
use crate::{
    AsMatrix, AsMatrixMut, Context, Error, Matrix, Part, Pivoting, Real, Result, Scalar,
    TileMatrix, Transpose, Triangular, global,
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
    /// The equilibration of a square matrix that was found to be badly scaled.
    pub(super) scaling: Option<Scaling<RealOf<T>>>,
    /// Whether elements of L that a light row needs have underflowed.
    underflowed: bool,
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
    ///
    /// If a square matrix is badly scaled, the pivots are those of its equilibrated rows. An element
    /// of L may then be larger than 1.
    pub fn new(a: &(impl AsMatrix<T> + ?Sized)) -> Result<Self> {
        Self::with(global(), a, Pivoting::Partial)
    }

    /// The same on a runtime of the caller's, and with the given pivoting.
    pub fn with<'r>(
        context: impl Into<Context<'r>>,
        a: &(impl AsMatrix<T> + ?Sized),
        pivoting: Pivoting,
    ) -> Result<Self> {
        Self::from_tiles(to_tiles(context.into(), a.as_matrix())?, pivoting)
    }

    /// Factors a general tile matrix where it lies.
    pub fn from_tiles(a: TileMatrix<T>, pivoting: Pivoting) -> Result<Self> {
        let sums = line_sums(&a)?;
        Self::from_sums(a, pivoting, &sums)
    }

    /// The same, given the sums of the absolute values in its columns and in its rows.
    pub(super) fn from_sums(
        mut a: TileMatrix<T>,
        pivoting: Pivoting,
        sums: &[Vec<T::Real>; 2],
    ) -> Result<Self> {
        let norm = largest(&sums[0]);
        if a.rows() != a.cols() || !norm.is_finite() || !sums.iter().any(|sums| is_spread(sums)) {
            return Self::from_measured(a, pivoting, norm);
        }
        let scaling = Scaling::of_square(&a)?;
        let rows = &scaling.rows;
        let mut lu;
        if is_out_of_range(rows) {
            // L could not hold the ratio of two rows.
            let probe = Probe::new(&a, Lines::Rows, &scaling.cols)?;
            lu = Self::from_measured(a, pivoting, norm)?;
            let error = || probe.error(|b| lu.solve_regardless(Transpose::No, b));
            let kept = lu.zero_pivot().is_none() && error()? <= T::Real::EPSILON.sqrt();
            // A row of zeros has the largest factor too, but nothing to lose.
            lu.underflowed = !kept && !sums[1].contains(&T::Real::ZERO);
        } else if pivoting != Pivoting::None && is_spread(rows) {
            scale_lines(&mut a, Part::Full, [rows, &vec![T::Real::ONE; rows.len()]])?;
            lu = Self::from_measured(a, pivoting, norm)?;
            lu.unscale(rows.clone())?;
        } else {
            lu = Self::from_measured(a, pivoting, norm)?;
        }
        Ok(Lu { scaling: Some(scaling), ..lu })
    }

    /// Takes the factors of `diag(rows)·A` to those of A. For powers of two, that is exact.
    fn unscale(&mut self, mut rows: Vec<T::Real>) -> Result<()> {
        self.pivots()?.into_iter().enumerate().for_each(|(k, row)| rows.swap(k, row as usize));
        let (inverse, ones) = (reciprocals(&rows), vec![T::Real::ONE; rows.len()]);
        scale_lines(&mut self.factors, Part::StrictlyLower, [&inverse, &rows])?;
        scale_lines(&mut self.factors, Part::Upper, [&inverse, &ones])?;
        self.health = Health::new(self.health.norm, self.factors.diagonal()?)?;
        Ok(())
    }

    /// Factors a matrix whose 1-norm is known, with no regard to its scaling.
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
        Ok(Lu { factors: a, pivots, health, scaling: None, underflowed: false })
    }

    /// Takes up what [`tiles`](Self::tiles), [`pivots`](Self::pivots) and [`norm`](Self::norm) gave.
    pub fn from_factors(factors: TileMatrix<T>, pivots: &[u32], norm: T::Real) -> Result<Self> {
        if pivots.len() != factors.rows().min(factors.cols()) {
            return Err(Error::Invalid("there must be a pivot for each element of the diagonal"));
        }
        let pivots = Pivots::from_slice(factors.context(), factors.rows(), pivots)?;
        let health = Health::new(norm, factors.diagonal()?)?;
        Ok(Lu { factors, pivots, health, scaling: None, underflowed: false })
    }

    /// Solves `A·X = B`.
    ///
    /// If a pivot is tiny, [`check_condition`](Self::check_condition) comes first. A few matrices
    /// are singular to working precision without a tiny pivot, so call that when in doubt.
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
        self.health.screen(|| self.check_condition())?;
        self.solve_regardless(transpose, b)
    }

    /// Replaces B by `A⁻¹·B`, `A⁻ᵀ·B` or `A⁻ᴴ·B`. Only a pivot of exactly zero is an error.
    pub fn solve_regardless(
        &self,
        transpose: Transpose,
        b: &mut (impl AsMatrixMut<T> + ?Sized),
    ) -> Result<()> {
        in_tiles(self.factors.context(), b.as_matrix_mut(), |b| self.solve_tiles(transpose, b))
    }

    /// The same in tiles.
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
        self.health.screen(|| self.check_condition())?;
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
        self.health.rcond(|x, transpose| self.solve_regardless(transpose, x))
    }

    /// Fails if A is singular to working precision, both as it is and once it is equilibrated. It
    /// takes a few solves, once.
    pub fn check_condition(&self) -> Result<()> {
        self.health.check(self.rcond()?, || self.equilibrated_rcond())
    }

    /// It is `|L|·|U|` that is equilibrated, since that bounds the rounding errors. So a row that
    /// heavier ones have swamped counts as lost.
    fn equilibrated_rcond(&self) -> Result<T::Real> {
        if self.underflowed {
            return Ok(T::Real::ZERO);
        }
        let tiles = &self.factors;
        let of_u =
            |lines, weights: &[T::Real]| weighted_largest(tiles, lines, Part::Upper, weights);
        let of_l = |lines, weights: &[T::Real]| -> Result<Vec<_>> {
            let below = weighted_largest(tiles, lines, Part::StrictlyLower, weights)?;
            Ok(below.into_iter().zip(weights).map(|(size, &own)| size.max_or_nan(own)).collect())
        };
        let of_both = |lines, weights: &[T::Real]| match lines {
            Lines::Rows => of_l(lines, &of_u(lines, weights)?),
            Lines::Columns => of_u(lines, &of_l(lines, weights)?),
        };
        let factors = [Triangular::UNIT_LOWER, Triangular::UPPER].map(|form| (form, Transpose::No));
        let product = Triangles { tiles, factors };
        let rcond = |first| product.rcond(&Scaling::new(tiles.shape(), first, of_both)?);
        Ok(Real::from_f64(rcond(Lines::Rows)?.to_f64().max(rcond(Lines::Columns)?.to_f64())))
    }

    /// Whether the factors have lost digits: by underflow, or since a pivot is far larger than A.
    pub(super) fn is_unstable(&self) -> bool {
        let limit = SPREAD * self.health.norm.to_f64();
        self.underflowed || self.health.pivots.iter().any(|pivot| pivot.modulus().to_f64() > limit)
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
