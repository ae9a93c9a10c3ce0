//! QR and LQ in LAPACK's format: Householder vectors beside the triangle, and their scalars `tau`.
//!
//! The LQ factorization of A is the transpose of the QR factorization of Aᵀ, with `tau` conjugated.

use tilerun_runtime::OutOfMemory;
use tilerun_tile_kernels::{
    Layout, MatMut, MatRef, Part, STACK_TILE, Scalar, Side, Transpose, block_factors_len,
    scalar_factor,
};

use super::{THIN, reflectors};
use crate::graph::householder;
use crate::options::from_left;
use crate::tasks::{qr_panel, with_room};
use crate::tiles::Staged;
use crate::{Context, Error, Result, check};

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
pub fn qr<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    a: MatMut<T>,
    tau: &mut [T],
) -> Result<()> {
    let (context, (m, n)) = (context.into().local(), a.shape());
    check::shape("tau", (tau.len(), 1), (m.min(n), 1))?;
    if m.max(n) <= STACK_TILE.min(context.tile_size()) {
        return Ok(with_room(block_factors_len(tau.len()), |factors| {
            qr_panel(&mut [a], factors)?;
            tau.iter_mut().enumerate().for_each(|(k, tau)| *tau = scalar_factor(factors, k));
            Ok::<(), OutOfMemory>(())
        })??);
    }
    // A single panel is copied a leaf at a time, which then stays in cache.
    let mut a =
        Staged::new(context, a, Part::Full, (n > context.tile_size()).then_some(Layout::Rows));
    let mut tau = Staged::new(context, MatMut::from_column(tau), Part::Full, None);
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
    apply(
        context.into(),
        side,
        transpose,
        v.transposed(),
        MatRef::from_column(tau).conjugated(),
        c.transposed(),
    )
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
    if context.is_small(&[m, c.cols()]) {
        return reflectors::apply(v, tau, adjoint, c);
    }

    let (context, sides, layout) =
        (context.local(), [m, c.cols(), v.cols()], (c.cols() >= THIN).then_some(Layout::Rows));
    let (mut v, mut c) = (
        Staged::new(context, v, Part::StrictlyLower, layout),
        Staged::new(context, c, Part::Full, layout),
    );
    let mut tau = Staged::new(context, tau, Part::Full, None);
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
        return Err(Error::Invalid(
            "Q is square, and has fewer columns or rows than are asked for",
        ));
    }
    check_count(tau.rows(), n)?;
    if context.is_small(&[m]) {
        return reflectors::form(a, tau);
    }
    let (mut a, mut tau) = (
        Staged::new(context, a, Part::Full, Some(Layout::Rows)),
        Staged::new(context, tau, Part::Full, None),
    );
    context.run([m, n, n], |s| {
        householder::form(a.share(s).tiles(), tau.share(s).tiles());
        Ok(())
    })
}

fn check_count(reflectors: usize, most: usize) -> Result<()> {
    if reflectors > most {
        Err(Error::Invalid("there are more reflectors than the matrix has room for"))
    } else {
        Ok(())
    }
}
