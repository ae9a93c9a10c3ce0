//! One pass of LU over the rows of a panel: it scales a column, updates some, and searches one.

use std::ops::Range;

use crate::arch::{ALL, Mask, Simd, enter, prefetch};
use crate::level1::{Search, scale};
use crate::matrix::{MatMut, MatRef, Raw, Region, Scalar, safe_reciprocal};

/// The most registers in a column of a block.
const MAX_ROWS: usize = 3;

/// The columns of L that are subtracted before column `j` of `n` is searched for its pivot, and
/// those from which they are. Step `n` only finishes the last column.
///
/// This is the order of a recursion that halves the columns, so each is passed `log n` times.
#[inline]
pub fn elimination_step(j: usize, n: usize) -> (Range<usize>, Range<usize>) {
    let width = if j == 0 || j == n { 1 } else { 1 << j.trailing_zeros() };
    (j.saturating_sub(width)..j, j..n.min(j + width))
}

/// What the blocks of a step share.
struct Step<'a, T: Scalar, S: Simd<T>> {
    /// L, and then C.
    a: &'a Raw<T>,
    u: &'a Raw<T>,
    reciprocal: T,
    /// The cache lines that are asked for with each column of L.
    pace: usize,
    search: Search<T, S>,
}

pub fn eliminate<T: Scalar, S: Simd<T>>(
    s: S,
    a: &mut MatMut<T>,
    pivot: T,
    u: &MatRef<T>,
) -> Option<(usize, T::Real)> {
    let (m, (depth, n)) = (a.rows(), u.shape());
    assert!(a.is_column_major() && u.is_column_major() && !u.conj && a.cols() == depth + n);
    assert!(u32::try_from(m).is_ok());
    let reciprocal = safe_reciprocal(pivot).unwrap_or_else(|| {
        if m > 0 && depth > 0 {
            divide(a.run_mut(0, depth - 1), pivot);
        }
        T::ONE
    });
    if n == 0 {
        let last = a.view_mut().slice(.., depth.saturating_sub(1)..);
        scale(s, reciprocal, last, Region::FULL);
        return None;
    }
    enter!(s, {
        let pace = if n < S::COLS { 0 } else { lines_ahead::<T, S>().div_ceil(depth.max(1)) };
        let mut pass = Step { a: &a.raw, u: &u.raw, reciprocal, pace, search: Search::new(s) };
        // The rows before a register's boundary go first, so that no other load spans two lines.
        let skew = (a.raw.ptr.addr().wrapping_neg() % S::BYTES / size_of::<T>()).min(m);
        let (mut rows, run) = (0..skew, S::ELIMINATION_BYTES / size_of::<T>());
        while rows.start < m {
            let mut j = 0;
            while j < n {
                // SAFETY: the operands are checked above, and these are rows and columns of C.
                j += unsafe {
                    match n - j {
                        8.. if const { S::COLS >= 8 } => {
                            columns::<T, S, 8>(s, &mut pass, rows.clone(), j)
                        }
                        4.. => columns::<T, S, 4>(s, &mut pass, rows.clone(), j),
                        2.. => columns::<T, S, 2>(s, &mut pass, rows.clone(), j),
                        _ => columns::<T, S, 1>(s, &mut pass, rows.clone(), j),
                    }
                };
            }
            rows = rows.end..if n < S::COLS { m } else { m.min(rows.end + run) };
        }
        pass.search.result()
    })
}

/// The cache lines that a block of the full width fetches: twice its own, to cover L as well as C.
#[inline(always)]
fn lines_ahead<T: Scalar, S: Simd<T>>() -> usize {
    2 * S::COLS * S::ELIMINATION_ROWS * S::LANES / T::STRIP
}

