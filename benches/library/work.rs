//! The operations that the parts time, their matrices, and checks of their results.

use std::fmt;
use std::time::Instant;

use tilerun::{AsMatrix, Context, MatMut, MatRef, Pivoting, Qr, Triangle, dense};

use crate::Result;

/// A short call is repeated for this many seconds in each round.
const ROUND: f64 = 0.03;
/// Far above rounding at any size here, and far below what a wrong tile would leave.
const TOLERANCE: f64 = 1e-9;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operation {
    Cholesky,
    Lu,
    /// LU with tournament pivoting.
    Tournament,
    Qr,
    /// `Qr::with`, which leaves the matrix as it is.
    TileQr,
    /// The square of the matrix.
    Product,
}

pub const FACTORIZATIONS: [Operation; 3] = [Operation::Cholesky, Operation::Lu, Operation::Qr];

impl fmt::Display for Operation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Operation::Cholesky => "Cholesky",
            Operation::Lu => "LU",
            Operation::Tournament => "LU by a tournament",
            Operation::Qr => "QR",
            Operation::TileQr => "tile QR",
            Operation::Product => "product",
        })
    }
}

/// Numbers in [-0.5, 0.5), by Knuth's linear congruential generator.
pub fn noise() -> impl Iterator<Item = f64> {
    let next =
        |x: &u64| Some(x.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407));
    std::iter::successors(Some(1), next)
        .skip(1)
        .map(|x| (x >> 11) as f64 / (1_u64 << 53) as f64 - 0.5)
}

