//! Applies the reflectors of [`qr`](crate::qr), a block at a time.
//!
//! [`WIDTH`] reflectors multiply to `I - V·T·Vᴴ`, where the block factor T is upper triangular.

use std::ops::Range;

use crate::block_reflector::{BlockReflector, WIDTH, apply_to_rows, view};
use crate::gemm::gemm;
use crate::geometry::{Band, pieces};
use crate::prefetch::Ahead;
use crate::simd::Simd;
use crate::stack::{STACK_TILE, with_stack};
use crate::{Layout, MatMut, MatRef, Scalar, TileShape, Top};

/// The elements of one block factor, which is packed column after column.
pub(crate) const BLOCK_FACTOR: usize = packed(0, WIDTH);

/// Where element (i, j) of a block factor lies.
#[inline(always)]
pub(crate) const fn packed(i: usize, j: usize) -> usize {
    j * (j + 1) / 2 + i
}

/// The elements that the block factors of `reflectors` reflectors occupy.
pub fn block_factors_len(reflectors: usize) -> usize {
    reflectors.div_ceil(WIDTH) * BLOCK_FACTOR
}

/// LAPACK's `tau` of reflector `k`.
pub fn scalar_factor<T: Scalar>(block_factors: &[T], k: usize) -> T {
    block_factors[k / WIDTH * BLOCK_FACTOR + packed(k % WIDTH, k % WIDTH)]
}

/// The matrix Q, as [`Kernels::qr`](crate::Kernels::qr) leaves it.
#[derive(Clone, Copy)]
pub struct Reflectors<'a, T> {
    /// The first block of the stack, of which only the part below the diagonal is read; or `None`
    /// if it was a [`Top::Triangle`](crate::Top::Triangle).
    pub top: Option<MatRef<'a, T>>,
    /// The other blocks.
    pub below: &'a [MatRef<'a, T>],
    /// The block factors.
    pub factors: &'a [T],
}

impl<T: Scalar> Reflectors<'_, T> {
    /// The blocks of reflectors, or their adjoints, from the first to the last.
    fn blocks(&self, adjoint: bool) -> impl DoubleEndedIterator<Item = BlockReflector<'_, T>> {
        let count = self.top.map_or_else(|| self.below[0].cols(), |top| top.rows().min(top.cols()));
        let top = if self.top.is_some() { Top::Full } else { Top::Triangle };
        pieces(count, WIDTH).map(move |cols| {
            let t = &self.factors[block_factors_len(cols.start)..];
            BlockReflector { cols, top, source: Some(self), t, adjoint }
        })
    }
}

pub(crate) fn reflect<T: Scalar, S: Simd<T>>(
    s: S,
    q: &Reflectors<T>,
    adjoint: bool,
    c: &mut [MatMut<T>],
    next: &[MatRef<T>],
) {
    let n = c[0].cols();
    let mut ahead = fetching::<T, S>(
        next.iter().copied(),
        q.factors.len() / BLOCK_FACTOR * n,
        &c[c.len() - 1..],
    );
    let (blocks, each) = (q.blocks(adjoint), |block| apply(s, &block, c, 0..n, &mut ahead));
    if adjoint { blocks.for_each(each) } else { blocks.rev().for_each(each) }
}

/// Fetches `next` over the time that blocks take to reach `cols` columns in all, of the rows of `c`.
pub(crate) fn fetching<'a, T: Scalar, S: Simd<T>>(
    next: impl Iterator<Item = MatRef<'a, T>>,
    cols: usize,
    c: &[MatMut<T>],
) -> Ahead {
    let (mut ahead, rows) = (Ahead::nothing(), c.iter().map(MatMut::rows).sum::<usize>());
    next.for_each(|tile| ahead.push(tile));
    ahead.spread_over(cols.div_ceil(S::ROWS_BOTH_WAYS * S::LANES) * rows * (WIDTH / S::COLS));
    ahead
}

/// Multiplies columns `cols` of the stack `c` by `block`.
pub(crate) fn apply<T: Scalar, S: Simd<T>>(
    s: S,
    block: &BlockReflector<T>,
    c: &mut [MatMut<T>],
    cols: Range<usize>,
    ahead: &mut Ahead,
) {
    if !apply_to_rows(s, block, c, cols.clone(), ahead) {
        for piece in pieces(cols.len(), STACK_TILE) {
            apply_by_products(s, block, c, cols.start + piece.start..cols.start + piece.end);
        }
    }
}

/// The general case: three products, with `W = Vᴴ·C` on the stack.
fn apply_by_products<T: Scalar, S: Simd<T>>(
    s: S,
    block: &BlockReflector<T>,
    c: &mut [MatMut<T>],
    cols: Range<usize>,
) {
    let layout = c[0].layout().unwrap_or(Layout::Columns);
    let (width, head, factor) = (block.cols.len(), block.head(c), block.factor());
    let shape = TileShape { rows: width, cols: cols.len(), layout };
    let [head, factor] = [&head, &factor].map(|square| view(square, width));
    let mut for_pieces = |f: &mut dyn FnMut(MatRef<T>, MatMut<T>)| {
        f(head, c[0].view_mut().slice(block.cols.clone(), cols.clone()));
        for k in block.top.first_tail()..c.len() {
            // V lies left of `cols`, if it is in the same stack.
            let (left, right) = c[k].view_mut().split_at_col(cols.start);
            let (v, first) = (block.given(k).unwrap_or(left.view()), block.tail_start(k));
            f(v.slice(first.., block.cols.clone()), right.slice(first.., ..cols.len()));
        }
    };
    with_stack(2 * shape.storage::<T>(), |room| {
        let (w, tw) = room.split_at_mut(shape.storage::<T>());
        let (mut w, mut tw) = (MatMut::from_tile(w, shape), MatMut::from_tile(tw, shape));
        for_pieces(&mut |v, c| {
            gemm(s, T::ONE, (v.adjoint(), c.view()), T::ONE, w.view_mut(), Band::FULL);
        });
        gemm(s, T::ONE, (factor, w.view()), T::ZERO, tw.view_mut(), Band::FULL);
        for_pieces(&mut |v, c| gemm(s, -T::ONE, (v, tw.view()), T::ONE, c, Band::FULL));
    });
}
