//! Cholesky's family.

use tilerun::{Scalar, Triangle, dense};

use super::runtime;
use crate::abi::{Array, Leading, Result};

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
