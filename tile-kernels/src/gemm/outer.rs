//! The real product of a long column and a row. It is all stores, which are fastest in the order of memory.

use crate::access::{STACK_TILE, Span};
use crate::arch::{Simd, enter};
use crate::matrix::{MatMut, MatRef, Scalar};

#[inline(always)]
pub fn suits<T: Scalar>(a: &MatRef<T>, c: &MatMut<T>) -> bool {
    let is_long = a.cols() == 1 && a.rows() > STACK_TILE;
    is_long && a.is_column_major() && c.is_column_major()
}

/// `C += alpha·A·B`, for operands that it [`suits`]. Unless `keep`, C is taken as zero.
pub fn multiply<T: Scalar, S: Simd<T>>(
    s: S,
    alpha: T,
    (a, b): (&MatRef<T>, &MatRef<T>),
    keep: bool,
    c: &mut MatMut<T>,
) {
    enter!(s, {
        let (m, n) = c.shape();
        let (whole, column) = (m / S::LANES * S::LANES, a.run(0, 0).chunks_exact(S::LANES));
        for j in 0..n {
            // These are the micro-kernel's own operations, so the choice between the two changes no bit.
            let (factor, alpha) = (s.splat(b.at(0, j)), s.splat(alpha));
            for (to, x) in c.run_mut(0, j).chunks_exact_mut(S::LANES).zip(column.clone()) {
                let old = if keep { s.read(to) } else { s.zero() };
                s.write(to, s.mul_sub(s.mul_sub(s.read(x), factor, s.zero()), alpha, old));
            }
            if whole < m {
                let (span, mut c) = (Span::clipped(s, m / S::LANES, &(whole..m)), c.vectors(s));
                let old = if keep { c.load(span, j) } else { s.zero() };
                let sum = s.mul_sub(a.vectors(s).load(span, 0), factor, s.zero());
                c.store(span, j, s.mul_sub(sum, alpha, old));
            }
        }
    });
}
