//! One block of Householder reflectors, `I - V·T·Vᴴ`, and the kernel that applies it to a matrix
//! whose rows are vectors. `W = T·Vᴴ·C` then stays in registers while C passes by twice.

use std::ops::Range;

use crate::geometry::{Axis, Raw};
use crate::micro::{Block, for_runs, masks, offsets, opaque};
use crate::prefetch::{Ahead, Cursor};
use crate::reflect::packed;
use crate::simd::{ALL, Mask, Simd, enter, unrolled};
use crate::{MatMut, MatRef, Reflectors, Scalar};

/// The reflectors in a block. Applying T adds `WIDTH / 256` to the work on a tile, and a narrower
/// block would not fill the registers.
pub(crate) const WIDTH: usize = 8;

/// The rows of C that are updated side by side, to hide the latency of their chains of sums.
const ROWS_AT_ONCE: usize = 4;

/// The rows of V below its unit triangle.
#[derive(Clone, Copy)]
pub(crate) enum Tails<'a, T> {
    /// One under the other, in one matrix.
    Stacked(MatRef<'a, T>),
    /// Among the columns of the blocks of a factored stack.
    Tiled(&'a Reflectors<'a, T>),
}

type Square<T> = [[T; WIDTH]; WIDTH];

pub(crate) struct BlockReflector<'a, T> {
    /// The columns of the stack that V came from, and so the rows of its head.
    pub cols: Range<usize>,
    /// The unit triangle at the top of V, written out. If it is `None`, it is the identity, and V
    /// has zeros in the rest of the first block.
    head: Option<Square<T>>,
    tails: Tails<'a, T>,
    factor: Square<T>,
}

impl<'a, T: Scalar> BlockReflector<'a, T> {
    /// The block with the packed factor `t`, or its adjoint.
    #[inline]
    pub fn new(
        cols: Range<usize>,
        head: Option<MatRef<T>>,
        tails: Tails<'a, T>,
        t: &[T],
        adjoint: bool,
    ) -> Self {
        let (width, zeros) = (cols.len().min(WIDTH), [[T::ZERO; WIDTH]; WIDTH]);
        let mut block = BlockReflector { cols, head: head.map(|_| zeros), tails, factor: zeros };
        for j in 0..width {
            for (i, &t) in t[packed(0, j)..=packed(j, j)].iter().enumerate() {
                if adjoint { block.factor[i][j] = t.conj() } else { block.factor[j][i] = t }
            }
            if let (Some(square), Some(head)) = (&mut block.head, &head) {
                square[j][j] = T::ONE;
                (j + 1..width).for_each(|i| square[j][i] = head.at(i, j));
            }
        }
        block
    }

    #[inline(always)]
    pub fn starts_with_identity(&self) -> bool {
        self.head.is_none()
    }

    /// T, or Tᴴ.
    #[inline(always)]
    pub fn factor(&self) -> MatRef<'_, T> {
        self.view(&self.factor)
    }

    #[inline(always)]
    fn view<'b>(&self, square: &'b Square<T>) -> MatRef<'b, T> {
        let whole = MatRef::from_strides(square.as_flattened(), WIDTH, WIDTH, (1, WIDTH));
        whole.expect("a square holds itself").slice(..self.cols.len(), ..self.cols.len())
    }

    /// Calls `f` with each piece of V, but for an identity, and the rows of `c` beside it.
    #[inline(always)]
    pub fn for_pieces(&self, c: &mut [MatMut<T>], mut f: impl FnMut(MatRef<T>, MatMut<T>)) {
        let mut row = 0;
        // The first block of `c` has two pieces: the head, and what lies below it.
        for piece in if self.head.is_some() { 0 } else { 2 }..=c.len() {
            let c = c[piece.saturating_sub(1)].view_mut();
            let rows = [self.cols.clone(), self.cols.end..c.rows()]
                .get(piece)
                .cloned()
                .unwrap_or(0..c.rows());
            let v = match (piece, &self.head, self.tails) {
                (0, Some(head), _) => self.view(head),
                (_, _, Tails::Stacked(v)) => {
                    row += rows.len();
                    v.slice(row - rows.len()..row, ..)
                }
                (1, _, Tails::Tiled(Reflectors { top: Some(top), .. })) => {
                    top.slice(rows.clone(), self.cols.clone())
                }
                (_, _, Tails::Tiled(q)) => q.below[piece - 2].slice(.., self.cols.clone()),
            };
            assert!(v.shape() == (rows.len(), self.cols.len()), "the stacks do not match");
            f(v, c.slice(rows, ..));
        }
    }
}

