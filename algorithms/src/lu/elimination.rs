//! Partial pivoting on a tall, column-major panel, one column at a time.
//!
//! Step `j` subtracts some columns of L from the next ones, in the order of a recursion that halves
//! the columns, and then searches column `j`. A row's result depends on that row and on U alone, so
//! the rows can be cut into pieces anywhere without changing a bit.

use std::slice::from_mut;

use tilerun_tile_kernels::{
    Action, HasReal, MatMut, MatRef, Scalar, Side, Triangular, elimination_step, kernels,
};

use crate::tuning::bits;

/// The best pivot in some rows, and its size. There is none if all are zero or NaN.
pub(super) type Found<T> = Option<(usize, <T as HasReal>::Real)>;

/// Factors a whole panel that is not wide.
pub(super) fn factor<T: Scalar>(mut a: MatMut<T>, pivots: &mut [u32]) {
    for (j, pivot) in pivots.iter_mut().enumerate() {
        let row = eliminate_below(&mut a, j).map_or(j, |(row, _)| row);
        kernels().swap_rows(from_mut(&mut a), &[[(0, j), (0, row)]]);
        solve_for_u(&mut a, j + 1);
        *pivot = row as u32;
    }
    eliminate_below(&mut a, pivots.len());
}

/// What step `j` needs from the top of the panel: the pivot before it, and a block of U.
pub(super) fn factors_of_step<T: Scalar>(top: MatRef<T>, j: usize) -> (T, MatRef<T>) {
    let (done, next) = elimination_step(j, top.cols());
    (j.checked_sub(1).map_or(T::ONE, |k| top.at(k, k)), top.slice(done, next))
}

/// Step `j` on the rows that lie below those of U in `top`.
pub(super) fn eliminate_below<T: Scalar>(top: &mut MatMut<T>, j: usize) -> Found<T> {
    let (u, below) = top.view_mut().split_at_row(j);
    eliminate(below, j, factors_of_step(u.view(), j)).map(|(row, size)| (j + row, size))
}

/// Step `j` on any `rows` below those of U.
pub(super) fn eliminate<T: Scalar>(
    rows: MatMut<T>,
    j: usize,
    (pivot, u): (T, MatRef<T>),
) -> Found<T> {
    kernels().eliminate(rows.slice(.., j - u.rows()..j + u.cols()), pivot, u)
}

/// The larger of two pivots, or the upper of two that are equal.
pub(super) fn better<T: Scalar>(one: Found<T>, other: Found<T>) -> Found<T> {
    match (one, other) {
        (Some(x), Some(y)) if x.1 > y.1 || (x.1 == y.1 && x.0 < y.0) => one,
        _ => other.or(one),
    }
}

/// Finishes the block of U that step `j` multiplies by.
pub(super) fn solve_for_u<T: Scalar>(top: &mut MatMut<T>, j: usize) {
    let (done, next) = elimination_step(j, top.cols());
    let (l, mut u) =
        top.view_mut().slice(done.clone(), done.start..next.end).split_at_col(done.len());
    if l.rows() >= bits::LU_SOLVE_ORDER {
        return kernels().triangular(
            Action::Solve,
            Side::Left,
            l.view(),
            Triangular::UNIT_LOWER,
            u,
        );
    }
    for k in 1..l.rows() {
        for j in 0..u.cols() {
            let (above, column) = u.run_mut(0, j).split_at_mut(k);
            column
                .iter_mut()
                .zip(l.view().run(k, k - 1))
                .for_each(|(x, &l)| *x -= l * above[k - 1]);
        }
    }
}
