//! A product on the caller's memory. C is cut into pieces, each of which is one task that waits for
//! no other, and copies what it needs a little at a time. Those cuts depend on the workers, but none
//! falls inside a sum, so the bits do not.

use std::ops::Range;

use tilerun_runtime::Runtime;
use tilerun_tile_kernels::{
    Layout, MatMut, MatRef, Part, Plain, Product, STACK_TILE, Scalar, evenly, kernels, split,
};

use super::level2::gemv;
use super::packing::{in_blocks, with_packed, with_rows_packed};
use super::route::{ProductRoute, worthwhile};
use super::sums::Sum;
use crate::problem::{Context, INLINE, Result};
use crate::stream::{Stream, Sweep};
use crate::submit::{Pieces, volume};
use crate::tiles::take_rows;
use crate::tuning::{bits, speed};
use crate::workspace::with_tile;

/// `part` of `C = alpha·A·B + beta·C`, but for C.
#[derive(Clone, Copy)]
pub(crate) struct Gemm<'a, T> {
    alpha: T,
    a: MatRef<'a, T>,
    b: MatRef<'a, T>,
    beta: T,
    part: Part,
    /// The rows of a triangle that lie above these.
    top: usize,
}

/// Multiplies a product that is over in nanoseconds, or says that it is none. It is apart from
/// [`Gemm`] so that the views of such a call never have to reach memory.
#[inline(always)]
pub fn multiply_small<T: Scalar>(
    alpha: T,
    (a, b): (&MatRef<T>, &MatRef<T>),
    beta: T,
    c: &mut MatMut<T>,
) -> bool {
    Plain::small(alpha, (a, b), beta, c).is_some_and(|mut product| {
        worthwhile::<T>(product.sides()) < 2
            && !is_elimination(alpha, beta, a.cols())
            && kernels().small_gemm(&mut product)
    })
}

/// Whether a product of so many `terms` looks like a step of a caller's own blocked solve or factorization.
#[inline(always)]
fn is_elimination<T: Scalar>(alpha: T, beta: T, terms: usize) -> bool {
    alpha == -T::ONE && beta != T::ZERO && terms <= bits::ELIMINATED_TERMS
}

/// Which operands a piece copies into the layout of a tile. With no memory for that, it does not.
#[derive(Clone, Copy)]
struct Copies {
    a: bool,
    c: bool,
}

impl<'a, T: Scalar> Gemm<'a, T> {
    #[inline(always)]
    pub fn new(alpha: T, a: MatRef<'a, T>, b: MatRef<'a, T>, beta: T, part: Part) -> Self {
        Gemm { alpha, a, b, beta, part, top: 0 }
    }

    #[inline(never)]
    pub fn multiply(self, context: Context, c: MatMut<T>) -> Result<()> {
        let Gemm { alpha, a, b, beta, part, .. } = self;
        match ProductRoute::of([&a, &b, &c.view()], part, context.tile_size()) {
            (ProductRoute::Kernel, _) if is_elimination(alpha, beta, a.cols()) => {
                self.eliminate(c);
                Ok(())
            }
            (route, _) if route == ProductRoute::Kernel || alpha == T::ZERO => {
                kernels().gemm(alpha, a, b, beta, c, part);
                Ok(())
            }
            (route, false) => self.follow(route, context, c),
            (route, true) => {
                let turned =
                    Gemm::new(alpha, b.transposed(), a.transposed(), beta, part.transposed());
                turned.follow(route, context, c.transposed())
            }
        }
    }

    /// Subtracts each term from C in its turn, so that such a solve rounds as `trsm` does.
    fn eliminate(self, mut c: MatMut<T>) {
        let Gemm { alpha, a, b, beta, part, .. } = self;
        if beta != T::ONE {
            kernels().scale(beta, c.view_mut(), part);
        }
        let product =
            Product { alpha, a: &[a], b: &[b], chain: 1, beta: T::ONE, from_c: true, part };
        kernels().gemm_grid(&product, &mut [c]);
    }

