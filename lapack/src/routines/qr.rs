//! QR, LQ and least squares. The `or` routines of real numbers are the `un` routines too.

use tilerun::{Scalar, Side, dense};

use super::{runtime, with_work};
use crate::abi::{Array, At, Int, Leading, PlainOrAdjoint, Result, must_finish};

#[inline(always)]
pub fn geqrf<T: Scalar>(
    m: usize,
    n: usize,
    a: Array<T>,
    lda: Leading,
    tau: Array<T>,
    work: Array<T>,
    lwork: At<Int>,
) -> Result {
    let (a, least) = (a.matrix_mut(m, n, lda)?, if m == 0 { 0 } else { n });
    with_work(work, lwork, least, |_| {
        must_finish(|| dense::qr(runtime(&[m, n]), a, tau.vector_mut(m.min(n))))
    })
}

pub fn gelqf<T: Scalar>(
    m: usize,
    n: usize,
    a: Array<T>,
    lda: Leading,
    tau: Array<T>,
    work: Array<T>,
    lwork: At<Int>,
) -> Result {
    let (a, least) = (a.matrix_mut(m, n, lda)?, if n == 0 { 0 } else { m });
    with_work(work, lwork, least, |_| {
        must_finish(|| dense::lq(runtime(&[m, n]), a, tau.vector_mut(m.min(n))))
    })
}

pub fn orgqr<T: Scalar>(
    m: usize,
    n: At<usize>,
    k: At<Int>,
    a: Array<T>,
    lda: Leading,
    tau: Array<T>,
    work: Array<T>,
    lwork: At<Int>,
) -> Result {
    let n = n.such_that(|n| n <= m)?;
    let (k, a) = (k.up_to(n)?, a.matrix_mut(m, n, lda)?);
    with_work(work, lwork, n, |_| must_finish(|| dense::form_q(runtime(&[m]), a, tau.vector(k))))
}

pub fn orglq<T: Scalar>(
    m: usize,
    n: At<usize>,
    k: At<Int>,
    a: Array<T>,
    lda: Leading,
    tau: Array<T>,
    work: Array<T>,
    lwork: At<Int>,
) -> Result {
    let n = n.such_that(|n| n >= m)?;
    let (k, a) = (k.up_to(m)?, a.matrix_mut(m, n, lda)?);
    with_work(work, lwork, m, |_| must_finish(|| dense::form_lq(runtime(&[n]), a, tau.vector(k))))
}

/// `ormlq` if `LQ`, and otherwise `ormqr`.
pub fn ormxx<T: Scalar, const LQ: bool>(
    side: Side,
    trans: PlainOrAdjoint<T>,
    m: usize,
    n: usize,
    k: At<Int>,
    a: Array<T>,
    lda: Leading,
    tau: Array<T>,
    c: Array<T>,
    ldc: Leading,
    work: Array<T>,
    lwork: At<Int>,
) -> Result {
    let (order, other) = if side == Side::Left { (m, n) } else { (n, m) };
    let (trans, k) = (trans.0, k.up_to(order)?);
    let v = if LQ { a.matrix(k, order, lda) } else { a.matrix(order, k, lda) }?;
    let (c, apply) = (c.matrix_mut(m, n, ldc)?, if LQ { dense::apply_lq } else { dense::apply_q });
    with_work(work, lwork, other, |_| {
        must_finish(|| apply(runtime(&[m, n]), side, trans, v, tau.vector(k), c))
    })
}

pub fn gels<T: Scalar>(
    trans: PlainOrAdjoint<T>,
    m: usize,
    n: usize,
    nrhs: usize,
    a: Array<T>,
    lda: Leading,
    b: Array<T>,
    ldb: Leading,
    work: Array<T>,
    lwork: At<Int>,
) -> Result {
    let (trans, rank) = (trans.0, m.min(n));
    let (a, b) = (a.matrix_mut(m, n, lda)?, b.matrix_mut(m.max(n), nrhs, ldb)?);
    with_work(work, lwork, rank + rank.max(nrhs), |work| {
        if nrhs > 0 {
            dense::least_squares(runtime(&[m, n, nrhs]), trans, a, &mut work[..rank], b)?;
        }
        Ok(())
    })
}
