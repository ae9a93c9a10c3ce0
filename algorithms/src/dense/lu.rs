//! LU with partial pivoting, and what follows from its factors.

use smallvec::SmallVec;
use tilerun_tile_kernels::{
    Action, Layout, MatMut, MatRef, Part, Scalar, Side, Swap, Transpose, Triangular,
};

use super::{is_untiled, tall_lu, triangular_inverse, trsm};
use crate::graph::Pivots;
use crate::tasks::{lu_panel, with_tile};
use crate::tiles::Staged;
use crate::{Context, Error, Norm, Pivoting, Result, check, estimate_rcond, graph};

/// Replaces A by L, without its unit diagonal, and U, where `P·A = L·U`. Row k was exchanged with
/// row `pivots[k]`; there is one pivot for each element of the diagonal.
///
/// A singular matrix is factored to the end. The result is then the first column whose pivot is
/// zero.
///
/// ```
/// # use tilerun::*;
/// let (mut a, mut pivots) = ([[0.0, 2.0], [1.0, 1.0]], [0; 2]);
/// let zero_pivot = dense::lu(global(), a.as_matrix_mut(), &mut pivots, Pivoting::Partial)?;
/// assert_eq!((a, pivots, zero_pivot), ([[1.0, 1.0], [0.0, 2.0]], [1, 1], None));
/// # Ok::<(), tilerun::Error>(())
/// ```
#[doc(alias = "getrf")]
pub fn lu<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    mut a: MatMut<T>,
    pivots: &mut [u32],
    pivoting: Pivoting,
) -> Result<Option<usize>> {
    let (context, (m, n)) = (context.into().local(), a.shape());
    check::shape("the list of pivots", (pivots.len(), 1), (m.min(n), 1))?;
    check::pivotable(m)?;
    let small = context.is_small(&[m, n]);
    if a.is_column_major() && pivoting == Pivoting::Partial && tall_lu::suits(m, n) {
        tall_lu::lu(context, a.view_mut(), pivots)?;
    } else if a.is_column_major() && (small || n <= context.tile_size()) {
        T::kernels().getrf(a.view_mut(), pivots, pivoting == Pivoting::Partial);
    } else if small {
        lu_by_panels(a.view_mut(), pivots, pivoting)?;
    } else {
        let mut found = Pivots::new(context, m, n)?;
        let mut a = Staged::new(context, a.view_mut(), Part::Full, Some(Layout::Rows));
        context
            .run([m, n, m.min(n)], |s| graph::lu(a.share(s).tiles(), &found.share(s), pivoting))?;
        pivots.copy_from_slice(&found.to_vec()?);
    }
    let singular = check::zero_pivot(a.view());
    pivoting.check(singular, m).map(|()| singular)
}

/// A small matrix that is not column-major. Only each narrow panel is copied, and the exchanges and
/// the solves run along the rows, where they lie.
fn lu_by_panels<T: Scalar>(mut a: MatMut<T>, pivots: &mut [u32], pivoting: Pivoting) -> Result<()> {
    /// The narrowest panel whose product with the rest runs at speed. Two are faster as one.
    const WIDTH: usize = 16;
    if pivots.len() <= 2 * WIDTH {
        return Ok(lu_panel(&mut [a], pivots, pivoting)?);
    }
    let kernels = T::kernels();
    for (k, pivots) in (0..).step_by(WIDTH).zip(pivots.chunks_mut(WIDTH)) {
        let (left, rest) = a.view_mut().slice(k.., ..).split_at_col(k);
        let (mut panel, mut right) = rest.split_at_col(pivots.len());
        lu_panel(&mut [panel.view_mut()], pivots, pivoting)?;
        let swaps: SmallVec<[_; WIDTH]> =
            (0..).zip(&*pivots).map(|(i, &row)| Swap((0, i), (0, row))).collect();
        kernels.swap_rows(&mut [left], &swaps);
        kernels.swap_rows(&mut [right.view_mut()], &swaps);
        let ((l, below), (mut u, rest)) =
            (panel.view().split_at_row(pivots.len()), right.split_at_row(pivots.len()));
        kernels.triangular(Action::Solve, Side::Left, l, Triangular::UNIT_LOWER, u.view_mut());
        kernels.gemm(-T::ONE, below, u.view(), T::ONE, rest, Part::Full);
        pivots.iter_mut().for_each(|row| *row += k as u32);
    }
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
    if is_untiled(context, b.shape()) {
        let swaps = pivots.iter().map(|&row| row as usize).enumerate();
        if transpose == Transpose::No {
            swap_rows(&mut b, swaps);
            return solve_unpivoted(context, factors, transpose, b);
        }
        solve_unpivoted(context, factors, transpose, b.view_mut())?;
        swap_rows(&mut b, swaps.rev());
        return Ok(());
    }
    let (context, layout) = (context.local(), Some(Layout::Rows));
    let pivots = Pivots::from_slice(context, factors.rows(), pivots)?;
    let (mut factors, mut b) = (
        Staged::new(context, factors, Part::Full, layout),
        Staged::new(context, b, Part::Full, layout),
    );
    context.run(sides, |s| {
        graph::lu_solve(
            factors.share(s).tiles(),
            &pivots.share_ref(s),
            transpose,
            b.share(s).tiles(),
        )
    })
}

fn swap_rows<T: Scalar>(b: &mut MatMut<T>, swaps: impl Iterator<Item = (usize, usize)> + Clone) {
    for j in 0..b.cols() {
        let mut x = b.view_mut().slice(.., j..=j);
        for (p, q) in swaps.clone() {
            (x[(p, 0)], x[(q, 0)]) = (x[(q, 0)], x[(p, 0)]);
        }
    }
}

/// Solves with `L·U`, or with its transpose or adjoint.
fn solve_unpivoted<T: Scalar>(
    context: Context,
    factors: MatRef<T>,
    transpose: Transpose,
    mut b: MatMut<T>,
) -> Result<()> {
    let plain = transpose == Transpose::No;
    let forms = if plain {
        [Triangular::UNIT_LOWER, Triangular::UPPER]
    } else {
        [Triangular::LOWER, Triangular::UNIT_UPPER]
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
            T::kernels().copy(factors.view(), l.view_mut(), Part::StrictlyLower);
            T::kernels().scale(T::ZERO, factors.view_mut(), Part::StrictlyLower);
            trsm(context, Side::Right, T::ONE, l.view(), Triangular::UNIT_LOWER, factors.view_mut())
        })??;
        let swaps = pivots.iter().map(|&row| row as usize).enumerate();
        swap_rows(&mut factors.transposed(), swaps.rev());
        return Ok(());
    }
    let pivots = Pivots::from_slice(context, n, pivots)?;
    let mut factors = Staged::new(context, factors, Part::Full, Some(Layout::Columns));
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
    check::square(factors.shape())?;
    if !matches!(kind, Norm::One | Norm::Infinity) {
        return Err(Error::Invalid("a condition number is estimated in the 1-norm or the ∞-norm"));
    }
    let context = context.into();
    estimate_rcond(factors.rows(), norm, |x, transpose| {
        // The ∞-norm of a matrix is the 1-norm of its adjoint.
        let plain = (transpose == Transpose::No) == (kind == Norm::One);
        solve_unpivoted(
            context,
            factors,
            if plain { Transpose::No } else { Transpose::Adjoint },
            MatMut::from_column(x),
        )
    })
}