    fn follow(self, route: ProductRoute, context: Context, c: MatMut<T>) -> Result<()> {
        let (runtime, ((m, n), k)) = (context.streamed().runtime(), (c.shape(), self.a.cols()));
        let add = &|terms: Range<usize>, beta, mut c: MatMut<T>| {
            let some = Gemm { beta, ..self.inner(terms) };
            match route {
                ProductRoute::Sums => some.share_out(&INLINE, c),
                ProductRoute::PackedB => with_rows_packed(runtime, some.b, |inner, b| {
                    Gemm { b, ..some.inner(inner) }.share_out(runtime, c.view_mut())
                }),
                _ => some.share_out(runtime, c),
            }
        };
        let sum = Sum { add, part: self.part, longest: self.longest_sum() };
        match route {
            ProductRoute::Vector => gemv(context, self.alpha, self.a, self.b, self.beta, c),
            ProductRoute::Sums => {
                let most = worthwhile::<T>([m, n, k]).min(k / bits::SHARED_TERMS);
                let parts = split(0..k, 1 << most.clamp(1, bits::SHARED_SUMS).ilog2(), bits::ALIGN);
                let parts: Vec<_> =
                    parts.map(|k| (k.clone(), volume([2, m, n, k.len()]))).collect();
                let stream =
                    &|terms, beta, c: MatRef<T>| Gemm { beta, ..self.inner(terms) }.stream(c);
                sum.shared((runtime, "gemm", stream), &parts, self.beta, c)
            }
            _ => sum.pairwise(0..k, self.beta, c),
        }
    }

    /// Partial sums take at most a fraction of the memory of the factors, and leave an A that comes
    /// from memory long enough to be read as such.
    fn longest_sum(self) -> usize {
        let ((m, k), n) = (self.a.shape(), self.b.cols());
        let is_streamed =
            |len: usize| kernels().is_streamed(&self.a.slice(.., ..k.min(len / 2)), n);
        let mut shorter = (0..3).map(|doublings| bits::STREAMED_TERMS.0 << doublings);
        shorter.find(|&len| is_streamed(len)).unwrap_or(bits::SUM_TERMS.max(4 * m.min(n)))
    }

    /// The product for some rows of C.
    fn rows(self, rows: Range<usize>) -> Self {
        Gemm { top: self.top + rows.start, a: self.a.slice(rows, ..), ..self }
    }

    /// Some terms of the sums, for a C that has those before them.
    fn inner(self, inner: Range<usize>) -> Self {
        let beta = if inner.start == 0 { self.beta } else { T::ONE };
        Gemm { a: self.a.slice(.., inner.clone()), b: self.b.slice(inner, ..), beta, ..self }
    }

    /// The columns that `part` has whole in these rows, and those that it has a triangle of.
    fn columns(self) -> [Range<usize>; 2] {
        let own = self.top..self.top + self.a.rows();
        match self.part {
            Part::Full => [0..self.b.cols(), 0..0],
            Part::Lower => [0..own.start, own],
            _ => [own.end..self.b.cols(), own],
        }
    }

    fn stream(self, c: MatRef<T>) -> Stream {
        Stream::new::<T>(self.columns().map(|cols| {
            Sweep::product(self.a, self.b.slice(.., cols.clone()), self.beta, c.slice(.., cols))
        }))
    }

    fn copies(self, c: &MatMut<T>) -> Copies {
        let ((m, n), k, kernels) = (c.shape(), self.a.cols(), kernels::<T>());
        // In a small cache, the columns of A begin to crowd each other out sooner.
        let shallow = bits::PACKED_FROM.min(2 * kernels.height(kernels.depth()));
        let packed_from = if k > STACK_TILE { bits::PACKED_FROM_IF_DEEP } else { shallow };
        let reused = m.min(k) >= bits::THIN && n > packed_from;
        // A streamed A has C read and written for every few columns.
        let busy_c = !reused && kernels.is_streamed(&self.a, n) && k > bits::PACKED_FROM;
        // The kernel would pick its way for an A in place by the width of each part of a triangle.
        let thin_c = m.min(n) < bits::THIN && self.part == Part::Full;
        Copies {
            a: reused || self.part != Part::Full || !self.a.is_column_major(),
            c: thin_c && (busy_c || !c.is_column_major()),
        }
    }

