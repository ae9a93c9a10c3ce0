//! The small triangles on the diagonal, which a solve or a product with a vector works through
//! element by element. This is the same code for every instruction set.

use crate::access::STREAMS;
use crate::arch::unrolled;
use crate::level1::PerStream;
use crate::matrix::{
    Action, Diagonal, MatMut, MatRef, Region, Scalar, Triangle, Triangular, safe_reciprocal,
};

/// The triangle that A has in up to [`STREAMS`] rows and columns from `first` on.
#[derive(Clone, Copy)]
pub(crate) struct Corner<'a, T> {
    pub action: Action,
    pub a: &'a MatRef<'a, T>,
    pub form: Triangular,
    pub first: usize,
}

/// Numbers for the rows of a corner, in each of `N` vectors.
type Values<T, const N: usize> = [PerStream<T>; N];

impl<T: Scalar> Corner<'_, T> {
    /// Finishes its rows of the `N` columns of X. `others` is what the rest of each of those rows
    /// of A gives with X, where that is not in X already.
    ///
    /// The result is what the other rows must subtract, times the corner's columns of A.
    #[inline(always)]
    pub fn apply<const N: usize>(&self, others: &Values<T, N>, x: &mut MatMut<T>) -> Values<T, N> {
        match (self.action, self.form.triangle) {
            (Action::Solve, Triangle::Lower) => self.apply_as::<true, true, N>(others, x),
            (Action::Solve, Triangle::Upper) => self.apply_as::<true, false, N>(others, x),
            (Action::Multiply, Triangle::Lower) => self.apply_as::<false, true, N>(others, x),
            (Action::Multiply, Triangle::Upper) => self.apply_as::<false, false, N>(others, x),
        }
    }

    /// Straight-line code, in which every bound is known.
    #[inline(never)]
    fn apply_as<const SOLVE: bool, const LOWER: bool, const N: usize>(
        &self,
        others: &Values<T, N>,
        x: &mut MatMut<T>,
    ) -> Values<T, N> {
        let a = self.a.block::<STREAMS, STREAMS>(self.first, self.first);
        let (Some(a), Some(mut x)) = (a, x.view_mut().block::<STREAMS, N>(self.first, 0)) else {
            return self.apply_padded(others, x);
        };
        let (stored, mut known) = (self.form.diagonal == Diagonal::Stored, [[T::ZERO; STREAMS]; N]);
        // In this order, each row meets only those before it.
        let nth = |step: usize| if LOWER { step } else { STREAMS - 1 - step };
        unrolled!(step in 0..STREAMS, {
            let (i, mut rest) = (nth(step), [T::ZERO; N]);
            for j in 0..N {
                let old = x[(i, j)];
                known[j][i] = -old;
                rest[j] = match SOLVE {
                    true => old - others[j][i],
                    false => others[j][i] + if stored { a.at(i, i) * old } else { old },
                };
            }
            for k in 0..step {
                for j in 0..N {
                    rest[j] -= a.at(i, nth(k)) * known[j][nth(k)];
                }
            }
            if SOLVE && stored {
                divide(&mut rest, a.at(i, i));
            }
            for j in 0..N {
                x[(i, j)] = rest[j];
                if SOLVE {
                    known[j][i] = rest[j];
                }
            }
        });
        known
    }

    /// A corner that is short, or crosses the strips of a tile, is copied into the identity.
    #[inline(never)]
    fn apply_padded<const N: usize>(
        &self,
        others: &Values<T, N>,
        x: &mut MatMut<T>,
    ) -> Values<T, N> {
        let (first, len) = (self.first, STREAMS.min(self.a.rows() - self.first));
        let (mut square, mut values) = ([[T::ZERO; STREAMS]; STREAMS], [[T::ZERO; STREAMS]; N]);
        (len..STREAMS).for_each(|k| square[k][k] = T::ONE);
        for k in 0..len {
            for i in Region::from(self.form.part()).rows(k, len) {
                square[k][i] = self.a.at(first + i, first + k);
            }
            (0..N).for_each(|j| values[j][k] = x[(first + k, j)]);
        }
        let (Ok(a), Ok(mut padded)) = (
            MatRef::from_column_major(square.as_flattened(), STREAMS, STREAMS),
            MatMut::from_column_major(values.as_flattened_mut(), STREAMS, N),
        ) else {
            unreachable!("the arrays have these shapes")
        };
        let known = Corner { a: &a, first: 0, ..*self }.apply(others, &mut padded);
        for k in 0..len {
            (0..N).for_each(|j| x[(first + k, j)] = values[j][k]);
        }
        known
    }
}

/// Multiplies by a reciprocal where that is safe, since it need not wait for the values.
#[inline(always)]
fn divide<T: Scalar, const N: usize>(values: &mut [T; N], divisor: T) {
    // Out of line, or the compiler would compute both and wait for the slower.
    #[cold]
    #[inline(never)]
    fn quotient<T: Scalar>(x: T, divisor: T) -> T {
        x.quotient(divisor)
    }
    match safe_reciprocal(divisor) {
        Some(reciprocal) => values.iter_mut().for_each(|x| *x *= reciprocal),
        None => values.iter_mut().for_each(|x| *x = quotient(*x, divisor)),
    }
}
