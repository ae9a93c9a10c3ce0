//! The factor object for least squares.

use tilerun_algorithms::scaling::Lines;
use tilerun_algorithms::{SPREAD, Source, estimate_rcond, rounding_noise};

use super::health::Health;
use super::weights::{Change, Weights, exchange, has_light_rows, row_pivots};
use super::{RealOf, in_tiles, largest, shape_by, to_tiles, turned};
use crate::graph::{self, Pivots, QrFactors};
use crate::{
    AsMatrix, AsMatrixMut, Context, Error, HasReal, MatMut, MatRef, Matrix, Norm, Part, Real,
    Result, Scalar, Side, Structure, TileMatrix, Transpose, global,
};

/// The factorization `A = Q·R` of any matrix. It solves least-squares problems if A is not wide.
///
/// ```
/// // The line y = x[0] + x[1]·t that comes nearest to three points.
/// let qr = tilerun::Qr::new(&[[1.0, 0.0], [1.0, 1.0], [1.0, 2.0]])?;
/// let x = qr.solve(&[1.0, 2.0, 6.0])?;
/// assert!(f64::abs(x[(0, 0)] - 0.5) < 1e-14 && f64::abs(x[(1, 0)] - 2.5) < 1e-14);
/// # Ok::<(), tilerun::Error>(())
/// ```
#[derive(Debug)]
pub struct Qr<T: Scalar> {
    a: TileMatrix<T>,
    /// The lines of `a` that are the rows of M, the matrix that is factored.
    lines: Lines,
    q: QrFactors<T>,
    /// The 1-norm of each column of R.
    sums: Vec<RealOf<T>>,
    pub(super) health: Health<T>,
    /// If M has light rows: their exchanges, which count as part of Q, and their weights.
    light_rows: Option<(Pivots, Weights<T>)>,
    /// If that is not enough for them: a change of M, and the factors of the result, which solve.
    changed: Option<Changed<T>>,
}

type Changed<T> = (Change<<T as HasReal>::Real>, Box<Qr<T>>);

impl<T: Scalar> Qr<T> {
    /// Factors `a`.
    pub fn new(a: &(impl AsMatrix<T> + ?Sized)) -> Result<Self> {
        Self::with(global(), a)
    }

