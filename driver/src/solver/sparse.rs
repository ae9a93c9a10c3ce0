//! Solving by sparse Cholesky, without ever making the matrix dense.

use crate::engine::{Engine, thin_bytes};
use crate::failure::{Failure, Result};
use crate::io::console;
use crate::matrix::algebra::cast;
use crate::matrix::original::Original;
use crate::matrix::symmetry::{Asymmetry, ROUNDING_ASYMMETRY, harmless};
use crate::number::Number;
use crate::solver::check::{Condition, Residual, backward_error};
use crate::solver::method::Method;
use crate::solver::solution::{Solution, Solver};
use std::time::Instant;
use tilerun::{Matrix, Part, Real, Scalar, SparseAnalysis, SparseCholesky, SparseMatrix};
use tilerun_formats::{Run, Size};

/// The largest dense copy that `auto` makes of a sparse file. Its LU takes under a minute.
const DENSE_FALLBACK_BYTES: f64 = 2e9;

/// About what the copies of an entry, and the analysis of a row, take at most.
const BYTES_PER_ENTRY: f64 = 160.0;
const BYTES_PER_ROW: f64 = 200.0;

const SUPPORTED: &str =
    "the sparse solver takes only symmetric or Hermitian positive definite matrices";

/// Whether `auto` tries sparse Cholesky first. On the model of the Cell it stays dense.
pub fn is_preferred(engine: &Engine, original: &Original) -> bool {
    original.is_large_and_sparse() && engine.model.is_none()
}

/// Takes the `cause` for which sparse Cholesky has failed, and fails too unless `auto` may go on
/// with a dense copy.
pub fn give_up<T: Number>(
    engine: &Engine,
    original: &Original,
    cause: &str,
    auto: bool,
) -> Result<()> {
    let (name, shape) = (original.name(), original.shape());
    let (bytes, method) = (engine.bytes::<T>(shape), if shape.0 == shape.1 { "lu" } else { "qr" });
    let (message, size) = (format!("{name}: {cause}; {SUPPORTED}"), Size(bytes));
    if auto && bytes <= DENSE_FALLBACK_BYTES {
        console::note(format_args!("{message}, so this one is made dense, in {size}"));
        return Ok(());
    }
    Err(Failure::Numerical(format!(
        "{message}; --method {method} takes this one dense, in {size}, and --method svd even if it is singular"
    )))
}

/// The nonzeros of both triangles, sorted by column and then by row.
struct Entries<W>(Vec<(usize, usize, W)>);

/// Refuses a system with `count` right-hand sides that cannot even be analysed.
pub fn admit<T: Number>(engine: &Engine, original: &Original, count: usize) -> Result<()> {
    let shape @ (rows, cols) = original.shape();
    let stored = match original {
        Original::File(reader) => reader.header().stored as f64,
        Original::Random(_) => rows as f64 * cols as f64,
    };
    let bytes = stored * BYTES_PER_ENTRY + rows as f64 * BYTES_PER_ROW;
    // A matrix that is not square is never read here.
    let bytes = if rows == cols { bytes } else { 0.0 };
    engine.require(original.name(), shape, bytes + thin_bytes::<T>(shape, count))
}

/// Solves for `b`, or for A·ones if there is none. A numerical failure holds its cause
/// alone, for [`give_up`].
pub fn solve<T: Number>(
    engine: &Engine,
    original: &Original,
    b: Option<Matrix<T::Wide>>,
) -> Result<(Solution<T::Wide>, Residual)> {
    let shape @ (n, cols) = original.shape();
    if n != cols {
        return Err(Failure::Numerical(format!("the matrix is {n}×{cols}, not square")));
    }
    let entries = Entries::<T::Wide>::of::<T>(original)?;
    let a = entries.hermitian::<T>(n)?;
    let b = &match b {
        Some(given) => given,
        None => entries.times(&Matrix::from_fn(n, 1, |_, _| Scalar::ONE)?)?,
    };

    let start = Instant::now();
    let analysis = SparseAnalysis::new(&a)?;
    let (analysing, nonzeros) = (start.elapsed().as_secs_f64(), analysis.factor_nonzeros());
    let (bytes, count) = (analysis.factor_bytes::<T>(engine.context()) as f64, b.cols());
    engine.require(original.name(), shape, bytes + thin_bytes::<T>(shape, count))?;
    let flops = T::FLOPS * (analysis.flops() + 4.0 * nonzeros as f64 * count as f64);
    let mut x: Matrix<T> = cast(b)?;
    let measured = engine.measure("sparse Cholesky", flops, || {
        let cholesky = SparseCholesky::with(engine.context(), &a, &analysis)?;
        cholesky.solve_regardless(&mut x).map(|()| cholesky)
    });
    let (cholesky, mut timing) = measured.map_err(|error| match error {
        tilerun::Error::NotPositiveDefinite { column } => Failure::Numerical(format!(
            "the matrix is not positive definite: the pivot of column {} is not positive",
            column + 1
        )),
        other => other.into(),
    })?;
    timing.seconds += analysing;
    let solution = Solution {
        x: cast(&x)?,
        solver: Solver::FullRank(Method::Cholesky),
        condition: Condition::new(cholesky.rcond()?, cholesky.check_condition())?,
        refinement: None,
        sparse_nonzeros: Some(nonzeros),
        timing,
    };
    drop((cholesky, analysis, a, x));
    let residual = entries.residual(&solution.x, b)?;
    Ok((solution, residual))
}

