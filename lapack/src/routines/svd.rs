//! The SVD, and least squares by it. All of them work by divide and conquer.

use tilerun::{Context, Error, MatMut, Real, Scalar, dense};
use tilerun_algorithms::Bidiagonalized;

use super::condition::is_nan;
use super::unused_work::{attainable, with_unused_work};
use super::{fill_with_nan, rounded_up, runtime};
use crate::abi::{Array, At, BareWorkspaces, Int, Integers, Leading, Result, Stop, SvdJob};

/// The `info` of `gesdd` for a NaN in A.
const NAN_IN_A: Int = -4;
/// The `info` of the others for it.
const NO_CONVERGENCE: Int = 1;

pub fn gesdd<T: Scalar>(
    jobz: SvdJob,
    m: usize,
    n: usize,
    a: Array<T>,
    lda: Leading,
    s: Array<T::Real>,
    u: Array<T>,
    ldu: Leading,
    vt: Array<T>,
    ldvt: Leading,
    work: Array<T>,
    lwork: At<Int>,
) -> Result {
    let jobs = match jobz {
        SvdJob::Overwrite if m >= n => (SvdJob::Overwrite, SvdJob::Thin),
        SvdJob::Overwrite => (SvdJob::Thin, SvdJob::Overwrite),
        job => (job, job),
    };
    let mut problem = Problem::new(jobs, a.matrix_mut(m, n, lda)?, (u, ldu), (vt, ldvt))?;
    let least = least_of_gesdd::<T>(jobz, m.min(n), m.max(n));
    with_unused_work(work, lwork, least, || problem.solve(s, NAN_IN_A))
}

pub fn gesvd<T: Scalar>(
    jobu: SvdJob,
    jobvt: At<SvdJob>,
    m: At<Int>,
    n: At<Int>,
    a: Array<T>,
    lda: Leading,
    s: Array<T::Real>,
    u: Array<T>,
    ldu: Leading,
    vt: Array<T>,
    ldvt: Leading,
    work: Array<T>,
    lwork: At<Int>,
) -> Result {
    let jobvt = jobvt.such_that(|jobvt| [jobu, jobvt] != [SvdJob::Overwrite; 2])?;
    let (m, n) = (m.up_to(usize::MAX)?, n.up_to(usize::MAX)?);
    let mut problem = Problem::new((jobu, jobvt), a.matrix_mut(m, n, lda)?, (u, ldu), (vt, ldvt))?;
    let least = least_of_gesvd::<T>(if m >= n { jobu } else { jobvt }, m.min(n), m.max(n));
    with_unused_work(work, lwork, least, || problem.solve(s, NO_CONVERGENCE))
}

pub fn gelsd<T: Scalar>(
    m: usize,
    n: usize,
    nrhs: usize,
    a: Array<T>,
    lda: Leading,
    b: Array<T>,
    ldb: Leading,
    s: Array<T::Real>,
    rcond: Array<T::Real>,
    rank: Integers,
    work: Array<T>,
    lwork: At<Int>,
    others: BareWorkspaces<T>,
) -> Result {
    let (a, mut b) = (a.matrix(m, n, lda)?, b.matrix_mut(m.max(n), nrhs, ldb)?);
    let [least, reals, integers] = least_of_gelsd::<T>(m.min(n), nrhs);
    with_unused_work(work, lwork, least, || {
        let (s, context) = (s.vector_mut(m.min(n)), runtime(&[m, n, nrhs]));
        let found = if s.is_empty() {
            Ok(0)
        } else {
            dense::minimum_norm(context, a, tolerance(rcond.get()), s, b.view_mut())
        };
        rank.set(*found.as_ref().unwrap_or(&0) as Int);
        if let Err(Error::NotFinite) = found {
            fill_with_nan(s, [Some(b)]);
            return Err(Stop::Info(NO_CONVERGENCE));
        }
        Ok(found.map(drop)?)
    })?;
    if let Some(rwork) = others.rwork {
        rwork.set(rounded_up(attainable(reals, lwork)));
    }
    others.iwork.set(attainable(integers, lwork) as Int);
    Ok(())
}

/// LAPACK takes the unit roundoff for an `rcond` outside (0, 1), and drops nothing for a NaN.
fn tolerance<R: Real>(rcond: R) -> R {
    match rcond {
        _ if is_nan(rcond) => R::ZERO,
        _ if R::ZERO < rcond && rcond < R::ONE => rcond,
        _ => R::EPSILON * R::from_f64(0.5),
    }
}

/// The matrices of `gesdd` or `gesvd`. U or Vᴴ is empty unless its job is thin or full.
struct Problem<'a, T: Scalar> {
    jobs: (SvdJob, SvdJob),
    a: MatMut<'a, T>,
    u: MatMut<'a, T>,
    vt: MatMut<'a, T>,
}

impl<'a, T: Scalar> Problem<'a, T> {
    fn new(
        jobs: (SvdJob, SvdJob),
        a: MatMut<'a, T>,
        (u, ldu): (Array<T>, Leading),
        (vt, ldvt): (Array<T>, Leading),
    ) -> Result<Self> {
        let sides = |job, length| match job {
            SvdJob::None | SvdJob::Overwrite => (0, 0),
            SvdJob::Thin => (length, a.rows().min(a.cols())),
            SvdJob::Full => (length, length),
        };
        let ((m, lefts), (n, rights)) = (sides(jobs.0, a.rows()), sides(jobs.1, a.cols()));
        let (u, vt) = (u.matrix_mut(m, lefts, ldu)?, vt.matrix_mut(rights, n, ldvt)?);
        Ok(Problem { jobs, a, u, vt })
    }

