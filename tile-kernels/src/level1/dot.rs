//! Dot products, several at a time or one alone.

use crate::access::{STREAMS, sweep};
use crate::arch::Simd;
use crate::matrix::{MatRef, Scalar};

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

/// `aᵀ·x` for two columns that have vectors.
#[inline(always)]
pub fn dot<T: Scalar, S: Simd<T>>(s: S, a: &MatRef<T>, x: &MatRef<T>) -> T {
    const CHAINS: usize = 4;
    let (len, mut dots, mut done) = (a.rows(), Dots::new(s, a.conj, x.conj), 0);
    if len >= S::LONG_DOT {
        let (columns, weights) = (a.run(0, 0), x.run(0, 0));
        let step = CHAINS * S::LANES;
        for (a, x) in columns.chunks_exact(step).zip(weights.chunks_exact(step)) {
            for k in 0..CHAINS {
                dots.add_one(k, s.read(&x[k * S::LANES..]), s.read(&a[k * S::LANES..]));
            }
            done += step;
        }
    }
    let (a, x) = (a.vectors(s), x.vectors(s));
    sweep!(s, span in done..len, { dots.add_one(0, x.load(span, 0), a.load(span, 0)) });
    let sums = dots.sums();
    (sums[0] + sums[1]) + (sums[2] + sums[3])
}
