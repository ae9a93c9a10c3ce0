//! The minimum-norm least-squares solution of a system of any shape and rank.

use crate::engine::Engine;
use crate::failure::{Failure, Result};
use crate::matrix::algebra::{cast, row_totals};
use crate::matrix::original::Original;
use crate::matrix::whole::{padded_bytes, svd_bytes, untiled, whole_bytes, workspace_bytes};
use crate::number::{Number, Precision};
use crate::solver::check::{Condition, Fit, Residual};
use crate::solver::method::Method;
use crate::solver::rank::{self, Rank, Revealing};
use crate::solver::solution::{Solution, Solver};
use tilerun::{AsMatrix, AsMatrixMut, Context, Matrix, PivotedQr, Real, Structure, dense};

/// How far a pivot of QR may be above the singular value that it stands for, beyond what the
/// sides of the matrix explain.
const PIVOT_SLACK: f64 = 10.0;

pub struct AnyRank<'a> {
    pub engine: &'a Engine,
    pub original: &'a Original,
    pub method: Revealing,
    /// Singular values up to this size count as zero. The default is that of `tilerun svd`.
    pub tolerance: Option<f64>,
    pub precision: Precision,
}

/// A solution for the part of A that counts. Sizes are singular values, or pivots in their place.
struct Truncated<T: Number> {
    x: Matrix<T>,
    rank: usize,
    largest: f64,
    least_kept: f64,
    /// A bound on the 2-norm of the rest of A.
    dropped: f64,
}

impl AnyRank<'_> {
    /// Refuses a system with `count` right-hand sides that the flags or the memory rule out.
    pub fn admit<T: Number>(&self, count: usize) -> Result<()> {
        let Self { engine, original, method, .. } = *self;
        if self.precision == Precision::Mixed {
            return Err(Failure::Input(format!(
                "--precision mixed is for Cholesky and LU; {} works in f64 or f32",
                method.name()
            )));
        }
        if engine.model.is_some() {
            return Err(Failure::Input(format!(
                "{} does not run on --backend spe; use --backend host",
                method.name()
            )));
        }
        let shape @ (rows, cols) = original.shape();
        let (long, short) = (rows.max(cols), rows.min(cols));
        let a = whole_bytes::<T>(rows, cols);
        let factoring = match method {
            // With no vectors to lend their room, the merges need their own.
            Revealing::Svd => svd_bytes::<T>(engine, shape) + workspace_bytes::<T>(short, short),
            Revealing::PivotedQr => {
                let factors = padded_bytes::<T>(rows, cols) + padded_bytes::<T>(cols, short);
                // The rows of R that count have a QR of their own, in tiles.
                let second = engine.bytes::<T>((cols, short)) + engine.q_bytes::<T>((cols, short));
                a + factors + second + workspace_bytes::<T>(long, short)
            }
        };
        let stages = [
            self.tolerance.map_or(0.0, |_| rank::values_bytes::<T>(engine, shape)),
            engine.bytes::<T>(shape) + a,
            factoring + padded_bytes::<T>(long, count),
            engine.bytes::<T::Wide>(shape),
        ];
        let peak = stages.into_iter().fold(0.0, f64::max) + engine.sides_bytes::<T>(shape, count);
        engine.require(original.name(), shape, peak)
    }

    /// Solves for `b`, or for A·ones if there is none.
    pub fn solve_checked<T: Number>(
        &self,
        b: Option<Matrix<T::Wide>>,
    ) -> Result<(Solution<T::Wide>, Residual)> {
        let Self { engine, original, method, .. } = *self;
        let shape @ (rows, cols) = original.shape();
        let noise = rows.max(cols) as f64 * self.precision.epsilon();
        let relative = self.tolerance.map_or(Ok(noise), |size| self.relative::<T>(size))?;
        let a = original.load::<T>(engine, Structure::General)?;
        let b = b.map_or_else(|| cast(&row_totals(&a)?), Ok)?;
        let (a, narrow) = (untiled(a)?, cast(&b)?);

        let flops = flops::<T>(method, shape, b.cols());
        let (found, timing) = engine.measure(method.name(), flops, || match method {
            Revealing::Svd => by_svd(engine.context(), a, narrow, relative),
            Revealing::PivotedQr => by_pivoted_qr(engine.context(), a, narrow, relative),
        })?;
        let Truncated { x, rank: count, largest, least_kept, dropped } = found;
        let tolerance = self.tolerance.unwrap_or(noise * largest);
        let rank = Rank { count, full: rows.min(cols), tolerance };
        let rcond = if count == 0 { 1.0 } else { least_kept / largest };
        let solution = Solution {
            x: cast(&x)?,
            solver: Solver::AnyRank(method, rank),
            condition: Condition { rcond, trusted: rcond >= noise },
            refinement: None,
            sparse_nonzeros: None,
            timing,
        };
        // A method that has dropped more than the tolerance lets it is not excused for that.
        let spread = (((count + 1) * (cols - count)) as f64).sqrt();
        let dropped = dropped.min(PIVOT_SLACK * spread * tolerance);
        let fit = if count == rows { Fit::Exact } else { Fit::LeastSquares { dropped } };
        let residual = Residual::of(engine, original, &solution.x, &b, fit)?;
        Ok((solution, residual))
    }

    /// A tolerance as a share of the largest singular value. At 1, nothing counts.
    fn relative<T: Number>(&self, tolerance: f64) -> Result<f64> {
        let norm = rank::singular_values::<T>(self.engine, self.original)?.norm().to_f64();
        Ok(if tolerance < norm { tolerance / norm } else { 1.0 })
    }
}

