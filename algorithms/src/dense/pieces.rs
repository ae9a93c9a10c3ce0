//! A product on the caller's memory. C is cut into pieces, each of which is one task that waits for
//! no other, and copies what it needs a little at a time. The cuts depend on the workers, but none
//! falls inside a sum, so the bits do not.

use tilerun_runtime::Runtime;
use tilerun_tile_kernels::{
    Layout, MatMut, MatRef, Part, STACK_TILE, Scalar, is_streamed, pass_depth, pass_height,
};

use super::cuts::{cuts, flops, worthwhile};
use super::packing::{by_passes, with_strips};
use super::{THIN, gemv};
use crate::tasks::with_tile;
use crate::tiles::evenly;
use crate::{Context, Result};

/// The fewest rows in a piece of a thin C, and the fewest columns in any. The kernel would treat a
/// smaller piece otherwise than the whole.
const SLAB: (usize, usize) = (128, 64);

/// The most rows or columns in a piece of a thin C, so that a copy of it stays in cache.
const LONGEST: usize = 2048;

/// A factor that serves no more rows or columns than this is in cache, and is read where it lies.
const PACKED_FROM: usize = 192;

/// In a sum longer than a tile, A is packed for more columns than this. Its own columns would else
/// crowd each other out of the caches before they were used again.
const PACKED_FROM_IF_DEEP: usize = 16;

/// `C = alpha·A·B + beta·C`, but for C. No matrix is empty, and alpha is not zero.
#[derive(Clone, Copy)]
pub(super) struct Factors<'a, T> {
    pub alpha: T,
    pub a: MatRef<'a, T>,
    pub b: MatRef<'a, T>,
    pub beta: T,
}

/// Which operands a piece copies into the layout of a tile. With no memory for that, it does not.
#[derive(Clone, Copy)]
struct Copies {
    a: bool,
    c: bool,
}

impl<T: Scalar> Factors<'_, T> {
    pub fn multiply(self, context: Context, c: MatMut<T>) -> Result<()> {
        // Vectors run down C, unless it is thin. Then they run as they do in the large factor.
        let layout = match c.shape() {
            (_, 1) => Some(Layout::Columns),
            (1, _) => Some(Layout::Rows),
            (m, n) if m.min(n) >= THIN || self.a.cols() < THIN => c.layout(),
            (m, n) => if m < n { self.b } else { self.a }.layout(),
        };
        let (Factors { alpha, a, b, beta }, mut c) = if layout == Some(Layout::Rows) {
            (Factors { a: self.b.transposed(), b: self.a.transposed(), ..self }, c.transposed())
        } else {
            (self, c)
        };
        if c.cols() == 1 {
            return gemv(context, alpha, a, b, beta, c);
        }

        // Rows of B that lie far apart would be read a cache line at a time, by every piece.
        let (runtime, (rows, cols)) = (context.in_memory().runtime(), b.shape());
        let far = !b.is_column_major() && rows >= THIN && rows.max(cols) > PACKED_FROM;
        if !far || c.rows().min(cols) < THIN {
            return Factors { alpha, a, b, beta }.share_out(runtime, c);
        }
        by_passes(runtime, b, |inner, b| {
            let beta = if inner.start == 0 { beta } else { T::ONE };
            Factors { alpha, a: a.slice(.., inner), b, beta }.share_out(runtime, c.view_mut())
        })
    }

    fn share_out(self, runtime: &Runtime, c: MatMut<T>) -> Result<()> {
        let ((m, n), k) = (c.shape(), self.a.cols());
        // In a small cache, the columns of A begin to crowd each other out sooner.
        let shallow = PACKED_FROM.min(2 * pass_height::<T>(pass_depth::<T>()));
        let reused =
            m.min(k) >= THIN && n > if k > STACK_TILE { PACKED_FROM_IF_DEEP } else { shallow };
        // A streamed A has C read and written for every few columns.
        let busy_c = !reused && is_streamed(&self.a, n) && k > PACKED_FROM;
        let copies = Copies {
            a: reused || !self.a.is_column_major(),
            c: m.min(n) < THIN && (busy_c || !c.is_column_major()),
        };

        let workers = runtime.workers().min(worthwhile::<T>([m, n, k])).max(1);
        let rounds = |len: usize, most| len.div_ceil(most).next_multiple_of(workers);
        let (least, down, across) = if n < THIN && m >= n {
            (SLAB.0, rounds(m, LONGEST), 1)
        } else if m.min(k) < THIN {
            let across = rounds(n, LONGEST).min(n / SLAB.1).max(1);
            (SLAB.0, workers.div_ceil(across), across)
        } else {
            // Rows first, since pieces side by side each pack the same rows of A.
            let down = rounds(m, pass_height::<T>(k.min(pass_depth::<T>()))).min(m / THIN);
            (THIN, down, workers.div_ceil(down))
        };
        if down * across == 1 {
            self.piece(copies, c);
            return Ok(());
        }
        Ok(runtime.scope(|s| {
            let mut below = c;
            for (i, rows) in cuts::<T>(m, least, down).enumerate() {
                let mut right;
                (right, below) = below.split_at_row(rows.len());
                for (j, cols) in cuts::<T>(n, SLAB.1, across).enumerate() {
                    let c;
                    (c, right) = right.split_at_col(cols.len());
                    let cost = 2.0 * flops::<T>([c.rows(), c.cols(), k]);
                    let (a, b) = (self.a.slice(rows.clone(), ..), self.b.slice(.., cols));
                    let task = s.task("gemm").indices([i, j]).cost(cost);
                    task.run((), move |()| Factors { a, b, ..self }.piece(copies, c));
                }
            }
        })?)
    }

    fn piece(self, copies: Copies, mut c: MatMut<T>) {
        let (Factors { alpha, a, b, beta }, kernels) = (self, T::kernels());
        let in_copy = |mut copy: MatMut<T>| {
            if beta != T::ZERO {
                kernels.copy(c.view(), copy.view_mut(), Part::Full);
            }
            self.piece(Copies { c: false, ..copies }, copy.view_mut());
            kernels.copy(copy.view(), c.view_mut(), Part::Full);
        };
        if copies.c && with_tile((a.rows(), b.cols()), Layout::Columns, in_copy).is_ok() {
            return;
        }
        if copies.a {
            self.with_a_packed(c);
        } else {
            kernels.gemm(alpha, a, b, beta, c, Part::Full);
        }
    }

    /// Multiplies on this thread, from copies of as much of A as stays in cache.
    pub fn with_a_packed(self, mut c: MatMut<T>) {
        let Factors { alpha, a, b, beta } = self;
        for inner in evenly(0..a.cols(), pass_depth::<T>()) {
            let beta = if inner.start == 0 { beta } else { T::ONE };
            let (height, b) = (pass_height::<T>(inner.len()), b.slice(inner.clone(), ..));
            for rows in cuts::<T>(a.rows(), THIN, a.rows().div_ceil(height)) {
                let mut c = c.view_mut().slice(rows.clone(), ..);
                with_strips(a.slice(rows, inner.clone()), |a| {
                    T::kernels().gemm(alpha, a, b, beta, c.view_mut(), Part::Full);
                });
            }
        }
    }
}
