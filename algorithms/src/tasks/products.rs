//! Products of blocks.

use std::ops::Range;

use tilerun_runtime::backend::TRAVEL_RATIO;
use tilerun_tile_kernels::{MatMut, MatRef, Part, Product, Scalar};

use super::{Tasks, volume};
use crate::tiles::{Task, evenly};
use crate::{Symmetric, Tiles};

/// The kernel passes over its sums once for this many pairs, so a shorter chain loses speed.
const GOOD_CHAIN: usize = 4;

/// How many times longer than the last the first tasks of a long chain may be.
const EARLY: usize = 4;

/// `0..len` in the stretches that tasks take of a chain. Every task starts with a cold cache, so the
/// first are long. Others may be waiting for the last, so they halve down to `short`.
fn stretches(len: usize, short: usize, long: usize) -> impl Iterator<Item = Range<usize>> {
    let after = move |first: usize| {
        let length = (((len - first) / 2).min(long) / short).max(1) * short;
        (first < len).then(|| first..len.min(first + length))
    };
    std::iter::successors(after(0), move |links| after(links.end))
}

/// Whether C is so much narrower than the tiles of A that it is C which travels between ranks. A
/// task must then take its tiles of A from one rank.
fn travels<T: Scalar>(c: Tiles<T>) -> bool {
    c.is_distributed() && c.shape().1 * TRAVEL_RATIO <= c.tile_size()
}

impl Tasks {
    /// `C = alpha·A·B + beta·C`.
    pub fn gemm<'s, T: Scalar>(
        self,
        alpha: T,
        a: Tiles<'_, 's, T>,
        b: Tiles<'_, 's, T>,
        beta: T,
        c: Tiles<'_, 's, T>,
    ) {
        let (down, across) = (if travels(c) { a } else { c }.owners(), c.transposed().owners());
        for q in 0..across {
            let [b, c] = [b, c].map(|tiles| tiles.transposed().every(q, across).transposed());
            for p in 0..down {
                self.gemm_on_rank(alpha, a.every(p, down), b, beta, c.every(p, down));
            }
        }
    }

    fn gemm_on_rank<'s, T: Scalar>(
        self,
        alpha: T,
        a: Tiles<'_, 's, T>,
        b: Tiles<'_, 's, T>,
        beta: T,
        c: Tiles<'_, 's, T>,
    ) {
        let area = c.reach().min(c.grain().div_ceil(a.cols().clamp(1, GOOD_CHAIN)));
        let width = c.cols().min(area.isqrt().max(area / c.rows().max(1)));
        for cols in evenly(0..c.cols(), width) {
            for rows in evenly(0..c.rows(), area / cols.len()) {
                let (a, b) = (a.block(rows.clone(), ..), b.block(.., cols.clone()));
                self.chain(alpha, a, b, beta, c.block(rows, cols.clone()), None);
            }
        }
    }

    /// `C -= A·B`.
    pub fn subtract<'s, T: Scalar>(
        self,
        a: Tiles<'_, 's, T>,
        b: Tiles<'_, 's, T>,
        c: Tiles<'_, 's, T>,
    ) {
        self.gemm(-T::ONE, a, b, T::ONE, c);
    }

    /// One triangle of `C = alpha·A·B + beta·C`, where C is one tile.
    pub fn herk<'s, T: Scalar>(
        self,
        alpha: T,
        a: Tiles<'_, 's, T>,
        b: Tiles<'_, 's, T>,
        beta: T,
        c: Tiles<'_, 's, T>,
        form: Symmetric,
    ) {
        self.chain(alpha, a, b, beta, c, Some(form));
    }

    /// The tasks that bring one piece of C to its end, each with a chain of pairs.
    fn chain<'s, T: Scalar>(
        self,
        alpha: T,
        a: Tiles<'_, 's, T>,
        b: Tiles<'_, 's, T>,
        beta: T,
        c: Tiles<'_, 's, T>,
        form: Option<Symmetric>,
    ) {
        let ((m, n), part) = (c.shape(), form.map_or(Part::Full, |form| form.triangle.into()));
        let (kind, share) = if form.is_some() { ("herk", 1.0) } else { ("gemm", 2.0) };
        if a.cols() == 0 {
            return self.scale(beta, c, part);
        }
        let area = c.rows() * c.cols();
        let most = if travels(c) && a.transposed().owners() > 1 { 1 } else { c.scope().grain() };
        let length = (c.grain() / area).next_multiple_of(GOOD_CHAIN).clamp(1, most);
        for links in stretches(a.cols(), length, (most / area).min(EARLY * length)) {
            let first = links.start;
            let (a, b, chain) =
                (a.block(.., links.clone()), b.block(links.clone(), ..), links.len());
            let beta = if first == 0 { beta } else { T::ONE };
            let task = self.task(kind, first, share * volume([m, n, a.shape().1]));
            // The kernel takes B column after column, which are the rows of its transpose.
            Task { overwrites: beta == T::ZERO && form.is_none(), ..task }.run(
                [a, b.transposed()],
                [c],
                move |[a, mut b], [mut c]| {
                    b.iter_mut().for_each(|tile| *tile = tile.transposed());
                    T::kernels()
                        .gemm_grid(&Product { alpha, a: &a, b: &b, chain, beta, part }, &mut c);
                    form.into_iter().for_each(|form| settle_diagonal(c[0].view_mut(), form));
                },
            );
        }
    }

    /// Writes out both triangles of the diagonal tile `a`.
    pub fn mirror<'s, T: Scalar>(
        self,
        a: Tiles<'_, 's, T>,
        form: Symmetric,
        whole: Tiles<'_, 's, T>,
    ) {
        let task = Task { overwrites: true, ..self.task("copy", 0, volume(a.shape().into())) };
        task.run([a], [whole], move |[a], [mut whole]| mirror(a[0], form, whole[0].view_mut()));
    }
}

/// Writes out both triangles of `a`.
pub(crate) fn mirror<T: Scalar>(a: MatRef<T>, form: Symmetric, mut whole: MatMut<T>) {
    T::kernels().copy(form.mirror(a), whole.view_mut(), form.triangle.transposed().into());
    T::kernels().copy(a, whole.view_mut(), form.triangle.into());
    settle_diagonal(whole, form);
}

/// Drops the imaginary parts that rounding, or the caller, left on a Hermitian diagonal.
pub(crate) fn settle_diagonal<T: Scalar>(mut a: MatMut<T>, form: Symmetric) {
    if T::COMPLEX && form.hermitian {
        (0..a.rows()).for_each(|k| a[(k, k)] = T::from_real(a[(k, k)].re()));
    }
}
