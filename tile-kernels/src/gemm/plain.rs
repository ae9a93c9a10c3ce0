//! The macro-kernel for operands that lie in the caller's memory, or whose A alone is packed.
//!
//! Their strides are even, so a block finds its operands in a few instructions, and can be as tall
//! as the registers allow. A taller one reads less of B, whose columns may crowd the cache.

use std::marker::PhantomData;
use std::ops::Range;

use super::chain::{Rule, Start};
use super::micro_kernel::{Masks, Place, masks, offsets};
use crate::access::{Cursor, STACK_TILE};
use crate::arch::{ALL, MAX_COLS, Mask, Simd, afresh, enter, inlined, opaque, unrolled};
use crate::matrix::{Axis, MatMut, MatRef, Scalar};

/// The width of the narrowest block.
const NARROW: usize = 4;
/// The width of a block of four registers, whose sums leave room for its factors.
const TALL_COLS: usize = 6;
/// The products in a turn of the unrolled loop.
const UNROLLED: usize = 4;

/// `C = alpha·A·B + beta·C`, in the few words that its kernel needs. The columns of A consist of
/// vectors, C is column-major, and B has no strips.
pub struct Plain<'a, T> {
    rule: Rule<T>,
    /// The rows and columns of C, and the length of its sums.
    sides: [usize; 3],
    /// The most products that a sum takes before it goes to C.
    terms: usize,
    /// Each operand has the step between its columns. A has the jump between its strips, and B the
    /// step between its rows.
    a: (*mut T, isize, isize),
    b: (*mut T, isize, isize),
    c: (*mut T, isize),
    views: PhantomData<&'a mut T>,
}

impl<'a, T: Scalar> Plain<'a, T> {
    /// The product, if it is one that [`Kernels::small_gemm`](crate::Kernels::small_gemm) takes: no
    /// side is above [`STACK_TILE`], C is no vector, alpha is not zero, and beta is zero or one.
    #[inline(always)]
    pub fn small(
        alpha: T,
        (a, b): (&'a MatRef<T>, &'a MatRef<T>),
        beta: T,
        c: &'a mut MatMut<T>,
    ) -> Option<Self> {
        let start = if beta == T::ZERO { Start::Replacing } else { Start::Adding };
        let is_usual = alpha != T::ZERO && (beta == T::ZERO || beta == T::ONE);
        Self::new((alpha, start), (a, b), c).filter(|plain| is_usual && plain.is_small())
    }

    /// The product, unless it is empty, or its operands do not fit each other or this kernel.
    #[inline(always)]
    pub(crate) fn new(
        (alpha, start): (T, Start),
        (a, b): (&'a MatRef<T>, &'a MatRef<T>),
        c: &'a mut MatMut<T>,
    ) -> Option<Self> {
        let sides @ [m, n, k] = [c.rows(), c.cols(), a.cols()];
        let fits = (a.rows(), b.rows(), b.cols()) == (m, k, n) && m.min(n).min(k) > 0;
        let is_even = b.raw.rows.jump | b.raw.cols.jump == 0 && c.is_column_major();
        (fits && is_even && a.raw.has_vectors(T::STRIP)).then_some(Plain {
            rule: Rule::new(alpha, start, (a, b)),
            sides,
            terms: k,
            a: (a.raw.ptr, a.raw.cols.step, a.raw.rows.jump),
            b: (b.raw.ptr, b.raw.cols.step, b.raw.rows.step),
            c: (c.raw.ptr, c.raw.cols.step),
            views: PhantomData,
        })
    }

    #[inline(always)]
    pub(crate) fn is_small(&self) -> bool {
        let [m, n, k] = self.sides;
        m.min(n) > 1 && m.max(n).max(k) <= STACK_TILE
    }

    /// The rows and columns of C, and the length of its sums.
    #[inline(always)]
    pub fn sides(&self) -> [usize; 3] {
        self.sides
    }

    /// The same with sums that go to C after this many products.
    #[inline(always)]
    pub(crate) fn in_sums_of(self, terms: usize) -> Self {
        Plain { terms: terms.max(1), ..self }
    }
}

/// Takes as many rows at a time as keep their part of A in cache.
pub fn multiply<T: Scalar, S: Simd<T>>(s: S, plain: &mut Plain<T>) {
    let ([m, _, k], mut top) = (plain.sides, 0);
    let height = S::height(k);
    while top < m {
        let end = if 2 * (m - top) < 3 * height { m } else { top + height };
        // SAFETY: the rows exist, and the height is whole strips.
        unsafe { multiply_rows(s, plain, top..end) };
        top = end;
    }
}

