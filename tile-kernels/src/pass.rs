//! One pass of a product over C: the loops around the [micro-kernel](crate::micro), and what they fetch.

use std::ops::Range;

use crate::geometry::{Band, Raw, pieces};
use crate::micro::{Block, Panel, Tops, for_blocks, masks};
use crate::prefetch::{Ahead, Cursor, STREAMS, prefetch};
use crate::simd::{MAX_COLS, Simd, enter};
use crate::stack::STACK_TILE;
use crate::{MatMut, MatRef, Scalar};

/// The most pairs of tiles in one pass over the sums. With more, B's columns outgrow the
/// first-level cache.
pub(crate) const MAX_CHAIN: usize = 4;

/// The rows of A that are reused for every column of B before the next are touched. With the
/// longest pass they take a quarter of a 1 MiB second-level cache.
const ROWS_IN_CACHE: usize = 128;

/// A panel of up to this many columns gets a narrower block. Its eight sums still hide the latency.
const NARROW: usize = 4;

/// Whether `a` is large and hardly reused in a product of `n` columns. It then comes from memory, where
/// it is fastest to take a few whole columns at a time.
#[inline(always)]
pub(crate) fn is_streamed<T: Scalar>(a: &MatRef<T>, n: usize) -> bool {
    n <= 2 * STREAMS && a.rows() > 2 * ROWS_IN_CACHE
}

/// One pass of `C = alpha·Σ A·B + C` over the sums.
pub(crate) struct Pass<'a, T> {
    pub alpha: T,
    /// If not, C is taken as zero and never read.
    pub keep: bool,
    /// Each has vectors. Here and in `b`, the first view's conjugation stands for all.
    pub a: &'a [MatRef<'a, T>],
    pub b: &'a [MatRef<'a, T>],
}

/// What every block needs to know of its [`Pass`].
struct Setup {
    /// Alpha is ±1. Any other would round the sums, so they start from zero and meet C at the end.
    exact: bool,
    /// Which parts of the sums are negated before and after.
    re: bool,
    im: bool,
    conj_b: bool,
    /// Some operand is a large view, which no one has fetched as a tile.
    far: bool,
}

/// Runs a pass on `band` of `c`, which must have vectors.
pub(crate) fn multiply<T: Scalar, S: Simd<T>>(
    s: S,
    pass: &Pass<T>,
    c: &mut MatMut<T>,
    band: Band,
    ahead: &mut Ahead,
) {
    let (m, n) = c.shape();
    assert!(
        c.has_vectors::<S>()
            && (1..=MAX_CHAIN).contains(&pass.a.len())
            && pass.a.len() == pass.b.len()
    );
    for (a, b) in pass.a.iter().zip(pass.b) {
        assert!(a.has_vectors::<S>() && (a.rows(), a.cols(), b.cols()) == (m, b.rows(), n));
    }
    let depth: usize = pass.a.iter().map(MatRef::cols).sum();
    ahead.spread_over(m.div_ceil(S::ROWS * S::LANES) * n.div_ceil(S::COLS) * depth);
    let (add, a, b) = (pass.alpha == T::ONE, &pass.a[0], &pass.b[0]);
    let exact = add || pass.alpha == -T::ONE;
    let in_place = |raw: &Raw<T>| raw.rows.jump == 0 && raw.cols.jump == 0;
    let far =
        m.max(n).max(depth) > STACK_TILE && [&a.raw, &b.raw, &c.raw].into_iter().any(in_place);
    let setup = Setup { exact, re: add, im: add != a.conj, conj_b: a.conj != b.conj, far };
    enter!(s, {
        let mut b_tops = [[std::ptr::null_mut(); MAX_COLS]; MAX_CHAIN];
        for rows in pieces(m, ROWS_IN_CACHE) {
            for cols in pieces(n, S::COLS) {
                for (tops, b) in b_tops.iter_mut().zip(pass.b) {
                    *tops = b.raw.column_tops(cols.start);
                }
                let first = band.rows(cols.start, m).start.max(rows.start);
                let end = band.rows(cols.end - 1, m).end.min(rows.end);
                let panel = Panel::new(&c.raw, cols, band);
                let whole = |rows| panel.is_whole::<S>(rows);
                for_blocks!(
                    first..end,
                    whole,
                    multiply_block(s, pass, (&setup, &b_tops), &panel, ahead)
                );
            }
        }
    });
}

