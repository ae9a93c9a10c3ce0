//! Factors a symmetric Matrix Market file some times, and writes its permutation for CHOLMOD.
//!
//! It prints the seconds of the analysis, of the first and of the best factorization, and of a
//! solve, then the nonzeros of L and the backward error.

use std::error::Error;
use std::time::Instant;

use tilerun::{AsMatrix, AsMatrixMut, Part, SparseAnalysis, SparseCholesky, SparseMatrix};
use tilerun_formats::{Options, Reader, Source};

fn timed<R>(work: impl FnOnce() -> tilerun::Result<R>) -> tilerun::Result<(R, f64)> {
    let start = Instant::now();
    Ok((work()?, start.elapsed().as_secs_f64()))
}

fn main() -> Result<(), Box<dyn Error>> {
    let [_, matrix, permutation, rounds] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: bench-cholmod MATRIX PERMUTATION ROUNDS".into());
    };
    let reader = Reader::open(Source::path(matrix)?, &Options::default())?;
    let n = reader.header().rows;
    let a = SparseMatrix::from_triplets(n, &reader.read_triplets::<f64>()?, Part::Lower)?;
    let (analysis, analysing) = timed(|| SparseAnalysis::new(&a))?;
    let lines = analysis.permutation().iter().map(|column| format!("{column}\n"));
    std::fs::write(permutation, lines.collect::<String>())?;

    let factor = || timed(|| SparseCholesky::with(tilerun::global(), &a, &analysis));
    let (mut cholesky, first) = factor()?;
    let mut best = first;
    for _ in 1..rounds.parse()? {
        drop(cholesky);
        let seconds;
        (cholesky, seconds) = factor()?;
        best = best.min(seconds);
    }

    let mut b = vec![1.0; n];
    let (x, solving) = timed(|| cholesky.solve(&b))?;
    a.multiply_add(-1.0, x.as_matrix(), b.as_matrix_mut())?;
    let largest = |all: &[f64]| all.iter().map(|x| x.abs()).fold(0.0, tilerun::Real::max_or_nan);
    let error = largest(&b) / (a.norm() * largest(x.as_slice()) + 1.0);
    println!("{analysing} {first} {best} {solving} {} {error:e}", analysis.factor_nonzeros());
    Ok(())
}
