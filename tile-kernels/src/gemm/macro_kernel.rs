//! The macro-kernel: the loops over C around the [micro-kernel](super::micro_kernel), and what they fetch.

use std::array::from_fn;
use std::ops::Range;

use super::micro_kernel::{Block, Columns, Place, Strides, Tops, for_runs, masks};
use crate::access::{Ahead, Cursor, STACK_TILE, STREAMS};
use crate::arch::{Simd, enter};
use crate::matrix::{Layout, MatMut, MatRef, Raw, Region, Scalar, TileShape};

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

/// Where the sums of a product start.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Start {
    /// From zero for each pair, and the first replaces C, which is not read.
    Replacing,
    /// From zero for each pair, and then they are added to C. No chain of roundings gets long.
    Adding,
    /// From C, with an alpha of -1. That is the update of a factorization, whose bits must not
    /// depend on where it is cut.
    FromC,
}

impl Start {
    /// The same for terms that are not the `first`.
    #[inline(always)]
    pub fn unless_later(self, first: bool) -> Start {
        if self == Start::Replacing && !first { Start::Adding } else { self }
    }
}

/// The pairs of `C = alpha·Σ A·B + C` that a block of C takes while it is in cache.
#[derive(Clone, Copy)]
pub(crate) struct Chain<'a, T> {
    pub alpha: T,
    pub start: Start,
    /// Each has vectors. Here and in `b`, the first view's conjugation stands for all.
    pub a: &'a [MatRef<'a, T>],
    pub b: &'a [MatRef<'a, T>],
}

/// What all the operands of a chain are like. The loops are compiled for each of these.
type Form = u8;
/// Nothing is known.
const ANY: Form = 0;
/// There is one pair, no operand is in strips, and nothing is to be fetched.
const PLAIN: Form = 1;
/// Each is a [`WHOLE_TILE`].
const TILES: Form = 2;
/// The same, but B is the transpose of one.
const TURNED_TILES: Form = 3;

const WHOLE_TILE: TileShape =
    TileShape { rows: STACK_TILE, cols: STACK_TILE, layout: Layout::Columns };

/// What every block needs to know of its [`Chain`].
struct Setup<'a, T> {
    chain: &'a Chain<'a, T>,
    /// Whether the sums are conjugated while they are in registers, which stands for conjugating A.
    conj_a: bool,
    conj_b: bool,
    depth: usize,
    /// B is cut from one long view, which nobody has fetched as tiles.
    fetch_b: bool,
    form: Form,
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
    let (a, b) = (&chain.a[0], &chain.b[0]);
    let (conj_a, conj_b, fetch_b) = (a.conj, a.conj != b.conj, a.cols() > STACK_TILE);
    let strips = a.raw.rows.jump | b.raw.rows.jump | b.raw.cols.jump | c.raw.rows.jump;
    let is_whole = |raw: &Raw<T>| raw.is_like(&WHOLE_TILE.raw(raw.ptr));
    let of_tiles = is_whole(&c.raw) && chain.a.iter().all(|a| is_whole(&a.raw));
    let form = if pairs == 1 && strips == 0 && !fetch_b && ahead.is_empty() {
        PLAIN
    } else if of_tiles && chain.b.iter().all(|b| is_whole(&b.raw)) {
        TILES
    } else if of_tiles && chain.b.iter().all(|b| is_whole(&b.raw.transposed())) {
        TURNED_TILES
    } else {
        ANY
    };
    let setup = Setup { chain, conj_a, conj_b, depth, fetch_b, form };
    ahead.spread_over(m.div_ceil(S::ROWS * S::LANES) * n.div_ceil(S::COLS) * depth);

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
/// A, B and C must fit each other and the form of `setup`, A and C must have vectors, and C must be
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
    // In a short sum, finding the operands of each block would take as long as the arithmetic.
    let multiply = match setup.form {
        PLAIN if const { !EDGE && ROWS == S::ROWS && !T::COMPLEX } => {
            multiply_blocks::<T, S, ROWS, EDGE, PLAIN>
        }
        TILES if const { !EDGE && ROWS != TALL && S::TILE_LOOPS } => {
            multiply_blocks::<T, S, ROWS, EDGE, TILES>
        }
        TURNED_TILES if const { !EDGE && ROWS != TALL && S::TILE_LOOPS } => {
            multiply_blocks::<T, S, ROWS, EDGE, TURNED_TILES>
        }
        _ => multiply_blocks::<T, S, ROWS, EDGE, ANY>,
    };
    // A block is known as a tall one by its height.
    const { assert!(S::ROWS < TALL) };
    // SAFETY: by the contract, and `FORM` is the form of `setup` or says nothing.
    unsafe { multiply(run, s, setup, c, ahead) };
}

