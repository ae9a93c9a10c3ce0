//! The micro-kernel, and the two kernels that are a thin shell around it.
//!
//! # Contract
//!
//! [`Block::subtract`] computes `sums -= A·B` on a block of `ROWS` registers by `S::COLS` columns.
//!
//! - **A** is read as vectors, so its columns must consist of them ([`Raw::has_vectors`]). A tile
//!   in strips and a column-major matrix both do.
//! - **B** is read one element at a time, so it may have any layout.
//! - **Order.** Each sum takes its products in ascending k, one multiply-add for a real product and
//!   two for a complex one. The sums start from C and go back to C without rounding. So a product
//!   gives the same bits however it is cut along k, and wherever the edges of blocks fall.
//! - **Edges.** Missing rows are masked. Missing columns repeat the last one, and are not stored.
//!   No address outside the operands is read or written.
//! - **Signs.** There is only subtraction, and only B can be conjugated. To add, or to conjugate A,
//!   the caller flips the signs of the sums before and after, which is exact.

use std::ops::Range;

use crate::geometry::{Axis, Band, Raw, pieces};
use crate::prefetch::{Ahead, Cursor, STREAMS, prefetch};
use crate::simd::{ALL, MAX_COLS, Mask, Simd, enter, unrolled};
use crate::{Action, MatMut, MatRef, Scalar};

/// The most pairs of tiles in one pass over the sums. With more, B's columns outgrow the
/// first-level cache.
pub(crate) const MAX_CHAIN: usize = 4;

/// The rows of A that are reused for every column of B before the next are touched. With the
/// longest pass they take a quarter of a 1 MiB second-level cache.
const ROWS_IN_CACHE: usize = 128;

/// Whether `a` is large and hardly reused in a product of `n` columns. It then comes from memory, where
/// it is fastest to take a few whole columns at a time.
#[inline(always)]
pub(crate) fn is_streamed<T: Scalar>(a: &MatRef<T>, n: usize) -> bool {
    n <= 2 * STREAMS && a.rows() > 2 * ROWS_IN_CACHE
}

/// The address of the top of each column of a block.
pub(crate) type Tops<T> = [*mut T; MAX_COLS];

/// The sums of one block, in registers.
pub(crate) struct Block<T: Scalar, S: Simd<T>, const ROWS: usize> {
    s: S,
    pub sums: [[S::V; ROWS]; MAX_COLS],
}

/// Where a block lies in its matrix, and which of its lanes exist.
struct Place<'a, T, const ROWS: usize> {
    tops: &'a Tops<T>,
    offsets: [isize; ROWS],
    masks: [[Mask; ROWS]; MAX_COLS],
}

/// The masks of `rows` in the registers from row `i` on, or full ones away from an edge.
#[inline(always)]
pub(crate) fn masks<T: Scalar, S: Simd<T>, const ROWS: usize, const EDGE: bool>(
    s: S,
    rows: Range<usize>,
    i: usize,
) -> [Mask; ROWS] {
    let mut masks = [ALL; ROWS];
    for v in 0..if EDGE { ROWS } else { 0 } {
        masks[v] = s.mask(&rows, i + v * S::LANES);
    }
    masks
}

/// The offsets of the registers from row `i` on.
#[inline(always)]
pub(crate) fn offsets<T: Scalar, S: Simd<T>, const ROWS: usize>(
    rows: &Axis,
    i: usize,
) -> [isize; ROWS] {
    let mut offsets = [0; ROWS];
    for v in 0..ROWS {
        offsets[v] = rows.offset::<T>(i + v * S::LANES);
    }
    offsets
}

impl<T: Scalar, S: Simd<T>, const ROWS: usize> Block<T, S, ROWS> {
    #[inline(always)]
    pub fn zero(s: S) -> Self {
        Block { s, sums: [[s.zero(); ROWS]; MAX_COLS] }
    }

    /// # Safety
    /// The masked lanes of `place` must be valid to read.
    #[inline(always)]
    unsafe fn load(s: S, place: &Place<T, ROWS>) -> Self {
        let mut block = Self::zero(s);
        for j in 0..S::COLS {
            for v in 0..ROWS {
                // SAFETY: passed on to the caller.
                block.sums[j][v] = unsafe {
                    s.load(place.tops[j].wrapping_offset(place.offsets[v]), place.masks[j][v])
                };
            }
        }
        block
    }

