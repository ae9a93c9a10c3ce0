//! LAPACK's routines on one triangle.

use tilerun::{Diagonal, Scalar, Side, Triangle, Triangular, dense};

use super::{runtime, triangular};
use crate::abi::{Array, Leading, Op, Result, Stop};

pub fn trtri<T: Scalar>(
    triangle: Triangle,
    diagonal: Diagonal,
    n: usize,
    a: Array<T>,
    lda: Leading,
) -> Result {
    let form = Triangular { triangle, diagonal };
    Ok(dense::triangular_inverse(runtime(&[n]), a.matrix_mut(n, n, lda)?, form)?)
}

pub fn trtrs<T: Scalar>(
    uplo: Triangle,
    trans: Op,
    diag: Diagonal,
    n: usize,
    nrhs: usize,
    a: Array<T>,
    lda: Leading,
    b: Array<T>,
    ldb: Leading,
) -> Result {
    let (a, b) = (a.operand(trans, n, n, lda)?, b.matrix_mut(n, nrhs, ldb)?);
    if diag == Diagonal::Stored
        && let Some(column) = (0..n).find(|&k| a.at(k, k) == T::ZERO)
    {
        return Err(Stop::at_column(column));
    }
    Ok(dense::trsm(runtime(&[n, nrhs]), Side::Left, T::ONE, a, triangular(uplo, trans, diag), b)?)
}

pub fn lauum<T: Scalar>(uplo: Triangle, n: usize, a: Array<T>, lda: Leading) -> Result {
    Ok(dense::triangular_gram(runtime(&[n]), a.matrix_mut(n, n, lda)?, uplo)?)
}
