//! The order of LU's steps. The panels of a *bundle* share one row order, and reach a later column
//! as one product.

use std::iter::once;
use std::ops::Range;

use tilerun_tile_kernels::{Scalar, chunks, evenly};

use crate::submit::{Group, Steps, Tasks, then};
use crate::tiles::Tiles;
use crate::tuning::speed;

pub(super) struct Order<'a, 's, T: Scalar> {
    pub steps: Steps<'a, 's, T>,
    panels: usize,
    /// The panels in a bundle: a power of two, so that none reaches beyond its group.
    size: usize,
}

impl<'a, 's, T: Scalar> Order<'a, 's, T> {
    /// A longer product runs faster, but nothing can use a bundle before its last panel is done, so
    /// only a large matrix on one rank has them. A crowd always does, to submit fewer exchanges.
    pub fn new(a: Tiles<'a, 's, T>) -> Self {
        let (panels, pairs) = (a.rows().min(a.cols()), a.scope().runtime().workers().div_ceil(2));
        let (steps, whole_groups) = (Steps::new(a), a.grain() >= speed::GROUP_PANELS);
        let wanted = match whole_groups && !a.is_distributed() {
            true if steps.is_crowded() => (panels / pairs).max(2),
            true => panels / (speed::PANELS_PER_BUNDLED * pairs),
            false => 1,
        };
        Order { steps, panels, size: 1 << wanted.clamp(1, speed::GROUP_PANELS).ilog2() }
    }

    /// The columns that `panels` reach. Their own and the next go ahead of what is left of the group before.
    pub fn columns(&self, panels: Group) -> impl Iterator<Item = (Group, Tasks)> {
        let all = self.steps.later_columns(panels, panels.start..self.steps.a.cols());
        all.map(move |j| (j, self.steps.next_in(panels, j.start, j.start <= panels.end)))
    }

    pub fn bundles(&self, panels: Range<usize>) -> impl Iterator<Item = Group> {
        chunks(panels, self.size).map(Group::from)
    }

    /// The bundle of panel `k`.
    pub fn bundle(&self, k: usize) -> Group {
        (k / self.size * self.size..self.panels.min((k / self.size + 1) * self.size)).into()
    }

    /// The rows of columns `j` that bundle `k` updates. After the last, its rows of U are done with.
    pub fn rows_below(&self, k: Group, j: Group) -> impl Iterator<Item = Group> {
        let (u, end) = (self.steps.a.block(k, j), self.steps.a.rows());
        let is_urgent = j.start == k.end && !self.steps.is_crowded();
        let rows = evenly(
            k.end..end,
            if is_urgent { speed::URGENT_TILES * self.steps.a.owners() } else { end },
        );
        then(rows.map(Group::from), move || {
            u.finish();
            u.evict();
        })
    }

    /// Each column of L, with the panels whose exchanges make it final.
    pub fn columns_of_l(&self) -> impl Iterator<Item = (usize, Group)> {
        (0..self.panels).flat_map(move |j| {
            let later = Group::from(self.bundle(j).end..self.panels);
            then(once((j, later)), move || self.steps.a.col(j.., j).finish())
        })
    }
}
