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
//!   two for a complex one. So its bits are the same wherever the edges of blocks fall, and, if it
//!   starts from C, however it is cut along k.
//! - **Edges.** Missing rows are masked. Missing columns repeat the last one of B, and are skipped in C.
//!   No address outside the operands is read or written.
//! - **Signs.** There is only subtraction, and only B can be conjugated. To conjugate A, the caller
//!   flips the signs of the imaginary sums before and after, which is exact.

use std::ops::Range;

use crate::access::Cursor;
use crate::arch::{ALL, MAX_COLS, Mask, Simd, inlined, opaque, prefetch, unrolled};
use crate::matrix::{Axis, Raw, Region, Scalar};

/// The products in a turn of the unrolled loop. It has a sixth fewer instructions, which counts
/// where blocks are small and another thread shares the core.
const UNROLLED: usize = 4;

/// The address of the top of each column of a block.
pub(crate) type Tops<T> = [*mut T; MAX_COLS];

/// The sums of one block, in registers.
pub(crate) struct Block<T: Scalar, S: Simd<T>, const ROWS: usize> {
    s: S,
    pub sums: [[S::V; ROWS]; MAX_COLS],
}

/// Where a block lies in its matrix, and which of its lanes exist.
pub(crate) struct Place<'a, T, const ROWS: usize> {
    top: *mut T,
    step: isize,
    offsets: [isize; ROWS],
    lanes: &'a Masks<ROWS>,
}

impl<'a, T: Scalar, const ROWS: usize> Place<'a, T, ROWS> {
    /// The block of `c` whose corner is (i, j).
    #[inline(always)]
    pub fn new<S: Simd<T>>(c: &Raw<T>, (i, j): (usize, usize), lanes: &'a Masks<ROWS>) -> Self {
        let top = c.ptr.wrapping_offset((j as isize).wrapping_mul(c.cols.step));
        Place { top, step: c.cols.step, offsets: offsets::<T, S, ROWS>(&c.rows, i), lanes }
    }

    /// The block at `top`, in a column-major matrix.
    #[inline(always)]
    pub fn in_columns<S: Simd<T>>(top: *mut T, step: isize, lanes: &'a Masks<ROWS>) -> Self {
        Place { top, step, offsets: offsets::<T, S, ROWS>(&Axis::plain(0, 1), 0), lanes }
    }

    /// Fetches its rows of some columns, which are counted from its own first.
    #[inline(always)]
    pub fn fetch<S: Simd<T>>(&self, cols: Range<usize>) {
        for j in cols {
            for v in (0..ROWS - 1).step_by(T::STRIP / S::LANES) {
                prefetch(self.address(j, v));
            }
            prefetch(self.address(j, ROWS - 1).wrapping_add(S::LANES - 1));
        }
    }

    #[inline(always)]
    fn address(&self, j: usize, v: usize) -> *mut T {
        self.top
            .wrapping_offset(self.step.wrapping_mul(j as isize))
            .wrapping_offset(self.offsets[v])
    }
}

/// The lanes of a block that exist. They are the same for all the blocks of a run.
pub(crate) struct Masks<const ROWS: usize> {
    pub width: usize,
    masks: [[Mask; ROWS]; MAX_COLS],
}

impl<const ROWS: usize> Masks<ROWS> {
    /// The same `rows` in each of the first `width` columns.
    #[inline(always)]
    pub fn rectangle(rows: [Mask; ROWS], width: usize) -> Self {
        Masks { width, masks: [rows; MAX_COLS] }
    }
}