/// The same for a product that [is small](Plain::is_small).
#[inline(always)]
pub fn multiply_small<T: Scalar, S: Simd<T>>(s: S, plain: &mut Plain<T>) {
    // SAFETY: these are all the rows.
    unsafe { multiply_rows(s, plain, 0..plain.sides[0]) };
}

/// Covers `rows` with the tallest blocks, and then with lower ones that may be ragged.
///
/// # Safety
/// The rows must exist, and start on a register if A has strips. C must be held exclusively.
#[inline(always)]
unsafe fn multiply_rows<T: Scalar, S: Simd<T>>(s: S, plain: &Plain<T>, mut rows: Range<usize>) {
    let tall = S::PLAIN_ROWS;
    // SAFETY: passed on to the caller. The first run is whole blocks.
    unsafe {
        if rows.len() >= tall * S::LANES {
            // One register on its own would leave the units waiting for its sums.
            let is_lone = tall > 2 && rows.len().div_ceil(S::LANES) % tall == 1;
            let blocks = rows.len() / (tall * S::LANES) - usize::from(is_lone);
            let run = rows.start..rows.start + blocks * tall * S::LANES;
            rows.start = run.end;
            match tall {
                _ if blocks == 0 => {}
                _ if const { S::PLAIN_ROWS == 4 } => multiply_run::<T, S, 4, false>(s, plain, run),
                _ if const { S::PLAIN_ROWS == 3 } => multiply_run::<T, S, 3, false>(s, plain, run),
                _ => multiply_run::<T, S, 2, false>(s, plain, run),
            }
        }
        while !rows.is_empty() {
            rows.start += match rows.len().div_ceil(S::LANES) {
                1 => multiply_edge::<T, S, 1>(s, plain, &rows),
                3 | 5 if const { S::PLAIN_ROWS > 3 } => multiply_edge::<T, S, 3>(s, plain, &rows),
                _ => multiply_edge::<T, S, 2>(s, plain, &rows),
            };
        }
    }
}

/// Takes the first block of `rows`, and returns its height.
///
/// # Safety
/// As for [`multiply_rows`], and all but the last register of the block must be whole.
#[inline(always)]
unsafe fn multiply_edge<T: Scalar, S: Simd<T>, const ROWS: usize>(
    s: S,
    plain: &Plain<T>,
    rows: &Range<usize>,
) -> usize {
    let height = rows.len().min(ROWS * S::LANES);
    // SAFETY: passed on to the caller.
    unsafe { multiply_run::<T, S, ROWS, true>(s, plain, rows.start..rows.start + height) };
    height
}

/// Covers the columns with the widest blocks, and the last of them with narrow ones if those waste less.
///
/// # Safety
/// As for [`multiply_rows`]. `run` must be whole blocks, or at an `EDGE` one block, of which the last
/// register may be ragged.
#[inline(always)]
unsafe fn multiply_run<T: Scalar, S: Simd<T>, const ROWS: usize, const EDGE: bool>(
    s: S,
    plain: &Plain<T>,
    run: Range<usize>,
) {
    let (n, width) = (plain.sides[1], if ROWS == 4 { TALL_COLS } else { S::COLS });
    let wide = match n % width {
        _ if width == NARROW => 0,
        1 | 2 if width == TALL_COLS => (n - n % width).saturating_sub(width),
        rest @ ..=NARROW => n - rest,
        _ => n,
    };
    // SAFETY: passed on to the caller.
    unsafe {
        if const { ROWS == 4 } && wide > 0 {
            multiply_blocks::<T, S, ROWS, TALL_COLS, EDGE>(s, plain, run.clone(), 0..wide);
        } else if const { ROWS < 4 && S::COLS > NARROW } && wide > 0 {
            multiply_blocks::<T, S, ROWS, MAX_COLS, EDGE>(s, plain, run.clone(), 0..wide);
        }
        if wide < n {
            multiply_blocks::<T, S, ROWS, NARROW, EDGE>(s, plain, run, wide..n);
        }
    }
}

/// # Safety
/// As for [`multiply_run`], and `cols` must exist.
#[inline(always)]
unsafe fn multiply_blocks<
    T: Scalar,
    S: Simd<T>,
    const ROWS: usize,
    const COLS: usize,
    const EDGE: bool,
