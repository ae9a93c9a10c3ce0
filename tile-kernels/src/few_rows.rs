//! Products with so few rows that they would leave half of each register of the micro-kernel empty.
//! Here each row takes two lanes: one sums the products of even k, and the other those of odd k.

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
        with_stack(a.cols() / 2 * S::LANES, |pairs| {
            for i in 0..a.rows() {
                for (k, register) in pairs.chunks_exact_mut(S::LANES).enumerate() {
                    (register[2 * i], register[2 * i + 1]) = (a.at(i, 2 * k), a.at(i, 2 * k + 1));
                }
            }
            add_products(s, alpha, (&a, pairs), &b, keep, c);
        });
    }
}

/// The same, where `pairs` has a register for each two columns of A.
fn add_products<T: Scalar, S: Simd<T>>(
    s: S,
    alpha: T,
    (a, pairs): (&MatRef<T>, &[T]),
    b: &MatRef<T>,
    keep: bool,
    c: &mut MatMut<T>,
) {
    enter!(s, {
        let ((m, n), count) = (c.shape(), pairs.len() / S::LANES);
        for cols in pieces(n, S::COLS) {
            let mut columns: [&[[T; 2]]; MAX_COLS] = [&[]; MAX_COLS];
            for j in 0..S::COLS {
                columns[j] = &b.run(0, (cols.start + j).min(n - 1)).as_chunks().0[..count];
            }
            let mut sums = [s.zero(); MAX_COLS];
            for (k, left) in (0..count).zip(pairs.chunks_exact(S::LANES)) {
                for j in 0..S::COLS {
                    sums[j] = s.mul_add(s.read(left), s.splat_pair(&columns[j][k]), sums[j]);
                }
            }
            for (j, sums) in cols.zip(sums) {
                let sums = s.to_array(s.add(sums, s.swap_parts(sums)));
                for i in 0..m.min(S::LANES / 2) {
                    let last = 2 * count;
                    let odd = if last < a.cols() { a.at(i, last) * b.at(last, j) } else { T::ZERO };
                    let old = if keep { c[(i, j)] } else { T::ZERO };
                    c.set(i, j, old + alpha * (sums[2 * i] + odd));
                }
            }
        }
    });
}
