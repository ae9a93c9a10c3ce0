//! The small triangles on the diagonal, which a solve or a product with a vector works through
//! element by element. This is the same code for every instruction set.

use std::ops::Range;

use crate::geometry::Band;
use crate::prefetch::STREAMS;
use crate::scalar::safe_reciprocal;
use crate::simd::unrolled;
use crate::streams::PerStream;
use crate::{Action, Diagonal, MatMut, MatRef, Scalar, Triangle, Triangular};

/// Finishes the rows `own` of the column x, with the triangle that they have in A. `others` is what
/// the rest of each of those rows of A gives with x, where that is not in x already.
///
/// The result is what the other rows must subtract, times the columns `own` of A.
#[inline(always)]
pub(crate) fn apply_corner<T: Scalar>(
    action: Action,
    (a, form): (&MatRef<T>, Triangular),
    own: &Range<usize>,
    others: &PerStream<T>,
    x: &mut MatMut<T>,
) -> PerStream<T> {
    match (a.square::<STREAMS>(own.start), x.run_mut(own.start, 0).first_chunk_mut()) {
        (Some(a), Some(x)) => whole(action, (&a, form), others, x),
        _ => padded(action, (a, form), own, others, x),
    }
}

/// A corner that is short, or crosses the strips of a tile, is copied into the identity.
#[inline(never)]
fn padded<T: Scalar>(
    action: Action,
    (a, form): (&MatRef<T>, Triangular),
    own: &Range<usize>,
    others: &PerStream<T>,
    x: &mut MatMut<T>,
) -> PerStream<T> {
    let (mut columns, mut values) = ([[T::ZERO; STREAMS]; STREAMS], [T::ZERO; STREAMS]);
    (own.len()..STREAMS).for_each(|k| columns[k][k] = T::ONE);
    for (k, j) in own.clone().enumerate() {
        for i in Band::from(form.part()).rows(k, own.len()) {
            columns[k][i] = a.at(own.start + i, j);
        }
        values[k] = x[(j, 0)];
    }
    let a = MatRef::from_column_major(columns.as_flattened(), STREAMS, STREAMS);
    let known = whole(action, (&a.expect("the square fits"), form), others, &mut values);
    own.clone().zip(values).for_each(|(i, value)| x[(i, 0)] = value);
    known
}

#[inline(always)]
fn whole<T: Scalar>(
    action: Action,
    (a, form): (&MatRef<T>, Triangular),
    others: &PerStream<T>,
    x: &mut PerStream<T>,
) -> PerStream<T> {
    let stored = form.diagonal == Diagonal::Stored;
    match (action, form.triangle) {
        (Action::Solve, Triangle::Lower) => corner::<T, true, true>(a, stored, others, x),
        (Action::Solve, Triangle::Upper) => corner::<T, true, false>(a, stored, others, x),
        (Action::Multiply, Triangle::Lower) => corner::<T, false, true>(a, stored, others, x),
        (Action::Multiply, Triangle::Upper) => corner::<T, false, false>(a, stored, others, x),
    }
}

/// Straight-line code, in which every bound and offset is known.
#[inline(never)]
fn corner<T: Scalar, const SOLVE: bool, const LOWER: bool>(
    a: &MatRef<T>,
    stored: bool,
    others: &PerStream<T>,
    x: &mut PerStream<T>,
) -> PerStream<T> {
    let (a, mut known) = (a.square::<STREAMS>(0).expect("a corner is whole"), [T::ZERO; STREAMS]);
    // In this order, each row meets only those before it.
    let nth = |step: usize| if LOWER { step } else { STREAMS - 1 - step };
    unrolled!(step in 0..STREAMS, {
        let (i, old) = (nth(step), x[nth(step)]);
        let mut rest = match SOLVE {
            true => old - others[i],
            false => others[i] + if stored { a.at(i, i) * old } else { old },
        };
        for k in 0..step {
            rest -= a.at(i, nth(k)) * known[nth(k)];
        }
        if SOLVE && stored {
            // A reciprocal need not wait for the rows before, as a quotient must.
            rest = match safe_reciprocal(a.at(i, i)) {
                Some(reciprocal) => rest * reciprocal,
                None => divided(rest, a.at(i, i)),
            };
        }
        (x[i], known[i]) = (rest, if SOLVE { rest } else { -old });
    });
    known
}

/// For a divisor whose reciprocal would overflow or lose digits.
#[cold]
#[inline(never)]
fn divided<T: Scalar>(x: T, divisor: T) -> T {
    x.quotient(divisor)
}