>(
    s: S,
    plain: &Plain<T>,
    run: Range<usize>,
    cols: Range<usize>,
) {
    // SAFETY: the masks and the width leave out what C lacks. Missing columns repeat the last of B.
    enter!(s, unsafe {
        let (k, (b, across, _)) = (plain.sides[2], plain.b);
        let (mut j, mut rows) = (cols.start, [ALL; ROWS]);
        let last = run.start + (ROWS - 1) * S::LANES;
        [rows[ROWS - 1]] = masks::<T, S, 1, EDGE>(s, 0..run.end, last);
        while j < cols.end {
            let lanes = Masks::rectangle(rows, (cols.end - j).min(COLS));
            let mut tops = [b.wrapping_offset(j as isize * across); COLS];
            for col in 1..COLS {
                tops[col] =
                    tops[col - 1].wrapping_offset(if col < lanes.width { across } else { 0 });
            }
            let (mut i, mut first, mut fetched) = (run.start, 0, 0);
            while i < run.end {
                let inner = first..k.min(first + plain.terms);
                add_sums::<T, S, ROWS, COLS, EDGE>(
                    s,
                    plain,
                    ((i, j), &lanes, rows),
                    inner.clone(),
                    (&tops, &mut fetched),
                );
                (i, first) = if inner.end < k { (i, inner.end) } else { (i + ROWS * S::LANES, 0) };
            }
            j += COLS;
        }
    });
}

/// The micro-kernel: takes the `inner` products to the block at (i, j). Each long sum of a whole block
/// fetches one more of the next columns of B.
///
/// # Safety
/// The lanes of the block must exist, and `tops` must be columns of B. `inner` must be some of its rows.
#[inline(always)]
unsafe fn add_sums<
    T: Scalar,
    S: Simd<T>,
    const ROWS: usize,
    const COLS: usize,
    const EDGE: bool,
>(
    s: S,
    plain: &Plain<T>,
    ((i, j), lanes, rows): ((usize, usize), &Masks<ROWS>, [Mask; ROWS]),
    inner: Range<usize>,
    (tops, fetched): (&[*mut T; COLS], &mut usize),
) {
    let (k, (a, along, jump), (_, across, down)) = (plain.sides[2], plain.a, plain.b);
    // Found afresh each time, or the compiler would work out every address at once, and spill them.
    let corner = plain.c.0.wrapping_offset(i as isize + j as isize * plain.c.1);
    let place = || Place::in_columns::<S>(afresh(corner), plain.c.1, lanes);
    // Where a register is a strip, the distances between them are the same in every block.
    let strips = Axis { jump, ..Axis::plain(0, 1) };
    let apart = offsets::<T, S, ROWS>(&strips, if S::LANES == T::STRIP { 0 } else { i });
    let mut column = a.wrapping_offset(strips.vector_offset::<T>(i) + inner.start as isize * along);
    let (mut row, mut rest) = (inner.start as isize * down, inner.len());
    // SAFETY: passed on to the caller.
    unsafe {
        let (mut block, turning) = (plain.rule.begin(s, &place()), plain.rule.turning(s));
        let mut round = inlined(
            #[inline(always)]
            || {
                let mut left = [s.zero(); ROWS];
                for v in 0..ROWS {
                    left[v] = s.load(column.wrapping_offset(apart[v] - apart[0]), rows[v]);
                }
                block.subtract_one(left, (COLS, |j: usize| tops[j].wrapping_offset(row)), turning);
                column = column.wrapping_offset(along).map_addr(hidden);
                row = opaque(row + down);
            },
        );
        if !EDGE && S::PLAIN_ROWS > 2 && rest > 4 * UNROLLED {
            if inner.start == 0 && k > STACK_TILE {
                place().fetch::<S>(0..COLS);
            }
            let next = tops[0].wrapping_offset((COLS + *fetched) as isize * across);
            let mut ahead = Cursor::new(next, if rest < k { 2 * down } else { down });
            *fetched = if *fetched + 1 < COLS { *fetched + 1 } else { 0 };
            while rest >= UNROLLED {
                unrolled!(_round in 0..UNROLLED, { round() });
                ahead.advance(UNROLLED);
                rest -= UNROLLED;
            }
        }
        for _ in 0..rest {
            round();
        }
        plain.rule.end(s, (&mut block, inner.start == 0), &place());
    }
}

#[inline(always)]
fn hidden(address: usize) -> usize {
    opaque(address as isize) as usize
}
