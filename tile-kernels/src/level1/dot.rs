//! Dot products, several at a time or one alone.

use super::staging::with_copy;
use crate::access::{STACK_COLUMN, STACK_TILE, STREAMS, sweep};
use crate::arch::{Simd, enter};
use crate::matrix::{MatRef, Region, Scalar, midpoint};

/// A number for each column. Those of the columns that are missing are zero, or mean nothing.
pub(crate) type PerStream<T> = [T; STREAMS];

/// Dot products under way. They are of `conj(x)·A` as stored, so x is flipped to suit, and then
/// they are.
#[derive(Clone, Copy)]
pub(crate) struct Dots<T: Scalar, S: Simd<T>> {
    s: S,
    sums: PerStream<S::V>,
    x_signs: S::V,
    conj: bool,
}

impl<T: Scalar, S: Simd<T>> Dots<T, S> {
    #[inline(always)]
    pub fn new(s: S, conj: bool, conj_x: bool) -> Self {
        Dots { s, sums: [s.zero(); STREAMS], x_signs: s.signs(false, conj == conj_x), conj }
    }

    #[inline(always)]
    fn add_one(&mut self, k: usize, x: S::V, column: S::V) {
        let x = if T::COMPLEX { self.s.flip(x, self.x_signs) } else { x };
        self.sums[k] = self.s.add_conj_product(self.sums[k], x, column);
    }

    #[inline(always)]
    pub fn add<const WIDTH: usize>(&mut self, x: S::V, columns: &[S::V; WIDTH]) {
        for k in 0..WIDTH {
            self.add_one(k, x, columns[k]);
        }
    }

    #[inline(always)]
    pub fn sums(self) -> PerStream<T> {
        let mut sums = self.s.sums(self.sums);
        for k in 0..if T::COMPLEX && self.conj { STREAMS } else { 0 } {
            sums[k] = sums[k].conj();
        }
        sums
    }
}

/// `aᵀ·x` for two columns. It is halved until it fits the stack, so no chain of roundings gets long.
pub fn dot<T: Scalar, S: Simd<T>>(s: S, a: MatRef<T>, x: MatRef<T>) -> T {
    if a.rows() > STACK_COLUMN {
        let half = midpoint(a.rows(), STACK_TILE);
        let ((a1, a2), (x1, x2)) = (a.split_at_row(half), x.split_at_row(half));
        dot(s, a1, x1) + dot(s, a2, x2)
    } else if !a.has_vectors::<S>() {
        with_copy(s, a, Region::FULL, |a| dot(s, a.view(), x))
    } else if !x.has_vectors::<S>() {
        with_copy(s, x, Region::FULL, |x| dot(s, a, x.view()))
    } else {
        in_registers(s, &a, &x)
    }
}

fn in_registers<T: Scalar, S: Simd<T>>(s: S, a: &MatRef<T>, x: &MatRef<T>) -> T {
    enter!(s, {
        let (mut dots, mut done, step) = (Dots::new(s, a.conj, x.conj), 0, STREAMS * S::LANES);
        for (a, x) in a.run(0, 0).chunks_exact(step).zip(x.run(0, 0).chunks_exact(step)) {
            for k in 0..STREAMS {
                dots.add_one(k, s.read(&x[k * S::LANES..]), s.read(&a[k * S::LANES..]));
            }
            done += step;
        }
        let (len, a, x) = (a.rows(), a.vectors(s), x.vectors(s));
        sweep!(s, span in done..len, { dots.add_one(0, x.load(span, 0), a.load(span, 0)) });
        for half in [4, 2, 1] {
            for k in 0..half {
                dots.sums[k] = s.add(dots.sums[k], dots.sums[k + half]);
            }
        }
        dots.sums()[0]
    })
}
