//! General and symmetric products.

use tilerun_tile_kernels::{Layout, MatMut, MatRef, Part, STACK_TILE, Scalar, Side};

use super::cuts::worthwhile;
use super::pieces::Factors;
use super::{Plan, THIN, rank_update, symv};
use crate::tasks::{mirror, settle_diagonal, with_tile};
use crate::tiles::Staged;
use crate::{Context, Result, Symmetric, check, graph};

/// `C = alpha·A·B + beta·C`. If beta is zero, C is not read, so a NaN in it is overwritten.
///
/// ```
/// # use tilerun::*;
/// let (a, mut c) = ([[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]], [[0.0; 2]; 2]);
/// let a = a.as_matrix();
/// dense::gemm(global(), 1.0, a, a.transposed(), 0.0, c.as_matrix_mut())?;
/// assert_eq!(c, [[14.0, 32.0], [32.0, 77.0]]);
/// # Ok::<(), tilerun::Error>(())
/// ```
pub fn gemm<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    alpha: T,
    a: MatRef<T>,
    b: MatRef<T>,
    beta: T,
    c: MatMut<T>,
) -> Result<()> {
    check::product(a.shape(), b.shape(), c.shape())?;
    let (context, sides) = (context.into(), [c.rows(), c.cols(), a.cols()]);
    let small = context.is_small(&sides) && worthwhile::<T>(sides) < 2;
    if small || sides.contains(&0) || alpha == T::ZERO {
        T::kernels().gemm(alpha, a, b, beta, c, Part::Full);
        return Ok(());
    }
    Factors { alpha, a, b, beta }.multiply(context, c)
}

/// `C = alpha·A·B + beta·C` or `C = alpha·B·A + beta·C`, where one triangle of A stands for both.
///
/// ```
/// # use tilerun::*;
/// let (a, b, mut c) = ([[1.0, f64::NAN], [3.0, 4.0]], [[1.0, 1.0]], [[0.0; 2]]);
/// let (a, form) = (a.as_matrix(), Symmetric::plain(Triangle::Lower));
/// dense::symm(global(), Side::Right, 1.0, a, form, b.as_matrix(), 0.0, c.as_matrix_mut())?;
/// assert_eq!(c, [[4.0, 7.0]]);
/// # Ok::<(), tilerun::Error>(())
/// ```
#[doc(alias = "hemm")]
#[allow(clippy::too_many_arguments, reason = "they are those of the BLAS")]
pub fn symm<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    side: Side,
    alpha: T,
    a: MatRef<T>,
    form: Symmetric,
    b: MatRef<T>,
    beta: T,
    mut c: MatMut<T>,
) -> Result<()> {
    check::applies(side, a.shape(), b.shape())?;
    check::shape("C", c.shape(), b.shape())?;
    let (context, sides) = (context.into(), [c.rows(), c.cols(), a.rows()]);
    if side == Side::Left && c.cols() == 1 {
        return symv(context, alpha, a, form, b, beta, c);
    } else if side == Side::Right && c.rows() == 1 {
        let (a, form) = (a.transposed(), form.transposed());
        return symv(context, alpha, a, form, b.transposed(), beta, c.transposed());
    }
    if context.is_small(&sides) && a.rows() <= STACK_TILE {
        let multiply = |mut whole: MatMut<T>| {
            mirror(a, form, whole.view_mut());
            let (left, right) =
                if side == Side::Left { (whole.view(), b) } else { (b, whole.view()) };
            T::kernels().gemm(alpha, left, right, beta, c.view_mut(), Part::Full);
        };
        return with_tile(a.shape(), Layout::Columns, multiply).map_err(Into::into);
    }
    // With vectors along B, either triangle of A is read as it is stored.
    let count = if side == Side::Left { c.cols() } else { c.rows() };
    let layout =
        (count >= THIN).then_some(if side == Side::Left { Layout::Rows } else { Layout::Columns });
    let context = context.local();
    let mut a = Staged::new(context, a, form.triangle.into(), layout);
    let (mut b, mut c) =
        (Staged::new(context, b, Part::Full, layout), Staged::new(context, c, Part::Full, layout));
    context.run(sides, |s| {
        graph::symm(
            side,
            alpha,
            a.share(s).tiles(),
            form,
            b.share(s).tiles(),
            beta,
            c.share(s).tiles(),
        )
    })
}

