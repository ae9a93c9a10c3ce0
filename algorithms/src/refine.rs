//! Iterative refinement: solves in single precision, corrected by residuals in double.

use tilerun_tile_kernels::{MatMut, Part, Real, Scalar, Side};

use crate::blas::{host, tiled};
use crate::layout::Source;
use crate::problem::{Error, Norm, Result, Structure, Symmetric, check};
use crate::submit::Tasks;
use crate::tiles::{TileMatrix, Tiles};
use crate::tuning::bits;
use crate::workspace::with_workspace;

/// How a mixed-precision solve went.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Refinement {
    /// The corrections that were made to the first solution.
    pub iterations: usize,
    /// Why single precision did not do, if it did not.
    pub fallback: Option<Fallback>,
}

/// Why a mixed-precision solve needs a factorization in double precision.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fallback {
    /// A value is too large for single precision.
    Overflow,
    /// In single precision the matrix is singular, or not positive definite.
    Breakdown,
    /// The corrections would not reach double accuracy: the matrix is too ill-conditioned.
    Stalled,
}

/// A solve that gave up on single precision before any correction.
pub const fn abandoned(reason: Fallback) -> Refinement {
    Refinement { iterations: 0, fallback: Some(reason) }
}

/// The relative error that rounding alone may leave after sums of `terms` terms.
pub fn rounding_noise<R: Real>(terms: usize) -> R {
    R::EPSILON * R::from_f64(bits::LEAST_NOISE + (terms as f64).sqrt())
}

/// Solves `A·X = B` for a general or Hermitian A whose ∞-norm is `norm`. `solve` replaces a matrix
/// in single precision by A⁻¹ times it.
///
/// It stops by LAPACK's rule, once `‖r‖ ≤ √n·u·‖A‖·‖x‖` for each column, where u is the unit
/// roundoff. That rule sees only the heavy lines of a badly scaled A. Given the size of the
/// `lightest`, it also waits until the corrections have died down. X is meaningless if the result
/// asks for a fallback.
pub fn refine<T: Scalar>(
    a: Source<T>,
    (norm, lightest): (f64, Option<f64>),
    b: &TileMatrix<T>,
    mut solve: impl FnMut(&mut TileMatrix<T::Single>) -> Result<()>,
) -> Result<(TileMatrix<T>, Refinement)> {
    check::applies(Side::Left, a.shape(), b.shape())?;
    let (context, (n, count)) = (a.context(), b.shape());
    let epsilon = T::Real::EPSILON.to_f64();
    let goal = Goal { tolerance: (n as f64).sqrt() * epsilon / 2.0 * norm, epsilon, lightest };
    let mut x = TileMatrix::zeros(context, n, count, Structure::General)?;
    let mut r = TileMatrix::unspecified(context, b.rows(), b.cols(), Structure::General)?;
    let mut correction = Source::Tiles(b).to_single()?;
    let mut histories = vec![Vec::new(); count];

    for iterations in 0..=bits::MIXED_CORRECTIONS {
        solve(&mut correction)?;
        let changes = context.run([n, count, 1], |s| {
            let r = r.share(s);
            Tasks::ANY.widen(correction.share_ref(s).tiles(), r.tiles());
            tiled::axpy(T::ONE, r.tiles(), x.share(s).tiles())?;
            if lightest.is_some() { largest(r.tiles()) } else { Ok(vec![0.0; count]) }
        })?;
        residual(a, (&x, b), &mut r)?;
        let (xs, rs) = context.run([n, count, 1], |s| {
            let (x, r) = (x.share_ref(s), r.share_ref(s));
            Tasks::ANY.narrow(r.tiles(), correction.share(s).tiles(), Part::Full);
            Ok((largest(x.tiles())?, largest(r.tiles())?))
        })?;

        let (mut done, mut fallback) = (true, None);
        for (j, history) in histories.iter_mut().enumerate() {
            history.push(Sizes { x: xs[j], residual: rs[j], change: changes[j] });
            match goal.is_reached(history) {
                Ok(reached) => done &= reached,
                Err(reason) => fallback = fallback.or(Some(reason)),
            }
        }
        if done || fallback.is_some() {
            return Ok((x, Refinement { iterations, fallback }));
        }
    }
    Ok((x, Refinement { iterations: bits::MIXED_CORRECTIONS, fallback: Some(Fallback::Stalled) }))
}

