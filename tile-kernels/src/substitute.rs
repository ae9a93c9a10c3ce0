//! Substitution with a triangle, in the registers of the [micro-kernel](crate::micro).

use std::ops::Range;

use crate::geometry::{Axis, Band};
use crate::micro::{Block, Panel, Tops, for_runs, masks};
use crate::prefetch::Cursor;
use crate::simd::{MAX_COLS, Simd, enter, unrolled};
use crate::{Action, MatMut, MatRef, Scalar};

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
            let panel = Panel { raw: &x.raw, cols: j..n.min(j + S::COLS), band: Band::FULL };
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
            for_runs!(0..m, 0..m, panel.cols.len() < S::COLS, substitute_run(s, &corner, &panel));
        }
    });
}

#[inline(always)]
fn substitute_run<T: Scalar, S: Simd<T>, const ROWS: usize, const EDGE: bool>(
    run: Range<usize>,
    s: S,
    corner: &Corner<T>,
    x: &Panel<T>,
) {
    enter!(s, {
        let lanes = x.lanes::<S, ROWS, EDGE>(s, run.start);
        for i in run.step_by(ROWS * S::LANES) {
            let place = x.place::<S, ROWS>(i, &lanes);
            let left = (x.raw, i, masks::<T, S, ROWS, EDGE>(s, 0..x.raw.rows.len, i));
            // SAFETY: `substitute` has checked the shapes and the layout, and holds X exclusively.
            // `for_runs` starts each block on a register, and sets `EDGE` unless all of it exists.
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