    /// A NaN in A gives the `info` `on_nan`. An infinity gives NaNs and no `info`, as in LAPACK.
    fn solve(&mut self, s: Array<T::Real>, on_nan: Int) -> Result {
        let (m, n) = self.a.shape();
        let s = s.vector_mut(m.min(n));
        if s.is_empty() {
            return Ok(());
        }
        match self.decompose(runtime(&[m, n]).into(), s) {
            Err(Error::NotFinite) => self.spoil(s, on_nan),
            outcome => Ok(outcome.map(|()| self.conjugate_vt())?),
        }
    }

    /// Leaves the transpose of V where Vᴴ belongs.
    fn decompose(&mut self, context: Context, s: &mut [T::Real]) -> tilerun::Result<()> {
        let for_vectors = self.jobs != (SvdJob::None, SvdJob::None);
        let reduced = Bidiagonalized::new(context, self.a.view(), for_vectors)?;
        let [u, v] = self.vectors();
        reduced.solve(context, s, u, v)
    }

    /// Where U and V go.
    fn vectors(&mut self) -> [Option<MatMut<'_, T>>; 2] {
        let (count, a) = (self.a.rows().min(self.a.cols()), self.a.view_mut());
        let (u, vt) = match self.jobs {
            (SvdJob::Overwrite, _) => (a.slice(.., ..count), self.vt.view_mut()),
            (_, SvdJob::Overwrite) => (self.u.view_mut(), a.slice(..count, ..)),
            _ => (self.u.view_mut(), self.vt.view_mut()),
        };
        [u, vt.transposed()].map(|x| (!x.is_empty()).then_some(x))
    }

    fn conjugate_vt(&mut self) {
        if T::COMPLEX
            && let [_, Some(v)] = self.vectors()
        {
            let mut vt = v.transposed();
            (0..vt.cols()).for_each(|j| vt.run_mut(0, j).iter_mut().for_each(|x| *x = x.conj()));
        }
    }

    /// Ends a call whose A is not finite, or has a value that overflows. A is still as it came.
    #[cold]
    fn spoil(&mut self, s: &mut [T::Real], on_nan: Int) -> Result {
        let has_nan =
            (0..self.a.cols()).any(|j| self.a.view().run(0, j).iter().copied().any(is_nan));
        fill_with_nan(s, self.vectors());
        if has_nan { Err(Stop::Info(on_nan)) } else { Ok(()) }
    }
}

/// The least `lwork` for a short side `k` and a `long` one. It depends on whether LAPACK would
/// start with QR.
fn least_of_gesdd<T: Scalar>(jobz: SvdJob, k: usize, long: usize) -> usize {
    let qr_first = long >= if T::COMPLEX { 17 * k / 9 } else { 11 * k / 6 };
    let (square, own) = (k * k, if T::COMPLEX { 2 * k } else { 3 * k });
    let bidiagonal = match jobz {
        _ if T::COMPLEX => k,
        SvdJob::None => 7 * k,
        _ => 3 * square + 4 * k,
    };
    match (jobz, qr_first) {
        _ if k == 0 => 1,
        (SvdJob::None, true) if !T::COMPLEX => k + bidiagonal,
        (SvdJob::None, true) => own + bidiagonal,
        (SvdJob::Overwrite, true) => (own + bidiagonal).saturating_add(2 * square),
        (SvdJob::Thin, true) => square + own + bidiagonal,
        (SvdJob::Full, true) => square + (own + bidiagonal).max(k + long),
        (SvdJob::Overwrite, false) => square + own + bidiagonal.max(long),
        (_, false) => own + bidiagonal.max(long),
    }
}

/// Likewise, given the job of the long side.
fn least_of_gesvd<T: Scalar>(job: SvdJob, k: usize, long: usize) -> usize {
    let reduced = if k == 0 || job == SvdJob::None && long >= 8 * k / 5 { k } else { long };
    if T::COMPLEX { 2 * k + reduced } else { 3 * k + reduced.max(2 * k) }
}

/// The least lengths of `work`, `rwork` and `iwork`, for a short side `k`.
fn least_of_gelsd<T: Scalar>(k: usize, nrhs: usize) -> [usize; 3] {
    /// The order of the leaves of LAPACK's tree.
    const LEAF: usize = 25;
    if k == 0 {
        return [1; 3];
    }
    let levels = (2 * (k - 1) / (LEAF + 1)).checked_ilog2().map_or(0, |log| log.max(1) as usize);
    let (tree, leaf) = (k * (2 * LEAF + 8 * levels), (LEAF + 1).pow(2));
    [
        k * nrhs + if T::COMPLEX { 2 * k } else { 12 * k + tree + leaf },
        10 * k + tree + 3 * LEAF * nrhs + leaf.max(k * (1 + nrhs) + 2 * nrhs),
        k * (3 * levels + 11),
    ]
}
