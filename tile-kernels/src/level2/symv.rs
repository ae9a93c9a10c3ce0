//! The product of a symmetric matrix and a vector.

use std::ops::Range;

use super::gemv::gemv_both;
use crate::access::STREAMS;
use crate::arch::Simd;
use crate::matrix::{MatMut, MatRef, Scalar, chunks};

/// The rows of `x` in `corner`, and those after it or those before it.
#[inline(always)]
fn own_and_others<'a, T: Scalar>(
    x: MatMut<'a, T>,
    corner: &Range<usize>,
    after: bool,
) -> (MatMut<'a, T>, MatMut<'a, T>) {
    let (before, rest) = x.split_at_row(corner.start);
    let (own, rest) = rest.split_at_row(corner.len());
    (own, if after { rest } else { before })
}

/// `y += alpha·A·x`, where the lower triangle of A stands for both.
pub fn symv<T: Scalar, S: Simd<T>>(
    s: S,
    alpha: T,
    (a, hermitian): (MatRef<T>, bool),
    (x, mut y): (MatRef<T>, MatMut<T>),
) {
    let (n, down) = (a.rows(), a.has_vectors::<S>());
    assert!(a.cols() == n && x.shape() == (n, 1) && y.shape() == (n, 1));
    let element = |i: usize, j: usize| match hermitian {
        true if i == j => T::from_real(a.at(i, i).re()),
        true if i < j => a.at(j, i).conj(),
        _ => a.at(i.max(j), i.min(j)),
    };
    // A slice of a tile has vectors only if it starts at a whole register.
    for own in chunks(0..n, STREAMS.max(S::LANES)) {
        for i in own.clone() {
            y[(i, 0)] +=
                alpha * own.clone().fold(T::ZERO, |sum, j| sum + element(i, j) * x.at(j, 0));
        }
        let (y_own, y_others) = own_and_others(y.view_mut(), &own, down);
        let (rows, cols, y_rows, y_cols) = if down {
            (own.end..n, own, y_others, y_own)
        } else {
            (own.clone(), 0..own.start, y_own, y_others)
        };
        let pairs = [(x.slice(cols.clone(), ..), y_rows), (x.slice(rows.clone(), ..), y_cols)];
        gemv_both(s, alpha, (a.slice(rows, cols), hermitian), pairs, None);
    }
}
