//! General and symmetric products.

use tilerun_tile_kernels::{MatMut, MatRef, Part, Scalar, Side, Triangle};

use super::level2::symv;
use super::pieces::{Gemm, multiply_small};
use super::route::SymmRoute;
use super::symmetric::Symm;
use crate::problem::{Context, Result, Symmetric, check};
use crate::submit::settle_diagonal;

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
#[inline(always)]
pub fn gemm<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    alpha: T,
    a: MatRef<T>,
    b: MatRef<T>,
    beta: T,
    mut c: MatMut<T>,
) -> Result<()> {
    if multiply_small(alpha, (&a, &b), beta, &mut c) {
        return Ok(());
    }
    check::product(a.shape(), b.shape(), c.shape())?;
    Gemm::new(alpha, a, b, beta, Part::Full).multiply(context.into(), c.view_mut())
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
    c: MatMut<T>,
) -> Result<()> {
    check::applies(side, a.shape(), b.shape())?;
    check::shape("C", c.shape(), b.shape())?;
    let context = context.into();
    let (a, form, b, c) = match side {
        Side::Left => (a, form, b, c),
        Side::Right => (a.transposed(), form.transposed(), b.transposed(), c.transposed()),
    };
    match SymmRoute::of(c.cols()) {
        SymmRoute::Vector => symv(context, alpha, a, form, b, beta, c),
        SymmRoute::Pieces => {
            Symm { alpha, a, form, b, beta }.multiply(context.streamed().runtime(), c)
        }
    }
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
    let product = Gemm::new(alpha, a, form.mirror(a), beta, form.triangle.into());
    product.multiply(context.into(), c.view_mut()).map(|()| settle_diagonal(c, form))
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
    let (context, part) = (context.into(), form.triangle.into());
    Gemm::new(alpha, a, form.mirror(b), beta, part).multiply(context, c.view_mut())?;
    let mirrored = Gemm::new(form.mirror_factor(alpha), b, form.mirror(a), T::ONE, part);
    mirrored.multiply(context, c.view_mut()).map(|()| settle_diagonal(c, form))
}

/// One triangle of `C = alpha·A·B + beta·C`.
pub fn gemmt<T: Scalar>(
    context: Context,
    alpha: T,
    (a, b): (MatRef<T>, MatRef<T>),
    beta: T,
    c: MatMut<T>,
    triangle: Triangle,
) -> Result<()> {
    check::square(c.shape())?;
    check::product(a.shape(), b.shape(), c.shape())?;
    Gemm::new(alpha, a, b, beta, triangle.into()).multiply(context, c)
}