    /// # Safety
    /// The masked lanes of `place` must be valid to write.
    #[inline(always)]
    unsafe fn store(&self, place: &Place<T, ROWS>) {
        for j in 0..S::COLS {
            for v in 0..ROWS {
                let to = place.tops[j].wrapping_offset(place.offsets[v]);
                // SAFETY: passed on to the caller.
                unsafe { self.s.store(to, place.masks[j][v], self.sums[j][v]) };
            }
        }
    }

    /// Flips the signs of the sums. Adding zero turns each -0 that this makes into +0.
    #[inline(always)]
    fn flip(&mut self, signs: S::V) {
        let s = self.s;
        for j in 0..S::COLS {
            for v in 0..ROWS {
                self.sums[j][v] = s.add(s.flip(self.sums[j][v], signs), s.zero());
            }
        }
    }

    /// `sums -= A·B`, with the rows of `a` from `i` on. `b` is the tops of the columns and the axis
    /// down them, whose length is the number of products.
    ///
    /// # Safety
    /// `a` must have vectors and at least that many columns, `i` must start a register, and the
    /// lanes of `masks` must be rows of `a`. All of that, and all of `b`, must be valid to read.
    #[inline(always)]
    pub unsafe fn subtract(
        &mut self,
        (a, i, masks): (&Raw<T>, usize, [Mask; ROWS]),
        (b, down): (&Tops<T>, &Axis),
        turning: S::V,
        mut ahead: Cursor,
    ) {
        let (s, a, down, mut b) = (self.s, *a, *down, *b);
        for j in 0..S::COLS {
            b[j] = b[j].with_addr(opaque(b[j].addr() as isize) as usize);
        }
        let rows = offsets::<T, S, ROWS>(&a.rows, i);
        let (mut column, mut row, mut k) = (a.ptr.wrapping_offset(rows[0]), 0, 0);
        while k < down.len {
            let run = down.run::<T>(k);
            for _ in 0..run {
                let mut left = [s.zero(); ROWS];
                for v in 0..ROWS {
                    // SAFETY: `column` is row `i` of a column of `a`.
                    left[v] =
                        unsafe { s.load(column.wrapping_offset(rows[v] - rows[0]), masks[v]) };
                }
                for j in 0..S::COLS {
                    // SAFETY: `row` is the offset of a row of `b`.
                    let right = unsafe { *b[j].wrapping_offset(row) };
                    for v in 0..ROWS {
                        self.sums[j][v] =
                            s.pin(s.sub_turned(self.sums[j][v], left[v], right, turning));
                    }
                }
                ahead.advance();
                column = column.wrapping_offset(a.cols.step);
                row = opaque(row.wrapping_add(down.step));
            }
            row = row.wrapping_add(down.jump);
            k += run;
        }
    }
}

/// Hides where a number came from, so that it stays in a register. The compiler would else reload
/// the tops of the columns in every round, or give each an offset of its own to step.
#[inline(always)]
pub(crate) fn opaque(offset: isize) -> isize {
    #[cfg(target_arch = "x86_64")]
    let mut offset = offset;
    #[cfg(target_arch = "x86_64")]
    // SAFETY: there is no instruction.
    unsafe {
        std::arch::asm!("/* {0} */", inout(reg) offset, options(pure, nomem, nostack, preserves_flags));
    }
    offset
}

/// Covers `$rows` with blocks, and calls `$kernel::<T, S, ROWS, EDGE>(i, ...)` for each. `$whole`
/// says whether a range of rows needs no mask.
macro_rules! for_blocks {
    ($rows:expr, $whole:expr, $kernel:ident($($argument:expr),*)) => {
        let rows: Range<usize> = $rows;
        let mut i = rows.start / S::LANES * S::LANES;
        while i < rows.end {
            let registers = (rows.end - i).div_ceil(S::LANES);
            let whole = |count: usize| count <= registers && $whole(i..i + count * S::LANES);
            // Four registers are better cut in halves than into three and one.
            i += S::LANES * if S::ROWS == 3 && registers != 4 && whole(3) {
                $kernel::<T, S, 3, false>(i, $($argument),*);
                3
            } else if whole(2) {
                $kernel::<T, S, 2, false>(i, $($argument),*);
                2
            } else if registers >= 2 {
                $kernel::<T, S, 2, true>(i, $($argument),*);
                2
            } else {
                $kernel::<T, S, 1, true>(i, $($argument),*);
                1
            };
        }
    };
}
pub(crate) use for_blocks;

