//! The product of a long column and a row. It is all stores, which are fastest in the order of memory.

use crate::simd::{Simd, enter};
use crate::stack::STACK_TILE;
use crate::vectors::sweep;
use crate::{MatMut, MatRef, Scalar};

#[inline(always)]
pub(crate) fn suits<T: Scalar>(a: &MatRef<T>, c: &MatMut<T>) -> bool {
    let is_long = a.cols() == 1 && a.rows() > STACK_TILE;
    !T::COMPLEX && is_long && a.is_column_major() && c.is_column_major()
}

/// `C += alpha·A·B`, for operands that it [`suits`]. Unless `keep`, C is taken as zero.
pub(crate) fn multiply<T: Scalar, S: Simd<T>>(
    s: S,
    alpha: T,
    (a, b): (&MatRef<T>, &MatRef<T>),
    keep: bool,
    c: &mut MatMut<T>,
) {
    enter!(s, {
        let ((m, n), column) = (c.shape(), a.vectors(s));
        let mut c = c.vectors(s);
        for j in 0..n {
            let factor = s.splat(alpha * b.at(0, j));
            sweep!(s, span in 0..m, {
                let old = if keep { c.load(span, j) } else { s.zero() };
                c.store(span, j, s.mul_add(column.load(span, 0), factor, old));
            });
        }
    });
}
