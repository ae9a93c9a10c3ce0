//! The LU factorization of one block or panel, by recursion down to a few columns.

use super::eliminate::{eliminate, elimination_step};
use super::registers::{in_registers, suits};
use super::scalar;
use super::swap::{permute, swap_rows};
use crate::access::{TINY, tiny, with_stack};
use crate::arch::Simd;
use crate::gemm::subtract;
use crate::level1::copy;
use crate::matrix::{Action, MatMut, MatRef, Operator, Region, Scalar, Side, Triangular, midpoint};
use crate::trsm::triangular;

#[inline(always)]
pub fn getrf<T: Scalar, S: Simd<T>>(s: S, mut a: MatMut<T>, pivots: &mut [u32], search: bool) {
    if a.rows() > TINY || in_scalars(&mut a, pivots, search).is_none() {
        by_halves(s, a, pivots, search);
    }
}

/// It is the same on every instruction set.
#[inline(never)]
fn in_scalars<T: Scalar>(a: &mut MatMut<T>, pivots: &mut [u32], search: bool) -> Option<()> {
    tiny!(a, scalar::factor(pivots, search))
}

#[inline(never)]
fn by_halves<T: Scalar, S: Simd<T>>(s: S, a: MatMut<T>, pivots: &mut [u32], search: bool) {
    let (m, n) = a.shape();
    assert!(pivots.len() == m.min(n) && u32::try_from(m).is_ok());
    if pivots.is_empty() {
        return;
    }
    let by_rows = !a.is_column_major();
    if by_rows && (n <= 2 * S::LU_COLS || m.max(n) <= 4 * S::LU_COLS) {
        // Only the narrow panels are copied. Exchanges and solves are faster along rows.
        return with_stack(m * n, |workspace| {
            let mut columns =
                MatMut::from_column_major(workspace, m, n).expect("the copy has this size");
            copy(s, a.view(), columns.view_mut(), Region::FULL);
            by_halves(s, columns.view_mut(), pivots, search);
            copy(s, columns.view(), a, Region::FULL);
        });
    } else if !by_rows && suits::<T, S>((m, n)) {
        return in_registers(s, a, pivots, search);
    } else if !by_rows && (n <= S::LU_COLS.min(m) || m >= S::LU_TALL * n) {
        return by_columns(s, a, pivots, search);
    }
    let half = midpoint(n, S::LU_COLS << usize::from(by_rows)).min(m);
    let ((mut left, mut right), (first, second)) =
        (a.split_at_col(half), pivots.split_at_mut(half));
    by_halves(s, left.view_mut(), first, search);
    permute(s, right.view_mut(), first, false);
    let ((l11, l21), (mut a12, mut a22)) = (left.split_at_row(half), right.split_at_row(half));
    triangular(s, Side::Left, inverse_of(l11.view()), a12.view_mut());
    subtract(s, (l21.view(), a12.view()), a22.view_mut(), Region::FULL);
    by_halves(s, a22, second, search);
    permute(s, l21, second, false);
    second.iter_mut().for_each(|pivot| *pivot += half as u32);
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
            swap_rows(s, &mut [a.view_mut()], std::iter::once([(0, j), (0, row)]));
            (pivots[j], pivot) = (row as u32, a[(j, j)]);
        }
    }
}

/// `U = L⁻¹·U`, where L is unit lower triangular.
#[inline(always)]
fn solve<T: Scalar, S: Simd<T>>(s: S, l: &MatRef<T>, u: &mut MatMut<T>) {
    if l.rows() >= S::COLS {
        return triangular(s, Side::Left, inverse_of(*l), u.view_mut());
    }
    for k in 1..l.rows() {
        let multipliers = l.run(k, k - 1);
        for j in 0..u.cols() {
            let (above, column) = u.run_mut(0, j).split_at_mut(k);
            column.iter_mut().zip(multipliers).for_each(|(x, &l)| *x -= l * above[k - 1]);
        }
    }
}

#[inline(always)]
fn inverse_of<T>(l: MatRef<T>) -> Operator<T> {
    Operator { action: Action::Solve, a: l, form: Triangular::UNIT_LOWER }
}
