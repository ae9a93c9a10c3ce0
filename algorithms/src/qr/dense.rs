//! QR and LQ in LAPACK's format: Householder vectors beside the triangle, and their scalars `tau`.
//!
//! The LQ factorization of A is the transpose of the QR factorization of Aᵀ, with `tau` conjugated.

use tilerun_runtime::OutOfMemory;
use tilerun_tile_kernels::{
    Layout, MatMut, MatRef, Part, Scalar, Side, Transpose, kernels, scalar_factor, t_factors_len,
};

use super::panel::qr_panel;
use super::route::QrRoute;
use super::{householder, small};
use crate::problem::{Context, Error, Result, check, from_left};
use crate::tiles::Staged;
use crate::workspace::with_workspace;

/// Replaces A by R and the reflectors whose product is Q, where `A = Q·R`. `tau` has one element
/// for each of the diagonal.
///
/// ```
/// # use tilerun::*;
/// let (mut a, mut tau) = ([3.0, 4.0], [0.0]);
/// dense::qr(global(), a.as_matrix_mut(), &mut tau)?;
/// assert!(f64::abs(a[0] + 5.0) < 1e-14);
/// # Ok::<(), tilerun::Error>(())
/// ```
#[doc(alias = "geqrf")]
#[inline(always)]
pub fn qr<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    mut a: MatMut<T>,
    tau: &mut [T],
) -> Result<()> {
    let (context, (m, n)) = (context.into(), a.shape());
    check::shape("tau", (tau.len(), 1), (m.min(n), 1))?;
    let route = QrRoute::of((m, n), context.tile_size());
    if route == QrRoute::Kernel && kernels().small_qr(a.view_mut(), tau) {
        return Ok(());
    }
    by_blocks(context.local(), route, a, tau)
}

fn by_blocks<T: Scalar>(
    context: Context,
    route: QrRoute,
    a: MatMut<T>,
    tau: &mut [T],
) -> Result<()> {
    let (m, n) = a.shape();
    if route == QrRoute::Kernel {
        return Ok(with_workspace(t_factors_len(tau.len()), |factors| {
            qr_panel(&mut [a], factors)?;
            tau.iter_mut().enumerate().for_each(|(k, tau)| *tau = scalar_factor(factors, k));
            Ok::<(), OutOfMemory>(())
        })??);
    }
    let mut a = Staged::whole(context, a, route.layout());
    let mut tau = Staged::whole(context, MatMut::from_column(tau), None);
    context.run([m, n, m.min(n)], |s| {
        householder::factor(a.share(s).tiles(), tau.share(s).tiles());
        Ok(())
    })
}

/// Replaces A by L and the reflectors whose product is Q, where `A = L·Q`.
///
/// ```
/// # use tilerun::*;
/// let (mut a, mut tau) = ([[3.0, 4.0]], [0.0]);
/// dense::lq(global(), a.as_matrix_mut(), &mut tau)?;
/// assert!(f64::abs(a[0][0] + 5.0) < 1e-14);
/// # Ok::<(), tilerun::Error>(())
/// ```
#[doc(alias = "gelqf")]
pub fn lq<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    a: MatMut<T>,
    tau: &mut [T],
) -> Result<()> {
    qr(context, a.transposed(), tau)?;
    tau.iter_mut().for_each(|tau| *tau = tau.conj());
    Ok(())
}

/// Multiplies C from `side` by the Q of [`qr`], or by its transpose or adjoint. `v` has the columns
/// that hold the reflectors, one for each element of `tau`.
///
/// ```
/// # use tilerun::*;
/// let (mut a, mut tau) = ([3.0, 4.0], [0.0]);
/// dense::qr(global(), a.as_matrix_mut(), &mut tau)?;
/// let (v, mut c) = (a.as_matrix(), [6.0, 8.0]);
/// dense::apply_q(global(), Side::Left, Transpose::Adjoint, v, &tau, c.as_matrix_mut())?;
/// assert!(f64::abs(c[0] + 10.0) < 1e-14 && f64::abs(c[1]) < 1e-14);
/// # Ok::<(), tilerun::Error>(())
/// ```
#[doc(alias = "ormqr", alias = "unmqr")]
pub fn apply_q<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    side: Side,
    transpose: Transpose,
    v: MatRef<T>,
    tau: &[T],
    c: MatMut<T>,
) -> Result<()> {
    apply(context.into(), side, transpose, v, MatRef::from_column(tau), c)
}

