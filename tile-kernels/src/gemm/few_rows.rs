//! Products with so few rows that they would leave half of each register of the micro-kernel empty.
//! Here each row takes a run of four lanes, which share out the products of its sums.

use crate::access::{STACK_TILE, with_stack};
use crate::arch::{MAX_COLS, Simd, enter};
use crate::matrix::{MatMut, MatRef, Scalar, chunks};

/// The lanes of one row.
const RUN: usize = 4;

#[inline(always)]
pub fn suits<T: Scalar, S: Simd<T>>((a, b): (&MatRef<T>, &MatRef<T>)) -> bool {
    let fits = !T::COMPLEX && S::LANES >= RUN && RUN * a.rows() <= 2 * S::LANES;
    fits && a.cols() >= S::FEW_ROWS_DEPTH && b.is_column_major()
}

/// `C += alpha·A·B`, for factors that it [`suits`]. Unless `keep`, C is taken as zero.
pub fn multiply<T: Scalar, S: Simd<T>>(
    s: S,
    alpha: T,
    (a, b): (MatRef<T>, MatRef<T>),
    keep: bool,
    c: &mut MatMut<T>,
) {
    for inner in chunks(0..a.cols(), RUN * STACK_TILE * STACK_TILE / (2 * S::LANES)) {
        let keep = keep || inner.start > 0;
        let (a, b) = (a.slice(.., inner.clone()), b.slice(inner, ..));
        if S::LANES > RUN && RUN * a.rows() <= S::LANES {
            in_runs::<T, S, 1>(s, alpha, (&a, &b), keep, c);
        } else {
            in_runs::<T, S, 2>(s, alpha, (&a, &b), keep, c);
        }
    }
}

fn in_runs<T: Scalar, S: Simd<T>, const REGISTERS: usize>(
    s: S,
    alpha: T,
    (a, b): (&MatRef<T>, &MatRef<T>),
    keep: bool,
    c: &mut MatMut<T>,
) {
    let ((m, n), count, height) = (c.shape(), a.cols() / RUN, REGISTERS * S::LANES);
    with_stack(count * height, |copy: &mut [T]| {
        for i in 0..m {
            for (k, column) in copy.chunks_exact_mut(height).enumerate() {
                (0..RUN).for_each(|lane| column[RUN * i + lane] = a.at(i, RUN * k + lane));
            }
        }
        enter!(s, {
            for cols in chunks(0..n, S::COLS) {
                let mut columns: [&[[T; RUN]]; MAX_COLS] = [&[]; MAX_COLS];
                for j in 0..S::COLS {
                    columns[j] = &b.run(0, (cols.start + j).min(n - 1)).as_chunks().0[..count];
                }
                let mut sums = [[s.zero(); REGISTERS]; MAX_COLS];
                for (k, left) in (0..count).zip(copy.chunks_exact(REGISTERS * S::LANES)) {
                    for j in 0..S::COLS {
                        let right = repeated(s, &columns[j][k]);
                        for v in 0..REGISTERS {
                            let left = s.read(&left[v * S::LANES..]);
                            sums[j][v] = s.mul_add(left, right, sums[j][v]);
                        }
                    }
                }
                for (j, sums) in cols.zip(sums) {
                    // Two butterflies leave the total of each run in its first lane, and that of
                    // the same run of the last register in its second.
                    let (even, odd) = s.butterfly(size_of::<T>(), sums[0], sums[REGISTERS - 1]);
                    let pairs = s.add(even, odd);
                    let (low, high) = s.butterfly(2 * size_of::<T>(), pairs, pairs);
                    let totals = s.to_array(s.add(low, high));
                    for i in 0..m.min(REGISTERS * S::LANES / RUN) {
                        let sum = totals[RUN * i % S::LANES + RUN * i / S::LANES];
                        let last = RUN * count..a.cols();
                        let sum = last.fold(sum, |sum, k| sum + a.at(i, k) * b.at(k, j));
                        c.set(i, j, if keep { c[(i, j)] + alpha * sum } else { alpha * sum });
                    }
                }
            }
        });
    });
}

/// A register that holds `run` over and over. The compiler makes one load of it.
#[inline(always)]
fn repeated<T: Scalar, S: Simd<T>>(s: S, run: &[T; RUN]) -> S::V {
    let first = s.butterfly(size_of::<T>(), s.splat(run[0]), s.splat(run[1])).0;
    let second = s.butterfly(size_of::<T>(), s.splat(run[2]), s.splat(run[3])).0;
    s.butterfly(2 * size_of::<T>(), first, second).0
}
