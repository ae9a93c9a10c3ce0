//! The macro-kernel: the loops over C around the [micro-kernel](super::micro_kernel), and what they fetch.

use std::array::from_fn;
use std::ops::Range;

use super::chain::Chain;
use super::micro_kernel::{Columns, Place, Tops, for_runs, masks};
use super::tiles;
use crate::access::{Ahead, Cursor, STACK_TILE, STREAMS};
use crate::arch::{Simd, enter};
use crate::matrix::{MatMut, MatRef, Raw, Region, Scalar};

/// The columns of B that the micro-kernel finds from one address. A product of no more gets a block
/// of only that width.
const GROUP: usize = 4;

/// The height of such a block, in registers, where long real sums would else wait for A.
const TALL: usize = 4;

/// Whether `a` is large and hardly reused in a product of `n` columns. It then comes from memory, where
/// it is fastest to take a few whole columns at a time. The answer is the same for any rows of `a`
/// that are more than a tile.
#[inline(always)]
pub fn is_streamed<T: Scalar, S: Simd<T>>(a: &MatRef<T>, n: usize) -> bool {
    let is_far =
        || a.raw.cols.step.unsigned_abs() > S::CACHED_BYTES / size_of::<T>() / a.cols().max(1);
    (2..4 * STREAMS).contains(&n) && a.rows() > STACK_TILE && is_far()
}

/// The most columns of `a` for one call on a C of `n` columns. More of a streamed A would be too
/// many streams for the hardware to follow, and fewer would pass over C too often.
#[inline(always)]
pub fn depth<T: Scalar, S: Simd<T>>(a: &MatRef<T>, n: usize) -> usize {
    match (is_streamed::<T, S>(a, n), S::NARROW_BLOCKS) {
        (true, false) => STREAMS * n.div_ceil(STREAMS).min(2),
        // Narrower ones get a `TALL` block.
        (true, true) if n > GROUP => 4 * STREAMS,
        _ => S::DEPTH,
    }
}

/// What every block needs to know of its [`Chain`].
struct Setup<'a, T> {
    chain: &'a Chain<'a, T>,
    depth: usize,
    /// B is cut from one long view, which nobody has fetched as tiles.
    fetch_b: bool,
}

/// Adds a chain to `region` of `c`, which must have vectors.
pub fn multiply<T: Scalar, S: Simd<T>>(
    s: S,
    chain: &Chain<T>,
    c: &mut MatMut<T>,
    region: Region,
    ahead: &mut Ahead,
) {
    let ((m, n), pairs) = (c.shape(), chain.a.len());
    assert!(c.has_vectors::<S>() && pairs == chain.b.len());
    let (mut depth, mut grouped) = (0, true);
    for (a, b) in chain.a.iter().zip(chain.b) {
        assert!(a.has_vectors::<S>() && (a.rows(), a.cols(), b.cols()) == (m, b.rows(), n));
        depth += a.cols();
        grouped &= b.raw.cols.jump == 0 || b.raw.cols.phase.is_multiple_of(GROUP);
    }
    let setup = Setup { chain, depth, fetch_b: chain.a[0].cols() > STACK_TILE };
    ahead.spread_over(m.div_ceil(S::ROWS * S::LANES) * n.div_ceil(S::COLS) * depth);
    if S::TILE_LOOPS && tiles::multiply(s, chain, c, region, ahead) {
        return;
    }

    let (height, mut top) = (if m > STACK_TILE { S::height(depth) } else { m }, 0);
    while top < m {
        let (end, mut j) = (if 2 * (m - top) < 3 * height { m } else { top + height }, 0);
        while j < n {
            // Whole blocks that have the same rows go together, while their part of B stays in cache.
            let width = (n - j).min(STACK_TILE) / S::COLS * S::COLS;
            let alike = width > 0 && region.covers(top..end, j..j + width);
            let cols = j..n.min(j + if alike { width } else { S::COLS });
            let columns = Columns { raw: &c.raw, cols, region };
            let ((rows, whole), narrow) = (columns.rows(), !grouped || width == 0);
            let mut rows = rows.start.max(top)..rows.end.min(end);
            let is_half = S::NARROW_BLOCKS && !T::COMPLEX && columns.cols.len() <= GROUP;
            if is_half && depth >= STACK_TILE && region.covers(top..end, j..n) {
                rows.start += rows.len() / (TALL * S::LANES) * (TALL * S::LANES);
                // SAFETY: the operands are checked above. The rows are whole tall blocks from a
                // register on, all in the region, and such a block masks its columns.
                unsafe {
                    multiply_run::<T, S, TALL, false>(top..rows.start, s, &setup, &columns, ahead);
                }
            }
            // SAFETY: the operands are checked above, and `for_runs` cuts the rows as required.
            unsafe {
                for_runs!(rows, whole, narrow, multiply_run(s, &setup, &columns, ahead));
            }
            j = columns.cols.end;
        }
        top = end;
    }
}

