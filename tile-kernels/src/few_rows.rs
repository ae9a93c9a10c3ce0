//! Products with so few rows that they would leave half of each register of the micro-kernel empty.
//! Here each row takes a run of two or four lanes, which share out the products of its sums.

use crate::geometry::pieces;
use crate::simd::{MAX_COLS, Simd, enter};
use crate::stack::{STACK_TILE, with_stack};
use crate::{MatMut, MatRef, Scalar};

/// A shorter sum does not pay for the copy of A.
const SHORTEST: usize = 2 * STACK_TILE;

#[inline(always)]
pub(crate) fn suits<T: Scalar, S: Simd<T>>((a, b): (&MatRef<T>, &MatRef<T>)) -> bool {
    !T::COMPLEX && 2 * a.rows() <= S::LANES && a.cols() >= SHORTEST && b.is_column_major()
}

/// `C += alpha·A·B`, for factors that it [`suits`]. Unless `keep`, C is taken as zero.
pub(crate) fn multiply<T: Scalar, S: Simd<T>>(
    s: S,
    alpha: T,
    (a, b): (MatRef<T>, MatRef<T>),
    keep: bool,
    c: &mut MatMut<T>,
) {
    for inner in pieces(a.cols(), 2 * STACK_TILE * STACK_TILE / S::LANES) {
        let keep = keep || inner.start > 0;
        let (a, b) = (a.slice(.., inner.clone()), b.slice(inner, ..));
        if S::LANES >= 8 && 4 * a.rows() <= S::LANES {
            in_runs::<T, S, 4>(s, alpha, (&a, &b), keep, c);
        } else {
            in_runs::<T, S, 2>(s, alpha, (&a, &b), keep, c);
        }
    }
}

fn in_runs<T: Scalar, S: Simd<T>, const RUN: usize>(
    s: S,
    alpha: T,
    (a, b): (&MatRef<T>, &MatRef<T>),
    keep: bool,
    c: &mut MatMut<T>,
) {
    let ((m, n), count) = (c.shape(), a.cols() / RUN);
    with_stack(count * S::LANES, |registers: &mut [T]| {
        for i in 0..m {
            for (k, register) in registers.chunks_exact_mut(S::LANES).enumerate() {
                (0..RUN).for_each(|lane| register[RUN * i + lane] = a.at(i, RUN * k + lane));
            }
        }
        enter!(s, {
            for cols in pieces(n, S::COLS) {
                let mut columns: [&[[T; RUN]]; MAX_COLS] = [&[]; MAX_COLS];
                for j in 0..S::COLS {
                    columns[j] = &b.run(0, (cols.start + j).min(n - 1)).as_chunks().0[..count];
                }
                let mut sums = [s.zero(); MAX_COLS];
                for (k, left) in (0..count).zip(registers.chunks_exact(S::LANES)) {
                    for j in 0..S::COLS {
                        sums[j] = s.mul_add(s.read(left), repeated(s, &columns[j][k]), sums[j]);
                    }
                }
                for (j, sums) in cols.zip(sums) {
                    for (i, lanes) in (0..m).zip(s.to_array(sums).as_chunks::<RUN>().0) {
                        let sum = lanes[1..].iter().fold(lanes[0], |sum, &lane| sum + lane);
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
fn repeated<T: Scalar, S: Simd<T>, const RUN: usize>(s: S, run: &[T; RUN]) -> S::V {
    let first = s.butterfly(size_of::<T>(), s.splat(run[0]), s.splat(run[1])).0;
    let second = s.butterfly(size_of::<T>(), s.splat(run[RUN - 2]), s.splat(run[RUN - 1])).0;
    if RUN == 2 { first } else { s.butterfly(2 * size_of::<T>(), first, second).0 }
}