    /// The same on a runtime of the caller's.
    pub fn with<'r>(
        context: impl Into<Context<'r>>,
        a: &(impl AsMatrix<T> + ?Sized),
    ) -> Result<Self> {
        let (context, a) = (context.into(), a.as_matrix());
        let tiles = TileMatrix::unspecified(context, a.rows(), a.cols(), Structure::General)?;
        let qr = Self::as_it_stands(tiles, Some(a), Lines::Rows)?;
        // Light rows that matter leave a small pivot, so most matrices are read only once.
        if qr.health.has_pivot_below(Real::from_f64(1.0 / SPREAD))
            && has_light_rows(Source::View(a, Structure::General, context), Lines::Rows)?
        {
            drop(qr);
            return Self::pivoted(to_tiles(context, a)?, Lines::Rows);
        }
        Ok(qr)
    }

    /// Factors a general tile matrix where it lies.
    pub fn from_tiles(a: TileMatrix<T>) -> Result<Self> {
        Self::factor(a, Lines::Rows)
    }

    /// Whether [`from_tiles`](Self::from_tiles), or that of `Lq` if A is wide, will make two copies.
    #[doc(hidden)]
    pub fn needs_copies(a: &TileMatrix<T>) -> Result<bool> {
        has_light_rows(
            Source::Tiles(a),
            if a.rows() < a.cols() { Lines::Rows.across() } else { Lines::Rows },
        )
    }

    pub(super) fn factor(a: TileMatrix<T>, lines: Lines) -> Result<Self> {
        match has_light_rows(Source::Tiles(&a), lines)? {
            true => Self::pivoted(a, lines),
            false => Self::as_it_stands(a, None, lines),
        }
    }

    /// Factors a matrix with light rows. Q and R must stay those of the matrix as it was given, so
    /// if the solves need more than row exchanges they get factors of their own.
    fn pivoted(a: TileMatrix<T>, lines: Lines) -> Result<Self> {
        let mut changed = None;
        if let Some(change) = Change::for_matrix(&a, lines)? {
            let copy = change.applied_to(a.try_clone()?, lines)?;
            let qr = match change {
                Change::ScaleRows(_) => Self::as_it_stands(copy, None, lines)?,
                Change::ExchangeColumns(_) => Self::with_row_pivots(copy, lines)?,
            };
            changed = Some((change, Box::new(qr)));
        }
        Ok(Qr { changed, ..Self::with_row_pivots(a, lines)? })
    }

    fn with_row_pivots(mut a: TileMatrix<T>, lines: Lines) -> Result<Self> {
        let (rows, weights) = (row_pivots(a.try_clone()?, lines)?, Weights::new(&a, lines)?);
        exchange(&rows, false, &mut a, lines)?;
        Ok(Qr { light_rows: Some((rows, weights)), ..Self::as_it_stands(a, None, lines)? })
    }

    /// Factors `a`, or else a copy in it of `source`.
    fn as_it_stands(mut a: TileMatrix<T>, source: Option<MatRef<T>>, lines: Lines) -> Result<Self> {
        let (m, n) = shape_by(a.shape(), lines);
        let (runtime, mut q) = (a.context().runtime().clone(), QrFactors::new(a.context(), m, n)?);
        let context = a.context().on(&runtime);
        let sums = context.run([m, n, m.min(n)], |s| {
            let a = match source {
                Some(source) => a.share_copy_of(s, source)?,
                None => a.share(s),
            };
            graph::qr(turned(&a, lines), &q.share(s))?;
            graph::column_norms(Norm::One, turned(&a, lines), Part::Upper)
        })?;
        let mut health = Health::new(largest(&sums), a.diagonal()?)?;
        health.noise = Self::least_rcond(m);
        Ok(Qr { a, lines, q, sums, health, light_rows: None, changed: None })
    }

    /// The `rcond` that rounding alone may give to dependent columns of this many rows.
    #[doc(hidden)]
    pub fn least_rcond(rows: usize) -> T::Real {
        rounding_noise(rows)
    }

    fn shape(&self) -> (usize, usize) {
        shape_by(self.a.shape(), self.lines)
    }

    /// The factors that the solves use.
    fn solver(&self) -> &Self {
        self.changed.as_ref().map_or(self, |(_, qr)| qr)
    }

    /// The X that minimises `‖A·X - B‖`.
    ///
    /// If a diagonal element of R is tiny, [`check_condition`](Self::check_condition) comes first. A
    /// few matrices have dependent columns without one, so call that when in doubt.
    pub fn solve(&self, b: &(impl AsMatrix<T> + ?Sized)) -> Result<Matrix<T>> {
        self.solver().health.screen(|| self.check_condition())?;
        self.solve_regardless(b)
    }

    /// The same, however ill-conditioned A is. Only a zero on the diagonal of R is an error.
    pub fn solve_regardless(&self, b: &(impl AsMatrix<T> + ?Sized)) -> Result<Matrix<T>> {
        let b = to_tiles(self.a.context(), b.as_matrix())?;
        Matrix::from_tiles(&self.solve_tiles_regardless(b)?)
    }

    /// Solves in tiles. Only a column that lies within rounding of those before it is an error.
    pub fn solve_tiles(&self, b: TileMatrix<T>) -> Result<TileMatrix<T>> {
        if self.dependent_column().is_some() {
            self.check_condition()?;
        }
        self.solve_tiles_regardless(b)
    }

    pub(super) fn solve_tiles_regardless(&self, b: TileMatrix<T>) -> Result<TileMatrix<T>> {
        let transposed = self.lines == Lines::Columns;
        if let Some(column) = self.solver().health.zero_pivot() {
            return Err(Error::Singular { column: self.dependent_column().unwrap_or(column) });
        }
        match &self.changed {
            Some((change, qr)) => change.solve(transposed, b, |b| qr.substitute(transposed, b)),
            None => self.substitute(transposed, b),
        }
    }

    /// The least-squares solution of `M·X = B`, or the smallest of `Mᵀ·X = B`.
    fn substitute(&self, transposed: bool, mut b: TileMatrix<T>) -> Result<TileMatrix<T>> {
        let (context, (m, n)) = (self.a.context(), self.shape());
        let unknowns = if transposed { m } else { n };
        let mut x = TileMatrix::unspecified(context, unknowns, b.cols(), Structure::General)?;
        context.run([m, n, b.cols()], |s| {
            let (a, q, b, x) = (self.a.share_ref(s), self.q.share_ref(s), b.share(s), x.share(s));
            let (a, b, x) = (turned(&a, self.lines), b.tiles(), x.tiles());
            let rows = self.light_rows.as_ref().map(|(rows, _)| rows.share_ref(s));
            if transposed {
                graph::qr_solve_transposed(a, &q, b, x)?;
                rows.map_or(Ok(()), |rows| rows.exchange(true, x))
            } else {
                rows.map_or(Ok(()), |rows| rows.exchange(false, b))?;
                graph::qr_solve(a, &q, b, x)
            }
        })?;
        Ok(x)
    }

    /// The first column of which no more than rounding is left, after those before it.
    fn dependent_column(&self) -> Option<usize> {
        let mut columns = self.health.pivots.iter().zip(&self.sums);
        columns.position(|(pivot, &sum)| pivot.modulus() <= self.health.noise * sum)
    }

    /// Fails if the columns of A are dependent to working precision, both as they are and once A is
    /// equilibrated. That precision falls with the square root of the number of rows. It takes a few
    /// solves, once.
    pub fn check_condition(&self) -> Result<()> {
        let solver = self.solver();
        let verdict = solver.health.check(self.rcond()?, || {
            let by_columns = solver.rcond_by_columns()?;
            if by_columns >= self.health.noise { Ok(by_columns) } else { solver.rcond_by_rows() }
        });
        match (verdict, self.dependent_column()) {
            (Err(Error::Singular { .. } | Error::IllConditioned { .. }), Some(column)) => {
                Err(Error::Singular { column })
            }
            (verdict, _) => verdict,
        }
    }

    /// Whether a solution from [`q`](Self::q) and [`r`](Self::r) alone keeps the light rows of A.
    #[doc(hidden)]
    pub fn keeps_light_rows(&self) -> Result<bool> {
        let noise = self.health.noise;
        Ok(self.changed.is_none() || self.rcond()? >= noise || self.rcond_by_rows()? >= noise)
    }

    /// The reciprocal condition number of R with columns of size 1.
    fn rcond_by_columns(&self) -> Result<T::Real> {
        let scale =
            |x: &mut [T]| x.iter_mut().zip(&self.sums).for_each(|(x, &sum)| *x = x.scaled(sum));
        estimate_rcond(self.sums.len(), T::Real::ONE, |x, transpose| {
            if transpose == Transpose::No {
                return self.solve_with_r(x, transpose).map(|()| scale(x));
            }
            scale(x);
            self.solve_with_r(x, transpose)
        })
    }

    /// That of M with rows of size 1. Without pivoting the rows are not kept apart, and it is 0.
    fn rcond_by_rows(&self) -> Result<T::Real> {
        let Some((_, weights)) = &self.light_rows else { return Ok(T::Real::ZERO) };
        weights.rcond(self.health.noise, |x, transpose| {
            let (adjoint, (m, n)) = (transpose != Transpose::No, self.shape());
            let b = MatRef::from_column(&x[..if adjoint { n } else { m }]);
            let b = to_tiles(self.a.context(), if adjoint { b.conjugated() } else { b })?;
            let found = Matrix::from_tiles(&self.substitute(adjoint, b)?)?.into_vec();
            x.iter_mut().zip(found).for_each(|(x, y)| *x = if adjoint { y.conj() } else { y });
            Ok(())
        })
    }

    fn solve_with_r(&self, x: &mut [T], transpose: Transpose) -> Result<()> {
        in_tiles(self.a.context(), MatMut::from_column(x), |x| {
            self.a.context().run([x.rows(), x.rows(), 1], |s| {
                let a = self.a.share_ref(s);
                graph::solve_with_r(turned(&a, self.lines), transpose, x.share(s).tiles())
            })
        })
    }

    /// Multiplies C from `side` by the square Q, or by its transpose or adjoint.
    pub fn apply_q(
        &self,
        side: Side,
        transpose: Transpose,
        c: &mut (impl AsMatrixMut<T> + ?Sized),
    ) -> Result<()> {
        in_tiles(self.a.context(), c.as_matrix_mut(), |c| self.apply_q_tiles(side, transpose, c))
    }

    /// The same in tiles.
    pub fn apply_q_tiles(
        &self,
        side: Side,
        transpose: Transpose,
        c: &mut TileMatrix<T>,
    ) -> Result<()> {
        // For LQ, Q·C = (Cᵀ·Qᵀ)ᵀ, and Qᵀ is what is stored.
        let left = (side == Side::Left) == (self.lines == Lines::Rows);
        let side = if left { Side::Left } else { Side::Right };
        self.a.context().run([c.rows(), c.cols(), self.health.pivots.len()], |s| {
            let (a, q, c) = (self.a.share_ref(s), self.q.share_ref(s), c.share(s));
            let (a, c) = (turned(&a, self.lines), turned(&c, self.lines));
            let reflect = || graph::apply_q(side, transpose, a, &q, c);
            let Some((rows, _)) = &self.light_rows else { return reflect() };
            // Q is the reflectors, followed by undoing the exchanges.
            let (rows, lines) = (rows.share_ref(s), if left { c } else { c.transposed() });
            if left == (transpose == Transpose::No) {
                reflect().and_then(|()| rows.exchange(true, lines))
            } else {
                rows.exchange(false, lines).and_then(|()| reflect())
            }
        })
    }

    /// The first columns of Q, one for each row of [`r`](Self::r).
    pub fn q(&self) -> Result<Matrix<T>> {
        let (m, k) = (self.shape().0, self.health.pivots.len());
        let (rows, cols) = shape_by((m, k), self.lines);
        let side = if self.lines == Lines::Rows { Side::Left } else { Side::Right };
        let mut q = TileMatrix::unspecified(self.a.context(), rows, cols, Structure::General)?;
        self.a.context().run([m, k, 1], |s| graph::set_identity(q.share(s).tiles()))?;
        self.apply_q_tiles(side, Transpose::No, &mut q)?;
        Matrix::from_tiles(&q)
    }

    /// R, without its rows of zeros.
    pub fn r(&self) -> Result<Matrix<T>> {
        let (k, n) = (self.health.pivots.len(), self.shape().1);
        let (rows, cols) = shape_by((k, n), self.lines);
        let mut r = TileMatrix::zeros(self.a.context(), rows, cols, Structure::General)?;
        self.a.context().run([k, n, 1], |s| {
            let (a, r) = (self.a.share_ref(s), r.share(s));
            graph::copy(turned(&a, self.lines), turned(&r, self.lines), Part::Upper)
        })?;
        Matrix::from_tiles(&r)
    }

    /// An estimate of the reciprocal condition number of R in the 1-norm. In the 2-norm, R has the
    /// condition number of A. It takes a few solves, once.
    pub fn rcond(&self) -> Result<T::Real> {
        self.health.rcond(|x, transpose| self.solve_with_r(x, transpose))
    }

    /// The natural logarithm of the absolute value of the determinant of R, and so of a square A.
    pub fn log_abs_determinant(&self) -> T::Real {
        self.health.log_product()
    }

    /// The factored matrix, whose upper triangle is R.
    pub fn tiles(&self) -> &TileMatrix<T> {
        &self.a
    }
}
