//! The steps of Cholesky's factorization on groups of tiles, and their order.

use std::ops::Range;

use tilerun_tile_kernels::{Scalar, Side, Triangle, Triangular, evenly, kernels};

use crate::descriptor::Operation;
use crate::problem::{Failure, Symmetric};
use crate::submit::{Group, Steps, Tasks, in_stages, then, volume};
use crate::tiles::Tiles;
use crate::tuning::speed;

/// Groups the tile rows and columns of a lower triangle. A stage's own columns go ahead of others.
pub(super) struct Order<'a, 's, T: Scalar>(Steps<'a, 's, T>);

impl<'a, 's, T: Scalar> Order<'a, 's, T> {
    pub fn new(a: Tiles<'a, 's, T>) -> Self {
        Order(Steps::new(a))
    }

    pub fn stages(&self) -> impl Iterator<Item = Group> + use<T> {
        let a = self.0.a;
        if a.is_distributed() {
            (0..a.cols()).for_each(|j| a.col(j.., j).evict());
        }
        in_stages(a.rows(), a.is_distributed() || self.0.is_crowded())
    }

    /// The matrix, for the tasks that `stage` has in columns `j`.
    pub fn sized_for(&self, stage: Group, j: Group) -> Tiles<'a, 's, T> {
        self.0.sized_for(stage, j.start)
    }

    /// A stage's own columns, which go in groups only where one task can take a whole group.
    pub fn columns(&self, stage: Group) -> impl Iterator<Item = (Group, Tasks)> {
        let (a, most) = (self.0.a, speed::CHOLESKY_COLS);
        let is_large = a.grain() >= 4 * speed::CHOLESKY_ROWS * most;
        let most = if is_large && !a.is_distributed() && !self.0.is_crowded() { most } else { 1 };
        evenly(stage.start..stage.end, most)
            .map(move |k| (k.clone().into(), self.0.next_in(stage, k.start, true)))
    }

    /// The columns after a stage. Each rank that has a tile in row or column i gets the stage's row i.
    pub fn later_columns(&self, stage: Group) -> impl Iterator<Item = (Group, Tasks)> {
        let a = self.0.a;
        for i in (stage.end..a.rows()).filter(|_| a.is_distributed()) {
            a.row(i, stage).send::<T>(&[], a.row(i, stage.end..=i));
            a.row(i, stage).send::<T>(&[], a.col(i.., i));
        }
        let all = self.0.later_columns(stage, stage.end..a.cols());
        all.map(move |j| (j, self.0.next_in(stage, j.start, false)))
    }

    /// Groups get smaller towards the end, so that each of a few workers still has two. After the last,
    /// no rank needs its copies of the stage's rows `k`.
    pub fn rows_below(&self, stage: Group, k: Group) -> impl Iterator<Item = (Group, Tasks)> {
        let (a, n) = (self.0.a, self.0.a.rows());
        let most = speed::CHOLESKY_ROWS.min(a.grain()) * a.owners();
        let most = match self.0.is_crowded() {
            true => speed::CROWD_ROWS,
            false => most.min((n - k.start) / (2 * a.scope().runtime().workers())),
        };
        let step = move |i: Range<usize>| (i.into(), self.0.next_in(stage, k.start, stage.end < n));
        then(evenly(k.end..n, most).map(step), move || a.block(k, stage.start..k.end).evict())
    }
}

impl Tasks {
    /// The lower triangle of `C -= A·Aᴴ`.
    pub(super) fn subtract_gram<'s, T: Scalar>(self, a: Tiles<'_, 's, T>, c: Tiles<'_, 's, T>) {
        for k in 0..c.cols() {
            let (row, lower) = (a.row(k, ..), Symmetric::hermitian(Triangle::Lower));
            self.updating().herk(-T::ONE, row, row.adjoint(), T::ONE, c.at(k, k), lower);
            self.subtract(a.block(k + 1.., ..), row.adjoint(), c.col(k + 1.., k));
        }
    }

    /// Factors the lower triangle of a block on the diagonal, which is then final.
    pub(super) fn potrf<T: Scalar>(self, a: Tiles<T>) {
        for k in 0..a.cols() {
            let (diagonal, below) = (a.at(k, k), a.col(k + 1.., k));
            let (step, order) = (diagonal.corner().0, diagonal.shape().0);
            let failure = Failure::not_positive_definite;
            let (task, first) =
                (self.task("potrf", step, volume([order; 3]) / 3.0), step * a.tile_size());
            let task = task.described(Operation::Potrf { first_column: first });
            task.update([diagonal], (), move |[mut a], ()| {
                kernels().potrf(a[0].view_mut()).map_err(|column| failure(first + column))
            });
            diagonal.finish();
            self.divide(diagonal, below);
            self.subtract_gram(below, a.block(k + 1.., k + 1..));
        }
    }

    /// Replaces B by `B·L⁻ᴴ`, which is final.
    pub(super) fn divide<'s, T: Scalar>(self, l: Tiles<'_, 's, T>, b: Tiles<'_, 's, T>) {
        for k in 0..l.cols() {
            self.subtract(b.block(.., ..k), l.row(k, ..k).adjoint(), b.col(.., k));
            self.trsm(Side::Right, (l.at(k, k).adjoint(), Triangular::UPPER), b.col(.., k));
            b.col(.., k).finish();
        }
    }
}
