//! Products of blocks.

use std::ops::Range;

use tilerun_runtime::backend::TRAVEL_RATIO;
use tilerun_tile_kernels::{C64, MatMut, MatRef, Part, Product, Scalar, evenly, kernels};

use super::task::{Tasks, volume};
use crate::descriptor::{Operation, widened};
use crate::problem::Symmetric;
use crate::tiles::Tiles;
use crate::tuning::speed;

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

fn product(alpha: C64, beta: C64, form: Option<Symmetric>) -> Operation {
    form.map_or(Operation::Gemm { alpha, beta }, |form| Operation::Herk { alpha, beta, form })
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
        // The tiles of each rank, in blocks of the size of a task.
        for (q, p) in (0..across).flat_map(|q| (0..down).map(move |p| (q, p))) {
            let [b, c] = [b, c].map(|tiles| tiles.transposed().every(q, across).transposed());
            let (a, c) = (a.every(p, down), c.every(p, down));
            let area = c.reach().min(c.grain().div_ceil(a.cols().clamp(1, speed::GOOD_CHAIN)));
            let width = c.cols().min(area.isqrt().max(area / c.rows().max(1)));
            for cols in evenly(0..c.cols(), width) {
                for rows in evenly(0..c.known_rows(), area / cols.len()) {
                    let (a, b) = (a.block(rows.clone(), ..), b.block(.., cols.clone()));
                    self.chain(alpha, a, b, beta, c.block(rows, cols.clone()), None);
                }
            }
        }
    }

    /// `C -= A·B`, as the update of a factorization.
    pub fn subtract<'s, T: Scalar>(
        self,
        a: Tiles<'_, 's, T>,
        b: Tiles<'_, 's, T>,
        c: Tiles<'_, 's, T>,
    ) {
        self.updating().gemm(-T::ONE, a, b, T::ONE, c);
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

    /// The tasks that bring one block of C to its end, each with a chain of pairs.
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
        let length = (c.grain() / area).next_multiple_of(speed::GOOD_CHAIN).clamp(1, most);
        for links in stretches(a.cols(), length, (most / area).min(speed::EARLY_CHAINS * length)) {
            let first = links.start;
            let (a, b, chain) =
                (a.block(.., links.clone()), b.block(links.clone(), ..), links.len());
            let (beta, from_c) = (if first == 0 { beta } else { T::ONE }, self.from_c);
            let task = self.task(kind, first, share * volume([m, n, a.shape().1]));
            let task = task.overwriting(beta == T::ZERO && form.is_none());
            let task = task.described(product(widened(alpha), widened(beta), form));
            // The kernel takes B column after column, which are the rows of its transpose.
            task.run([a, b.transposed()], [c], move |[a, mut b], [mut c]| {
                b.iter_mut().for_each(|tile| *tile = tile.transposed());
                kernels::<T>()
                    .gemm_grid(&Product { alpha, a: &a, b: &b, chain, beta, from_c, part }, &mut c);
                form.into_iter().for_each(|form| settle_diagonal(c[0].view_mut(), form));
            });
        }
    }

    /// Calls `add(terms, beta, c)` on parts of a sum that is long, counted in tiles, and adds what they
    /// give pairwise. So the error of `part` of C grows with the logarithm of the length.
    pub fn pairwise<'s, T: Scalar>(
        self,
        (terms, longest): (Range<usize>, usize),
        beta: T,
        (c, part): (Tiles<'_, 's, T>, Part),
        add: &impl Fn(Range<usize>, T, Tiles<'_, 's, T>),
    ) {
        if terms.len() <= longest {
            return add(terms, beta, c);
        }
        let middle = terms.start + terms.len() / 2;
        self.pairwise((terms.start..middle, longest), beta, (c, part), add);
        let second = c.temporary(c.shape());
        self.pairwise((middle..terms.end, longest), T::ZERO, (second.tiles(), part), add);
        self.add(T::ONE, second.tiles(), c, part);
    }

    /// Writes out both triangles of the diagonal tile `a`.
    pub fn mirror<'s, T: Scalar>(self, a: Tiles<'_, 's, T>, form: Symmetric, to: Tiles<'_, 's, T>) {
        let task = self.task("copy", 0, volume(a.shape().into())).overwriting(true);
        let task = task.described(Operation::Mirror { form });
        task.run([a], [to], move |[a], [mut to]| mirror(a[0], form, to[0].view_mut()));
    }
}

/// Writes out both triangles of `a`.
pub fn mirror<T: Scalar>(a: MatRef<T>, form: Symmetric, mut whole: MatMut<T>) {
    kernels().copy(form.mirror(a), whole.view_mut(), form.triangle.transposed().into());
    kernels().copy(a, whole.view_mut(), form.triangle.into());
    settle_diagonal(whole, form);
}

/// Drops the imaginary parts that rounding, or the caller, left on a Hermitian diagonal.
pub fn settle_diagonal<T: Scalar>(mut a: MatMut<T>, form: Symmetric) {
    if T::COMPLEX && form.hermitian {
        (0..a.rows()).for_each(|k| a[(k, k)] = T::from_real(a[(k, k)].re()));
    }
}
