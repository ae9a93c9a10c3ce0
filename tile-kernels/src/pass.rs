//! One pass of a product over C: the loops around the [micro-kernel](crate::micro), and what they fetch.

use std::ops::Range;

use crate::cache::pass_height;
use crate::geometry::{Band, Raw, pieces};
use crate::micro::{Block, Panel, Tops, for_runs, masks};
use crate::prefetch::{Ahead, Cursor, STREAMS};
use crate::simd::{MAX_COLS, Simd, enter};
use crate::stack::STACK_TILE;
use crate::{MatMut, MatRef, Scalar};

/// The most pairs of tiles in one pass over the sums. With more, B's columns outgrow the
/// first-level cache.
pub(crate) const MAX_CHAIN: usize = 4;

/// The columns of B that the micro-kernel finds from one address. A panel of no more gets a
/// narrower block, whose eight sums still hide the latency.
const GROUP: usize = 4;

/// Whether `a` is large and hardly reused in a product of `n` columns. It then comes from memory, where
/// it is fastest to take a few whole columns at a time. This holds for any slab of `a` as well.
#[inline(always)]
pub fn is_streamed<T: Scalar>(a: &MatRef<T>, n: usize) -> bool {
    n < 4 * STREAMS && a.rows() > STACK_TILE && a.raw.cols.step > 4 * STACK_TILE as isize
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
struct Setup<T> {
    /// Alpha, unless it is ±1. It would round the sums, so they start from zero and meet C at the end.
    factor: Option<T>,
    keep: bool,
    /// Which parts of the sums are negated before and after.
    re: bool,
    im: bool,
    conj_b: bool,
    depth: usize,
    /// B is one long view, which nobody has fetched as tiles.
    fetch_b: bool,
}

/// One pair of a pass, at the present panel.
#[derive(Clone, Copy)]
struct Link<'a, T> {
    a: &'a Raw<T>,
    b: &'a Raw<T>,
    tops: Tops<T>,
}

impl<T: Scalar> Link<'_, T> {
    /// The blocks of a panel share out the next panel of B, and this is the share of `block`: one
    /// column, or of a strip that holds several, some of the rows.
    #[inline(always)]
    fn next_panel<S: Simd<T>>(&self, block: usize) -> Cursor {
        let (Raw { rows, cols, .. }, column) = (self.b, block % S::COLS);
        let (width, parts) = (S::COLS.max(T::STRIP), S::COLS.min(T::STRIP));
        if cols.jump == 0 {
            let next = cols.step.wrapping_mul(S::COLS as isize);
            return Cursor::new(self.tops[column].wrapping_offset(next), rows.step);
        }
        let pace = rows.step / parts as isize;
        let next = cols.offset::<T>(width) + (column % parts * rows.len) as isize * pace;
        Cursor::new(self.tops[column].wrapping_offset(next), pace)
    }
}