/// Multiplies columns `cols` of the stack `c` by each of `blocks`, which have the full width.
pub(crate) fn apply_to_rows<T: Scalar, S: Simd<T>>(
    s: S,
    blocks: &[BlockReflector<T>],
    c: &mut [MatMut<T>],
    cols: Range<usize>,
    next: &[MatRef<T>],
) {
    assert!(c.iter().all(|c| c.view().transposed().has_vectors::<S>() && cols.end <= c.cols()));
    assert!(blocks.iter().all(|block| block.cols.len() == WIDTH && block.cols.end <= c[0].rows()));
    let mut ahead = Ahead::nothing();
    next.iter().for_each(|tile| ahead.push(*tile));
    ahead.spread_over(
        cols.len().div_ceil(S::ROWS * S::LANES) * blocks.len() * c[c.len() - 1].rows(),
    );
    for_runs!(cols.clone(), cols.clone(), false, apply_to_run(s, blocks, c, &cols, &mut ahead));
}

#[inline(always)]
fn apply_to_run<T: Scalar, S: Simd<T>, const ROWS: usize, const EDGE: bool>(
    run: Range<usize>,
    s: S,
    blocks: &[BlockReflector<T>],
    c: &mut [MatMut<T>],
    cols: &Range<usize>,
    ahead: &mut Ahead,
) {
    for j in run.step_by(ROWS * S::LANES) {
        apply_to_registers::<T, S, ROWS, EDGE>(j, s, blocks, c, cols, ahead);
    }
}

/// Works on the `ROWS` registers of each row from column `j` on. They stay in cache for all blocks.
#[inline(always)]
fn apply_to_registers<T: Scalar, S: Simd<T>, const ROWS: usize, const EDGE: bool>(
    j: usize,
    s: S,
    blocks: &[BlockReflector<T>],
    c: &mut [MatMut<T>],
    cols: &Range<usize>,
    ahead: &mut Ahead,
) {
    // SAFETY: `apply_to_rows` has checked that the rows of `c` are vectors and hold `cols` and the
    // heads, and `for_pieces` that each piece of V matches its rows. `for_runs` starts on a
    // register, and sets `EDGE` unless all lanes lie in `cols`. `w` is a matrix of `WIDTH` columns.
    enter!(s, unsafe {
        let lanes = masks::<T, S, ROWS, EDGE>(s, cols.clone(), j);
        let top = c[0].raw.transposed();
        let along_top = offsets::<T, S, ROWS>(&top.rows, j);
        for block in blocks {
            let in_head =
                |k: usize, v: usize| top.at(0, block.cols.start + k).wrapping_offset(along_top[v]);

            let mut w = [[s.zero(); ROWS]; WIDTH];
            for first in (0..WIDTH).step_by(S::COLS) {
                let mut negated = Block::<T, S, ROWS>::zero(s);
                for k in 0..if block.starts_with_identity() { S::COLS } else { 0 } {
                    for v in 0..ROWS {
                        negated.sums[k][v] =
                            s.flip(s.load(in_head(first + k, v), lanes[v]), s.signs(true, true));
                    }
                }
                block.for_pieces(
                    c,
                    #[inline(always)]
                    |v, c| {
                        let (tops, ahead) = (
                            v.raw.column_tops(first),
                            ahead.take(v.rows(), Cursor::new(v.raw.ptr, 0)),
                        );
                        negated.subtract(
                            (&c.raw.transposed(), j, lanes),
                            (&tops, &v.raw.rows),
                            s.turning(!v.conj),
                            ahead,
                        );
                    },
                );
                w[first..first + S::COLS].copy_from_slice(&negated.sums[..S::COLS]);
            }

            const { assert!(size_of::<S::V>() == S::BYTES) };
            let (height, t) = (ROWS * S::LANES, block.factor().raw.transposed());
            let w = Raw {
                ptr: w.as_mut_ptr().cast(),
                rows: Axis::plain(height, 1),
                cols: Axis::plain(WIDTH, height as isize),
            };
            let mut tw = [[s.zero(); ROWS]; WIDTH];
            for first in (0..WIDTH).step_by(S::COLS) {
                let (mut product, idle) = (Block::<T, S, ROWS>::zero(s), Cursor::new(t.ptr, 0));
                product.subtract(
                    (&w, 0, [ALL; ROWS]),
                    (&t.column_tops(first), &t.rows),
                    s.turning(false),
                    idle,
                );
                tw[first..first + S::COLS].copy_from_slice(&product.sums[..S::COLS]);
            }

            for k in 0..if block.starts_with_identity() { WIDTH } else { 0 } {
                for v in 0..ROWS {
                    let updated = s.add(
                        s.load(in_head(k, v), lanes[v]),
                        s.flip(tw[k][v], s.signs(true, true)),
                    );
                    s.store(in_head(k, v), lanes[v], updated);
                }
            }
            block.for_pieces(
                c,
                #[inline(always)]
                |v, c| subtract_rows(s, (v, &tw), (&c.raw.transposed(), j, lanes)),
            );
        }
    });
}