/// A copy of a view of this `FORM`, in which the compiler can see all that the form says.
#[inline(always)]
fn known<T: Scalar, const FORM: Form>(raw: &Raw<T>, is_b: bool) -> Raw<T> {
    match FORM {
        ANY => *raw,
        PLAIN => raw.without_strips(),
        TURNED_TILES if is_b => WHOLE_TILE.raw(raw.ptr).transposed(),
        _ => WHOLE_TILE.raw(raw.ptr),
    }
}

/// # Safety
/// As for [`multiply_run`], and the operands must have this `FORM`.
#[inline(always)]
unsafe fn multiply_blocks<
    T: Scalar,
    S: Simd<T>,
    const ROWS: usize,
    const EDGE: bool,
    const FORM: Form,
>(
    run: Range<usize>,
    s: S,
    setup: &Setup<T>,
    c: &Columns<T>,
    ahead: &mut Ahead,
) {
    // SAFETY: by the contract, each block exists but for what its lanes mask, and `known` gives the
    // very addresses of the views that it stands for. Every block has the same lanes as the first.
    enter!(s, unsafe {
        let (mut lanes, mut i, mut j) =
            (c.lanes::<S, ROWS, EDGE>(run.start), run.start, c.cols.start);
        if ROWS == TALL {
            lanes.width = c.cols.len().min(GROUP);
        }
        let rows = masks::<T, S, ROWS, EDGE>(s, 0..c.raw.rows.len, i);
        let (chain, from_c) = (setup.chain, setup.chain.start == Start::FromC);
        let (links, target) =
            (if FORM == PLAIN { 1 } else { chain.a.len() }, known::<T, FORM>(c.raw, false));
        while j < c.cols.end && i < run.end {
            let place = Place::new::<S>(&target, (i, j), &lanes);
            let mut block = Block::zero(s);
            if from_c {
                block = Block::load(s, &place);
                if T::COMPLEX && setup.conj_a {
                    block.flip(s.signs(false, true));
                }
            }
            let mut cursor = Cursor::new(c.raw, 0);
            if FORM == ANY && setup.fetch_b {
                place.fetch_next::<S>();
                cursor = next_micro_panel::<T, S>(&chain.b[0].raw, j, i / (ROWS * S::LANES));
            }
            if FORM != PLAIN {
                cursor = ahead.take(setup.depth, cursor);
            }
            for (link, (a, b)) in chain.a[..links].iter().zip(&chain.b[..links]).enumerate() {
                let copies = (known::<T, FORM>(&a.raw, false), known::<T, FORM>(&b.raw, true));
                let (a, b) = if FORM == ANY { (&a.raw, &b.raw) } else { (&copies.0, &copies.1) };
                let (a, turning) = ((a, i, rows), s.turning(setup.conj_b));
                cursor = if ROWS == TALL || (EDGE && S::NARROW_BLOCKS && c.cols.len() <= GROUP) {
                    let b = (&b.column_tops(j), &b.rows);
                    block.subtract_in_groups((1, GROUP, Strides::Any), a, b, turning, cursor)
                } else if !EDGE {
                    let strides = match FORM {
                        ANY | PLAIN if S::UNROLLS => Strides::Unrolled,
                        ANY | PLAIN => Strides::Any,
                        _ => Strides::Known,
                    };
                    let (groups, b) =
                        ((S::COLS / GROUP, GROUP, strides), (&grouped_tops(b, j), &b.rows));
                    block.subtract_in_groups(groups, a, b, turning, cursor)
                } else {
                    block.subtract(a, (&b.column_tops(j), &b.rows), turning, cursor)
                };
                if from_c && link + 1 < links {
                    continue;
                }
                // Read afresh, so that no register is held for the signs while the sums need them all.
                let setup = if T::COMPLEX { std::hint::black_box(setup) } else { setup };
                if T::COMPLEX && setup.conj_a {
                    block.flip(s.signs(false, true));
                }
                if !from_c {
                    let reads = link > 0 || setup.chain.start == Start::Adding;
                    block.merge(reads.then_some(&place), setup.chain.alpha);
                }
                block.store(&place);
                block = Block::zero(s);
            }
            (i, j) = match FORM >= TILES {
                true if j + S::COLS < c.cols.end => (i, j + S::COLS),
                true => (i + ROWS * S::LANES, c.cols.start),
                false if i + ROWS * S::LANES < run.end => (i + ROWS * S::LANES, j),
                false => (run.start, j + S::COLS),
            };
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