/// The ∞-norm of each column.
fn largest<T: Scalar>(a: Tiles<T>) -> Result<Vec<f64>> {
    let sizes = tiled::column_norms(Norm::Max, a, Part::Full)?;
    Ok(sizes.into_iter().map(Real::to_f64).collect())
}

/// The ∞-norms of one column, after one step.
#[derive(Clone, Copy)]
struct Sizes {
    x: f64,
    residual: f64,
    change: f64,
}

struct Goal {
    /// The largest residual for a solution of size 1.
    tolerance: f64,
    epsilon: f64,
    lightest: Option<f64>,
}

impl Goal {
    /// Whether a column is finished after these steps, or why it never will be.
    fn is_reached(&self, history: &[Sizes]) -> Result<bool, Fallback> {
        let steps = history.len() - 1;
        let (now, ago) = (history[steps], |back| steps.checked_sub(back).map(|k| history[k]));
        if !(now.x + now.residual).is_finite() {
            return Err(Fallback::Overflow);
        }
        if now.residual > self.tolerance * now.x {
            let hopeless = ago(bits::PROGRESS_STEPS).is_some_and(|then| {
                let left = (bits::MIXED_CORRECTIONS - steps) as f64 / bits::PROGRESS_STEPS as f64;
                let last = now.residual * (now.residual / then.residual).powf(left);
                last > bits::PROGRESS_SLACK * self.tolerance * now.x
            });
            return if hopeless { Err(Fallback::Stalled) } else { Ok(false) };
        }
        let Some(lightest) = self.lightest.filter(|_| now.residual != 0.0) else { return Ok(true) };
        // Single precision would lose the residual of that line, or the line itself.
        if lightest * now.x.min(1.0) * self.epsilon < f32::MIN_POSITIVE.into() {
            return Err(Fallback::Stalled);
        }
        if ago(1).is_none_or(|then| now.change < then.change / 2.0) {
            return Ok(now.change <= self.epsilon * now.x);
        }
        // Noise in the corrections is about ε times a condition that single precision can handle.
        if now.change <= self.epsilon.sqrt() * now.x { Ok(true) } else { Err(Fallback::Stalled) }
    }
}

/// `R = B - A·X`. The sums start from B, as a caller's own check with GEMM does. In another order, a
/// residual that just passes here can just fail there.
pub fn residual<T: Scalar>(
    a: Source<T>,
    (x, b): (&TileMatrix<T>, &TileMatrix<T>),
    r: &mut TileMatrix<T>,
) -> Result<()> {
    let symmetric = match a.structure() {
        Structure::General => None,
        Structure::Hermitian(triangle) => Some(Symmetric::hermitian(triangle)),
        Structure::Triangular(_) => {
            return Err(Error::Invalid("refinement needs a general or Hermitian matrix"));
        }
    };
    let (context, (n, count)) = (a.context(), b.shape());
    // Tiles would cut the columns of a view short, and memory gives short runs at half the speed.
    if let (Source::View(a, ..), 1) = (a, count) {
        return with_workspace(2 * n, |workspace| {
            let (mut solution, mut rest) = MatMut::from_column(workspace).split_at_row(n);
            x.copy_to(solution.view_mut())?;
            b.copy_to(rest.view_mut())?;
            let (x, y) = (solution.view(), rest.view_mut());
            match symmetric {
                None => host::gemv(context, -T::ONE, a, x, T::ONE, y),
                Some(form) => host::symv(context, -T::ONE, a, form, x, T::ONE, y),
            }?;
            r.copy_from(rest.view())
        })?;
    }
    context.run([n, n, count], |s| {
        let (a, x, b, r) = (a.share(s), x.share_ref(s), b.share_ref(s), r.share(s));
        let (a, x, r) = (a.tiles(), x.tiles(), r.tiles());
        tiled::copy(b.tiles(), r, Part::Full)?;
        match symmetric {
            // The goal is then one rounding error, so a caller's check must round as this does.
            None if n <= bits::ELIMINATED_TERMS => {
                Tasks::ANY.subtract(a, x, r);
                Ok(())
            }
            None => tiled::gemm(-T::ONE, a, x, T::ONE, r),
            Some(form) => tiled::symm(Side::Left, -T::ONE, a, form, x, T::ONE, r),
        }
    })
}
