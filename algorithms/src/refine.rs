//! Iterative refinement: solves in single precision, corrected by residuals in double.

use tilerun_tile_kernels::{MatMut, Part, Real, Scalar, Side};

use crate::blas::{host, tiled};
use crate::layout::Source;
use crate::problem::{Error, Norm, Result, Structure, Symmetric, check};
use crate::submit::Tasks;
use crate::tiles::TileMatrix;
use crate::workspace::{filled, with_workspace};

/// LAPACK's limit on the number of corrections.
const MAX_ITERATIONS: usize = 30;

/// A correction that leaves more than this share of the residual would not finish within the limit.
const PROGRESS: f64 = 0.5;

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
    /// The corrections stopped shrinking the residual: the matrix is too ill-conditioned.
    Stalled,
}

/// A solve that gave up on single precision before any correction.
pub const fn abandoned(reason: Fallback) -> Refinement {
    Refinement { iterations: 0, fallback: Some(reason) }
}

/// Solves `A·X = B` for a general or Hermitian A whose ∞-norm is `norm`. `solve` replaces a matrix
/// in single precision by A⁻¹ times it.
///
/// It stops by LAPACK's rule, once `‖r‖ ≤ √n·u·‖A‖·‖x‖` for each column, where u is the unit
/// roundoff. X is meaningless if the result asks for a fallback.
pub fn refine<T: Scalar>(
    a: Source<T>,
    norm: f64,
    b: &TileMatrix<T>,
    mut solve: impl FnMut(&mut TileMatrix<T::Single>) -> Result<()>,
) -> Result<(TileMatrix<T>, Refinement)> {
    check::applies(Side::Left, a.shape(), b.shape())?;
    let symmetric = match a.structure() {
        Structure::General => None,
        Structure::Hermitian(triangle) => Some(Symmetric::hermitian(triangle)),
        Structure::Triangular(_) => {
            return Err(Error::Invalid("refinement needs a general or Hermitian matrix"));
        }
    };
    let (context, (n, count)) = (a.context(), b.shape());
    let tolerance = (n as f64).sqrt() * T::Real::EPSILON.to_f64() / 2.0 * norm;
    let mut x = TileMatrix::zeros(context, n, count, Structure::General)?;
    let mut r = TileMatrix::unspecified(context, b.rows(), b.cols(), Structure::General)?;
    let mut correction = Source::Tiles(b).to_single()?;
    let mut before = filled(count, f64::INFINITY)?;

    for iterations in 0..=MAX_ITERATIONS {
        solve(&mut correction)?;
        context.run([n, count, 1], |s| {
            let r = r.share(s);
            Tasks::ANY.widen(correction.share_ref(s).tiles(), r.tiles());
            tiled::axpy(T::ONE, r.tiles(), x.share(s).tiles())
        })?;
        residual(a, symmetric, (&x, b), &mut r)?;
        let (x_sizes, r_sizes) = context.run([n, count, 1], |s| {
            let (x, r) = (x.share_ref(s), r.share_ref(s));
            let (x, r) = (x.tiles(), r.tiles());
            Tasks::ANY.narrow(r, correction.share(s).tiles(), Part::Full);
            let sizes = |a| tiled::column_norms(Norm::Max, a, Part::Full);
            Ok((sizes(x)?, sizes(r)?))
        })?;

        let (mut done, mut fallback) = (true, None);
        for ((x, r), before) in x_sizes.iter().zip(&r_sizes).zip(&mut before) {
            let (x, r) = (x.to_f64(), r.to_f64());
            if !(x + r).is_finite() {
                fallback = Some(Fallback::Overflow);
            } else if r > tolerance * x {
                done = false;
                fallback = fallback.or((r > PROGRESS * *before).then_some(Fallback::Stalled));
            }
            *before = r;
        }
        if done || fallback.is_some() {
            return Ok((x, Refinement { iterations, fallback }));
        }
    }
    Ok((x, Refinement { iterations: MAX_ITERATIONS, fallback: Some(Fallback::Stalled) }))
}

/// `R = B - A·X`. The sums start from B, as a caller's own check with GEMM does. In another order, a
/// residual that just passes here can just fail there.
fn residual<T: Scalar>(
    a: Source<T>,
    symmetric: Option<Symmetric>,
    (x, b): (&TileMatrix<T>, &TileMatrix<T>),
    r: &mut TileMatrix<T>,
) -> Result<()> {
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
            None => tiled::gemm(-T::ONE, a, x, T::ONE, r),
            Some(form) => tiled::symm(Side::Left, -T::ONE, a, form, x, T::ONE, r),
        }
    })
}