/// Runs a pass on `band` of `c`, which must have vectors.
pub(crate) fn multiply<T: Scalar, S: Simd<T>>(
    s: S,
    pass: &Pass<T>,
    c: &mut MatMut<T>,
    band: Band,
    ahead: &mut Ahead,
) {
    let ((m, n), chain) = (c.shape(), pass.a.len());
    assert!(c.has_vectors::<S>() && (1..=MAX_CHAIN).contains(&chain) && chain == pass.b.len());
    let (alpha, a, b) = (pass.alpha, &pass.a[0], &pass.b[0]);
    let (add, conj_b) = (alpha == T::ONE, a.conj != b.conj);
    let factor = (!add && alpha != -T::ONE).then_some(alpha);
    let mut setup = Setup {
        factor,
        keep: pass.keep,
        re: add,
        im: T::COMPLEX && add != a.conj,
        conj_b,
        depth: 0,
        fetch_b: false,
    };
    let mut links =
        [Link { a: &a.raw, b: &b.raw, tops: [std::ptr::null_mut(); MAX_COLS] }; MAX_CHAIN];
    let (links, mut grouped) = (&mut links[..chain], true);
    for ((link, a), b) in links.iter_mut().zip(pass.a).zip(pass.b) {
        assert!(a.has_vectors::<S>() && (a.rows(), a.cols(), b.cols()) == (m, b.rows(), n));
        (link.a, link.b) = (&a.raw, &b.raw);
        setup.depth += a.cols();
        grouped &= b.raw.cols.jump == 0 || b.raw.cols.phase.is_multiple_of(GROUP);
    }
    setup.fetch_b = setup.depth > STACK_TILE && chain == 1;
    ahead.spread_over(m.div_ceil(S::ROWS * S::LANES) * n.div_ceil(S::COLS) * setup.depth);
    let height = if m > STACK_TILE { pass_height::<T>(setup.depth) } else { m };
    let mut top = 0;
    while top < m {
        let end = if 2 * (m - top) < 3 * height { m } else { top + height };
        for cols in pieces(n, S::COLS) {
            for link in &mut *links {
                link.tops = link.b.column_tops(cols.start);
            }
            let panel = Panel { raw: &c.raw, cols, band };
            let (rows, whole) = panel.rows();
            for_runs!(
                rows.start.max(top)..rows.end.min(end),
                whole,
                !grouped || panel.cols.len() < S::COLS,
                multiply_run(s, &setup, links, &panel, ahead)
            );
        }
        top = end;
    }
}

#[inline(always)]
fn multiply_run<T: Scalar, S: Simd<T>, const ROWS: usize, const EDGE: bool>(
    run: Range<usize>,
    s: S,
    setup: &Setup<T>,
    links: &[Link<T>],
    c: &Panel<T>,
    ahead: &mut Ahead,
) {
    // SAFETY: `multiply` has checked the shapes and layouts, and holds C exclusively. `for_runs`
    // starts each block on a register, and sets `EDGE` unless all of the block exists.
    enter!(s, unsafe {
        let (lanes, mut i) = (c.lanes::<S, ROWS, EDGE>(run.start), run.start);
        let rows = masks::<T, S, ROWS, EDGE>(s, 0..c.raw.rows.len, i);
        let (first, flips) = (&links[0], setup.re || setup.im);
        while i < run.end {
            let place = c.place::<S, ROWS>(i, &lanes);
            let mut block = Block::zero(s);
            if setup.keep && setup.factor.is_none() {
                block = Block::load(s, &place);
                if flips {
                    block.flip(s.signs(setup.re, setup.im));
                }
            }
            let idle = match setup.fetch_b {
                true => first.next_panel::<S>(i / (ROWS * S::LANES)),
                false => Cursor::new(first.tops[0], 0),
            };
            let mut cursor = ahead.take(setup.depth, idle);
            for link in links {
                let (a, b, turning) =
                    ((link.a, i, rows), (&link.tops, &link.b.rows), s.turning(setup.conj_b));
                cursor = if !EDGE {
                    block.subtract_in_groups((S::COLS / GROUP, GROUP), a, b, turning, cursor)
                } else if S::COLS > GROUP && c.cols.len() <= GROUP {
                    block.subtract_in_groups((1, GROUP), a, b, turning, cursor)
                } else {
                    block.subtract(a, b, turning, cursor)
                };
            }
            // Read afresh, so that no register is held for the signs while the sums need them all.
            let setup = if T::COMPLEX { std::hint::black_box(setup) } else { setup };
            if flips {
                block.flip(s.signs(setup.re, setup.im));
            }
            if let Some(alpha) = setup.factor {
                let old = if setup.keep { Block::load(s, &place) } else { Block::zero(s) };
                for j in 0..S::COLS {
                    for v in 0..ROWS {
                        block.sums[j][v] = s.sub_product(old.sums[j][v], block.sums[j][v], alpha);
                    }
                }
            }
            block.store(&place);
            i += ROWS * S::LANES;
        }
    });
}
