//! The macro-kernel for whole tiles, in which every stride is a constant.
//!
//! A block's rows of A stay in the first-level cache while it crosses C. B, of which a product needs
//! the least, streams from the second level, and the next tiles from memory into that.

use std::ops::Range;

use super::chain::Chain;
use super::micro_kernel::{Block, Columns, Place, for_runs, offsets};
use crate::access::{Ahead, Cursor, STACK_TILE};
use crate::arch::{ALL, Simd, enter, opaque, unrolled};
use crate::matrix::{Layout, MatMut, Raw, Region, Scalar, TileShape};

const TILE: TileShape = TileShape { rows: STACK_TILE, cols: STACK_TILE, layout: Layout::Columns };

/// The products for each line that is fetched.
const PER_LINE: usize = 2;

/// Adds a chain to `region` of C. It does nothing and says so, unless A and C are whole tiles, and
/// B is either such tiles or their transposes.
#[inline(always)]
pub fn multiply<T: Scalar, S: Simd<T>>(
    s: S,
    chain: &Chain<T>,
    c: &mut MatMut<T>,
    region: Region,
    ahead: &mut Ahead,
) -> bool {
    let is_whole = |raw: Raw<T>| raw.is_like(&TILE.raw(raw.ptr));
    if !is_whole(c.raw) || !chain.a.iter().all(|a| is_whole(a.raw)) {
        return false;
    }
    let turned = !is_whole(chain.b[0].raw);
    if !chain.b.iter().all(|b| is_whole(if turned { b.raw.transposed() } else { b.raw })) {
        return false;
    }
    ahead.limit_to(PER_LINE);
    // SAFETY: the operands are checked, and `for_runs` gives whole blocks of a tile.
    unsafe {
        for_runs!(
            0..STACK_TILE,
            0..STACK_TILE,
            false,
            multiply_run(s, (chain, turned), (c, region), ahead)
        );
    }
    true
}

/// # Safety
/// A and C must be whole tiles, and B such tiles or, if it is `turned`, their transposes. `run` must
/// consist of blocks of them.
#[inline(always)]
unsafe fn multiply_run<T: Scalar, S: Simd<T>, const ROWS: usize, const EDGE: bool>(
    run: Range<usize>,
    s: S,
    (chain, turned): (&Chain<T>, bool),
    c: (&mut MatMut<T>, Region),
    ahead: &mut Ahead,
) {
    // SAFETY: passed on to the caller.
    unsafe {
        if const { EDGE || ROWS > S::ROWS || !S::TILE_LOOPS } {
            unreachable!("a tile is whole blocks");
        } else if turned {
            multiply_blocks::<T, S, ROWS, true>(s, run, chain, c, ahead);
        } else {
            multiply_blocks::<T, S, ROWS, false>(s, run, chain, c, ahead);
        }
    }
}

/// # Safety
/// As for [`multiply_run`].
#[inline(always)]
unsafe fn multiply_blocks<T: Scalar, S: Simd<T>, const ROWS: usize, const TURNED: bool>(
    s: S,
    run: Range<usize>,
    chain: &Chain<T>,
    (c, region): (&mut MatMut<T>, Region),
    ahead: &mut Ahead,
) {
    // SAFETY: every block lies in its tile, and the masks of one at the edge keep to the region.
    enter!(s, unsafe {
        let (c, rule) = (TILE.raw(c.raw.ptr), chain.rule());
        for i in run.step_by(ROWS * S::LANES) {
            let rows = i..i + ROWS * S::LANES;
            let (some, _) = region.transposed().rows_of(&rows, STACK_TILE);
            for j in (some.start / S::COLS * S::COLS..some.end).step_by(S::COLS) {
                let columns = Columns { raw: &c, cols: j..j + S::COLS, region };
                let (whole, edge) =
                    (columns.lanes::<S, ROWS, false>(i), || columns.lanes::<S, ROWS, true>(i));
                let is_whole = region.covers(rows.clone(), j..j + S::COLS);
                let mut block = match is_whole {
                    true => rule.begin(s, &Place::new::<S>(&c, (i, j), &whole)),
                    false => rule.begin(s, &Place::new::<S>(&c, (i, j), &edge())),
                };
                for (link, (a, b)) in chain.a.iter().zip(chain.b).enumerate() {
                    let (a, b) = (TILE.raw(a.raw.ptr), TILE.raw(b.raw.ptr));
                    let cursor = ahead.take(STACK_TILE, Cursor::new(a.ptr, 0));
                    let b = if TURNED { b.transposed() } else { b };
                    subtract(s, &mut block, (&a, i), (&b, j), rule.turning(s), cursor);
                    match (rule.ends_after(link + 1 == chain.a.len()), is_whole) {
                        (false, _) => {}
                        (true, true) => rule.end(
                            s,
                            (&mut block, link == 0),
                            &Place::new::<S>(&c, (i, j), &whole),
                        ),
                        (true, false) => rule.end(
                            s,
                            (&mut block, link == 0),
                            &Place::new::<S>(&c, (i, j), &edge()),
                        ),
                    }
                }
            }
        }
    });
}

/// The micro-kernel, unrolled so that each address is a constant away from one of a few.
///
/// # Safety
/// The rows of the block from `i` on must lie in the tile `a`, and its columns from `j` on in `b`.
#[inline(always)]
unsafe fn subtract<T: Scalar, S: Simd<T>, const ROWS: usize>(
    s: S,
    block: &mut Block<T, S, ROWS>,
    (a, i): (&Raw<T>, usize),
    (b, j): (&Raw<T>, usize),
    turning: S::V,
    mut ahead: Cursor,
) {
    // A turn stays within a strip of B.
    let (rounds, hidden) =
        (T::STRIP.min(8), |at: *mut T| at.map_addr(|at| opaque(at as isize) as usize));
    let mut columns = offsets::<T, S, ROWS>(&a.rows, i).map(|top| a.ptr.wrapping_offset(top));
    let (corner, mut k) = (b.at(0, j), 0);
    while k < STACK_TILE {
        let row = hidden(corner.wrapping_offset(b.rows.offset::<T>(k)));
        unrolled!(round in 0..rounds, {
            let mut left = [s.zero(); ROWS];
            for v in 0..ROWS {
                // SAFETY: passed on to the caller.
                left[v] = unsafe { s.load(columns[v].wrapping_add(round * T::STRIP), ALL) };
            }
            let right = |j: usize| row.wrapping_offset(round as isize * b.rows.step + b.cols.offset::<T>(j));
            // SAFETY: as above.
            unsafe { block.subtract_one(left, (S::COLS, right), turning) };
            if round.is_multiple_of(PER_LINE) {
                ahead.advance(PER_LINE);
            }
        });
        columns = columns.map(|column| hidden(column.wrapping_add(rounds * T::STRIP)));
        k += rounds;
    }
}