/// The masks of `rows` in the registers from row `i` on, or full ones away from an edge.
#[inline(always)]
pub fn masks<T: Scalar, S: Simd<T>, const ROWS: usize, const EDGE: bool>(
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

/// The offsets of the registers from row `i` on, in a matrix that has vectors.
#[inline(always)]
pub fn offsets<T: Scalar, S: Simd<T>, const ROWS: usize>(rows: &Axis, i: usize) -> [isize; ROWS] {
    let mut offsets = [0; ROWS];
    for v in 0..ROWS {
        offsets[v] = rows.vector_offset::<T>(i + v * S::LANES);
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
        unrolled!(j in 0..place.lanes.width.min(S::COLS), {
            for v in 0..ROWS {
                let from = place.address(j, v);
                // SAFETY: passed on to the caller.
                block.sums[j][v] = unsafe { s.load(from, place.lanes.masks[j][v]) };
            }
        });
        block
    }

    /// # Safety
    /// The masked lanes of `place` must be valid to write.
    #[inline(always)]
    pub unsafe fn store(&self, place: &Place<T, ROWS>) {
        unrolled!(j in 0..place.lanes.width.min(S::COLS), {
            for v in 0..ROWS {
                let to = place.address(j, v);
                // SAFETY: passed on to the caller.
                unsafe { self.s.store(to, place.lanes.masks[j][v], self.sums[j][v]) };
            }
        });
    }

    /// Replaces the sums by `C - alpha·sums`, where C is at `place`, or else zero.
    ///
    /// # Safety
    /// As for [`Block::load`].
    #[inline(always)]
    pub unsafe fn merge(&mut self, place: Option<&Place<T, ROWS>>, alpha: T) {
        let s = self.s;
        let Some(place) = place else {
            return unrolled!(j in 0..S::COLS, { self.merge_column(j, [s.zero(); ROWS], alpha) });
        };
        unrolled!(j in 0..place.lanes.width.min(S::COLS), {
            let mut old = [s.zero(); ROWS];
            for v in 0..ROWS {
                // SAFETY: passed on to the caller.
                old[v] = unsafe { s.load(place.address(j, v), place.lanes.masks[j][v]) };
            }
            self.merge_column(j, old, alpha);
        });
    }

    #[inline(always)]
    fn merge_column(&mut self, j: usize, old: [S::V; ROWS], alpha: T) {
        // A real factor must not meet an infinite part with its own zero one.
        let (s, real) = (self.s, !T::COMPLEX || alpha.im() == T::Real::ZERO);
        for v in 0..ROWS {
            self.sums[j][v] = match real {
                true => s.mul_sub(self.sums[j][v], s.splat_real(alpha.re()), old[v]),
                false => s.sub_product(old[v], self.sums[j][v], alpha),
            };
        }
    }

    /// Flips the signs of the sums, or of the parts that `signs` marks if they are complex. No -0
    /// comes of it.
    #[inline(always)]
    pub fn flip(&mut self, signs: S::V) {
        let s = self.s;
        for j in 0..S::COLS {
            for v in 0..ROWS {
                let x = self.sums[j][v];
                self.sums[j][v] =
                    if T::COMPLEX { s.add(s.flip(x, signs), s.zero()) } else { s.sub(s.zero(), x) };
            }
        }
    }

    /// Subtracts the product of one column of A and one row of B from the first `cols` columns.
    ///
    /// # Safety
    /// `right` must give an element that is valid to read for each of them.
    #[inline(always)]
    pub unsafe fn subtract_one(
        &mut self,
        mut left: [S::V; ROWS],
        (cols, right): (usize, impl Fn(usize) -> *mut T),
        turning: S::V,
    ) {
        let s = self.s;
        // All the real parts go first, so that no multiply-add waits for the one before.
        for part in 0..S::PARTS {
            for v in 0..ROWS * part {
                left[v] = s.turn(left[v], turning);
            }
            for j in 0..cols {
                // SAFETY: passed on to the caller.
                let right = s.splat_real(unsafe { *right(j).cast::<T::Real>().add(part) });
                for v in 0..ROWS {
                    self.sums[j][v] = s.pin(s.mul_sub(left[v], right, self.sums[j][v]));
                }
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
    ) -> Cursor {
        // SAFETY: passed on to the caller.
        unsafe { self.subtract_in_groups((1, S::COLS, false), a, b, turning, ahead) }
    }

    /// The same on `groups` of `size` columns, which must be constants. Groups share the registers
    /// that hold the distances between their columns. The flag says whether to unroll the loop.
    ///
    /// # Safety
    /// As for [`Block::subtract`], and those distances must be the same in every group.
    #[inline(always)]
    pub unsafe fn subtract_in_groups(
        &mut self,
        (groups, size, unrolls): (usize, usize, bool),
        (a, i, masks): (&Raw<T>, usize, [Mask; ROWS]),
        (tops, down): (&Tops<T>, &Axis),
        turning: S::V,
        mut ahead: Cursor,
    ) -> Cursor {
        let (s, along, down) = (self.s, a.cols.step, *down);
        let (mut heads, mut apart) = ([tops[0]; MAX_COLS], [0; MAX_COLS]);
        for group in 0..groups {
            heads[group] = tops[group * size];
        }
        for j in 1..size {
            apart[j] = opaque(tops[j].addr().wrapping_sub(tops[0].addr()) as isize);
        }
        let rows = offsets::<T, S, ROWS>(&a.rows, i);
        let mut column = a.ptr.wrapping_offset(rows[0]);
        let (mut run, mut rest) = (down.run::<T>(0), down.len);
        while run > 0 {
            rest -= run;
            let mut round = inlined(
                #[inline(always)]
                || {
                    let mut left = [s.zero(); ROWS];
                    for v in 0..ROWS {
                        let from = column.wrapping_offset(rows[v] - rows[0]);
                        // SAFETY: `column` is row `i` of a column of `a`.
                        left[v] = unsafe { s.load(from, masks[v]) };
                    }
                    let right = |j: usize| heads[j / size].wrapping_byte_offset(apart[j % size]);
                    // SAFETY: the heads are in one row of `b`.
                    unsafe { self.subtract_one(left, (groups * size, right), turning) };
                    column = column.wrapping_offset(along);
                    if unrolls {
                        column = column.with_addr(opaque(column.addr() as isize) as usize);
                    }
                    for group in 0..groups {
                        let next = heads[group].wrapping_offset(down.step);
                        heads[group] = next.with_addr(opaque(next.addr() as isize) as usize);
                    }
                },
            );
            while unrolls && ahead.is_slow(UNROLLED) && run >= UNROLLED {
                unrolled!(_round in 0..UNROLLED, { round() });
                ahead.advance(UNROLLED);
                run -= UNROLLED;
            }
            while run > 0 {
                round();
                ahead.advance(1);
                run -= 1;
            }
            if rest == 0 {
                break;
            }
            for group in 0..groups {
                heads[group] = heads[group].wrapping_offset(down.jump);
            }
            run = rest.min(T::STRIP);
        }
        ahead
    }
}

/// Covers `$rows` with runs of equal blocks, and calls `$kernel::<T, S, ROWS, EDGE>(run, ...)` for
/// each. A block that reaches outside `$whole` is a run of its own. `$narrow` makes every block an edge.
macro_rules! for_runs {
    ($rows:expr, $whole:expr, $narrow:expr, $kernel:ident($($argument:expr),*)) => {
        let (rows, whole): (Range<usize>, Range<usize>) = ($rows, $whole);
        let mut i = rows.start / S::LANES * S::LANES;
        while i < rows.end {
            let end = if i < whole.start { i } else { whole.end.min(rows.end) };
            let registers = end.saturating_sub(i) / S::LANES;
            let mut run = |registers: usize| {
                i += registers * S::LANES;
                i - registers * S::LANES..i
            };
            if S::ROWS == 3 && !$narrow && registers >= 3 && registers != 4 {
                // Four registers are better cut in halves than into three and one.
                let run = run(registers - [0, 4, 2][registers % 3]);
                $kernel::<T, S, 3, false>(run, $($argument),*);
            } else if !$narrow && registers >= 2 {
                $kernel::<T, S, 2, false>(run(registers & !1), $($argument),*);
            } else if rows.end - run(0).end > S::LANES {
                $kernel::<T, S, 2, true>(run((registers & !1).max(2)), $($argument),*);
            } else {
                $kernel::<T, S, 1, true>(run(1), $($argument),*);
            }
        }
    };
}
pub(crate) use for_runs;

/// Some columns of the matrix that a kernel writes: one block's, or several that have the same rows.
pub(crate) struct Columns<'a, T> {
    pub raw: &'a Raw<T>,
    pub cols: Range<usize>,
    pub region: Region,
}

impl<T: Scalar> Columns<'_, T> {
    /// The rows that some column has, and those that all of them have.
    #[inline(always)]
    pub fn rows(&self) -> (Range<usize>, Range<usize>) {
        self.region.rows_of(&self.cols, self.raw.rows.len)
    }

    /// The lanes of the block at row `i`. Unless all of them exist, `EDGE` must be set.
    #[inline(always)]
    pub fn lanes<S: Simd<T>, const ROWS: usize, const EDGE: bool>(&self, i: usize) -> Masks<ROWS> {
        let kept = self.region.masks::<T>(i..self.raw.rows.len, self.cols.start);
        let mut all = [[ALL; ROWS]; MAX_COLS];
        for j in 0..if EDGE { S::COLS } else { 0 } {
            for v in 0..ROWS {
                all[j][v] = kept.mask::<T>(v * S::LANES, j);
            }
        }
        Masks { width: if EDGE { self.cols.len() } else { S::COLS }, masks: all }
    }
}