/// One block's width of the matrix that a kernel writes.
struct Panel<'a, T> {
    raw: &'a Raw<T>,
    cols: Range<usize>,
    tops: Tops<T>,
    band: Band,
}

impl<'a, T: Scalar> Panel<'a, T> {
    #[inline(always)]
    fn new(raw: &'a Raw<T>, cols: Range<usize>, band: Band) -> Self {
        Panel { raw, tops: raw.column_tops(cols.start), cols, band }
    }

    #[inline(always)]
    fn is_whole<S: Simd<T>>(&self, rows: Range<usize>) -> bool {
        self.cols.len() == S::COLS
            && rows.end <= self.raw.rows.len
            && self.band.covers(rows, self.cols.clone())
    }

    /// The block at row `i`. Unless it `is_whole`, `EDGE` must be set.
    #[inline(always)]
    fn place<S: Simd<T>, const ROWS: usize, const EDGE: bool>(
        &self,
        s: S,
        i: usize,
    ) -> Place<'_, T, ROWS> {
        let height = self.raw.rows.len;
        let mut all = [masks::<T, S, ROWS, EDGE>(s, 0..height, i); MAX_COLS];
        if EDGE && !self.band.covers(i..i + ROWS * S::LANES, self.cols.clone()) {
            for j in 0..S::COLS {
                all[j] =
                    masks::<T, S, ROWS, EDGE>(s, self.band.rows(self.cols.start + j, height), i);
            }
        }
        for j in 0..S::COLS {
            all[j] = if EDGE && j >= self.cols.len() { [0; ROWS] } else { all[j] };
        }
        Place { tops: &self.tops, offsets: offsets::<T, S, ROWS>(&self.raw.rows, i), masks: all }
    }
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

