//! LU's factorization, solve and inverse, on views.

use tilerun_tile_kernels::{
    Layout, MatMut, MatRef, Part, Scalar, Side, Transpose, Triangular, kernels,
};

use super::graph;
use super::pivots::Pivots;
use super::repeats::{clear_least_pivot, has_repeats};
use super::route::{LuRoute, is_one_panel};
use super::short;
use crate::blas::host::{is_worth_packing, triangular_inverse, trsm};
use crate::condition::rcond_with_witness;
use crate::problem::{Context, Error, Norm, Pivoting, Result, check};
use crate::tiles::Staged;
use crate::tuning::speed;
use crate::workspace::with_tile;

/// Replaces A by L, without its unit diagonal, and U, where `P·A = L·U`. Row k was exchanged with
/// row `pivots[k]`; there is one pivot for each element of the diagonal.
///
/// With partial pivoting, a singular matrix is factored to the end. The result is then the first column whose pivot is
/// zero. Rounding may leave it none, though seldom if it has a repeated row or column.
///
/// ```
/// # use tilerun::*;
/// let (mut a, mut pivots) = ([[0.0, 2.0], [1.0, 1.0]], [0; 2]);
/// let zero_pivot = dense::lu(global(), a.as_matrix_mut(), &mut pivots, Pivoting::Partial)?;
/// assert_eq!((a, pivots, zero_pivot), ([[1.0, 1.0], [0.0, 2.0]], [1, 1], None));
/// # Ok::<(), tilerun::Error>(())
/// ```
#[doc(alias = "getrf")]
#[inline(always)]
pub fn lu<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    mut a: MatMut<T>,
    pivots: &mut [u32],
    pivoting: Pivoting,
) -> Result<Option<usize>> {
    let (context, (m, n)) = (context.into(), a.shape());
    check::shape("the list of pivots", (pivots.len(), 1), (m.min(n), 1))?;
    check::pivotable(m)?;
    let repeats = pivoting != Pivoting::None && has_repeats(a.view());
    match LuRoute::of(a.view(), pivoting, context.tile_size()) {
        LuRoute::Kernel => kernels().getrf(a.view_mut(), pivots, pivoting != Pivoting::None),
        LuRoute::Tiles => in_tiles(context.local(), a.view_mut(), pivots, pivoting)?,
    }
    let singular = check::zero_pivot(a.view()).or_else(|| repeats.then(|| clear_least_pivot(a))?);
    pivoting.check(singular, m).map(|()| singular)
}

fn in_tiles<T: Scalar>(
    context: Context,
    a: MatMut<T>,
    pivots: &mut [u32],
    pivoting: Pivoting,
) -> Result<()> {
    let (m, n) = a.shape();
    let (context, layout) = if is_one_panel(a.view(), pivoting) {
        // A tile for each worker. The bits of a panel do not depend on where its rows are cut.
        let context = context.in_memory();
        let rows = m.div_ceil(context.runtime().workers()).max(speed::TALL_LU_ROWS).max(n);
        (context.with_tile_size(rows.next_multiple_of(T::STRIP)), None)
    } else {
        (context, Some(Layout::Rows))
    };
    let (mut found, mut a) = (Pivots::new(context, m, n)?, Staged::whole(context, a, layout));
    context.run([m, n, m.min(n)], |s| graph::lu(a.share(s).tiles(), &found.share(s), pivoting))?;
    pivots.copy_from_slice(&found.to_vec()?);
    Ok(())
}

/// Replaces B by `A⁻¹·B`, `A⁻ᵀ·B` or `A⁻ᴴ·B`, given what [`lu`] left. As in LAPACK, a zero pivot
/// gives infinities and no error.
///
/// ```
/// # use tilerun::*;
/// let (mut a, mut pivots, mut b) = ([[0.0, 2.0], [1.0, 1.0]], [0; 2], [4.0, 3.0]);
/// dense::lu(global(), a.as_matrix_mut(), &mut pivots, Pivoting::Partial)?;
/// dense::lu_solve(global(), a.as_matrix(), &pivots, Transpose::No, b.as_matrix_mut())?;
/// assert_eq!(b, [1.0, 2.0]);
/// # Ok::<(), tilerun::Error>(())
/// ```
#[doc(alias = "getrs")]
pub fn lu_solve<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    factors: MatRef<T>,
    pivots: &[u32],
    transpose: Transpose,
    mut b: MatMut<T>,
) -> Result<()> {
    check::applies(Side::Left, factors.shape(), b.shape())?;
    check::shape("the list of pivots", (pivots.len(), 1), (factors.rows(), 1))?;
    check::pivots(pivots, factors.rows())?;
    let (context, sides) = (context.into(), [b.rows(), b.rows(), b.cols()]);
    if !is_worth_packing(b.shape(), context.tile_size()) {
        if transpose == Transpose::No {
            if short::solve(factors, pivots, b.view_mut()).is_some() {
                return Ok(());
            }
            kernels().permute(b.view_mut(), pivots, false);
            return solve_unpivoted(context, factors, transpose, b);
        }
        solve_unpivoted(context, factors, transpose, b.view_mut())?;
        kernels().permute(b, pivots, true);
        return Ok(());
    }
    let (context, layout) = (context.local(), Some(Layout::Rows));
    let pivots = Pivots::from_slice(context, factors.rows(), pivots)?;
    let mut factors = Staged::whole(context, factors, layout);
    let mut b = Staged::whole(context, b, layout);
    context.run(sides, |s| {
        let (factors, pivots, b) = (factors.share(s), pivots.share_ref(s), b.share(s));
        graph::lu_solve(factors.tiles(), &pivots, transpose, b.tiles())
    })
}