/// The chain on `run` of the rows of some columns, in blocks of `ROWS` registers.
///
/// # Safety
/// A, B and C must fit each other, A and C must have vectors, and C must be
/// held exclusively. `run` must start on a register. Without `EDGE`, all rows of each block must
/// exist; and unless it is [`TALL`], so must its columns, which B spaces evenly in each group.
#[inline(always)]
unsafe fn multiply_run<T: Scalar, S: Simd<T>, const ROWS: usize, const EDGE: bool>(
    run: Range<usize>,
    s: S,
    setup: &Setup<T>,
    c: &Columns<T>,
    ahead: &mut Ahead,
) {
    // A block is known as a tall one by its height.
    const { assert!(S::ROWS < TALL) };
    // SAFETY: by the contract, each block exists but for what its lanes mask. Every block has the
    // same lanes as the first.
    enter!(s, unsafe {
        let (mut lanes, mut i, mut j) =
            (c.lanes::<S, ROWS, EDGE>(run.start), run.start, c.cols.start);
        if ROWS == TALL {
            lanes.width = c.cols.len().min(GROUP);
        }
        let (rows, chain) = (masks::<T, S, ROWS, EDGE>(s, 0..c.raw.rows.len, i), setup.chain);
        let rule = chain.rule();
        while j < c.cols.end && i < run.end {
            let place = Place::new::<S>(c.raw, (i, j), &lanes);
            let (mut block, mut cursor) = (rule.begin(s, &place), Cursor::new(c.raw, 0));
            if setup.fetch_b {
                place.fetch::<S>(S::COLS..2 * S::COLS);
                cursor = next_micro_panel::<T, S>(&chain.b[0].raw, j, i / (ROWS * S::LANES));
            }
            cursor = ahead.take(setup.depth, cursor);
            for (link, (a, b)) in chain.a.iter().zip(chain.b).enumerate() {
                let (a, b, turning) = ((&a.raw, i, rows), &b.raw, rule.turning(s));
                cursor = if ROWS == TALL || (EDGE && S::NARROW_BLOCKS && c.cols.len() <= GROUP) {
                    let b = (&b.column_tops(j), &b.rows);
                    block.subtract_in_groups((1, GROUP, false), a, b, turning, cursor)
                } else if !EDGE {
                    let (groups, b) =
                        ((S::COLS / GROUP, GROUP, S::UNROLLS), (&grouped_tops(b, j), &b.rows));
                    block.subtract_in_groups(groups, a, b, turning, cursor)
                } else {
                    block.subtract(a, (&b.column_tops(j), &b.rows), turning, cursor)
                };
                if rule.ends_after(link + 1 == chain.a.len()) {
                    rule.end(s, (&mut block, link == 0), &place);
                }
            }
            i += ROWS * S::LANES;
            if i >= run.end {
                (i, j) = (run.start, j + S::COLS);
            }
        }
    });
}

/// The tops of the columns from `j` on, if those of each group are evenly spaced.
#[inline(always)]
fn grouped_tops<T: Scalar>(b: &Raw<T>, j: usize) -> Tops<T> {
    let heads = [j, j + GROUP].map(|j| b.ptr.wrapping_offset(b.cols.offset::<T>(j)));
    from_fn(|k| heads[k / GROUP].wrapping_offset(b.cols.step.wrapping_mul((k % GROUP) as isize)))
}

/// The blocks at column `j` share out the next micro-panel of B, and this is the share of
/// `block`: one column, or of a strip that holds several, some of the rows.
#[inline(always)]
fn next_micro_panel<T: Scalar, S: Simd<T>>(b: &Raw<T>, j: usize, block: usize) -> Cursor {
    let column = block % S::COLS;
    if b.cols.jump == 0 {
        return Cursor::new(b.at(0, j + S::COLS + column), b.rows.step);
    }
    let (next, parts) = (j + S::COLS.max(T::STRIP), S::COLS.min(T::STRIP));
    let pace = b.rows.step / parts as isize;
    let skipped = (column % parts * b.rows.len) as isize * pace;
    Cursor::new(b.at(0, next + column).wrapping_offset(skipped), pace)
}