/// Multiplies C from `side` by the Q of [`lq`], or by its transpose or adjoint. `v` has the rows
/// that hold the reflectors, one for each element of `tau`.
///
/// ```
/// # use tilerun::*;
/// let (mut a, mut tau) = ([[3.0, 4.0]], [0.0]);
/// dense::lq(global(), a.as_matrix_mut(), &mut tau)?;
/// let (v, mut c) = (a.as_matrix(), [[6.0, 8.0]]);
/// dense::apply_lq(global(), Side::Right, Transpose::Adjoint, v, &tau, c.as_matrix_mut())?;
/// assert!(f64::abs(c[0][0] + 10.0) < 1e-14 && f64::abs(c[0][1]) < 1e-14);
/// # Ok::<(), tilerun::Error>(())
/// ```
#[doc(alias = "ormlq", alias = "unmlq")]
pub fn apply_lq<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    side: Side,
    transpose: Transpose,
    v: MatRef<T>,
    tau: &[T],
    c: MatMut<T>,
) -> Result<()> {
    // Q·C = (Cᵀ·Qᵀ)ᵀ, and Qᵀ is the Q of the transposed reflectors.
    let side = if side == Side::Left { Side::Right } else { Side::Left };
    let tau = MatRef::from_column(tau).conjugated();
    apply(context.into(), side, transpose, v.transposed(), tau, c.transposed())
}

fn apply<T: Scalar>(
    context: Context,
    side: Side,
    transpose: Transpose,
    v: MatRef<T>,
    tau: MatRef<T>,
    c: MatMut<T>,
) -> Result<()> {
    let m = v.rows();
    check::shape("tau", tau.shape(), (v.cols(), 1))?;
    check::applies(side, (m, m), c.shape())?;
    check_count(tau.rows(), m)?;
    // The conjugate of Q has the conjugate reflectors.
    let (adjoint, conjugate) = from_left(side, transpose);
    let (v, tau) = if conjugate { (v.conjugated(), tau.conjugated()) } else { (v, tau) };
    let c = if side == Side::Left { c } else { c.transposed() };
    let route = QrRoute::of_product(c.shape(), context.tile_size());
    if route == QrRoute::Kernel {
        return small::apply(v, tau, adjoint, c);
    }

    let (context, sides) = (context.local(), [m, c.cols(), v.cols()]);
    let mut v = Staged::new(context, v, Part::StrictlyLower, route.layout());
    let mut c = Staged::whole(context, c, route.layout());
    let mut tau = Staged::whole(context, tau, None);
    context.run(sides, |s| {
        householder::apply(v.share(s).tiles(), tau.share(s).tiles(), adjoint, c.share(s).tiles());
        Ok(())
    })
}

/// Replaces A by the first columns of the Q of [`qr`]. Its own first columns hold the reflectors,
/// one for each element of `tau`.
///
/// ```
/// # use tilerun::*;
/// let (mut a, mut tau) = ([3.0, 4.0], [0.0]);
/// dense::qr(global(), a.as_matrix_mut(), &mut tau)?;
/// dense::form_q(global(), a.as_matrix_mut(), &tau)?;
/// assert!(f64::abs(a[0] + 0.6) < 1e-14 && f64::abs(a[1] + 0.8) < 1e-14);
/// # Ok::<(), tilerun::Error>(())
/// ```
#[doc(alias = "orgqr", alias = "ungqr")]
pub fn form_q<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    a: MatMut<T>,
    tau: &[T],
) -> Result<()> {
    form(context.into(), a, MatRef::from_column(tau))
}

/// Replaces A by the first rows of the Q of [`lq`]. Its own first rows hold the reflectors, one for
/// each element of `tau`.
///
/// ```
/// # use tilerun::*;
/// let (mut a, mut tau) = ([[3.0, 4.0]], [0.0]);
/// dense::lq(global(), a.as_matrix_mut(), &mut tau)?;
/// dense::form_lq(global(), a.as_matrix_mut(), &tau)?;
/// assert!(f64::abs(a[0][0] + 0.6) < 1e-14 && f64::abs(a[0][1] + 0.8) < 1e-14);
/// # Ok::<(), tilerun::Error>(())
/// ```
#[doc(alias = "orglq", alias = "unglq")]
pub fn form_lq<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    a: MatMut<T>,
    tau: &[T],
) -> Result<()> {
    form(context.into(), a.transposed(), MatRef::from_column(tau).conjugated())
}

fn form<T: Scalar>(context: Context, a: MatMut<T>, tau: MatRef<T>) -> Result<()> {
    let (context, (m, n)) = (context.local(), a.shape());
    if n > m {
        let problem = "Q is square, and has fewer columns or rows than are asked for";
        return Err(Error::Invalid(problem));
    }
    check_count(tau.rows(), n)?;
    if QrRoute::of_product((m, n), context.tile_size()) == QrRoute::Kernel {
        return small::form(a, tau);
    }
    let mut a = Staged::whole(context, a, Some(Layout::Rows));
    let mut tau = Staged::whole(context, tau, None);
    context.run([m, n, n], |s| {
        householder::form(a.share(s).tiles(), tau.share(s).tiles());
        Ok(())
    })
}

fn check_count(reflectors: usize, most: usize) -> Result<()> {
    let problem = "there are more reflectors than the matrix has room for";
    if reflectors > most { Err(Error::Invalid(problem)) } else { Ok(()) }
}