/// Solves with `L·U`, or with its transpose or adjoint.
fn solve_unpivoted<T: Scalar>(
    context: Context,
    factors: MatRef<T>,
    transpose: Transpose,
    mut b: MatMut<T>,
) -> Result<()> {
    let forms = match transpose {
        Transpose::No => [Triangular::UNIT_LOWER, Triangular::UPPER],
        _ => [Triangular::LOWER, Triangular::UNIT_UPPER],
    };
    forms.into_iter().try_for_each(|form| {
        trsm(context, Side::Left, T::ONE, factors.op(transpose), form, b.view_mut())
    })
}

/// Replaces what [`lu`] left by A⁻¹. If A is singular, the factors are left as they were.
///
/// ```
/// # use tilerun::*;
/// let (mut a, mut pivots) = ([[0.0, 2.0], [1.0, 1.0]], [0; 2]);
/// dense::lu(global(), a.as_matrix_mut(), &mut pivots, Pivoting::Partial)?;
/// dense::lu_inverse(global(), a.as_matrix_mut(), &pivots)?;
/// assert_eq!(a, [[-0.5, 1.0], [0.5, 0.0]]);
/// # Ok::<(), tilerun::Error>(())
/// ```
#[doc(alias = "getri")]
pub fn lu_inverse<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    mut factors: MatMut<T>,
    pivots: &[u32],
) -> Result<()> {
    check::square(factors.shape())?;
    check::regular(factors.view())?;
    let (context, n) = (context.into().local(), factors.rows());
    if n <= context.tile_size() {
        check::shape("the list of pivots", (pivots.len(), 1), (n, 1))?;
        check::pivots(pivots, n)?;
        // Solves X·L = U⁻¹, with L moved aside.
        triangular_inverse(context, factors.view_mut(), Triangular::UPPER)?;
        with_tile((n, n), Layout::Columns, |mut l| {
            kernels().copy(factors.view(), l.view_mut(), Part::StrictlyLower);
            kernels().scale(T::ZERO, factors.view_mut(), Part::StrictlyLower);
            trsm(context, Side::Right, T::ONE, l.view(), Triangular::UNIT_LOWER, factors.view_mut())
        })??;
        kernels().permute(factors.transposed(), pivots, true);
        return Ok(());
    }
    let pivots = Pivots::from_slice(context, n, pivots)?;
    let mut factors = Staged::whole(context, factors, Some(Layout::Columns));
    context.run([n; 3], |s| graph::lu_inverse(factors.share(s).tiles(), &pivots.share_ref(s)))
}

/// An estimate of the reciprocal condition number of A in the 1-norm or the ∞-norm, given its
/// factors and that norm of it. The pivots make no difference to it.
///
/// ```
/// # use tilerun::*;
/// let (mut a, mut pivots) = ([[0.0, 1.0], [16.0, 0.0]], [0; 2]);
/// let norm = dense::norm(global(), Norm::One, a.as_matrix(), Structure::General)?;
/// dense::lu(global(), a.as_matrix_mut(), &mut pivots, Pivoting::Partial)?;
/// assert_eq!(dense::lu_rcond(global(), a.as_matrix(), Norm::One, norm)?, 0.0625);
/// # Ok::<(), tilerun::Error>(())
/// ```
#[doc(alias = "gecon")]
pub fn lu_rcond<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    factors: MatRef<T>,
    kind: Norm,
    norm: T::Real,
) -> Result<T::Real> {
    lu_rcond_with_witness(context, factors, kind, norm, &mut [])
}

/// [`lu_rcond`], which also fills `witness` with an approximate null vector: of `L·U` for the
/// 1-norm, and of its adjoint for the ∞-norm.
pub fn lu_rcond_with_witness<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    factors: MatRef<T>,
    kind: Norm,
    norm: T::Real,
    witness: &mut [T],
) -> Result<T::Real> {
    check::square(factors.shape())?;
    if !matches!(kind, Norm::One | Norm::Infinity) {
        return Err(Error::Invalid("a condition number is estimated in the 1-norm or the ∞-norm"));
    }
    let context = context.into();
    rcond_with_witness(factors.rows(), norm, witness, |x, transpose| {
        // The ∞-norm of a matrix is the 1-norm of its adjoint.
        let plain = (transpose == Transpose::No) == (kind == Norm::One);
        let transpose = if plain { Transpose::No } else { Transpose::Adjoint };
        solve_unpivoted(context, factors, transpose, MatMut::from_column(x))
    })
}
