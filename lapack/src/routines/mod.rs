//! The routines, once for all element types. Their parameters are LAPACK's, in LAPACK's order.

#![forbid(unsafe_code)]
#![expect(clippy::too_many_arguments, reason = "the signatures are LAPACK's")]

use tilerun::{
    Diagonal, Pivoting, Real, Runtime, Scalar, Side, Symmetric, Transpose, Triangle, Triangular,
    dense,
};

use crate::abi::{Array, At, Int, Leading, Result, Stop};

/// The runtime for a problem of these sides. A small one does not even set up the shared runtime.
#[inline(always)]
fn runtime(sides: &[usize]) -> &'static Runtime {
    static INLINE: Runtime = Runtime::inline();
    let small = sides.iter().all(|&side| side <= tilerun::DEFAULT_TILE_SIZE);
    if small { &INLINE } else { tilerun::global() }
}

#[inline(always)]
pub fn gemm<T: Scalar>(
    transa: Transpose,
    transb: Transpose,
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
    Ok(dense::gemm(runtime(&[m, n, k]), alpha, a, b, beta, c.matrix_mut(m, n, ldc)?)?)
}

#[inline(always)]
pub fn syrk<T: Scalar>(
    uplo: Triangle,
    trans: At<Transpose>,
    n: usize,
    k: usize,
    alpha: T,
    a: Array<T>,
    lda: Leading,
    beta: T,
    c: Array<T>,
    ldc: Leading,
) -> Result {
    let a = a.operand(trans.such_that(|op| !T::COMPLEX || op != Transpose::Adjoint)?, n, k, lda)?;
    Ok(dense::syrk(
        runtime(&[n, k]),
        alpha,
        a,
        beta,
        c.matrix_mut(n, n, ldc)?,
        Symmetric::plain(uplo),
    )?)
}

#[inline(always)]
pub fn trsm<T: Scalar>(
    side: Side,
    uplo: Triangle,
    trans: Transpose,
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
    let triangle = if trans == Transpose::No { uplo } else { uplo.transposed() };
    let (a, form) = (a.operand(trans, order, order, lda)?, Triangular { triangle, diagonal: diag });
    Ok(dense::trsm(runtime(&[m, n]), side, alpha, a, form, b.matrix_mut(m, n, ldb)?)?)
}

pub fn potrf<T: Scalar>(uplo: Triangle, n: usize, a: Array<T>, lda: Leading) -> Result {
    Ok(dense::cholesky(runtime(&[n]), a.matrix_mut(n, n, lda)?, uplo)?)
}

pub fn getrf<T: Scalar>(m: usize, n: usize, a: Array<T>, lda: Leading, ipiv: Array<u32>) -> Result {
    let (a, pivots) = (a.matrix_mut(m, n, lda)?, ipiv.vector_mut(m.min(n)));
    let singular = dense::lu(runtime(&[m, n]), a, pivots, Pivoting::Partial)?;
    pivots.iter_mut().for_each(|row| *row += 1);
    singular.map_or(Ok(()), |column| Err(Stop::at_column(column)))
}

pub fn geqrf<T: Scalar>(
    m: usize,
    n: usize,
    a: Array<T>,
    lda: Leading,
    tau: Array<T>,
    work: Array<T>,
    lwork: At<Int>,
) -> Result {
    let a = a.matrix_mut(m, n, lda)?;
    let lwork = lwork.such_that(|lwork| lwork == -1 || lwork >= n.max(1) as Int)?;
    work.vector_mut(1)[0] = T::from_real(Real::from_f64(n.max(1) as f64));
    if lwork == -1 {
        return Ok(());
    }
    Ok(dense::qr(runtime(&[m, n]), a, tau.vector_mut(m.min(n)))?)
}
