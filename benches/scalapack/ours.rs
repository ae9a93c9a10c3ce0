//! tilerun's side: the matrix starts and ends in tiles, as ScaLAPACK's does in its blocks.

use tilerun::graph::{self, Pivots, QrFactors};
use tilerun::mpi::Mpi;
use tilerun::{Context, Pivoting, Result, Scope, Structure, TileMatrix, Transpose, Triangle};

use crate::{Problem, Routine, check, longest, time};

/// What one factorization took.
pub struct Run {
    pub seconds: f64,
    /// The processor time that a rank had spent when it had submitted its last task.
    pub submitting: f64,
    /// What all ranks sent.
    pub bytes: u64,
}

/// The processor time of this thread, which leaves out the turns of other ranks on its core.
fn thread_seconds() -> f64 {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: the pointer is to a `timespec`.
    unsafe { libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, &raw mut time) };
    time.tv_sec as f64 + time.tv_nsec as f64 * 1e-9
}

pub fn run(problem: Problem, (context, pivoting): (Context, Pivoting), mpi: &Mpi) -> Result<Run> {
    let (runtime, Problem { routine, n }) = (context.runtime(), problem);
    let structure = match routine {
        Routine::Cholesky => Structure::Hermitian(Triangle::Lower),
        _ => Structure::General,
    };
    let mut a = TileMatrix::zeros(context, n, n, structure)?;
    a.fill_with(|i, j| problem.entry(i, j))?;
    let mut b = TileMatrix::zeros(context, n, 1, Structure::General)?;
    b.fill_with(|i, _| problem.row_sum(i))?;
    let mut x = b.try_clone()?;
    let (mut pivots, mut q) = (Pivots::new(context, n, n)?, QrFactors::new(context, n, n)?);

    let (before, mut factored) = (mpi.traffic().bytes, Ok(Ok(0.0)));
    let seconds = time(|| {
        factored = runtime.scope(|s: &Scope| {
            let start = thread_seconds();
            match routine {
                Routine::Cholesky => graph::cholesky(a.share(s).tiles(), Triangle::Lower),
                Routine::Lu => graph::lu(a.share(s).tiles(), &pivots.share(s), pivoting),
                Routine::Qr => graph::qr(a.share(s).tiles(), &q.share(s)),
            }
            .map(|()| thread_seconds() - start)
        });
    });
    let run = Run { seconds, submitting: longest(factored??), bytes: mpi.traffic().bytes - before };

    runtime.scope(|s| {
        let (a, b, x) = (a.share_ref(s), b.share(s), x.share(s));
        let (a, b, x) = (a.tiles(), b.tiles(), x.tiles());
        match routine {
            Routine::Cholesky => graph::cholesky_solve(a, Triangle::Lower, x),
            Routine::Lu => graph::lu_solve(a, &pivots.share_ref(s), Transpose::No, x),
            Routine::Qr => graph::qr_solve(a, &q.share_ref(s), b, x),
        }
    })??;
    check("tilerun", (0..n).filter_map(|i| x.get(i, 0)));
    Ok(run)
}
