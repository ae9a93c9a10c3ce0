//! A triangle and one vector. A few columns at a time, the corner on the diagonal is done element
//! by element, and the rest of them by a pass of `gemv`.

use std::ops::Range;

use crate::gemv::{gemv, gemv_both};
use crate::geometry::pieces;
use crate::prefetch::{Ahead, STREAMS};
use crate::scalar::safe_reciprocal;
use crate::simd::{MAX_LANES, Simd, enter};
use crate::{Action, Diagonal, MatMut, MatRef, Scalar, Triangle, Triangular};

/// The side of a corner. A slice of a tile has vectors only if it starts at a whole register.
const fn corner<T: Scalar, S: Simd<T>>() -> usize {
    if S::LANES > STREAMS { S::LANES } else { STREAMS }
}

/// The rows of `x` in `corner`, and those after it or those before it.
#[inline(always)]
fn split<'a, T: Scalar>(
    x: MatMut<'a, T>,
    corner: &Range<usize>,
    after: bool,
) -> (MatMut<'a, T>, MatMut<'a, T>) {
    let (before, rest) = x.split_at_row(corner.start);
    let (own, rest) = rest.split_at_row(corner.len());
    (own, if after { rest } else { before })
}

/// Replaces the column x by `A⁻¹·x` or `A·x`.
pub(crate) fn triangular<T: Scalar, S: Simd<T>>(
    s: S,
    action: Action,
    (a, form): (MatRef<T>, Triangular),
    mut x: MatMut<T>,
) {
    let (n, lower, solving) = (a.rows(), form.triangle == Triangle::Lower, action == Action::Solve);
    let (down, alpha) = (a.has_vectors::<S>(), if solving { -T::ONE } else { T::ONE });
    let (mut corners, ahead) = (pieces(n, corner::<T, S>()), &mut Ahead::nothing());
    while let Some(own) = if lower == solving { corners.next() } else { corners.next_back() } {
        // A is read along its vectors: the corner's columns go to the others, or its rows come from them.
        let (after, corner_first) = (lower == down, solving == down);
        let others = if after { own.end..n } else { 0..own.start };
        let (mut x_own, x_others) = split(x.view_mut(), &own, after);
        let corner = a.slice(own.clone(), own.clone());
        if corner_first {
            apply_corner(s, action, (&corner, form), &mut x_own);
        }
        if down && !others.is_empty() {
            gemv(s, alpha, a.slice(others, own), x_own.view(), x_others, ahead);
        } else if !others.is_empty() {
            gemv(s, alpha, a.slice(own, others), x_others.view(), x_own.view_mut(), ahead);
        }
        if !corner_first {
            apply_corner(s, action, (&corner, form), &mut x_own);
        }
    }
}

fn apply_corner<T: Scalar, S: Simd<T>>(
    s: S,
    action: Action,
    (a, form): (&MatRef<T>, Triangular),
    x: &mut MatMut<T>,
) {
    enter!(s, {
        let (n, stored) = (a.rows().min(corner::<T, S>()), form.diagonal == Diagonal::Stored);
        let at = |k: usize| if form.triangle == Triangle::Lower { k } else { n - 1 - k };
        // Each row takes the solution so far, or the elements as they were.
        let mut known = [T::ZERO; MAX_LANES];
        for i in 0..n {
            let (own, row) = (x[(at(i), 0)], |k: usize| a.at(at(i), at(k)));
            if action == Action::Solve {
                let rest = (0..i).fold(own, |rest, k| rest - row(k) * known[k]);
                known[i] = match stored.then(|| safe_reciprocal(row(i))) {
                    None => rest,
                    Some(Some(reciprocal)) => rest * reciprocal,
                    Some(None) => rest.quotient(row(i)),
                };
                x[(at(i), 0)] = known[i];
            } else {
                let first = if stored { row(i) * own } else { own };
                (known[i], x[(at(i), 0)]) =
                    (own, (0..i).fold(first, |sum, k| sum + row(k) * known[k]));
            }
        }
    });
}

/// `y += alpha·A·x`, where the lower triangle of A stands for both.
pub(crate) fn symv<T: Scalar, S: Simd<T>>(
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
    for own in pieces(n, corner::<T, S>()) {
        for i in own.clone() {
            y[(i, 0)] +=
                alpha * own.clone().fold(T::ZERO, |sum, j| sum + element(i, j) * x.at(j, 0));
        }
        let (y_own, y_others) = split(y.view_mut(), &own, down);
        let (rows, cols, y_rows, y_cols) = if down {
            (own.end..n, own, y_others, y_own)
        } else {
            (own.clone(), 0..own.start, y_own, y_others)
        };
        let pairs = [(x.slice(cols.clone(), ..), y_rows), (x.slice(rows.clone(), ..), y_cols)];
        gemv_both(s, alpha, (a.slice(rows, cols), hermitian), pairs, None);
    }
}
