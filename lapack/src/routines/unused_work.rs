//! LAPACK's rules for workspaces, in the routines that keep their memory themselves.

use tilerun::Scalar;

use super::{QUERY, rounded_up, with_work};
use crate::abi::{Array, At, Int, Result, Workspaces};

/// [`with_work`], for a routine that has no use for it.
pub fn with_unused_work<T: Scalar>(
    work: Array<T>,
    lwork: At<Int>,
    least: usize,
    routine: impl FnOnce() -> Result,
) -> Result {
    with_work(work, lwork, attainable(least, lwork), |_| routine())
}

/// The same for `work`, `rwork` and `iwork`. A query of one is a query of all.
pub fn with_unused_workspaces<T: Scalar>(
    Workspaces { work, rwork, iwork }: Workspaces<T>,
    least: [usize; 3],
    routine: impl FnOnce() -> Result,
) -> Result {
    let lengths = [Some(work.1), rwork.as_ref().map(|rwork| rwork.1), Some(iwork.1)];
    let least = least.map(|least| attainable(least, work.1));
    let query = lengths.iter().flatten().any(|length| length.value() == QUERY);
    for (length, least) in lengths.into_iter().zip(least) {
        if let Some(length) = length {
            length.such_that(|length| query || length >= least as Int)?;
        }
    }
    let outcome = if query { Ok(()) } else { routine() };
    work.0.set(T::from_real(rounded_up(least[0])));
    if let Some(rwork) = rwork {
        rwork.0.set(rounded_up(least[1]));
    }
    iwork.0.set(least[2] as Int);
    outcome
}

/// A length that the caller can pass in an integer like `lwork`. LAPACK's least may be too large for
/// that, even before single precision rounds it up, and then any will do.
pub fn attainable(least: usize, lwork: At<Int>) -> usize {
    let most = if lwork.spelling().wide { i64::MAX as f32 } else { i32::MAX as f32 };
    if rounded_up::<f32>(least) < most { least.max(1) } else { 1 }
}
