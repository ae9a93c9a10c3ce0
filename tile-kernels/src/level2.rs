//! A triangle and a few vectors. It is read once, a few columns at a time: their corner on
//! the diagonal, and the rest of them as [`Streams`].

use std::ops::Range;

use crate::corner::Corner;
use crate::gemv::gemv_both;
use crate::geometry::{Band, pieces};
use crate::prefetch::STREAMS;
use crate::simd::{Simd, enter};
use crate::stack::{fits_stack, staged, with_copy};
use crate::streams::Streams;
use crate::{Action, MatMut, MatRef, Scalar, Triangle, Triangular};

/// Whether A or its transpose has vectors.
#[inline(always)]
fn has_streams<T: Scalar, S: Simd<T>>(a: MatRef<T>) -> bool {
    a.has_vectors::<S>() || a.transposed().has_vectors::<S>()
}

/// Two real vectors share a pass, if there are 32 registers for their factors.
const fn per_pass<T: Scalar, S: Simd<T>>() -> usize {
    if S::BYTES == 64 && !T::COMPLEX { 2 } else { 1 }
}

/// With more passes than this, the micro-kernel is faster, though it transposes X.
const MAX_PASSES: usize = 3;

/// Whether X is for [`triangular`]: it has few columns, and what has no vectors can be copied.
#[inline(always)]
pub(crate) fn suits<T: Scalar, S: Simd<T>>(a: MatRef<T>, x: MatRef<T>) -> bool {
    x.cols() <= MAX_PASSES * per_pass::<T, S>()
        && (has_streams::<T, S>(a) || fits_stack(a))
        && (x.has_vectors::<S>() || fits_stack(x))
}

/// Replaces X by `A⁻¹·X` or `A·X`.
pub(crate) fn triangular<T: Scalar, S: Simd<T>>(
    s: S,
    action: Action,
    (a, form): (MatRef<T>, Triangular),
    x: MatMut<T>,
) {
    if !x.has_vectors::<S>() {
        staged(s, x, Band::FULL, |x| triangular(s, action, (a, form), x));
    } else if !has_streams::<T, S>(a) {
        with_copy(s, a, form.part().into(), |a| in_place(s, action, (a.view(), form), x));
    } else {
        in_place(s, action, (a, form), x);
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
            let others = if lower == down { own.end..n } else { 0..own.start };
            let corner = Corner { action, a: &a, form, first: own.start };
            let (streams, mut done) = (Streams::<T, S>::new(s, &stored, others, own), 0);
            if const { per_pass::<T, S>() == 2 } {
                while done + 2 <= x.cols() {
                    step::<T, S, 2>(
                        &corner,
                        (&streams, down),
                        x.view_mut().slice(.., done..done + 2),
                    );
                    done += 2;
                }
            }
            for j in done..x.cols() {
                step::<T, S, 1>(&corner, (&streams, down), x.view_mut().slice(.., j..=j));
            }
        }
    });
}

/// If the vectors of A run `down`, a corner's columns go to the other rows of the `N` columns of X.
/// If not, its rows come from them.
#[inline(always)]
fn step<T: Scalar, S: Simd<T>, const N: usize>(
    corner: &Corner<T>,
    (streams, down): (&Streams<T, S>, bool),
    mut x: MatMut<T>,
) {
    if down {
        let factors = corner.apply(&[[T::ZERO; STREAMS]; N], &mut x);
        streams.subtract(&factors, &mut x);
    } else {
        corner.apply::<N>(&streams.dots(&x.view()), &mut x);
    }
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
