//! A triangle and a few vectors. It is read once, a few columns at a time: their corner on
//! the diagonal, and the rest of them as [`Streams`].

use super::corner::Corner;
use super::streams::Streams;
use crate::access::STREAMS;
use crate::arch::{Simd, enter};
use crate::level1::{fits_stack, staged, with_copy};
use crate::matrix::{Action, MatMut, MatRef, Operator, Region, Scalar, Triangle, chunks};

/// Whether A or its transpose has vectors.
#[inline(always)]
fn has_streams<T: Scalar, S: Simd<T>>(a: MatRef<T>) -> bool {
    a.has_vectors::<S>() || a.transposed().has_vectors::<S>()
}

/// Whether X is for [`trsv`]: it has few columns, and what has no vectors can be copied.
#[inline(always)]
pub fn suits_trsv<T: Scalar, S: Simd<T>>(a: MatRef<T>, x: MatRef<T>) -> bool {
    x.cols() <= S::TRSV_PASSES * S::TRSV_VECTORS
        && (has_streams::<T, S>(a) || fits_stack(a))
        && (x.has_vectors::<S>() || fits_stack(x))
}

/// Replaces X by `A⁻¹·X` or `A·X`.
pub fn trsv<T: Scalar, S: Simd<T>>(s: S, op: Operator<T>, x: MatMut<T>) {
    if !x.has_vectors::<S>() {
        staged(s, x, Region::FULL, |x| trsv(s, op, x));
    } else if !has_streams::<T, S>(op.a) {
        with_copy(s, op.a, op.form.part().into(), |a| {
            in_place(s, Operator { a: a.view(), ..op }, x)
        });
    } else {
        in_place(s, op, x);
    }
}

fn in_place<T: Scalar, S: Simd<T>>(s: S, op: Operator<T>, mut x: MatMut<T>) {
    let Operator { action, a, form } = op;
    let (n, lower, down) = (a.rows(), form.triangle == Triangle::Lower, a.has_vectors::<S>());
    // A solve needs the new elements that a row meets, and a product the old ones.
    let forwards = lower == (action == Action::Solve);
    enter!(s, {
        let (stored, mut blocks) = (if down { a } else { a.transposed() }, chunks(0..n, STREAMS));
        while let Some(own) = if forwards { blocks.next() } else { blocks.next_back() } {
            let others = if lower == down { own.end..n } else { 0..own.start };
            let corner = Corner { action, a: &a, form, first: own.start };
            let (streams, mut done) = (Streams::<T, S>::new(s, &stored, others, own), 0);
            if const { S::TRSV_VECTORS == 2 } {
                while done + 2 <= x.cols() {
                    let pair = x.view_mut().slice(.., done..done + 2);
                    step::<T, S, 2>(&corner, (&streams, down), pair);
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