pub fn seconds(work: impl FnOnce() -> Result<()>) -> Result<f64> {
    let start = Instant::now();
    work()?;
    Ok(start.elapsed().as_secs_f64())
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// For each of two calls that return their own times, the median of its best round. They take turns.
pub fn race(rounds: usize, mut time: impl FnMut(bool) -> Result<f64>) -> Result<[f64; 2]> {
    let mut best = [f64::INFINITY; 2];
    for _ in 0..rounds {
        for (best, first) in best.iter_mut().zip([true, false]) {
            let (start, mut calls) = (Instant::now(), vec![time(first)?]);
            while start.elapsed().as_secs_f64() < ROUND {
                calls.push(time(first)?);
            }
            *best = best.min(median(calls));
        }
    }
    Ok(best)
}

pub fn agree(what: impl fmt::Display, got: &[f64], want: &[f64]) -> Result<()> {
    let size = want.iter().fold(0.0, |size, x| x.abs().max(size));
    let close = got.iter().zip(want).all(|(got, want)| (got - want).abs() <= TOLERANCE * size);
    if close { Ok(()) } else { Err(format!("{what} gave a wrong result").into()) }
}

/// An operation on a matrix, with the room for its result. All of that memory has been touched.
pub struct Work {
    pub operation: Operation,
    shape: (usize, usize),
    row_major: bool,
    input: Vec<f64>,
    output: Vec<f64>,
    pivots: Vec<u32>,
    tau: Vec<f64>,
}

impl Work {
    /// The matrix has no more columns than rows. For Cholesky its lower triangle counts.
    pub fn new(operation: Operation, (m, n): (usize, usize)) -> Self {
        let mut input: Vec<f64> = noise().take(m * n).collect();
        if operation == Operation::Cholesky {
            input.iter_mut().step_by(n + 1).for_each(|x| *x = 2.0 * (n as f64).sqrt());
        }
        let (output, pivots, tau) = (input.clone(), vec![1; n], vec![1.0; n]);
        Self { operation, shape: (m, n), row_major: false, input, output, pivots, tau }
    }

    /// The same memory, read row after row.
    pub fn row_major(self) -> Self {
        Self { row_major: true, ..self }
    }

    pub fn gigaflops(&self) -> f64 {
        let (m, n) = (self.shape.0 as f64, self.shape.1 as f64);
        1e-9 * match self.operation {
            Operation::Cholesky => n * n * n / 3.0,
            Operation::Lu | Operation::Tournament => n * n * (m - n / 3.0),
            Operation::Qr | Operation::TileQr => 2.0 * n * n * (m - n / 3.0),
            Operation::Product => 2.0 * n * n * n,
        }
    }

    pub fn matrix(&self) -> Result<MatRef<'_, f64>> {
        view(&self.input, self.shape, self.row_major)
    }

    /// Does the operation in place on a fresh copy, and returns the seconds without the copying.
    pub fn time<'r>(&mut self, context: impl Into<Context<'r>>) -> Result<f64> {
        let context = context.into();
        self.output.copy_from_slice(&self.input);
        let a = view(&self.input, self.shape, self.row_major)?;
        let make = if self.row_major { MatMut::from_row_major } else { MatMut::from_column_major };
        let out = make(&mut self.output, self.shape.0, self.shape.1)?;
        seconds(|| {
            Ok(match self.operation {
                Operation::Cholesky => dense::cholesky(context, out, Triangle::Lower),
                Operation::Lu => {
                    dense::lu(context, out, &mut self.pivots, Pivoting::Partial).map(drop)
                }
                Operation::Tournament => {
                    dense::lu(context, out, &mut self.pivots, Pivoting::Tournament).map(drop)
                }
                Operation::TileQr => Qr::with(context, &a).map(drop),
                Operation::Qr => dense::qr(context, out, &mut self.tau),
                Operation::Product => dense::gemm(context, 1.0, a, a, 0.0, out),
            }?)
        })
    }

    /// `A·x`, by plain loops.
    pub fn apply(&self, x: &[f64]) -> Result<Vec<f64>> {
        let a = self.matrix()?;
        if self.operation != Operation::Cholesky {
            return Ok(times(a, x, |_, _| true));
        }
        Ok(sum(times(a, x, |i, j| i >= j), &times(a.transposed(), x, |i, j| i < j)))
    }

    /// Checks the result of [`time`](Self::time) on a vector.
    pub fn check(&self) -> Result<()> {
        let (out, x) = (view(&self.output, self.shape, self.row_major)?, self.vector());
        let mut want = self.apply(&x)?;
        let got = match self.operation {
            Operation::Cholesky => {
                times(out, &times(out.transposed(), &x, |i, j| i <= j), |i, j| i >= j)
            }
            Operation::Lu | Operation::Tournament => {
                self.pivots.iter().enumerate().for_each(|(k, &row)| want.swap(k, row as usize));
                let y = times(out, &x, |i, j| i <= j);
                sum(times(out, &y, |i, j| i > j), &y)
            }
            Operation::Qr => return self.check_r(out),
            Operation::TileQr => return self.check_r(Qr::new(&self.matrix()?)?.r()?.as_matrix()),
            Operation::Product => {
                want = self.apply(&want)?;
                times(out, &x, |_, _| true)
            }
        };
        agree(self.operation, &got, &want)
    }

    /// Checks that the upper triangle of `r` stretches a vector as the matrix does.
    pub fn check_r(&self, r: MatRef<f64>) -> Result<()> {
        let (x, square) = (self.vector(), |y: Vec<f64>| [y.iter().map(|y| y * y).sum()]);
        agree(self.operation, &square(times(r, &x, |i, j| i <= j)), &square(self.apply(&x)?))
    }

    pub fn vector(&self) -> Vec<f64> {
        noise().take(self.shape.1).collect()
    }
}

fn view(data: &[f64], (m, n): (usize, usize), row_major: bool) -> Result<MatRef<'_, f64>> {
    let make = if row_major { MatRef::from_row_major } else { MatRef::from_column_major };
    Ok(make(data, m, n)?)
}

/// The elements of A that `keep` names, times x. The loops follow the memory.
fn times(a: MatRef<f64>, x: &[f64], keep: fn(usize, usize) -> bool) -> Vec<f64> {
    let (mut y, (m, n)) = (vec![0.0; a.rows()], a.shape());
    let mut add = |i: usize, j: usize| y[i] += if keep(i, j) { a.at(i, j) * x[j] } else { 0.0 };
    if a.is_column_major() {
        (0..n).for_each(|j| (0..m).for_each(|i| add(i, j)));
    } else {
        (0..m).for_each(|i| (0..n).for_each(|j| add(i, j)));
    }
    y
}

fn sum(x: Vec<f64>, y: &[f64]) -> Vec<f64> {
    x.into_iter().zip(y).map(|(x, y)| x + y).collect()
}