/// Updates `rows` of the `COLS` columns of C from `j` on, and returns `COLS`.
///
/// # Safety
/// Those rows and columns must exist. A and U must be column-major and fit each other, and A must be
/// held exclusively.
#[inline(always)]
unsafe fn columns<T: Scalar, S: Simd<T>, const COLS: usize>(
    s: S,
    pass: &mut Step<T, S>,
    rows: Range<usize>,
    j: usize,
) -> usize {
    let (mut i, run) = (rows.start, S::ELIMINATION_BYTES / size_of::<T>());
    let height = S::ELIMINATION_ROWS * S::LANES;
    let fetches = COLS == S::COLS && rows.end < pass.a.rows.len;
    // SAFETY: by the contract, and the masks leave out what lies beyond `rows`.
    unsafe {
        while i + height <= rows.end {
            // The blocks share out the next rows in the order of memory.
            let fetched = 2 * (j * run + (i - rows.start) * COLS);
            let ahead = fetches.then(|| pass.a.at(rows.end + fetched % run, fetched / run));
            block::<T, S, COLS, false>(s, pass, (i, ALL), j, ahead);
            i += height;
        }
        while i < rows.end {
            block::<T, S, COLS, true>(s, pass, (i, s.mask(&rows, i)), j, None);
            i += S::LANES;
        }
    }
    COLS
}

/// The block of C at (`i`, `j`), which at an edge is one register tall. The first of a row of blocks
/// also scales and searches.
///
/// # Safety
/// The lanes of `mask` in the block must lie in C, and A must be valid to write.
#[inline(always)]
unsafe fn block<T: Scalar, S: Simd<T>, const COLS: usize, const EDGE: bool>(
    s: S,
    pass: &mut Step<T, S>,
    (i, mask): (usize, Mask),
    j: usize,
    ahead: Option<*mut T>,
) {
    let (a, u, depth) = (pass.a, pass.u, pass.u.rows.len);
    let height = if EDGE { 1 } else { S::ELIMINATION_ROWS };
    let (first, step) = (a.ptr.wrapping_add(i), a.cols.step);
    let in_a =
        |v: usize, k: usize| first.wrapping_offset(k as isize * step).wrapping_add(v * S::LANES);
    let (ahead, lines) = ahead.map_or((first, 0), |at| (at, lines_ahead::<T, S>()));
    let mut tops = [u.ptr; COLS];
    let mut sums = [[s.zero(); MAX_ROWS]; COLS];
    // SAFETY: these are the caller's rows of L and of the block, and the columns of U above it. All
    // three are column-major, and U does not overlap the block.
    unsafe {
        for c in 0..COLS {
            tops[c] = u.ptr.wrapping_offset((j + c) as isize * u.cols.step);
            for v in 0..height {
                sums[c][v] = s.load(in_a(v, depth + j + c), mask);
            }
        }
        if j == 0 && depth > 0 {
            for v in 0..height {
                let last = in_a(v, depth - 1);
                s.store(last, mask, s.product(s.load(last, mask), pass.reciprocal));
            }
        }
        for k in 0..depth {
            // A burst would stall the block's own loads, so each round asks for a few lines.
            for line in k * pass.pace..lines.min((k + 1) * pass.pace) {
                prefetch(ahead.wrapping_add(line * T::STRIP));
            }
            let mut l = [s.zero(); MAX_ROWS];
            for v in 0..height {
                l[v] = s.load(in_a(v, k), mask);
            }
            for c in 0..COLS {
                for v in 0..height {
                    sums[c][v] = s.pin(s.sub_product(sums[c][v], l[v], *tops[c].add(k)));
                }
            }
        }
        for c in 0..if depth > 0 { COLS } else { 0 } {
            for v in 0..height {
                s.store(in_a(v, depth + j + c), mask, sums[c][v]);
            }
        }
    }
    for v in 0..if j == 0 { height } else { 0 } {
        pass.search.meet(i + v * S::LANES, sums[0][v]);
    }
}

/// Scales by a pivot that has no safe reciprocal. A zero pivot leaves its column as it is.
#[cold]
pub fn divide<T: Scalar>(column: &mut [T], pivot: T) {
    if pivot != T::ZERO {
        column.iter_mut().for_each(|x| *x = x.quotient(pivot));
    }
}