/// How a [`Pass`] becomes a subtraction.
struct Signs {
    /// Alpha is ±1. Any other would round the sums, so they start from zero and meet C at the end.
    exact: bool,
    /// Which parts of the sums are negated before and after.
    re: bool,
    im: bool,
    conj_b: bool,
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
    let signs = Signs { exact, re: add, im: add != a.conj, conj_b: a.conj != b.conj };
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
                    multiply_block(s, pass, (&signs, &b_tops), &panel, ahead)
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
    (signs, b_tops): (&Signs, &[Tops<T>; MAX_CHAIN]),
    c: &Panel<T>,
    ahead: &mut Ahead,
) {
    // SAFETY: `multiply` has checked the shapes and layouts, and holds C exclusively. `for_blocks`
    // starts each block on a register, and sets `EDGE` unless all of the block exists.
    enter!(s, unsafe {
        let place = c.place::<S, ROWS, EDGE>(s, i);
        let rows = masks::<T, S, ROWS, EDGE>(s, 0..c.raw.rows.len, i);
        if c.raw.rows.jump == 0 {
            // C is the caller's matrix and not a tile, so nothing else has fetched the next panel.
            let next = S::COLS as isize * c.raw.cols.step;
            for j in 0..S::COLS {
                (0..(ROWS * S::LANES).div_ceil(T::STRIP)).for_each(|line| {
                    prefetch(c.tops[j].wrapping_offset(next).wrapping_add(i + line * T::STRIP));
                });
            }
        }
        if c.cols.start == 0 && is_streamed(&pass.a[0], c.raw.cols.len) {
            // The next pass takes the next columns of A.
            let a = &pass.a[0];
            for k in a.cols()..2 * a.cols() {
                (0..(ROWS * S::LANES).div_ceil(T::STRIP))
                    .for_each(|line| prefetch(a.raw.at(i + line * T::STRIP, k)));
            }
        }
        let mut block = Block::zero(s);
        if pass.keep && signs.exact {
            block = Block::load(s, &place);
            if signs.re || signs.im {
                block.flip(s.signs(signs.re, signs.im));
            }
        }
        for ((a, b), tops) in pass.a.iter().zip(pass.b).zip(b_tops) {
            // With no tile to fetch, the blocks of a panel share out the next panel's columns of B.
            let column = tops[i / (ROWS * S::LANES) % S::COLS]
                .wrapping_offset(S::COLS as isize * b.raw.cols.step);
            let mut idle = Cursor::new(column, b.raw.rows.step);
            // But the first panels fetch the next rows of an A that is not a tile, a line each.
            let line = c.cols.start / S::COLS * T::STRIP;
            if line < ROWS * S::LANES && i + ROWS_IN_CACHE < a.rows() {
                idle = Cursor::new(a.raw.at(i + ROWS_IN_CACHE + line, 0), a.raw.cols.step);
            }
            let ahead = ahead.take(b.rows(), idle);
            block.subtract((&a.raw, i, rows), (tops, &b.raw.rows), s.turning(signs.conj_b), ahead);
        }
        // Read afresh, so that no register is held for the signs while the sums need them all.
        let signs = std::hint::black_box(signs);
        if signs.re || signs.im {
            block.flip(s.signs(signs.re, signs.im));
        }
        if !signs.exact {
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

/// The square of an upper triangular matrix that lies on the diagonal above one panel.
struct Corner<'a, T> {
    action: Action,
    /// By columns, with zeros past the edge of the matrix.
    above: [[T; MAX_COLS]; MAX_COLS],
    diagonal: [T; MAX_COLS],
    /// The columns of the matrix, and the rows that they have above the square.
    b: (&'a Tops<T>, &'a Axis),
    conj: bool,
}

/// `X = X·U⁻¹` or `X = X·U`, where `x` has vectors. Only the part of `u` above the diagonal is
/// read; `diagonal` has the rest, as reciprocals for a solve.
pub(crate) fn substitute<T: Scalar, S: Simd<T>>(
    s: S,
    action: Action,
    u: MatRef<T>,
    diagonal: &[T],
    x: MatMut<T>,
) {
    let (m, n) = x.shape();
    assert!(x.has_vectors::<S>() && u.shape() == (n, n));
    enter!(s, {
        let panels = n.div_ceil(S::COLS);
        for step in 0..panels {
            // A solve needs the new columns to its left, and a product the old ones.
            let j = S::COLS * if action == Action::Solve { step } else { panels - 1 - step };
            let panel = Panel::new(&x.raw, j..n.min(j + S::COLS), Band::FULL);
            let (tops, down) = (u.raw.column_tops(j), Axis { len: j, ..u.raw.rows });
            let (above, ones) = ([[T::ZERO; MAX_COLS]; MAX_COLS], [T::ONE; MAX_COLS]);
            let mut corner =
                Corner { action, above, diagonal: ones, b: (&tops, &down), conj: u.conj };
            unrolled!(col in 0..panel.cols.len().min(S::COLS), {
                corner.diagonal[col] = diagonal[j + col];
                for row in 0..col {
                    // SAFETY: (j + row, j + col) lies in `u`.
                    let element = unsafe { *tops[col].wrapping_offset(u.raw.rows.offset::<T>(j + row)) };
                    corner.above[col][row] = if u.conj { element.conj() } else { element };
                }
            });
            let whole = |rows| panel.is_whole::<S>(rows);
            for_blocks!(0..m, whole, substitute_block(s, &corner, &panel));
        }
    });
}

#[inline(always)]
fn substitute_block<T: Scalar, S: Simd<T>, const ROWS: usize, const EDGE: bool>(
    i: usize,
    s: S,
    corner: &Corner<T>,
    x: &Panel<T>,
) {
    enter!(s, {
        let place = x.place::<S, ROWS, EDGE>(s, i);
        let left = (x.raw, i, masks::<T, S, ROWS, EDGE>(s, 0..x.raw.rows.len, i));
        // SAFETY: as in `multiply_block`, with the checks of `substitute`.
        let mut block = unsafe { Block::load(s, &place) };
        if corner.action == Action::Multiply {
            unrolled!(step in 0..S::COLS, {
                let j = S::COLS - 1 - step;
                for v in 0..ROWS {
                    let mut sum = s.sub_product(s.zero(), block.sums[j][v], corner.diagonal[j]);
                    for k in 0..j {
                        sum = s.sub_product(sum, block.sums[k][v], corner.above[j][k]);
                    }
                    block.sums[j][v] = sum;
                }
            });
        }
        // SAFETY: as above. The columns that are read lie left of the panel.
        unsafe {
            block.subtract(left, corner.b, s.turning(corner.conj), Cursor::new(x.tops[0], 0))
        };
        if corner.action == Action::Multiply {
            block.flip(s.signs(true, true));
        } else {
            unrolled!(j in 0..S::COLS, {
                for v in 0..ROWS {
                    let mut sum = block.sums[j][v];
                    for k in 0..j {
                        sum = s.sub_product(sum, block.sums[k][v], corner.above[j][k]);
                    }
                    block.sums[j][v] = s.product(sum, corner.diagonal[j]);
                }
            });
        }
        // SAFETY: as above.
        unsafe { block.store(&place) };
    });
}
