//! The Hermitian eigenproblem. The `sy` routines of real numbers are the `he` routines too, and all
//! of them work by divide and conquer.

use std::cmp::Ordering;

use tilerun::{Error, MatMut, Pencil, Real, Scalar, Spectrum, Triangle, dense};
use tilerun_algorithms::{Tridiagonalized, reduce_pencil, restore_vectors};

use super::unused_work::{with_unused_work, with_unused_workspaces};
use super::{fill_with_nan, runtime};
use crate::abi::{Array, At, Bounds, EigenJob, Int, Integers, Leading, Result, Stop, Workspaces};

pub fn syev<T: Scalar>(
    jobz: EigenJob,
    uplo: Triangle,
    n: usize,
    a: Array<T>,
    lda: Leading,
    w: Array<T::Real>,
    work: Array<T>,
    lwork: At<Int>,
) -> Result {
    let (a, least) = (a.matrix_mut(n, n, lda)?, if T::COMPLEX { 2 * n } else { 3 * n });
    with_unused_work(work, lwork, least.saturating_sub(1), || in_place(jobz, uplo, a, w))
}

pub fn syevd<T: Scalar>(
    jobz: EigenJob,
    uplo: Triangle,
    n: usize,
    a: Array<T>,
    lda: Leading,
    w: Array<T::Real>,
    workspaces: Workspaces<T>,
) -> Result {
    let a = a.matrix_mut(n, n, lda)?;
    with_unused_workspaces(workspaces, least_of_syevd::<T>(jobz, n), || in_place(jobz, uplo, a, w))
}

pub fn syevr<T: Scalar>(
    jobz: EigenJob,
    range: Bounds,
    uplo: Triangle,
    n: usize,
    a: Array<T>,
    lda: Leading,
    vl: Array<T::Real>,
    vu: At<Array<T::Real>>,
    il: At<Integers>,
    iu: At<Integers>,
    _abstol: Array<T::Real>,
    m: Integers,
    w: Array<T::Real>,
    z: Array<T>,
    ldz: Leading,
    isuppz: Integers,
    workspaces: Workspaces<T>,
) -> Result {
    let (a, spectrum) = (a.matrix(n, n, lda)?, spectrum(range, n, (vl, vu), (il, iu))?);
    let vectors = jobz == EigenJob::Vectors;
    // Z has only as many columns as are found, so its view has to wait.
    ldz.such_that(|ldz| ldz >= if vectors { n.max(1) as Int } else { 1 })?;
    let least = [if T::COMPLEX { 2 * n } else { 26 * n }, 24 * n, 10 * n];
    with_unused_workspaces(workspaces, least, || {
        let reduced = Tridiagonalized::new(runtime(&[n]).into(), a, uplo);
        let wanted = match (&reduced, &spectrum) {
            (Ok(reduced), _) => reduced.indices(&spectrum)?,
            (Err(_), Spectrum::All) => 0..n,
            (Err(_), Spectrum::Indices(range)) => range.clone(),
            (Err(_), _) => 0..0,
        };
        let count = wanted.len();
        m.set(count as Int);
        // Callers leave no room for it unless they ask for every vector.
        if vectors && count == n && range != Bounds::Values {
            isuppz.fill((0..n).flat_map(|_| [1, n as Int]));
        }
        let z = vectors.then(|| z.matrix_mut(n, count, ldz)).transpose()?;
        solve(reduced, n, wanted.start, w.vector_mut(count), z)
    })
}

pub fn sygvd<T: Scalar>(
    itype: Pencil,
    jobz: EigenJob,
    uplo: Triangle,
    n: usize,
    a: Array<T>,
    lda: Leading,
    b: Array<T>,
    ldb: Leading,
    w: Array<T::Real>,
    workspaces: Workspaces<T>,
) -> Result {
    let (mut a, mut b) = (a.matrix_mut(n, n, lda)?, b.matrix_mut(n, n, ldb)?);
    with_unused_workspaces(workspaces, least_of_syevd::<T>(jobz, n), || {
        let (context, vectors) = (runtime(&[n]).into(), jobz == EigenJob::Vectors);
        dense::cholesky(context, b.view_mut(), uplo).map_err(|error| match error {
            Error::NotPositiveDefinite { column } => Stop::at_column(n + column),
            error => error.into(),
        })?;
        let reduced = reduce_pencil(context, itype, a.view(), b.view(), uplo);
        solve(reduced, n, 0, w.vector_mut(n), vectors.then(|| a.view_mut()))?;
        if vectors {
            restore_vectors(context, itype, b.view(), uplo, a)?;
        }
        Ok(())
    })
}

/// The least `lwork`, `lrwork` and `liwork`.
fn least_of_syevd<T: Scalar>(jobz: EigenJob, n: usize) -> [usize; 3] {
    match (jobz, T::COMPLEX) {
        _ if n <= 1 => [1; 3],
        (EigenJob::Values, false) => [2 * n + 1, 0, 1],
        (EigenJob::Values, true) => [n + 1, n, 1],
        (EigenJob::Vectors, false) => [2 * n * n + 6 * n + 1, 0, 5 * n + 3],
        (EigenJob::Vectors, true) => [n * n + 2 * n, 2 * n * n + 5 * n + 1, 5 * n + 3],
    }
}

/// Checks the bounds that count. The others are not even read.
fn spectrum<R: Real>(
    range: Bounds,
    n: usize,
    (vl, vu): (Array<R>, At<Array<R>>),
    (il, iu): (At<Integers>, At<Integers>),
) -> Result<Spectrum> {
    Ok(match range {
        Bounds::None => Spectrum::All,
        Bounds::Values => {
            let (low, high) = (vl.get().to_f64(), vu.map(|vu| vu.get().to_f64()));
            // A NaN passes, and then no value is between the bounds.
            let high = high
                .such_that(|high| n == 0 || high.partial_cmp(&low).is_none_or(Ordering::is_gt))?;
            if low < high { Spectrum::Between(low, high) } else { Spectrum::Indices(0..0) }
        }
        Bounds::Indices => {
            let n = n as Int;
            let first = il.map(Integers::get).such_that(|il| (1..=n.max(1)).contains(&il))?;
            let last = iu.map(Integers::get).such_that(|iu| (n.min(first)..=n).contains(&iu))?;
            Spectrum::Indices(first as usize - 1..last as usize)
        }
    })
}

/// Finds all the values, and puts any vectors in place of A.
fn in_place<T: Scalar>(jobz: EigenJob, uplo: Triangle, a: MatMut<T>, w: Array<T::Real>) -> Result {
    let n = a.rows();
    let reduced = Tridiagonalized::new(runtime(&[n]).into(), a.view(), uplo);
    solve(reduced, n, 0, w.vector_mut(n), (jobz == EigenJob::Vectors).then_some(a))
}

/// Finds the values from number `first` on, and their vectors, of a matrix of order `n`.
fn solve<T: Scalar>(
    reduced: tilerun::Result<Tridiagonalized<T>>,
    n: usize,
    first: usize,
    w: &mut [T::Real],
    mut z: Option<MatMut<T>>,
) -> Result {
    let (context, vectors) = (runtime(&[n]).into(), z.as_mut().map(MatMut::view_mut));
    match reduced.and_then(|reduced| reduced.solve(context, first, w, vectors)) {
        Err(Error::NotFinite) => {
            fill_with_nan(w, [z]);
            // LAPACK counts the elements off the diagonal that do not converge. Up to order 2 it
            // has a formula, which cannot fail to.
            if n <= 2 { Ok(()) } else { Err(Stop::Info(n as Int - 1)) }
        }
        outcome => Ok(outcome?),
    }
}