fn flops<T: Number>(method: Revealing, shape @ (rows, cols): (usize, usize), count: usize) -> f64 {
    let (qr, short) = (Method::Qr.factor_flops::<T>(shape), rows.min(cols) as f64);
    Method::Qr.solve_flops::<T>(shape, count)
        + match method {
            // The reduction of A, or QR and then that of R.
            Revealing::Svd => f64::min(2.0 * qr, qr + T::FLOPS * 8.0 / 3.0 * short.powi(3)),
            Revealing::PivotedQr => qr,
        }
}

fn by_svd<T: Number>(
    context: Context,
    a: Matrix<T>,
    b: Matrix<T>,
    tolerance: f64,
) -> Result<Truncated<T>> {
    let (rows, cols) = (a.rows(), a.cols());
    let padded = |i, j| if i < rows { b[(i, j)] } else { T::ZERO };
    let mut x = Matrix::from_fn(rows.max(cols), b.cols(), padded)?;
    let (mut values, tolerance) = (vec![T::ZERO.re(); rows.min(cols)], Real::from_f64(tolerance));
    let rank =
        dense::minimum_norm(context, a.as_matrix(), tolerance, &mut values, x.as_matrix_mut())?;
    let value = |k: usize| values.get(k).map_or(0.0, |value| value.to_f64());
    Ok(Truncated {
        x: Matrix::from_view(x.as_matrix().slice(..cols, ..))?,
        rank,
        largest: value(0),
        least_kept: value(rank.saturating_sub(1)),
        dropped: value(rank),
    })
}

fn by_pivoted_qr<T: Number>(
    context: Context,
    a: Matrix<T>,
    b: Matrix<T>,
    tolerance: f64,
) -> Result<Truncated<T>> {
    let mut qr = PivotedQr::with(context, &a)?;
    drop(a);
    if qr.tolerance() != Real::from_f64(tolerance) {
        qr = qr.with_tolerance(Real::from_f64(tolerance))?;
    }
    let r = qr.r()?;
    // To the library, the first column counts at any tolerance.
    let rank = if tolerance < 1.0 { qr.rank() } else { 0 };
    let x = if rank > 0 { qr.solve(&b)? } else { Matrix::zeros(r.cols(), b.cols())? };
    let pivot = |k: usize| if k < r.rows() { r[(k, k)].size() } else { 0.0 };
    let rest = (rank..r.cols()).flat_map(|j| (rank..r.rows().min(j + 1)).map(move |i| (i, j)));
    Ok(Truncated {
        x,
        rank,
        largest: pivot(0),
        least_kept: pivot(rank.saturating_sub(1)),
        dropped: rest.map(|at| r[at].size()).fold(0.0, f64::hypot),
    })
}
