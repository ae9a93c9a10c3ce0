//! The steps of Cholesky's factorization on groups of tiles, and their order.

use std::ops::Range;

use tilerun_tile_kernels::{Scalar, Side, Triangle, Triangular, evenly, kernels};

use crate::descriptor::Operation;
use crate::problem::{Failure, Symmetric};
use crate::submit::{Group, Steps, Tasks, then, volume};
use crate::tiles::Tiles;
use crate::tuning::speed;

/// Groups the tile rows and columns of a lower triangle. A stage's own columns go ahead of others.
pub(super) struct Order<'a, 's, T: Scalar>(Steps<'a, 's, T>);

impl<'a, 's, T: Scalar> Order<'a, 's, T> {
    pub fn new(a: Tiles<'a, 's, T>) -> Self {
        Order(Steps::new(a))
    }

    /// Columns go in groups only where one task can take a whole group.
    pub fn columns(&self, stage: Group, k: Range<usize>) -> impl Iterator<Item = (Group, Tasks)> {
        let (a, most) = (self.0.a, speed::CHOLESKY_COLS);
        let is_large = a.grain() >= 4 * speed::CHOLESKY_ROWS * most && !a.is_distributed();
        let step = move |k: Range<usize>| (k.clone().into(), self.0.next(k.start < stage.end));
        evenly(k, if is_large { most } else { 1 }).map(step)
    }

    /// Groups get smaller towards the end, so that each worker still has two. After the last, no
    /// rank needs its copies of the stage's rows `k`.
    pub fn rows_below(&self, stage: Group, k: Group) -> impl Iterator<Item = (Group, Tasks)> {
        let (a, n) = (self.0.a, self.0.a.rows());
        let most = speed::CHOLESKY_ROWS.min(a.grain()) * a.owners();
        let rows = evenly(k.end..n, most.min((n - k.start) / (2 * a.scope().runtime().workers())));
        let step =
            move |i: Range<usize>| (i.into(), self.0.next(k.start < stage.end && stage.end < n));
        then(rows.map(step), move || a.block(k, stage.start..stage.end.min(k.end)).evict())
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
