//! A triangle and a few vectors. It is read once, a few columns at a time: their corner on
//! the diagonal, and the rest of them as [`Streams`].

use std::ops::Range;

use crate::corner::apply_corner;
use crate::gemv::gemv_both;
use crate::geometry::{Band, pieces};
use crate::prefetch::STREAMS;
use crate::simd::{Simd, enter};
use crate::stack::{staged, with_copy};
use crate::streams::Streams;
use crate::{Action, MatMut, MatRef, Scalar, Triangle, Triangular};

/// Whether [`triangular`] needs no copy of its operands.
#[inline(always)]
pub(crate) fn works_in_place<T: Scalar, S: Simd<T>>(a: MatRef<T>, x: MatRef<T>) -> bool {
    x.has_vectors::<S>() && (a.has_vectors::<S>() || a.transposed().has_vectors::<S>())
}

/// Replaces X by `A⁻¹·X` or `A·X`. Unless it [`works_in_place`], both must fit on the stack.
pub(crate) fn triangular<T: Scalar, S: Simd<T>>(
    s: S,
    action: Action,
    (a, form): (MatRef<T>, Triangular),
    x: MatMut<T>,
) {
    if works_in_place::<T, S>(a, x.view()) {
        in_place(s, action, (a, form), x);
    } else if x.has_vectors::<S>() {
        with_copy(s, a, form.part().into(), |a| in_place(s, action, (a.view(), form), x));
    } else {
        staged(s, x, Band::FULL, |x| triangular(s, action, (a, form), x));
    }
}

fn in_place<T: Scalar, S: Simd<T>>(
    s: S,
    action: Action,
    (a, form): (MatRef<T>, Triangular),
    mut x: MatMut<T>,
) {
    let (n, lower, down) = (a.rows(), form.triangle == Triangle::Lower, a.has_vectors::<S>());
    // A solve needs the new elements that a row meets, and a product the old ones.
    let forwards = lower == (action == Action::Solve);
    enter!(s, {
        let (stored, mut blocks) = (if down { a } else { a.transposed() }, pieces(n, STREAMS));
        while let Some(own) = if forwards { blocks.next() } else { blocks.next_back() } {
            // A is read along its vectors: the corner's columns go to the others, or its rows come from them.
            let others = if lower == down { own.end..n } else { 0..own.start };
            let streams = Streams::new(s, &stored, others, own.clone());
            for j in 0..x.cols() {
                let x = &mut x.view_mut().slice(.., j..=j);
                if down {
                    streams.subtract(
                        &apply_corner(action, (&a, form), &own, &[T::ZERO; STREAMS], x),
                        x,
                    );
                } else {
                    apply_corner(action, (&a, form), &own, &streams.dots(&x.view()), x);
                }
            }
        }
    });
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
    // A slice of a tile has vectors only if it starts at a whole register.
    for own in pieces(n, STREAMS.max(S::LANES)) {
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