impl<W: Number> Entries<W> {
    fn of<T: Number>(original: &Original) -> Result<Self> {
        let mut all = Vec::new();
        match original {
            Original::File(reader) => {
                if size_of::<T>() < size_of::<W>() {
                    // Only this finds the line of a value that overflows.
                    reader.read_stored(|_: Run<'_, T>| ())?;
                }
                reader
                    .read(|run: Run<'_, W>| all.extend(run.entries().filter(|e| e.2 != W::ZERO)))?;
            }
            Original::Random(random) => {
                let column = |j| (0..random.shape.0).map(move |i| (i, j, random.at(i, j)));
                all.extend((0..random.shape.1).flat_map(column));
            }
        }
        all.sort_by_key(|&(i, j, _)| (j, i));
        all.dedup_by(|next, kept| {
            let repeat = (next.0, next.1) == (kept.0, kept.1);
            if repeat {
                kept.2 += next.2;
            }
            repeat
        });
        all.shrink_to_fit();
        Ok(Entries(all))
    }

    fn at(&self, i: usize, j: usize) -> W {
        self.0.binary_search_by_key(&(j, i), |e| (e.1, e.0)).map_or(W::ZERO, |k| self.0[k].2)
    }

    /// The matrix of the lower triangle, if the upper differs from that only by rounding.
    fn hermitian<T: Number>(&self, n: usize) -> Result<SparseMatrix<T>> {
        let tolerance = harmless::<T>().max(ROUNDING_ASYMMETRY);
        let root = |k: usize| self.at(k, k).size().sqrt();
        let mut lower = Vec::with_capacity(self.0.iter().filter(|(i, j, _)| i >= j).count());
        for &(i, j, value) in &self.0 {
            let mirror = self.at(j, i);
            let difference = (value - mirror.conj()).size();
            if difference > 0.0 && difference > tolerance * value.size().max(root(i) * root(j)) {
                let pair = Asymmetry { position: (i + 1, j + 1), values: (value, mirror) };
                return Err(Failure::Numerical(pair.to_string()));
            }
            if i >= j {
                lower.push((i, j, if i == j { W::from_real(value.re()) } else { value }.cast()));
            }
        }
        Ok(SparseMatrix::from_triplets(n, &lower, Part::Lower)?)
    }

    fn times(&self, x: &Matrix<W>) -> Result<Matrix<W>> {
        let mut y = Matrix::zeros(x.rows(), x.cols())?;
        for k in 0..x.cols() {
            self.0.iter().for_each(|&(i, j, value)| y[(i, k)] += value * x[(j, k)]);
        }
        Ok(y)
    }

    /// How far A·X is from B.
    fn residual(&self, x: &Matrix<W>, b: &Matrix<W>) -> Result<Residual> {
        let ax = self.times(x)?;
        let r = Matrix::from_fn(b.rows(), b.cols(), |i, j| b[(i, j)] - ax[(i, j)])?;
        let mut row_sums = vec![0.0; b.rows()];
        self.0.iter().for_each(|&(i, _, value)| row_sums[i] += value.size());
        let a_size = row_sums.into_iter().fold(0.0, f64::max);
        let backward = |j: usize| {
            let size = |thin: &Matrix<W>| {
                (0..thin.rows()).map(|i| thin[(i, j)].size()).fold(0.0, Real::max_or_nan)
            };
            backward_error(size(&r), a_size, size(x), size(b))
        };
        Ok(Residual {
            backward: (0..b.cols()).map(backward).fold(0.0, Real::max_or_nan),
            norm: r.as_slice().iter().map(|value| value.size()).fold(0.0, f64::hypot),
        })
    }
}
