//! The factor objects for least squares and minimum norm. LQ is the QR of the transpose.

use super::{Health, in_tiles, to_tiles};
use crate::graph::{self, QrFactors};
use crate::{
    AsMatrix, AsMatrixMut, Context, Layout, MatRef, Matrix, Norm, Part, Real, Result, Scalar,
    Shared, Side, Structure, TileMatrix, Tiles, Transpose, global,
};

/// Rounding leaves about `√rows` epsilons of a column that depends on those before it, and for few
/// rows up to this many.
const LEAST_NOISE: f64 = 8.0;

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
    /// Whether these are the factors of the transpose of `a`.
    transposed: bool,
    q: QrFactors<T>,
    health: Health<T>,
}

/// The factorization `A = L·Q` of any matrix. It finds the smallest solution if A is not tall.
///
/// ```
/// let x = tilerun::Lq::new(&[[3.0, 4.0]])?.solve(&[25.0])?;
/// assert!(f64::abs(x[(0, 0)] - 3.0) < 1e-14 && f64::abs(x[(1, 0)] - 4.0) < 1e-14);
/// # Ok::<(), tilerun::Error>(())
/// ```
#[derive(Debug)]
pub struct Lq<T: Scalar>(Qr<T>);

fn turned<'a, 's, T: Scalar>(a: &'a Shared<'_, 's, T>, transposed: bool) -> Tiles<'a, 's, T> {
    if transposed { a.tiles().transposed() } else { a.tiles() }
}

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
        let a = a.as_matrix();
        let tiles = TileMatrix::unspecified(context, a.rows(), a.cols(), Structure::General)?;
        Self::factor(tiles, Some(a), false)
    }

    /// Factors a general tile matrix where it lies.
    pub fn from_tiles(a: TileMatrix<T>) -> Result<Self> {
        Self::factor(a, None, false)
    }

    /// Factors `a`, or else a copy in it of `source`.
    fn factor(mut a: TileMatrix<T>, source: Option<MatRef<T>>, transposed: bool) -> Result<Self> {
        let (m, n) = if transposed { (a.cols(), a.rows()) } else { a.shape() };
        let (runtime, mut q) = (a.context().runtime().clone(), QrFactors::new(a.context(), m, n)?);
        let context = a.context().on(&runtime);
        let sums = context.run([m, n, m.min(n)], |s| {
            let a = match source {
                Some(source) => a.share_copy_of(s, source)?,
                None => a.share(s),
            };
            graph::qr(turned(&a, transposed), &q.share(s))?;
            graph::column_norms(Norm::One, turned(&a, transposed), Part::Upper)
        })?;
        let mut health =
            Health::new(sums.iter().copied().fold(T::Real::ZERO, Real::max_or_nan), a.diagonal()?)?;
        // What is left of such a column is as good as zero, though its rcond may be a few epsilons.
        let noise = T::Real::EPSILON * Real::from_f64(LEAST_NOISE + (m as f64).sqrt());
        health
            .pivots
            .iter_mut()
            .zip(sums)
            .filter(|(pivot, sum)| pivot.modulus() <= noise * *sum)
            .for_each(|(pivot, _)| *pivot = T::ZERO);
        Ok(Qr { health, a, transposed, q })
    }

    fn shape(&self) -> (usize, usize) {
        if self.transposed { (self.a.cols(), self.a.rows()) } else { self.a.shape() }
    }

    /// The X that minimises `‖A·X - B‖`.
    ///
    /// If a diagonal element of R is tiny the condition number is estimated first, and columns that
    /// are dependent to working precision are an error. [`rcond`](Self::rcond) is the full test.
    pub fn solve(&self, b: &(impl AsMatrix<T> + ?Sized)) -> Result<Matrix<T>> {
        self.health.check(|| self.rcond())?;
        Matrix::from_tiles(&self.solve_tiles(to_tiles(self.a.context(), b.as_matrix())?)?)
    }

    /// The same in tiles. Only a column that lies within rounding of those before it is an error.
    pub fn solve_tiles(&self, mut b: TileMatrix<T>) -> Result<TileMatrix<T>> {
        self.health.regular()?;
        let (context, (m, n)) = (self.a.context(), self.a.shape());
        let mut x = TileMatrix::unspecified(context, n, b.cols(), Structure::General)?;
        let solve = if self.transposed { graph::qr_solve_transposed } else { graph::qr_solve };
        context.run([m, n, b.cols()], |s| {
            solve(
                turned(&self.a.share_ref(s), self.transposed),
                &self.q.share_ref(s),
                b.share(s).tiles(),
                x.share(s).tiles(),
            )
        })?;
        Ok(x)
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
        let side = if (side == Side::Left) != self.transposed { Side::Left } else { Side::Right };
        self.a.context().run([c.rows(), c.cols(), self.health.pivots.len()], |s| {
            let (a, c) = (self.a.share_ref(s), c.share(s));
            graph::apply_q(
                side,
                transpose,
                turned(&a, self.transposed),
                &self.q.share_ref(s),
                turned(&c, self.transposed),
            )
        })
    }

    /// The first columns of Q, one for each row of [`r`](Self::r).
    pub fn q(&self) -> Result<Matrix<T>> {
        let (m, k) = (self.shape().0, self.health.pivots.len());
        let (rows, cols, side) =
            if self.transposed { (k, m, Side::Right) } else { (m, k, Side::Left) };
        let mut q = TileMatrix::unspecified(self.a.context(), rows, cols, Structure::General)?;
        self.a.context().run([m, k, 1], |s| graph::set_identity(q.share(s).tiles()))?;
        self.apply_q_tiles(side, Transpose::No, &mut q)?;
        Matrix::from_tiles(&q)
    }

    /// R, without its rows of zeros.
    pub fn r(&self) -> Result<Matrix<T>> {
        let (k, n) = (self.health.pivots.len(), self.shape().1);
        let mut r = TileMatrix::zeros(
            self.a.context(),
            if self.transposed { n } else { k },
            if self.transposed { k } else { n },
            Structure::General,
        )?;
        self.a.context().run([k, n, 1], |s| {
            graph::copy(
                turned(&self.a.share_ref(s), self.transposed),
                turned(&r.share(s), self.transposed),
                Part::Upper,
            )
        })?;
        Matrix::from_tiles(&r)
    }

    /// An estimate of the reciprocal condition number of R in the 1-norm. In the 2-norm, R has the
    /// condition number of A. It takes a few solves, once.
    pub fn rcond(&self) -> Result<T::Real> {
        self.health.rcond(self.a.context(), |x, transpose| {
            self.a.context().run([x.rows(), x.rows(), 1], |s| {
                graph::solve_with_r(
                    turned(&self.a.share_ref(s), self.transposed),
                    transpose,
                    x.share(s).tiles(),
                )
            })
        })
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
        Qr::factor(a, None, true).map(Lq)
    }

    /// The smallest X with `A·X = B`. Dependent rows are refused as [`Qr::solve`] refuses columns.
    pub fn solve(&self, b: &(impl AsMatrix<T> + ?Sized)) -> Result<Matrix<T>> {
        self.0.solve(b)
    }

    /// The same in tiles. Only a row that lies within rounding of those before it is an error.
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

    /// The natural logarithm of the absolute value of the determinant of L, and so of a square A.
    pub fn log_abs_determinant(&self) -> T::Real {
        self.0.log_abs_determinant()
    }

    /// The factored matrix, whose lower triangle is L.
    pub fn tiles(&self) -> &TileMatrix<T> {
        self.0.tiles()
    }
}
