//! A matrix and a vector. These are the operations of level 3 on one column, for which the graphs
//! and the kernels read the matrix once, where it lies.

use tilerun_tile_kernels::{MatMut, MatRef, Scalar, Side, Triangular};

use super::{gemm, symm, trmm, trsm};
use crate::{Context, Result, Symmetric, check};

/// `y = alpha·A·x + beta·y`. If beta is zero, y is not read.
pub fn gemv<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    alpha: T,
    a: MatRef<T>,
    x: MatRef<T>,
    beta: T,
    y: MatMut<T>,
) -> Result<()> {
    check::shape("x", x.shape(), (a.cols(), 1))?;
    check::shape("y", y.shape(), (a.rows(), 1))?;
    gemm(context, alpha, a, x, beta, y)
}

/// `y = alpha·A·x + beta·y`, where one triangle of A stands for both.
#[doc(alias = "hemv")]
pub fn symv<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    alpha: T,
    (a, form): (MatRef<T>, Symmetric),
    x: MatRef<T>,
    beta: T,
    y: MatMut<T>,
) -> Result<()> {
    check::shape("x", x.shape(), (a.cols(), 1))?;
    check::shape("y", y.shape(), (a.rows(), 1))?;
    symm(context, Side::Left, alpha, (a, form), x, beta, y)
}

/// Replaces x by `A·x`, for a triangular A.
pub fn trmv<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    a: MatRef<T>,
    form: Triangular,
    x: MatMut<T>,
) -> Result<()> {
    check::shape("x", x.shape(), (a.cols(), 1))?;
    trmm(context, Side::Left, T::ONE, a, form, x)
}

/// Replaces x by `A⁻¹·x`, for a triangular A. As in the BLAS, a zero on the diagonal gives
/// infinities and no error.
pub fn trsv<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    a: MatRef<T>,
    form: Triangular,
    x: MatMut<T>,
) -> Result<()> {
    check::shape("x", x.shape(), (a.cols(), 1))?;
    trsm(context, Side::Left, T::ONE, a, form, x)
}
