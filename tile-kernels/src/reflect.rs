//! Applies the reflectors of [`qr`](crate::qr), a block at a time.
//!
//! [`WIDTH`] reflectors multiply to `I - V·T·Vᴴ`, where the block factor T is upper triangular.

use std::ops::Range;

use crate::block_reflector::{BlockReflector, Tails, WIDTH, apply_to_rows};
use crate::copy::{add, copy};
use crate::gemm::gemm;
use crate::geometry::{Band, pieces};
use crate::simd::Simd;
use crate::stack::{STACK_TILE, with_stack};
use crate::{Layout, MatMut, MatRef, Scalar, TileShape};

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

pub(crate) fn reflect<T: Scalar, S: Simd<T>>(
    s: S,
    q: &Reflectors<T>,
    adjoint: bool,
    c: &mut [MatMut<T>],
    next: &[MatRef<T>],
) {
    const GROUP: usize = STACK_TILE / WIDTH;
    assert!(c.len() == 1 + q.below.len(), "the stacks do not match");
    let count = q.top.map_or_else(|| q.below[0].cols(), |top| top.rows().min(top.cols()));
    let blocks = count.div_ceil(WIDTH);
    for steps in pieces(blocks, GROUP) {
        let group: [_; GROUP] = std::array::from_fn(|k| {
            let step = (steps.start + k).min(blocks - 1);
            let block = if adjoint { step } else { blocks - 1 - step };
            let cols = block * WIDTH..count.min((block + 1) * WIDTH);
            let head = q.top.map(|top| top.slice(cols.clone(), cols.clone()));
            BlockReflector::new(
                cols,
                head,
                Tails::Tiled(q),
                &q.factors[block * BLOCK_FACTOR..],
                adjoint,
            )
        });
        apply(s, &group[..steps.len()], c, 0..c[0].cols(), next);
    }
}

/// Multiplies columns `cols` of the stack `c` by each of `blocks` in turn, while `next` is fetched.
pub(crate) fn apply<T: Scalar, S: Simd<T>>(
    s: S,
    blocks: &[BlockReflector<T>],
    c: &mut [MatMut<T>],
    cols: Range<usize>,
    next: &[MatRef<T>],
) {
    let by_rows = c.iter().all(|c| c.view().transposed().has_vectors::<S>()) && c[0].cols() > 1;
    for blocks in blocks.chunk_by(|a, b| a.cols.len() == b.cols.len()) {
        if by_rows && blocks[0].cols.len() == WIDTH {
            apply_to_rows(s, blocks, c, cols.clone(), next);
            continue;
        }
        for piece in pieces(cols.len(), STACK_TILE) {
            for block in blocks {
                apply_by_products(s, block, c, cols.start + piece.start..cols.start + piece.end);
            }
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
    let shape = TileShape { rows: block.cols.len(), cols: cols.len(), layout };
    with_stack(2 * shape.storage::<T>(), |room| {
        let (w, tw) = room.split_at_mut(shape.storage::<T>());
        let (mut w, mut tw) = (MatMut::from_tile(w, shape), MatMut::from_tile(tw, shape));
        if block.starts_with_identity() {
            copy(s, c[0].view().slice(block.cols.clone(), cols.clone()), w.view_mut(), Band::FULL);
        }
        block.for_pieces(c, |v, c| {
            gemm(
                s,
                T::ONE,
                (v.adjoint(), c.view().slice(.., cols.clone())),
                T::ONE,
                w.view_mut(),
                Band::FULL,
            );
        });
        gemm(s, T::ONE, (block.factor(), w.view()), T::ZERO, tw.view_mut(), Band::FULL);
        if block.starts_with_identity() {
            add(
                s,
                -T::ONE,
                tw.view(),
                c[0].view_mut().slice(block.cols.clone(), cols.clone()),
                Band::FULL,
            );
        }
        block.for_pieces(c, |v, c| {
            gemm(s, -T::ONE, (v, tw.view()), T::ONE, c.slice(.., cols.clone()), Band::FULL)
        });
    });
}
