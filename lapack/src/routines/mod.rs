//! The routines, once for all element types. Their parameters are LAPACK's, in LAPACK's order.
//!
//! An option or a size has been checked by the time it arrives. Making a view checks its leading
//! dimension, so each routine makes its views first, and in order.

#![forbid(unsafe_code)]
#![expect(clippy::too_many_arguments, reason = "the signatures are LAPACK's")]

mod by_columns;
mod cholesky;
mod condition;
mod eigen;
mod level1;
mod level2;
mod level3;
mod lu;
mod mixed;
mod packed;
mod qr;
mod rank;
mod rotations;
mod svd;
mod triangular;
mod unused_work;

pub use by_columns::*;
pub use cholesky::*;
pub use condition::*;
pub use eigen::*;
pub use level1::*;
pub use level2::*;
pub use level3::*;
pub use lu::*;
pub use mixed::*;
pub use packed::*;
pub use qr::*;
pub use rank::*;
pub use rotations::*;
pub use svd::*;
use tilerun::{DEFAULT_TILE_SIZE, Diagonal, MatMut, Real, Runtime, Scalar, Triangle, Triangular};
pub use triangular::*;

use crate::abi::{Array, At, Int, Op, Result, shared_runtime};

/// The length of a workspace that asks for its best length.
const QUERY: Int = -1;

/// The runtime for a pass over this many elements, in a routine that decides itself what to share.
#[inline(always)]
fn runtime_of_pass(elements: usize) -> &'static Runtime {
    runtime(&[elements.div_ceil(DEFAULT_TILE_SIZE)])
}

/// `x`, or its conjugate.
#[inline(always)]
fn conjugated_if<T: Scalar>(x: T, conj: bool) -> T {
    if conj { x.conj() } else { x }
}

/// The runtime for a problem of these sides. A small one does not even set up the shared runtime.
#[inline(always)]
fn runtime(sides: &[usize]) -> &'static Runtime {
    static INLINE: Runtime = Runtime::inline();
    if sides.iter().all(|&side| side <= DEFAULT_TILE_SIZE) { &INLINE } else { shared_runtime() }
}

/// How to read a triangular matrix after `trans` is applied to it.
#[inline(always)]
fn triangular(uplo: Triangle, trans: Op, diagonal: Diagonal) -> Triangular {
    let triangle = if trans.transposes { uplo.transposed() } else { uplo };
    Triangular { triangle, diagonal }
}

/// Checks that `lwork` is at least `least`, or is a query. Unless it is one, lends `routine` that
/// much of `work`. Either way the first element ends as the best `lwork`, which is the least.
#[inline]
fn with_work<T: Scalar>(
    work: Array<T>,
    lwork: At<Int>,
    least: usize,
    routine: impl FnOnce(&mut [T]) -> Result,
) -> Result {
    let least = least.max(1);
    let enough = |lwork| usize::try_from(lwork).is_ok_and(|lwork| lwork >= least);
    let query = lwork.such_that(|lwork| lwork == QUERY || enough(lwork))? == QUERY;
    let work = work.vector_mut(if query { 1 } else { least });
    let outcome = if query { Ok(()) } else { routine(work) };
    work[0] = T::from_real(rounded_up(least));
    outcome
}

/// Single precision cannot hold every size, and a caller must not read back too small a one.
fn rounded_up<R: Real>(size: usize) -> R {
    let nearest = R::from_f64(size as f64);
    if nearest.to_f64() < size as f64 { nearest * (R::ONE + R::EPSILON) } else { nearest }
}

/// Gives the results of a matrix that is not finite, so that none passes for a number.
#[cold]
fn fill_with_nan<T: Scalar, const N: usize>(
    values: &mut [T::Real],
    others: [Option<MatMut<T>>; N],
) {
    let nan = Real::from_f64(f64::NAN);
    values.fill(nan);
    for mut x in others.into_iter().flatten() {
        (0..x.cols()).for_each(|j| (0..x.rows()).for_each(|i| x[(i, j)] = T::from_parts(nan, nan)));
    }
}
