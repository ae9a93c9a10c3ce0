//! The product of a symmetric matrix and a vector, in which each stored tile serves its mirror
//! image too.

use std::ops::Range;

use tilerun_tile_kernels::{Scalar, evenly, kernels};

use super::task::{Tasks, volume};
use crate::tiles::Tiles;
use crate::tuning::speed;

impl Tasks {
    /// `y += alpha·A·x`, where the lower triangle of A stands for both. A tile of y takes its
    /// products in the order of its row of A, whatever the size of the blocks.
    pub fn symv<'s, T: Scalar>(
        self,
        alpha: T,
        (a, hermitian): (Tiles<'_, 's, T>, bool),
        x: Tiles<'_, 's, T>,
        y: Tiles<'_, 's, T>,
    ) {
        // The tasks of a column follow one another, so a static schedule gives them one worker.
        let below = |rows: Range<usize>, cols: Range<usize>| {
            let (a, width) = (a.block(rows.clone(), cols.clone()), cols.len());
            let [[x_rows, x_cols], [y_rows, y_cols]] =
                [x, y].map(|v| [v.block(rows.clone(), ..), v.block(cols.clone(), ..)]);
            let task = self.at(cols.start).task("symv", cols.start, 4.0 * volume(a.shape().into()));
            let (reads, writes) = ([a, x_rows, x_cols], [y_rows, y_cols]);
            task.run(reads, writes, move |[a, x_rows, x_cols], [mut y_rows, mut y_cols]| {
                for (k, &tile) in a.iter().enumerate() {
                    let (i, j, next) = (k / width, k % width, a.get(k + 1).copied());
                    let pairs =
                        [(x_cols[j], y_rows[i].view_mut()), (x_rows[i], y_cols[j].view_mut())];
                    kernels().gemv_both(alpha, (tile, hermitian), pairs, next);
                }
            });
        };
        let (n, workers) = (a.rows(), a.scope().runtime().workers());
        // Blocks in one row or column cannot run together, so the others must be enough.
        let blocks = evenly(0..n, a.reach().isqrt().min(n / (speed::TASKS_PER_WORKER * workers)));
        for (first, cols) in blocks.clone().enumerate() {
            for k in cols.clone() {
                if k > cols.start {
                    below(k..k + 1, cols.start..k);
                }
                let (a, x, y) = (a.at(k, k), x.row(k, ..), y.row(k, ..));
                let task = self.at(k).task("symv", k, 2.0 * volume(a.shape().into()));
                task.run([a, x], [y], move |[a, x], [mut y]| {
                    kernels().symv(alpha, (a[0], hermitian), x[0], y[0].view_mut());
                });
            }
            blocks.clone().skip(first + 1).for_each(|rows| below(rows, cols.clone()));
            a.block(cols.start.., cols).evict();
        }
    }
}
