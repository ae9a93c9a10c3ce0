//! Cholesky that takes the largest pivot at each step, and stops at the first that is too small.

use std::ops::Range;

use smallvec::SmallVec;
use tilerun_tile_kernels::{MatMut, Part, Real, Scalar, Triangle, chunks, kernels};

use super::columns::{in_columns, swap_columns};
use crate::blas::host;
use crate::problem::{Context, Result, Symmetric, check};
use crate::submit::for_chunks;
use crate::tuning::bits;
use crate::workspace::{filled, reserved};

/// [`pivoted_cholesky`](crate::dense::pivoted_cholesky) on LAPACK's terms. It stops at a pivot that is
/// NaN or not positive, or after the first, at one of at most `floor`. It leaves the Schur complement
/// in the rest of the triangle, and does not judge it.
pub fn cholesky_above<T: Scalar>(
    context: Context,
    a: MatMut<T>,
    triangle: Triangle,
    floor: T::Real,
    order: &mut [usize],
) -> Result<usize> {
    check::square(a.shape())?;
    check::shape("the permutation", (order.len(), 1), (a.rows(), 1))?;
    let (context, n) = (context.in_memory(), a.rows());
    let (mut pivots, mut diagonal) = (reserved(n)?, filled(n, T::Real::ZERO)?);
    let lower = if triangle == Triangle::Lower { a } else { a.transposed() };
    in_columns(lower, Part::Lower, |mut a| {
        for cols in chunks(0..n, bits::PIVOTED_CHOLESKY_BLOCK) {
            (cols.start..n).for_each(|k| diagonal[k] = a[(k, k)].re());
            factor_panel(a.view_mut(), cols.clone(), floor, &mut diagonal, &mut pivots);
            let done = pivots.len();
            let (left, rest) = a.view_mut().slice(done.., ..).split_at_col(done);
            let (panel, form) =
                (left.view().slice(.., cols.start..), Symmetric::hermitian(Triangle::Lower));
            host::syrk(context, -T::ONE, panel, T::ONE, rest, form)?;
            if done < cols.end {
                break;
            }
        }
        exchange_earlier_rows(context, a, &pivots)
    })?;
    order.iter_mut().enumerate().for_each(|(k, place)| *place = k);
    pivots.iter().enumerate().for_each(|(k, &pivot)| order.swap(k, pivot));
    Ok(pivots.len())
}

/// Finds the columns of L one by one, and keeps only `diagonal` up to date beyond them.
fn factor_panel<T: Scalar>(
    mut a: MatMut<T>,
    cols: Range<usize>,
    floor: T::Real,
    diagonal: &mut [T::Real],
    pivots: &mut Vec<usize>,
) {
    for k in cols.clone() {
        let (mut pivot, mut largest) = (k, T::Real::ZERO);
        for (j, &size) in diagonal.iter().enumerate().skip(k) {
            if size > largest {
                (pivot, largest) = (j, size);
            }
        }
        let is_refused = if k == 0 { diagonal[0].to_f64().is_nan() } else { largest <= floor };
        if is_refused || largest == T::Real::ZERO {
            return;
        }
        pivots.push(pivot);
        diagonal.swap(k, pivot);
        exchange(
            a.view_mut().slice(cols.start.., cols.start..),
            k - cols.start,
            pivot - cols.start,
        );

        let (root, (left, mut right)) = (largest.sqrt(), a.view_mut().split_at_col(k));
        let earlier = (cols.start..k).map(|j| left.view().run(k, j));
        let terms: SmallVec<[_; bits::PIVOTED_CHOLESKY_BLOCK]> =
            earlier.map(|l| (-l[0].conj(), &l[1..])).collect();
        let (first, column) = right.run_mut(k, 0).split_at_mut(1);
        first[0] = T::from_real(root);
        kernels().combination(T::ONE, column, &terms);
        let reciprocal = T::Real::ONE / root;
        for (l, size) in column.iter_mut().zip(&mut diagonal[k + 1..]) {
            *l = l.scaled(reciprocal);
            *size -= l.modulus_squared();
        }
    }
}

/// Exchanges rows and columns `k ≤ p` in the lower triangle of a Hermitian matrix.
fn exchange<T: Scalar>(mut a: MatMut<T>, k: usize, p: usize) {
    if k == p {
        return;
    }
    (0..k).for_each(|j| a.run_mut(k, j).swap(0, p - k));
    for j in k + 1..p {
        (a[(j, k)], a[(p, j)]) = (a[(p, j)].conj(), a[(j, k)].conj());
    }
    (a[(k, k)], a[(p, p)], a[(p, k)]) = (a[(p, p)], a[(k, k)], a[(p, k)].conj());
    swap_columns(a.slice(p + 1.., ..), k, p);
}

/// Gives each column the exchanges of the panels after its own, while it is in cache.
fn exchange_earlier_rows<T: Scalar>(
    context: Context,
    a: MatMut<T>,
    pivots: &[usize],
) -> Result<()> {
    let (width, mut rest, mut panels) = (bits::PIVOTED_CHOLESKY_BLOCK, a, Vec::new());
    for next in (width..pivots.len()).step_by(width) {
        let panel;
        (panel, rest) = rest.split_at_col(width);
        panels.push((panel, next));
    }
    for_chunks((context.runtime(), "laswp"), &mut panels, pivots.len() * width / 8, &|_, panels| {
        for (panel, next) in panels {
            for j in 0..width {
                let column = panel.run_mut(0, j);
                (*next..pivots.len()).for_each(|k| column.swap(k, pivots[k]));
            }
        }
    })
}