/// One triangle of `C = alpha·A·Aᵀ + beta·C`, or with Aᴴ, and a real alpha and beta, if `form` is
/// Hermitian.
///
/// ```
/// # use tilerun::*;
/// let (mut c, form) = ([[0.0; 2]; 2], Symmetric::plain(Triangle::Lower));
/// dense::syrk(global(), 1.0, [2.0, 3.0].as_matrix(), 0.0, c.as_matrix_mut(), form)?;
/// assert_eq!(c, [[4.0, 0.0], [6.0, 9.0]]);
/// # Ok::<(), tilerun::Error>(())
/// ```
#[doc(alias = "herk")]
pub fn syrk<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    alpha: T,
    a: MatRef<T>,
    beta: T,
    mut c: MatMut<T>,
    form: Symmetric,
) -> Result<()> {
    check::shape("C", c.shape(), (a.rows(), a.rows()))?;
    form.check_factors(&[alpha, beta])?;
    let (context, sides) = (context.into(), [c.rows(), c.cols(), a.cols()]);
    if context.is_small(&sides) {
        T::kernels().gemm(alpha, a, form.mirror(a), beta, c.view_mut(), form.triangle.into());
        settle_diagonal(c, form);
        return Ok(());
    }
    // A small C with a long sum is better served by tiles, which are used as soon as they are copied.
    if !context.is_small(&[c.rows()]) && alpha != T::ZERO && !a.is_empty() {
        return rank_update::update(context, (alpha, a, beta), (c, form));
    }
    let Plan { context, factors, result } = Plan::new(context, &c, a.cols());
    let (mut a, mut c) = (
        Staged::new(context, a, Part::Full, factors),
        Staged::new(context, c, form.triangle.into(), result),
    );
    context.run(sides, |s| graph::syrk(alpha, a.share(s).tiles(), beta, c.share(s).tiles(), form))
}

/// One triangle of `C = alpha·A·Bᵀ + alpha·B·Aᵀ + beta·C`, or, if `form` is Hermitian, of
/// `C = alpha·A·Bᴴ + conj(alpha)·B·Aᴴ + beta·C` with a real beta.
///
/// ```
/// # use tilerun::*;
/// let (a, b, mut c) = ([2.0, 3.0], [1.0, 1.0], [[0.0; 2]; 2]);
/// let form = Symmetric::plain(Triangle::Upper);
/// dense::syr2k(global(), 1.0, a.as_matrix(), b.as_matrix(), 0.0, c.as_matrix_mut(), form)?;
/// assert_eq!(c, [[4.0, 5.0], [0.0, 6.0]]);
/// # Ok::<(), tilerun::Error>(())
/// ```
#[doc(alias = "her2k")]
pub fn syr2k<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    alpha: T,
    a: MatRef<T>,
    b: MatRef<T>,
    beta: T,
    mut c: MatMut<T>,
    form: Symmetric,
) -> Result<()> {
    check::shape("B", b.shape(), a.shape())?;
    check::shape("C", c.shape(), (a.rows(), a.rows()))?;
    form.check_factors(&[beta])?;
    let (context, sides, part) =
        (context.into(), [c.rows(), c.cols(), a.cols()], form.triangle.into());
    if context.is_small(&sides) {
        T::kernels().gemm(alpha, a, form.mirror(b), beta, c.view_mut(), part);
        T::kernels().gemm(form.mirror_factor(alpha), b, form.mirror(a), T::ONE, c.view_mut(), part);
        settle_diagonal(c, form);
        return Ok(());
    }
    let Plan { context, factors, result } = Plan::new(context, &c, 2 * a.cols());
    let [mut a, mut b] = [a, b].map(|factor| Staged::new(context, factor, Part::Full, factors));
    let mut c = Staged::new(context, c, part, result);
    context.run(sides, |s| {
        graph::syr2k(alpha, a.share(s).tiles(), b.share(s).tiles(), beta, c.share(s).tiles(), form)
    })
}
