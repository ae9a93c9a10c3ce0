//! Substitution with a triangle, in the registers of the [micro-kernel](crate::gemm).

use std::ops::Range;

use crate::access::Cursor;
use crate::arch::{MAX_COLS, Simd, enter, unrolled};
use crate::gemm::{Block, Columns, Place, Tops, for_runs, masks};
use crate::matrix::{
    Action, Axis, Diagonal, MatMut, MatRef, Raw, Region, Scalar, chunks, safe_reciprocal,
};

/// The square of an upper triangular matrix that lies on the diagonal above one block's columns.
struct Corner<'a, T> {
    action: Action,
    /// By columns, with zeros past the edge of the matrix.
    above: [[T; MAX_COLS]; MAX_COLS],
    diagonal: [T; MAX_COLS],
    /// The columns of the matrix, and the rows that they have above the square.
    b: (&'a Tops<T>, &'a Axis),
    conj: bool,
}

/// `X = X·U⁻¹` or `X = X·U`, where `x` has vectors. For a solve, each element on the diagonal of U
/// must have a [`safe_reciprocal`].
pub fn substitute<T: Scalar, S: Simd<T>>(
    s: S,
    action: Action,
    (u, diagonal): (MatRef<T>, Diagonal),
    x: MatMut<T>,
) {
    let (m, n) = x.shape();
    assert!(x.has_vectors::<S>() && u.shape() == (n, n));
    let mut blocks = chunks(0..n, S::COLS);
    // A solve needs the new columns to its left, and a product the old ones.
    while let Some(cols) = if action == Action::Solve { blocks.next() } else { blocks.next_back() }
    {
        let columns = Columns { raw: &x.raw, cols, region: Region::FULL };
        // SAFETY: the shapes and the layout are checked, and X is held exclusively.
        unsafe { substitute_columns(s, action, (&u.raw, u.conj, diagonal), &columns, 0..m) };
    }
}

/// The same on `rows` of one block's columns of X. U is conjugated if its flag is set.
///
/// # Safety
/// X must have vectors, and `rows` must start on one and end at X's last row. They must be valid to
/// write in those columns, and to read to the left of them. The same columns of U must be valid to read,
/// down to the diagonal.
#[inline(always)]
pub unsafe fn substitute_columns<T: Scalar, S: Simd<T>>(
    s: S,
    action: Action,
    (u, conj, diagonal): (&Raw<T>, bool, Diagonal),
    x: &Columns<T>,
    rows: Range<usize>,
) {
    enter!(s, {
        let (j, width) = (x.cols.start, x.cols.len());
        let (tops, down) = (u.column_tops(j), Axis { len: j, ..u.rows });
        let (above, ones) = ([[T::ZERO; MAX_COLS]; MAX_COLS], [T::ONE; MAX_COLS]);
        let mut corner = Corner { action, above, diagonal: ones, b: (&tops, &down), conj };
        let element = |row: usize, col: usize| {
            // SAFETY: passed on to the caller.
            let element: T = unsafe { *tops[col].wrapping_offset(u.rows.offset::<T>(j + row)) };
            if conj { element.conj() } else { element }
        };
        unrolled!(col in 0..width.min(S::COLS), {
            corner.diagonal[col] = match (diagonal, action) {
                (Diagonal::Unit, _) => T::ONE,
                (_, Action::Solve) => safe_reciprocal(element(col, col)).unwrap_or_default(),
                (_, Action::Multiply) => element(col, col),
            };
            for row in 0..col {
                corner.above[col][row] = element(row, col);
            }
        });
        // SAFETY: passed on to the caller, and `for_runs` cuts the rows as required.
        unsafe {
            for_runs!(rows.clone(), rows, width < S::COLS, substitute_run(s, &corner, x));
        }
    });
}

/// # Safety
/// As for [`substitute_columns`]. `run` must start on a register, and without `EDGE` all of each block
/// must exist.
#[inline(always)]
unsafe fn substitute_run<T: Scalar, S: Simd<T>, const ROWS: usize, const EDGE: bool>(
    run: Range<usize>,
    s: S,
    corner: &Corner<T>,
    x: &Columns<T>,
) {
    enter!(s, {
        let lanes = x.lanes::<S, ROWS, EDGE>(run.start);
        for i in run.step_by(ROWS * S::LANES) {
            let place = Place::new::<S>(x.raw, (i, x.cols.start), &lanes);
            let left = (x.raw, i, masks::<T, S, ROWS, EDGE>(s, 0..x.raw.rows.len, i));
            // SAFETY: by the contract.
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
            // SAFETY: as above. The columns that are read lie left of the block.
            unsafe {
                block.subtract(left, corner.b, s.turning(corner.conj), Cursor::new(x.raw.ptr, 0))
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
        }
    });
}
