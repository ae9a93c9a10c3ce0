//! Cholesky's family, in full and in rectangular full packed format.

use tilerun::dense::Packed;
use tilerun::{Scalar, Transpose, Triangle, dense};

use super::runtime;
use crate::abi::{Array, Leading, PlainOrAdjoint, Result};

#[inline(always)]
pub fn potrf<T: Scalar>(uplo: Triangle, n: usize, a: Array<T>, lda: Leading) -> Result {
    Ok(dense::cholesky(runtime(&[n]), a.matrix_mut(n, n, lda)?, uplo)?)
}

pub fn potrs<T: Scalar>(
    uplo: Triangle,
    n: usize,
    nrhs: usize,
    a: Array<T>,
    lda: Leading,
    b: Array<T>,
    ldb: Leading,
) -> Result {
    let (a, b) = (a.matrix(n, n, lda)?, b.matrix_mut(n, nrhs, ldb)?);
    Ok(dense::cholesky_solve(runtime(&[n, nrhs]), a, uplo, b)?)
}

pub fn posv<T: Scalar>(
    uplo: Triangle,
    n: usize,
    nrhs: usize,
    a: Array<T>,
    lda: Leading,
    b: Array<T>,
    ldb: Leading,
) -> Result {
    let (mut a, b) = (a.matrix_mut(n, n, lda)?, b.matrix_mut(n, nrhs, ldb)?);
    dense::cholesky(runtime(&[n]), a.view_mut(), uplo)?;
    Ok(dense::cholesky_solve(runtime(&[n, nrhs]), a.view(), uplo, b)?)
}

pub fn potri<T: Scalar>(uplo: Triangle, n: usize, a: Array<T>, lda: Leading) -> Result {
    Ok(dense::cholesky_inverse(runtime(&[n]), a.matrix_mut(n, n, lda)?, uplo)?)
}

/// The format, and the number of elements.
fn packed<T>(transr: PlainOrAdjoint<T>, triangle: Triangle, order: usize) -> (Packed, usize) {
    (Packed { order, triangle, adjoint: transr.0 != Transpose::No }, order * (order + 1) / 2)
}

pub fn pftrf<T: Scalar>(
    transr: PlainOrAdjoint<T>,
    uplo: Triangle,
    n: usize,
    a: Array<T>,
) -> Result {
    let (form, len) = packed(transr, uplo, n);
    Ok(dense::packed_cholesky(runtime(&[n]), a.vector_mut(len), form)?)
}

pub fn pftrs<T: Scalar>(
    transr: PlainOrAdjoint<T>,
    uplo: Triangle,
    n: usize,
    nrhs: usize,
    a: Array<T>,
    b: Array<T>,
    ldb: Leading,
) -> Result {
    let ((form, len), b) = (packed(transr, uplo, n), b.matrix_mut(n, nrhs, ldb)?);
    Ok(dense::packed_cholesky_solve(runtime(&[n, nrhs]), a.vector(len), form, b)?)
}

pub fn pftri<T: Scalar>(
    transr: PlainOrAdjoint<T>,
    uplo: Triangle,
    n: usize,
    a: Array<T>,
) -> Result {
    let (form, len) = packed(transr, uplo, n);
    Ok(dense::packed_cholesky_inverse(runtime(&[n]), a.vector_mut(len), form)?)
}