/// `C -= V·W`, where `c` is the transpose of C, with its first row and masks.
///
/// # Safety
/// As for A in [`Block::subtract`], and valid to write. V must have `WIDTH` columns, and a row for
/// each column of `c`.
#[inline(always)]
unsafe fn subtract_rows<T: Scalar, S: Simd<T>, const ROWS: usize>(
    s: S,
    (v, w): (MatRef<T>, &[[S::V; ROWS]; WIDTH]),
    (c, j, lanes): (&Raw<T>, usize, [Mask; ROWS]),
) {
    let (down, turning) = (v.raw.rows, s.turning(v.conj));
    let (tops, along) = (v.raw.column_tops::<WIDTH>(0), offsets::<T, S, ROWS>(&c.rows, j));
    let (mut row, mut first) = (0, 0);
    while first < down.len {
        let (end, step) = (first + down.run::<T>(first), (down.step, c.cols.step));
        let mut to = c.at(0, first);
        while first < end {
            let count = if end - first >= ROWS_AT_ONCE { ROWS_AT_ONCE } else { 1 };
            // SAFETY: these are `count` rows of V, evenly spaced, and those of C beside them.
            unsafe {
                if count == 1 {
                    subtract_group::<T, S, ROWS, 1>(
                        s,
                        (&tops, row, turning),
                        w,
                        (to, along, lanes),
                        step,
                    );
                } else {
                    subtract_group::<T, S, ROWS, ROWS_AT_ONCE>(
                        s,
                        (&tops, row, turning),
                        w,
                        (to, along, lanes),
                        step,
                    );
                }
            }
            row = opaque(row + count as isize * step.0);
            to = to.wrapping_offset(count as isize * step.1);
            first += count;
        }
        row += down.jump;
    }
}

/// The same on `COUNT` rows, which start at `row` of V and at `to`, and are `step` apart in each.
///
/// # Safety
/// Those rows must be valid to read, and in C to write.
#[inline(always)]
unsafe fn subtract_group<T: Scalar, S: Simd<T>, const ROWS: usize, const COUNT: usize>(
    s: S,
    (tops, row, turning): (&[*mut T; WIDTH], isize, S::V),
    w: &[[S::V; ROWS]; WIDTH],
    (to, along, lanes): (*mut T, [isize; ROWS], [Mask; ROWS]),
    step: (isize, isize),
) {
    let in_c = |r: usize, x: usize| to.wrapping_offset(r as isize * step.1 + along[x]);
    let mut sums = [[s.zero(); ROWS]; COUNT];
    for r in 0..COUNT {
        for x in 0..ROWS {
            // SAFETY: passed on to the caller.
            sums[r][x] = unsafe { s.load(in_c(r, x), lanes[x]) };
        }
    }
    unrolled!(k in 0..WIDTH, {
        let column = tops[k].wrapping_offset(row);
        for r in 0..COUNT {
            // SAFETY: passed on to the caller.
            let factor = unsafe { *column.wrapping_offset(r as isize * step.0) };
            for x in 0..ROWS {
                sums[r][x] = s.pin(s.sub_turned(sums[r][x], w[k][x], factor, turning));
            }
        }
    });
    for r in 0..COUNT {
        for x in 0..ROWS {
            // SAFETY: passed on to the caller.
            unsafe { s.store(in_c(r, x), lanes[x], sums[r][x]) };
        }
    }
}
