//! Applies reflectors, a block at a time.

use std::ops::Range;

use super::reflectors::{BlockReflector, Reflectors, T_FACTOR, WIDTH, view};
use super::registers::apply_to_rows;
use crate::access::{Ahead, STACK_TILE, with_stack};
use crate::arch::Simd;
use crate::gemm::gemm;
use crate::matrix::{Layout, MatMut, MatRef, Region, Scalar, TileShape, chunks};

pub fn reflect<T: Scalar, S: Simd<T>>(
    s: S,
    q: &Reflectors<T>,
    adjoint: bool,
    c: &mut [MatMut<T>],
    next: &[MatRef<T>],
) {
    let (n, count) = (c[0].cols(), q.t_factors.len() / T_FACTOR);
    let mut ahead = fetching::<T, S>(next.iter().copied(), count * n, &c[c.len() - 1..]);
    let (blocks, each) = (q.blocks(adjoint), |block| apply(s, &block, c, 0..n, &mut ahead));
    if adjoint { blocks.for_each(each) } else { blocks.rev().for_each(each) }
}

/// Fetches `next` over the time that blocks take to reach `cols` columns in all, of the rows of `c`.
pub fn fetching<'a, T: Scalar, S: Simd<T>>(
    next: impl Iterator<Item = MatRef<'a, T>>,
    cols: usize,
    c: &[MatMut<T>],
) -> Ahead {
    let (mut ahead, rows) = (Ahead::nothing(), c.iter().map(MatMut::rows).sum::<usize>());
    next.for_each(|tile| ahead.push(tile));
    ahead.spread_over(cols.div_ceil(S::ROWS_BOTH_WAYS * S::LANES) * rows * (WIDTH / S::COLS));
    ahead
}

/// Multiplies columns `cols` of the panel `c` by `block`.
pub fn apply<T: Scalar, S: Simd<T>>(
    s: S,
    block: &BlockReflector<T>,
    c: &mut [MatMut<T>],
    cols: Range<usize>,
    ahead: &mut Ahead,
) {
    if !apply_to_rows(s, block, c, cols.clone(), ahead) {
        let multiply = products(s);
        chunks(cols, STACK_TILE).for_each(|cols| apply_by_products(&multiply, block, c, cols));
    }
}

/// `C = alpha·A·B + beta·C`. What reaches the registers only through this is compiled once for all
/// instruction sets.
pub(super) type Multiply<'a, T> = &'a dyn Fn(T, MatRef<T>, MatRef<T>, T, MatMut<T>);

pub(super) fn products<T: Scalar, S: Simd<T>>(
    s: S,
) -> impl Fn(T, MatRef<T>, MatRef<T>, T, MatMut<T>) {
    move |alpha, a, b, beta, c| gemm(s, alpha, (a, b), beta, c, Region::FULL)
}

/// The general case: three products, with `W = Vᴴ·C` on the stack.
fn apply_by_products<T: Scalar>(
    multiply: Multiply<T>,
    block: &BlockReflector<T>,
    c: &mut [MatMut<T>],
    cols: Range<usize>,
) {
    let layout = c[0].layout().unwrap_or(Layout::Columns);
    let (width, head, factor) = (block.cols.len(), block.head(c), block.factor());
    let shape = TileShape { rows: width, cols: cols.len(), layout };
    let [head, factor] = [&head, &factor].map(|square| view(square, width));
    let mut for_segments = |f: &mut dyn FnMut(MatRef<T>, MatMut<T>)| {
        f(head, c[0].view_mut().slice(block.cols.clone(), cols.clone()));
        for k in block.top.first_tail()..c.len() {
            // V lies left of `cols`, if it is in the same panel.
            let (left, right) = c[k].view_mut().split_at_col(cols.start);
            let (v, first) = (block.given(k).unwrap_or(left.view()), block.tail_start(k));
            f(v.slice(first.., block.cols.clone()), right.slice(first.., ..cols.len()));
        }
    };
    with_stack(2 * shape.storage::<T>(), |workspace| {
        let (w, tw) = workspace.split_at_mut(shape.storage::<T>());
        let (mut w, mut tw) = (MatMut::from_tile(w, shape), MatMut::from_tile(tw, shape));
        for_segments(&mut |v, c| {
            multiply(T::ONE, v.adjoint(), c.view(), T::ONE, w.view_mut());
        });
        multiply(T::ONE, factor, w.view(), T::ZERO, tw.view_mut());
        for_segments(&mut |v, c| multiply(-T::ONE, v, tw.view(), T::ONE, c));
    });
}