    /// How many pieces there are down C, and across it.
    fn grid(self, copies: Copies, workers: usize) -> (usize, usize) {
        let ((m, k), n, (rows, cols)) = (self.a.shape(), self.b.cols(), bits::LEAST_PIECE);
        let workers = workers.min(worthwhile::<T>([m, n, k])).max(1);
        let rounds = |len: usize, most| len.div_ceil(most).next_multiple_of(workers);
        let height = kernels::<T>().height(k.min(kernels::<T>().depth()));
        let (down, across) = if self.part != Part::Full {
            // These differ in size, so each of several workers needs two.
            (m.div_ceil(height).max(2 * workers - usize::from(workers == 1)).min(m / bits::THIN), 1)
        } else if n < bits::THIN && m >= n {
            (rounds(m, speed::LONGEST_PIECE).min(m / rows), 1)
        } else if m.min(k) < bits::THIN {
            let across = rounds(n, speed::LONGEST_PIECE).min(n / cols).max(1);
            (workers.div_ceil(across).min(m / rows), across)
        } else if !copies.a && n >= bits::THIN {
            // Pieces side by side share no cache line of C.
            let across = workers.min(n / bits::THIN);
            (workers.div_ceil(across).min(m / bits::THIN), across)
        } else {
            // Rows first, since pieces side by side each pack the same rows of A.
            let down = rounds(m, height).min(m / bits::THIN);
            (down, workers.div_ceil(down).min(n / cols))
        };
        (down.max(1), across.max(1))
    }

    fn share_out(self, runtime: &Runtime, mut rest: MatMut<T>) -> Result<()> {
        let copies = self.copies(&rest);
        let (down, across) = self.grid(copies, runtime.workers());
        if down * across == 1 {
            self.piece(copies, rest);
            return Ok(());
        }
        let mut pieces = Pieces::of::<T>(if self.part == Part::Full { "gemm" } else { "herk" });
        for (i, rows) in in_blocks::<T>(rest.rows(), down).enumerate() {
            let mut right = take_rows(&mut rest, rows.len()).transposed();
            for (j, cols) in split(0..self.b.cols(), across, speed::PIECE_COLS).enumerate() {
                let c = take_rows(&mut right, cols.len()).transposed();
                let piece = Gemm { b: self.b.slice(.., cols), ..self.rows(rows.clone()) };
                let [whole, half] = piece.columns().map(|cols| cols.len());
                let operations = volume([c.rows(), 2 * whole + half, self.a.cols()]);
                pieces.describe(runtime, || piece.stream(c.view()));
                pieces.push([i, j], operations, move || piece.piece(copies, c));
            }
        }
        pieces.run(runtime)
    }

    fn piece(self, copies: Copies, mut c: MatMut<T>) {
        let in_copy = |mut copy: MatMut<T>| {
            if self.beta != T::ZERO {
                kernels().copy(c.view(), copy.view_mut(), Part::Full);
            }
            self.piece(Copies { c: false, ..copies }, copy.view_mut());
            kernels().copy(copy.view(), c.view_mut(), Part::Full);
        };
        if !copies.c || with_tile((self.a.rows(), self.b.cols()), Layout::Columns, in_copy).is_err()
        {
            if copies.a { self.with_a_packed(c) } else { self.by_kernel(c) }
        }
    }

    /// Multiplies on this thread, from copies of as much of A as stays in cache.
    pub fn with_a_packed(self, mut c: MatMut<T>) {
        let ((m, k), kernels) = (self.a.shape(), kernels::<T>());
        for inner in evenly(0..k, kernels.depth()) {
            let count = m.div_ceil(kernels.height(inner.len())).min(m / bits::THIN);
            for rows in in_blocks::<T>(m, count) {
                let (block, mut c) =
                    (self.inner(inner.clone()).rows(rows.clone()), c.view_mut().slice(rows, ..));
                with_packed(block.a, Part::Full, |a| Gemm { a, ..block }.by_kernel(c.view_mut()));
            }
        }
    }

    fn by_kernel(self, mut c: MatMut<T>) {
        let parts = self.columns().into_iter().zip([Part::Full, self.part]);
        for (cols, part) in parts.filter(|(cols, _)| !cols.is_empty()) {
            let (b, c) = (self.b.slice(.., cols.clone()), c.view_mut().slice(.., cols));
            kernels().gemm(self.alpha, self.a, b, self.beta, c, part);
        }
    }
}