#[inline(always)]
fn multiply_block<T: Scalar, S: Simd<T>, const ROWS: usize, const EDGE: bool>(
    i: usize,
    s: S,
    pass: &Pass<T>,
    (setup, b_tops): (&Setup, &[Tops<T>; MAX_CHAIN]),
    c: &Panel<T>,
    ahead: &mut Ahead,
) {
    // SAFETY: `multiply` has checked the shapes and layouts, and holds C exclusively. `for_blocks`
    // starts each block on a register, and sets `EDGE` unless all of the block exists.
    enter!(s, unsafe {
        let place = c.place::<S, ROWS, EDGE>(s, i);
        let rows = masks::<T, S, ROWS, EDGE>(s, 0..c.raw.rows.len, i);
        if setup.far {
            fetch_block::<T>(i..i + ROWS * S::LANES, &pass.a[0], c, S::COLS);
        }
        let mut block = Block::zero(s);
        if pass.keep && setup.exact {
            block = Block::load(s, &place);
            if setup.re || setup.im {
                block.flip(s.signs(setup.re, setup.im));
            }
        }
        for ((a, b), tops) in pass.a.iter().zip(pass.b).zip(b_tops) {
            let idle = match setup.far {
                true => next_in_place::<T, S>(i..i + ROWS * S::LANES, (a, b), tops, c.cols.start),
                false => Cursor::new(tops[0], 0),
            };
            let ahead = ahead.take(b.rows(), idle);
            let (a, b, turning) = ((&a.raw, i, rows), (tops, &b.raw.rows), s.turning(setup.conj_b));
            if EDGE && S::COLS > NARROW && c.cols.len() <= NARROW {
                block.subtract_from(NARROW, a, b, turning, ahead);
            } else {
                block.subtract(a, b, turning, ahead);
            }
        }
        // Read afresh, so that no register is held for the signs while the sums need them all.
        let setup = std::hint::black_box(setup);
        if setup.re || setup.im {
            block.flip(s.signs(setup.re, setup.im));
        }
        if !setup.exact {
            let old = if pass.keep { Block::load(s, &place) } else { Block::zero(s) };
            for j in 0..S::COLS {
                for v in 0..ROWS {
                    block.sums[j][v] = s.sub_product(old.sums[j][v], block.sums[j][v], pass.alpha);
                }
            }
        }
        block.store(&place);
    });
}

/// Asks for `rows` of the next panel of C, and of the next pass over an A that is streamed.
#[inline(always)]
fn fetch_block<T: Scalar>(rows: Range<usize>, a: &MatRef<T>, c: &Panel<T>, width: usize) {
    for i in rows.step_by(T::STRIP) {
        for j in 0..if c.raw.rows.jump == 0 { width } else { 0 } {
            prefetch(c.tops[j].wrapping_offset(width as isize * c.raw.cols.step).wrapping_add(i));
        }
        if c.cols.start == 0 && is_streamed(a, c.raw.cols.len) {
            (a.cols()..2 * a.cols()).for_each(|k| prefetch(a.raw.at(i, k)));
        }
    }
}

/// What the block of `rows` in the panel at column `j` fetches when there is no tile to fetch. The
/// first panels take the next rows of A, a line each. The others share out the next columns of B.
#[inline(always)]
fn next_in_place<T: Scalar, S: Simd<T>>(
    rows: Range<usize>,
    (a, b): (&MatRef<T>, &MatRef<T>),
    tops: &Tops<T>,
    j: usize,
) -> Cursor {
    let line = j / S::COLS * T::STRIP;
    if line < rows.len() && rows.start + ROWS_IN_CACHE < a.rows() {
        return Cursor::new(a.raw.at(rows.start + ROWS_IN_CACHE + line, 0), a.raw.cols.step);
    }
    let column = tops[rows.start / (2 * S::LANES) % S::COLS];
    Cursor::new(column.wrapping_offset(S::COLS as isize * b.raw.cols.step), b.raw.rows.step)
}
