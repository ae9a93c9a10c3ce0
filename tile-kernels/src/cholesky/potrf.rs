//! The Cholesky factorization of one matrix, in the registers of the micro-kernel.

use super::scalar;
use crate::access::{Cursor, STACK_TILE, tiny};
use crate::arch::{MAX_LANES, Simd, enter, unrolled};
use crate::gemm::{Block, Columns, Place, masks, subtract};
use crate::level1::staged;
use crate::matrix::{
    Action, Axis, Diagonal, MatMut, Operator, Part, Real, Region, Scalar, Side, Triangular, chunks,
    midpoint,
};
use crate::trsm::{substitute_columns, triangular};

/// The registers in a column of the block on the diagonal.
const ROWS: usize = 2;

#[inline(always)]
pub fn potrf<T: Scalar, S: Simd<T>>(s: S, mut a: MatMut<T>) -> Result<(), usize> {
    tiny!(a, scalar::factor()).unwrap_or_else(|| by_halves(s, a))
}

/// Halves a matrix until it is one macro-kernel deep, or fits the stack if it has no vectors.
#[inline(never)]
fn by_halves<T: Scalar, S: Simd<T>>(s: S, a: MatMut<T>) -> Result<(), usize> {
    let (n, lower) = (a.rows(), Part::Lower.into());
    assert!(a.cols() == n, "a Cholesky factorization needs a square matrix");
    if a.has_vectors::<S>() && n <= S::DEPTH {
        return by_panels(s, a);
    }
    if n <= STACK_TILE {
        return staged(s, a, lower, |a| by_panels(s, a));
    }
    let half = midpoint(n, MAX_LANES);
    let [mut a11, _, mut a21, mut a22] = a.split_at(half, half);
    by_halves(s, a11.view_mut())?;
    let divisor =
        Operator { action: Action::Solve, a: a11.view().adjoint(), form: Triangular::UPPER };
    triangular(s, Side::Right, divisor, a21.view_mut());
    subtract(s, (a21.view(), a21.view().adjoint()), a22.view_mut(), lower);
    by_halves(s, a22).map_err(|column| half + column)
}

/// Left-looking: the block on the diagonal is factored, and those below it are substituted.
fn by_panels<T: Scalar, S: Simd<T>>(s: S, a: MatMut<T>) -> Result<(), usize> {
    assert!(a.has_vectors::<S>());
    let (n, adjoint) = (a.rows(), a.raw.transposed());
    enter!(s, {
        for cols in chunks(0..n, S::COLS.min(ROWS * S::LANES)) {
            let (i, done) = (cols.start / S::LANES * S::LANES, cols.start);
            let columns = Columns { raw: &a.raw, cols: cols.clone(), region: Part::Lower.into() };
            let (lanes, rows) =
                (columns.lanes::<S, ROWS, true>(i), masks::<T, S, ROWS, true>(s, done..n, i));
            let (tops, down) = (adjoint.column_tops(done), Axis { len: done, ..adjoint.rows });
            let (place, idle) =
                (Place::new::<S>(&a.raw, (i, done), &lanes), Cursor::new(a.raw.ptr, 0));
            // SAFETY: A is square, has vectors, and is held exclusively. The block starts on a
            // register, and its masks leave out what A lacks. Only finished columns are factors.
            unsafe {
                let mut block = Block::load(s, &place);
                block.subtract((&a.raw, i, rows), (&tops, &down), s.turning(true), idle);
                let outcome = factor(s, &mut block, done - i, cols.len());
                block.store(&place);
                outcome.map_err(|column| done + column)?;
                let (below, columns) =
                    (i + ROWS * S::LANES..n, Columns { region: Region::FULL, ..columns });
                if !below.is_empty() {
                    let u = (&adjoint, T::COMPLEX, Diagonal::Stored);
                    substitute_columns(s, Action::Solve, u, &columns, below);
                }
            }
        }
        Ok(())
    })
}

/// Factors `width` columns of a block whose diagonal starts in row `first`. What this leaves above
/// the diagonal is never used.
///
/// The updates take the column divided by its pivot, so that they do not wait for the root.
#[inline(always)]
fn factor<T: Scalar, S: Simd<T>>(
    s: S,
    block: &mut Block<T, S, ROWS>,
    first: usize,
    width: usize,
) -> Result<(), usize> {
    // The register and lane of the diagonal in a column. `first` is 0 unless one register has it all.
    let diagonal = |j: usize| (j / S::LANES, first + j % S::LANES);
    let (sums, most) = (&mut block.sums, S::COLS.min(ROWS * S::LANES));
    unrolled!(j in 0..width.min(most), {
        let (home, lane) = diagonal(j);
        let pivots = s.spread(sums[j][home], lane * S::PARTS);
        let (pivot, mut column) = (s.to_array(pivots)[0].re(), sums[j]);
        let (root, is_normal) = (pivot.modulus().sqrt(), scalar::is_normal(pivot).ok_or(j)?);
        if is_normal {
            for v in home..ROWS {
                column[v] = s.div(column[v], pivots);
            }
        } else {
            std::hint::black_box(());
            for v in home..ROWS {
                column[v] = s.div(column[v], s.splat_real(root));
            }
            sums[j] = column;
        }
        for k in j + 1..most {
            let (beside, lane) = diagonal(k);
            let re = s.spread(sums[j][beside], lane * S::PARTS);
            for v in beside..ROWS {
                sums[k][v] = s.mul_sub(column[v], re, sums[k][v]);
                if T::COMPLEX {
                    let im = s.spread(sums[j][beside], 2 * lane + 1);
                    sums[k][v] = s.mul_sub(s.turn(column[v], s.turning(true)), im, sums[k][v]);
                }
            }
        }
        for v in home..if is_normal { ROWS } else { 0 } {
            sums[j][v] = s.mul(column[v], s.splat_real(root));
        }
        let own = s.mask(&(lane..lane + 1), 0);
        sums[j][home] = s.select(own, s.splat(T::from_real(root)), sums[j][home]);
    });
    Ok(())
}
