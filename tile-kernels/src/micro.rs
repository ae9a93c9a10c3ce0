//! The micro-kernel, and how a matrix is covered with its blocks.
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

use crate::Scalar;
use crate::geometry::{Axis, Band, Raw};
use crate::prefetch::Cursor;
use crate::simd::{ALL, MAX_COLS, Mask, Simd};

/// The address of the top of each column of a block.
pub(crate) type Tops<T> = [*mut T; MAX_COLS];

/// The sums of one block, in registers.
pub(crate) struct Block<T: Scalar, S: Simd<T>, const ROWS: usize> {
    s: S,
    pub sums: [[S::V; ROWS]; MAX_COLS],
}

/// Where a block lies in its matrix, and which of its lanes exist.
pub(crate) struct Place<'a, T, const ROWS: usize> {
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
    pub unsafe fn load(s: S, place: &Place<T, ROWS>) -> Self {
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
    pub unsafe fn store(&self, place: &Place<T, ROWS>) {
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
    pub fn flip(&mut self, signs: S::V) {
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
        a: (&Raw<T>, usize, [Mask; ROWS]),
        b: (&Tops<T>, &Axis),
        turning: S::V,
        ahead: Cursor,
    ) {
        // SAFETY: passed on to the caller.
        unsafe { self.subtract_from(S::COLS, a, b, turning, ahead) }
    }

    /// The same on the first `width` columns, which must be a constant.
    ///
    /// # Safety
    /// As for [`Block::subtract`].
    #[inline(always)]
    pub unsafe fn subtract_from(
        &mut self,
        width: usize,
        (a, i, masks): (&Raw<T>, usize, [Mask; ROWS]),
        (b, down): (&Tops<T>, &Axis),
        turning: S::V,
        mut ahead: Cursor,
    ) {
        let (s, a, down, mut b) = (self.s, *a, *down, *b);
        for j in 0..width {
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
                for j in 0..width {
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
pub(crate) struct Panel<'a, T> {
    pub raw: &'a Raw<T>,
    pub cols: Range<usize>,
    pub tops: Tops<T>,
    band: Band,
}

impl<'a, T: Scalar> Panel<'a, T> {
    #[inline(always)]
    pub fn new(raw: &'a Raw<T>, cols: Range<usize>, band: Band) -> Self {
        Panel { raw, tops: raw.column_tops(cols.start), cols, band }
    }

    #[inline(always)]
    pub fn is_whole<S: Simd<T>>(&self, rows: Range<usize>) -> bool {
        self.cols.len() == S::COLS
            && rows.end <= self.raw.rows.len
            && self.band.covers(rows, self.cols.clone())
    }

    /// The block at row `i`. Unless it `is_whole`, `EDGE` must be set.
    #[inline(always)]
    pub fn place<S: Simd<T>, const ROWS: usize, const EDGE: bool>(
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
