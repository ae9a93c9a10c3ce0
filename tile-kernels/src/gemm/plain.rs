//! The macro-kernel for a short sum of operands that lie in the caller's memory. Finding the
//! operands of each block would there take as long as the arithmetic, so this assumes all it can.

use std::ops::Range;

use super::chain::Chain;
use super::micro_kernel::{Masks, Place, for_runs, masks};
use crate::access::STACK_TILE;
use crate::arch::{MAX_COLS, Simd, enter, opaque};
use crate::matrix::{MatMut, Scalar};

/// Whether there is one short pair, A and C are column-major, and B has no strips.
#[inline(always)]
pub fn suits<T: Scalar>(chain: &Chain<T>, c: &MatMut<T>) -> bool {
    let ([a], [b]) = (chain.a, chain.b) else { return false };
    let fits = (a.rows(), a.cols(), b.cols()) == (c.rows(), b.rows(), c.cols());
    let is_even = b.raw.rows.jump | b.raw.cols.jump == 0;
    fits && is_even
        && (1..=STACK_TILE).contains(&a.cols())
        && a.is_column_major()
        && c.is_column_major()
}

/// Adds a chain that it [`suits`] to `rows` of C, which start on a register.
#[inline(always)]
pub fn multiply<T: Scalar, S: Simd<T>>(
    s: S,
    chain: &Chain<T>,
    c: &mut MatMut<T>,
    rows: Range<usize>,
) {
    let (m, n) = c.shape();
    assert!(suits(chain, c) && rows.end <= m);
    // SAFETY: the operands are checked, and `for_runs` cuts the rows as required.
    unsafe {
        for_runs!(rows, 0..m, false, multiply_run(s, chain, c, n));
    }
}

/// # Safety
/// The chain must suit C, which has `n` columns. `run` must start on a register, and without `EDGE`
/// all rows of each block must exist.
#[inline(always)]
unsafe fn multiply_run<T: Scalar, S: Simd<T>, const ROWS: usize, const EDGE: bool>(
    run: Range<usize>,
    s: S,
    chain: &Chain<T>,
    c: &mut MatMut<T>,
    n: usize,
) {
    const HALF: usize = MAX_COLS / 2;
    let wide =
        if S::COLS > HALF { n.min(n.saturating_sub(HALF).next_multiple_of(MAX_COLS)) } else { 0 };
    // SAFETY: passed on to the caller.
    unsafe {
        if const { S::COLS > HALF } && wide > 0 {
            multiply_blocks::<T, S, ROWS, MAX_COLS, EDGE>(s, chain, c, run.clone(), 0..wide);
        }
        if wide < n {
            multiply_blocks::<T, S, ROWS, HALF, EDGE>(s, chain, c, run, wide..n);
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
    chain: &Chain<T>,
    c: &mut MatMut<T>,
    run: Range<usize>,
    cols: Range<usize>,
) {
    // SAFETY: the masks and the width leave out what C lacks. Missing columns repeat the last of B.
    enter!(s, unsafe {
        let (a, b, c) = (&chain.a[0].raw, &chain.b[0].raw, c.raw.without_strips());
        let (mut i, mut j) = (run.start, cols.start);
        let rows = masks::<T, S, ROWS, EDGE>(s, 0..c.rows.len, i);
        while j < cols.end {
            let lanes = Masks::rectangle(rows, (cols.end - j).min(COLS));
            let mut tops = [b.ptr.wrapping_offset(j as isize * b.cols.step); COLS];
            for k in 1..COLS {
                tops[k] =
                    tops[k - 1].wrapping_offset(if k < lanes.width { b.cols.step } else { 0 });
            }
            let place = Place::new::<S>(&c, (i, j), &lanes);
            let (mut block, turning) = (chain.begin(s, &place), chain.turning(s));
            let (mut column, mut row) = (a.ptr.wrapping_add(i), 0);
            for _ in 0..a.cols.len {
                let mut left = [s.zero(); ROWS];
                for v in 0..ROWS {
                    left[v] = s.load(column.wrapping_add(v * S::LANES), rows[v]);
                }
                block.subtract_one(left, (COLS, |k: usize| tops[k].wrapping_offset(row)), turning);
                (column, row) = (column.wrapping_offset(a.cols.step), opaque(row + b.rows.step));
            }
            chain.end(s, (&mut block, 0), &place);
            i += ROWS * S::LANES;
            if i >= run.end {
                (i, j) = (run.start, j + COLS);
            }
        }
    });
}
