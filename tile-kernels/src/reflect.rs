//! Applies the reflectors of [`qr`](crate::qr), a block at a time.
//!
//! [`WIDTH`] reflectors multiply to `I - V·T·Vᴴ`, where the block factor T is upper triangular.

use std::ops::Range;

use crate::copy::{add, copy};
use crate::gemm::gemm;
use crate::geometry::{Band, pieces};
use crate::simd::Simd;
use crate::stack::{STACK_TILE, with_stack};
use crate::{Layout, MatMut, MatRef, Part, Scalar, TileShape};

/// The reflectors in a block. Forming and applying T adds about `WIDTH / 256` to the work on a
/// tile, and a narrower block would not fill the registers.
pub(crate) const WIDTH: usize = 8;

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
) {
    assert!(c.len() == 1 + q.below.len(), "the stacks do not match");
    let count = q.top.map_or_else(|| q.below[0].cols(), |top| top.rows().min(top.cols()));
    let (blocks, n) = (count.div_ceil(WIDTH), c[0].cols());
    for step in 0..blocks {
        let block = if adjoint { step } else { blocks - 1 - step };
        let (first, end) = (block * WIDTH, count.min((block + 1) * WIDTH));
        let head = q.top.map(|top| top.slice(first..end, first..end));
        let t = &q.factors[block * BLOCK_FACTOR..][..BLOCK_FACTOR];
        BlockReflector { first, width: end - first, head, tails: Tails::Tiled(q), t }.apply(
            s,
            adjoint,
            c,
            0..n,
        );
    }
}

/// The rows of V below its unit triangle.
#[derive(Clone, Copy)]
pub(crate) enum Tails<'a, T> {
    /// One under the other, in one matrix.
    Stacked(MatRef<'a, T>),
    /// Among the columns of the blocks of a factored stack.
    Tiled(&'a Reflectors<'a, T>),
}

/// `I - V·T·Vᴴ`.
pub(crate) struct BlockReflector<'a, T> {
    /// The row of the stack at which V starts.
    pub first: usize,
    pub width: usize,
    /// The square at the top of V, whose diagonal and upper triangle are implied. If it is `None`,
    /// it is the identity and V has zeros in the rest of the first block.
    pub head: Option<MatRef<'a, T>>,
    pub tails: Tails<'a, T>,
    pub t: &'a [T],
}

impl<'a, T: Scalar> BlockReflector<'a, T> {
    /// Calls `f` with each piece of the tails and the rows of `c` beside it.
    #[inline(always)]
    pub fn for_tails(&self, c: &mut [MatMut<T>], mut f: impl FnMut(MatRef<'a, T>, MatMut<T>)) {
        let (cols, mut row) = (self.first..self.first + self.width, 0);
        for k in usize::from(self.head.is_none())..c.len() {
            let skipped = if k == 0 { cols.end } else { 0 };
            let c = c[k].view_mut().slice(skipped.., ..);
            let v = match self.tails {
                Tails::Stacked(v) => v.slice(row..row + c.rows(), ..),
                Tails::Tiled(Reflectors { top: Some(top), .. }) if k == 0 => {
                    top.slice(skipped.., cols.clone())
                }
                Tails::Tiled(q) => q.below[k - 1].slice(.., cols.clone()),
            };
            row += c.rows();
            f(v, c);
        }
    }

    /// Multiplies columns `cols` of the stack `c` from the left, by this or by its adjoint.
    pub fn apply<S: Simd<T>>(&self, s: S, adjoint: bool, c: &mut [MatMut<T>], cols: Range<usize>) {
        let (width, head_rows) = (self.width, self.first..self.first + self.width);
        let (mut t, mut head) = ([T::ZERO; WIDTH * WIDTH], [T::ZERO; WIDTH * WIDTH]);
        let (mut t, mut head) = (square(&mut t, width), square(&mut head, width));
        for j in 0..width {
            (0..=j).for_each(|i| t[(i, j)] = self.t[packed(i, j)]);
            head[(j, j)] = T::ONE;
        }
        if let Some(stored) = self.head {
            copy(s, stored, head.view_mut(), Part::StrictlyLower.into());
        }
        let (t, head) =
            (if adjoint { t.view().adjoint() } else { t.view() }, self.head.map(|_| head.view()));

        for piece in pieces(cols.len(), STACK_TILE) {
            let cols = cols.start + piece.start..cols.start + piece.end;
            let shape = TileShape {
                rows: width,
                cols: cols.len(),
                layout: c[0].layout().unwrap_or(Layout::Columns),
            };
            with_stack(2 * shape.storage::<T>(), |room| {
                let (w, tw) = room.split_at_mut(shape.storage::<T>());
                let (mut w, mut tw) = (MatMut::from_tile(w, shape), MatMut::from_tile(tw, shape));
                let top = c[0].view().slice(head_rows.clone(), cols.clone());
                match head {
                    Some(head) => {
                        gemm(s, T::ONE, (head.adjoint(), top), T::ZERO, w.view_mut(), Band::FULL)
                    }
                    None => copy(s, top, w.view_mut(), Band::FULL),
                }
                self.for_tails(c, |v, c| {
                    gemm(
                        s,
                        T::ONE,
                        (v.adjoint(), c.view().slice(.., cols.clone())),
                        T::ONE,
                        w.view_mut(),
                        Band::FULL,
                    );
                });
                gemm(s, T::ONE, (t, w.view()), T::ZERO, tw.view_mut(), Band::FULL);
                let top = c[0].view_mut().slice(head_rows.clone(), cols.clone());
                match head {
                    Some(head) => gemm(s, -T::ONE, (head, tw.view()), T::ONE, top, Band::FULL),
                    None => add(s, -T::ONE, tw.view(), top, Band::FULL),
                }
                self.for_tails(c, |v, c| {
                    gemm(s, -T::ONE, (v, tw.view()), T::ONE, c.slice(.., cols.clone()), Band::FULL)
                });
            });
        }
    }
}

fn square<T: Scalar>(room: &mut [T; WIDTH * WIDTH], n: usize) -> MatMut<'_, T> {
    MatMut::from_strides(room, n, n, (1, WIDTH)).expect("a block is no wider than WIDTH")
}
