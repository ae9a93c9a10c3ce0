//! Real products with so few rows that they would leave half of each register of the micro-kernel empty.
//! Here each row takes a run of four lanes, which share out the products of its sums.

use crate::access::{STACK_TILE, Span, with_stack};
use crate::arch::{MAX_COLS, Simd, enter, inlined, unrolled};
use crate::matrix::{MatMut, MatRef, Scalar, chunks};

/// The lanes of one row.
pub const RUN: usize = 4;

#[inline(always)]
pub fn suits<T: Scalar, S: Simd<T>>((a, b): (&MatRef<T>, &MatRef<T>)) -> bool {
    let fits = S::LANES >= RUN && RUN * a.rows() <= 2 * S::LANES;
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
        if const { S::LANES > RUN } && RUN * a.rows() <= S::LANES {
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
    with_stack(a.cols().div_ceil(RUN) * height, |copy: &mut [T]| {
        for (row, i) in (0..m).map(|i| (i, i % REGISTERS * S::LANES + i / REGISTERS * RUN)) {
            for k in 0..a.cols() {
                copy[k / RUN * height + i + k % RUN] = a.at(row, k);
            }
        }
        enter!(s, {
            let (whole, last) = copy.split_at(count * height);
            for cols in chunks(0..n, S::COLS) {
                let mut columns: [&[T]; MAX_COLS] = [&[]; MAX_COLS];
                for j in 0..S::COLS {
                    columns[j] = &b.run(0, (cols.start + j).min(n - 1))[..a.cols()];
                }
                let mut sums = [[s.zero(); REGISTERS]; MAX_COLS];
                let mut add = inlined(
                    #[inline(always)]
                    |j: usize, left: &[T], run: &[T; RUN]| {
                        for v in 0..REGISTERS {
                            let left = s.read(&left[v * S::LANES..]);
                            sums[j][v] = s.mul_add(left, repeated(s, run), sums[j][v]);
                        }
                    },
                );
                for (k, left) in (0..count).zip(whole.chunks_exact(REGISTERS * S::LANES)) {
                    for j in 0..S::COLS {
                        add(j, left, &columns[j].as_chunks().0[k]);
                    }
                }
                unrolled!(j in 0..if last.is_empty() { 0 } else { S::COLS }, {
                    add(j, last, &padded(&columns[j][count * RUN..]));
                });
                for (j, sums) in cols.zip(sums) {
                    put(s, alpha, totals(s, sums), keep, (c, j));
                }
            }
        });
    });
}

#[inline(never)]
fn padded<T: Scalar>(some: &[T]) -> [T; RUN] {
    std::array::from_fn(|k| some.get(k).copied().unwrap_or_default())
}

/// The total of each run, in the order of the rows: the registers take turns.
#[inline(always)]
fn totals<T: Scalar, S: Simd<T>, const REGISTERS: usize>(s: S, sums: [S::V; REGISTERS]) -> S::V {
    let (even, odd) = s.butterfly(size_of::<T>(), sums[0], sums[REGISTERS - 1]);
    let pairs = s.add(even, odd);
    let (low, high) = s.butterfly(2 * size_of::<T>(), pairs, pairs);
    let mut totals = s.add(low, high);
    // Each run now starts with its totals. They close up, a pair of groups at a time.
    for level in 0..(S::LANES / RUN).max(1).ilog2() {
        let (first, second) = s.butterfly((RUN * size_of::<T>()) << level, totals, totals);
        totals = s.butterfly((REGISTERS * size_of::<T>()) << level, first, second).0;
    }
    totals
}

/// Adds `alpha·sums` to column `j` of C, or replaces that.
#[inline(always)]
fn put<T: Scalar, S: Simd<T>>(
    s: S,
    alpha: T,
    sums: S::V,
    keep: bool,
    (c, j): (&mut MatMut<T>, usize),
) {
    let (m, new) = (c.rows(), s.mul(sums, s.splat(alpha)));
    if c.has_vectors::<S>() {
        let (span, mut c) = (Span::clipped(s, 0, &(0..m)), c.vectors(s));
        c.store(span, j, if keep { s.add(c.load(span, j), new) } else { new });
    } else {
        for (i, &new) in s.to_array(new)[..m].iter().enumerate() {
            c.set(i, j, if keep { c[(i, j)] + new } else { new });
        }
    }
}

/// A register that holds `run` over and over. The compiler makes one load of it.
#[inline(always)]
fn repeated<T: Scalar, S: Simd<T>>(s: S, run: &[T; RUN]) -> S::V {
    let first = s.butterfly(size_of::<T>(), s.splat(run[0]), s.splat(run[1])).0;
    let second = s.butterfly(size_of::<T>(), s.splat(run[2]), s.splat(run[3])).0;
    s.butterfly(2 * size_of::<T>(), first, second).0
}
