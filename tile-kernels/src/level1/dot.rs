//! Dot products, several at a time or one alone.

use super::slices::pairwise_product;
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
    pub fn add_one(&mut self, k: usize, x: S::V, column: S::V) {
        let x = if T::COMPLEX { self.s.flip(x, self.x_signs) } else { x };
        self.sums[k] = self.s.add_conj_product(self.sums[k], x, column);
    }

    #[inline(always)]
    pub fn add(&mut self, x: S::V, columns: &PerStream<S::V>) {
        for k in 0..STREAMS {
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
    if a.is_column_major() && x.is_column_major() && !a.is_empty() {
        let stored = pairwise_product(s, (a.run(0, 0), a.conj != x.conj), x.run(0, 0));
        if x.conj { stored.conj() } else { stored }
    } else if a.rows() > STACK_COLUMN {
        let half = midpoint(a.rows(), STACK_TILE);
        let ((a1, a2), (x1, x2)) = (a.split_at_row(half), x.split_at_row(half));
        dot(s, a1, x1) + dot(s, a2, x2)
    } else if !a.has_vectors::<S>() {
        with_copy(s, a, Region::FULL, |a| dot(s, a.view(), x))
    } else if !x.has_vectors::<S>() {
        with_copy(s, x, Region::FULL, |x| dot(s, a, x.view()))
    } else {
        in_strips(s, &a, &x)
    }
}

/// For columns of tiles.
fn in_strips<T: Scalar, S: Simd<T>>(s: S, a: &MatRef<T>, x: &MatRef<T>) -> T {
    enter!(s, {
        let (mut dots, len) = (Dots::new(s, a.conj, x.conj), a.rows());
        let (a, x) = (a.vectors(s), x.vectors(s));
        sweep!(s, span in 0..len, { dots.add_one(0, x.load(span, 0), a.load(span, 0)) });
        dots.sums()[0]
    })
}
