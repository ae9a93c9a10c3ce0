//! The estimates of the condition number.

use tilerun::{MatRef, Norm, Real, Scalar, Triangle, dense};
use tilerun_algorithms::lu_rcond_with_witness;

use super::runtime;
use crate::abi::{Array, At, Int, Leading, Result, Stop, lapack_version};

/// From this version of LAPACK on, the `info` of `gecon` tells of a NaN. Callers that were written
/// for an older one take any `info` for an error.
const TELLS_OF_NAN: (Int, Int) = (3, 12);
/// That `info`, for a norm that is not finite and for a NaN estimate.
const BAD_NORM: Int = -5;
const BAD_ESTIMATE: Int = 1;

/// The second n elements of `work` end as an approximate null vector, which `xLATDF` reads there.
pub fn gecon<T: Scalar>(
    norm: Norm,
    n: usize,
    a: Array<T>,
    lda: Leading,
    anorm: At<T::Real>,
    rcond: Array<T::Real>,
    work: Array<T>,
) -> Result {
    let (spelling, a, anorm) = (anorm.spelling(), a.matrix(n, n, lda)?, norm_argument(anorm)?);
    let witness = &mut work.vector_mut(2 * n)[n..];
    let mut estimate = lu_rcond_with_witness(runtime(&[n]), a, norm, anorm, witness)?;
    let tells = || lapack_version(spelling).is_some_and(|version| version >= TELLS_OF_NAN);
    if n > 0 && !anorm.is_finite() && tells() {
        rcond.set(estimate);
        return Err(Stop::Info(BAD_NORM));
    }
    if has_failed(estimate) && anorm != T::Real::ZERO {
        let mut elements = (0..n).flat_map(|j| (0..n).map(move |i| a.at(i, j)));
        if has_bad_pivot(a) {
            estimate = T::Real::ZERO;
        } else if elements.any(is_nan) {
            estimate = Real::from_f64(f64::NAN);
        }
    }
    rcond.set(estimate);
    if is_nan(estimate) && tells() { Err(Stop::Info(BAD_ESTIMATE)) } else { Ok(()) }
}

pub fn pocon<T: Scalar>(
    uplo: Triangle,
    n: usize,
    a: Array<T>,
    lda: Leading,
    anorm: At<T::Real>,
    rcond: Array<T::Real>,
) -> Result {
    let (a, anorm) = (a.matrix(n, n, lda)?, norm_argument(anorm)?);
    let estimate = dense::cholesky_rcond(runtime(&[n]), a, uplo, anorm)?;
    rcond.set(if has_failed(estimate) && has_bad_pivot(a) { T::Real::ZERO } else { estimate });
    Ok(())
}

/// A norm that is not negative. NaN passes.
fn norm_argument<R: Real>(anorm: At<R>) -> Result<R> {
    anorm.such_that(|norm| is_nan(norm) || norm >= R::ZERO)
}

fn has_failed<R: Real>(estimate: R) -> bool {
    estimate == R::ZERO || is_nan(estimate)
}

/// LAPACK takes a pivot that is NaN for zero, and then gives an estimate of 0 whatever the norm.
fn has_bad_pivot<T: Scalar>(factors: MatRef<T>) -> bool {
    (0..factors.rows()).map(|k| factors.at(k, k)).any(|pivot| pivot == T::ZERO || is_nan(pivot))
}

pub(super) fn is_nan<T: Scalar>(x: T) -> bool {
    x.re().to_f64().is_nan() || x.im().to_f64().is_nan()
}
