//! Level 3 of the BLAS. A row-major call of CBLAS differs only in the strides of its views.

use tilerun::{Diagonal, Scalar, Side, Symmetric, Triangle, dense};

use super::{runtime, triangular};
use crate::abi::{Array, Leading, Op, Result, UpdateOp};

/// A routine's `HERMITIAN`, for `symm`, `syrk` and `syr2k`.
pub const SY: bool = false;
/// The same for `hemm`, `herk` and `her2k`.
pub const HE: bool = true;

#[inline(always)]
pub fn gemm<T: Scalar>(
    transa: Op,
    transb: Op,
    m: usize,
    n: usize,
    k: usize,
    alpha: T,
    a: Array<T>,
    lda: Leading,
    b: Array<T>,
    ldb: Leading,
    beta: T,
    c: Array<T>,
    ldc: Leading,
) -> Result {
    let (a, b) = (a.operand(transa, m, k, lda)?, b.operand(transb, k, n, ldb)?);
    // A product waits for nothing, and is worth sharing sooner than other routines are.
    let runtime = runtime(&[m, n, k].map(|side| 2 * side));
    Ok(dense::gemm(runtime, alpha, a, b, beta, c.matrix_mut(m, n, ldc)?)?)
}

pub fn gemmt<T: Scalar>(
    uplo: Triangle,
    transa: Op,
    transb: Op,
    n: usize,
    k: usize,
    alpha: T,
    a: Array<T>,
    lda: Leading,
    b: Array<T>,
    ldb: Leading,
    beta: T,
    c: Array<T>,
    ldc: Leading,
) -> Result {
    let factors = (a.operand(transa, n, k, lda)?, b.operand(transb, k, n, ldb)?);
    let (context, c) = (runtime(&[n, k]).into(), c.matrix_mut(n, n, ldc)?);
    Ok(tilerun_algorithms::gemmt(context, alpha, factors, beta, c, uplo)?)
}

pub fn symm<T: Scalar, const HERMITIAN: bool>(
    side: Side,
    triangle: Triangle,
    m: usize,
    n: usize,
    alpha: T,
    a: Array<T>,
    lda: Leading,
    b: Array<T>,
    ldb: Leading,
    beta: T,
    c: Array<T>,
    ldc: Leading,
) -> Result {
    let order = if side == Side::Left { m } else { n };
    let (a, form) = (a.matrix(order, order, lda)?, Symmetric { triangle, hermitian: HERMITIAN });
    let (b, c) = (b.matrix(m, n, ldb)?, c.matrix_mut(m, n, ldc)?);
    Ok(dense::symm(runtime(&[m, n]), side, alpha, a, form, b, beta, c)?)
}

/// The type `F` of the factors is real in `herk`.
pub fn syrk<T: Scalar, F: Scalar, const HERMITIAN: bool>(
    triangle: Triangle,
    trans: UpdateOp<T, HERMITIAN>,
    n: usize,
    k: usize,
    alpha: F,
    a: Array<T>,
    lda: Leading,
    beta: F,
    c: Array<T>,
    ldc: Leading,
) -> Result {
    let a = a.operand(trans.0, n, k, lda)?;
    let (c, form) = (c.matrix_mut(n, n, ldc)?, Symmetric { triangle, hermitian: HERMITIAN });
    if changes_nothing(alpha, k, beta) {
        return Ok(());
    }
    Ok(dense::syrk(runtime(&[n, k]), alpha.cast(), a, beta.cast(), c, form)?)
}

/// The type `F` of beta is real in `her2k`.
pub fn syr2k<T: Scalar, F: Scalar, const HERMITIAN: bool>(
    triangle: Triangle,
    trans: UpdateOp<T, HERMITIAN>,
    n: usize,
    k: usize,
    alpha: T,
    a: Array<T>,
    lda: Leading,
    b: Array<T>,
    ldb: Leading,
    beta: F,
    c: Array<T>,
    ldc: Leading,
) -> Result {
    let (a, b) = (a.operand(trans.0, n, k, lda)?, b.operand(trans.0, n, k, ldb)?);
    let (c, form) = (c.matrix_mut(n, n, ldc)?, Symmetric { triangle, hermitian: HERMITIAN });
    if changes_nothing(alpha, k, beta) {
        return Ok(());
    }
    Ok(dense::syr2k(runtime(&[n, k]), alpha, a, b, beta.cast(), c, form)?)
}

/// Such an update leaves even the imaginary parts of a Hermitian diagonal.
#[inline(always)]
fn changes_nothing<T: Scalar, F: Scalar>(alpha: T, k: usize, beta: F) -> bool {
    (alpha == T::ZERO || k == 0) && beta == F::ONE
}

/// `trsm` if `SOLVE`, and otherwise `trmm`.
pub fn trxm<T: Scalar, const SOLVE: bool>(
    side: Side,
    uplo: Triangle,
    trans: Op,
    diag: Diagonal,
    m: usize,
    n: usize,
    alpha: T,
    a: Array<T>,
    lda: Leading,
    b: Array<T>,
    ldb: Leading,
) -> Result {
    let order = if side == Side::Left { m } else { n };
    let (a, b) = (a.operand(trans, order, order, lda)?, b.matrix_mut(m, n, ldb)?);
    let apply = if SOLVE { dense::trsm } else { dense::trmm };
    Ok(apply(runtime(&[m, n]), side, alpha, a, triangular(uplo, trans, diag), b)?)
}
