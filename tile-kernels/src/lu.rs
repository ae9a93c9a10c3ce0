//! The LU factorization of one block or panel, by recursion down to a few columns.

use crate::eliminate::{eliminate, elimination_step};
use crate::gemm::gemm;
use crate::geometry::{Band, midpoint};
use crate::simd::Simd;
use crate::triangular::triangular;
use crate::{Action, MatMut, MatRef, Scalar, Side, Triangular, lu_small};

/// The columns at which the recursion ends: the width of the widest micro-kernel.
const BASE: usize = 8;

/// It also ends at this ratio of rows to columns, where exchanges and solves no longer count.
const TALL: usize = 4;

pub(crate) fn getrf<T: Scalar, S: Simd<T>>(s: S, a: MatMut<T>, pivots: &mut [u32], search: bool) {
    let (m, n) = a.shape();
    assert!(a.is_column_major(), "an LU panel must be column-major");
    assert!(pivots.len() == m.min(n) && u32::try_from(m).is_ok());
    if pivots.is_empty() {
        return;
    }
    if lu_small::fits::<T, S>(m, n) {
        return lu_small::getrf(s, a, pivots, search);
    }
    if n <= BASE.min(m) || m >= TALL * n {
        return by_columns(s, a, pivots, search);
    }
    let half = midpoint(n, BASE).min(m);
    let ((mut left, mut right), (first, second)) =
        (a.split_at_col(half), pivots.split_at_mut(half));
    getrf(s, left.view_mut(), first, search);
    permute(right.view_mut(), first);
    let ((l11, l21), (mut a12, mut a22)) = (left.split_at_row(half), right.split_at_row(half));
    triangular(s, Action::Solve, Side::Left, (l11.view(), Triangular::UNIT_LOWER), a12.view_mut());
    gemm(s, -T::ONE, (l21.view(), a12.view()), T::ONE, a22.view_mut(), Band::FULL);
    getrf(s, a22, second, search);
    permute(l21, second);
    second.iter_mut().for_each(|pivot| *pivot += half as u32);
}

fn permute<T: Scalar>(mut a: MatMut<T>, pivots: &[u32]) {
    for j in 0..if pivots.is_empty() { 0 } else { a.cols() } {
        let column = a.run_mut(0, j);
        for (k, &pivot) in pivots.iter().enumerate() {
            column.swap(k, pivot as usize);
        }
    }
}

/// One pass over the rows for each column.
fn by_columns<T: Scalar, S: Simd<T>>(s: S, mut a: MatMut<T>, pivots: &mut [u32], search: bool) {
    let (n, mut pivot) = (a.cols(), T::ONE);
    for j in 0..=n {
        let (done, next) = elimination_step(j, n);
        let (top, mut below) =
            a.view_mut().slice(done.start.., done.start..next.end).split_at_row(done.len());
        let (l, mut u) = top.split_at_col(done.len());
        solve(s, &l.view(), &mut u);
        let found = eliminate(s, &mut below, pivot, &u.view());
        if j < n {
            let row = j + found.filter(|_| search).map_or(0, |(row, _)| row);
            (0..n).for_each(|k| a.run_mut(0, k).swap(j, row));
            (pivots[j], pivot) = (row as u32, a[(j, j)]);
        }
    }
}

/// `U = L⁻¹·U`, where L is unit lower triangular.
#[inline(always)]
fn solve<T: Scalar, S: Simd<T>>(s: S, l: &MatRef<T>, u: &mut MatMut<T>) {
    if l.rows() >= S::COLS {
        return triangular(
            s,
            Action::Solve,
            Side::Left,
            (*l, Triangular::UNIT_LOWER),
            u.view_mut(),
        );
    }
    for k in 1..l.rows() {
        let multipliers = l.run(k, k - 1);
        for j in 0..u.cols() {
            let (above, column) = u.run_mut(0, j).split_at_mut(k);
            column.iter_mut().zip(multipliers).for_each(|(x, &l)| *x -= l * above[k - 1]);
        }
    }
}
