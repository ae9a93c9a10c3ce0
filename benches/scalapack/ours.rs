//! tilerun's side: the matrix starts and ends in tiles, as ScaLAPACK's does in its blocks.

use tilerun::graph::{self, Pivots, QrFactors};
use tilerun::mpi::Mpi;
use tilerun::{Pivoting, Result, Scope, Structure, TileMatrix, Transpose, Triangle};

use crate::{Problem, Routine, check, time};

/// The seconds that the factorization takes, and the bytes that the ranks send for it.
pub fn run(problem: Problem, mpi: &Mpi) -> Result<(f64, u64)> {
    let (runtime, Problem { routine, n }) = (&mpi.runtime(), problem);
    let structure = match routine {
        Routine::Cholesky => Structure::Hermitian(Triangle::Lower),
        _ => Structure::General,
    };
    let mut a = TileMatrix::zeros(runtime, n, n, structure)?;
    a.fill_with(|i, j| problem.entry(i, j))?;
    let mut b = TileMatrix::zeros(runtime, n, 1, Structure::General)?;
    b.fill_with(|i, _| problem.row_sum(i))?;
    let mut x = b.try_clone()?;
    let (mut pivots, mut q) = (Pivots::new(runtime, n, n)?, QrFactors::new(runtime, n, n)?);

    let (before, mut factored) = (mpi.traffic().bytes, Ok(Ok(())));
    let seconds = time(|| {
        factored = runtime.scope(|s: &Scope| match routine {
            Routine::Cholesky => graph::cholesky(a.share(s).tiles(), Triangle::Lower),
            Routine::Lu => graph::lu(a.share(s).tiles(), &pivots.share(s), Pivoting::Partial),
            Routine::Qr => graph::qr(a.share(s).tiles(), &q.share(s)),
        });
    });
    factored??;
    let sent = mpi.traffic().bytes - before;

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
    Ok((seconds, sent))
}
