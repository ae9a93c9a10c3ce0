//! The order in which the factorizations submit their work, which decides what stays in cache.

use std::cell::Cell;
use std::iter::{once, once_with};
use std::ops::Range;
use std::ops::{Bound, RangeBounds};

use tilerun_tile_kernels::{Scalar, chunks};

use super::task::Tasks;
use crate::tiles::Tiles;
use crate::tuning::speed;

/// Some adjacent tile rows or columns, which a loop nest takes as one index.
#[derive(Clone, Copy)]
pub(crate) struct Group {
    pub start: usize,
    pub end: usize,
}

impl From<Range<usize>> for Group {
    fn from(Range { start, end }: Range<usize>) -> Group {
        Group { start, end }
    }
}

impl RangeBounds<usize> for Group {
    fn start_bound(&self) -> Bound<&usize> {
        Bound::Included(&self.start)
    }

    fn end_bound(&self) -> Bound<&usize> {
        Bound::Excluded(&self.end)
    }
}

/// The same `items`. Once a loop is done with the last, `after` is called.
pub fn then<I>(items: impl Iterator<Item = I>, after: impl FnOnce()) -> impl Iterator<Item = I> {
    items.chain(once_with(after).filter_map(|()| None))
}

/// `0..len` in the groups of panels that reach a column of `a` together.
pub fn groups<T: Scalar>(len: usize, a: Tiles<T>) -> impl Iterator<Item = Group> + use<T> {
    chunks(0..len, speed::GROUP_PANELS.min(a.grain())).map(Group::from)
}

/// `0..len` in the stages of a left-looking algorithm, of which there is at least one. One rank
/// takes it whole. Several go by groups, or each would come to hold copies of most of the matrix.
pub fn stages<T: Scalar>(len: usize, a: Tiles<T>) -> impl Iterator<Item = Group> + use<T> {
    in_stages(len, a.is_distributed())
}

/// The same, in groups if there should be `several`.
pub fn in_stages(len: usize, several: bool) -> impl Iterator<Item = Group> {
    let size = if several { speed::GROUP_PANELS } else { len.max(1) };
    chunks(0..len.max(1), size).map(move |stage| Group::from(stage.start..stage.end.min(len)))
}

/// The factorization of one matrix, in steps that a static schedule deals out in turn.
pub(crate) struct Steps<'a, 's, T: Scalar> {
    pub a: Tiles<'a, 's, T>,
    count: Cell<usize>,
}

impl<'a, 's, T: Scalar> Steps<'a, 's, T> {
    pub fn new(a: Tiles<'a, 's, T>) -> Self {
        Steps { a, count: Cell::new(0) }
    }

    /// The tasks of one more step.
    pub fn next(&self, critical: bool) -> Tasks {
        Tasks::ANY.at(self.count.replace(self.count.get() + 1)).critical(critical)
    }

    /// The same for what `panels` do in column `j`. A crowd would soon catch up with the panels, so it
    /// goes by wavefronts: they run ahead, and leave work in the last columns for the end.
    pub fn next_in(&self, panels: Group, j: usize, critical: bool) -> Tasks {
        let tasks = self.next(critical);
        if self.is_crowded() { tasks.in_front(panels.start + j) } else { tasks }
    }

    /// Whether one thread has so many workers to feed that it must name fewer tiles, in tasks that
    /// take blocks of several columns and panels.
    pub fn is_crowded(&self) -> bool {
        let a = self.a;
        a.scope().runtime().workers() >= speed::CROWD && !a.has_small_tasks() && !a.is_distributed()
    }

    /// The matrix, for the tasks that take some `panels` to the columns from `j` on. In a crowd they are
    /// short where the next panels wait for them, and elsewhere as long as leaves enough for all.
    pub fn sized_for(&self, panels: Group, j: usize) -> Tiles<'a, 's, T> {
        let (a, k) = (self.a, panels.end);
        if !self.is_crowded() {
            return a;
        }
        let operations = (a.rows() - k) * (a.cols() - k) * (k - panels.start);
        let share = operations / (speed::CROWD_TASKS * a.scope().runtime().workers());
        let (short, usual) = speed::CROWD_GRAINS;
        a.with_grain(match j.saturating_sub(k) {
            0 => (share / (2 * speed::GROUP_PANELS)).clamp(short, usual),
            1..speed::GROUP_PANELS => share.clamp(short, usual).max(share / speed::GROUP_PANELS),
            _ => share.max(usual),
        })
    }

    /// The tile columns in `all`, which follow the group `panels`. In a crowd they go in groups too,
    /// from where no panel is about to wait for them.
    pub fn later_columns(
        &self,
        panels: Group,
        all: Range<usize>,
    ) -> impl Iterator<Item = Group> + use<T> {
        let far = if self.is_crowded() { panels.end + speed::GROUP_PANELS } else { all.end };
        let far = far.clamp(all.start, all.end);
        chunks(all.start..far, 1).chain(chunks(far..all.end, speed::GROUP_PANELS)).map(Group::from)
    }

    /// The groups of panels of LU or QR. Other ranks drop their copies of each when it is done.
    pub fn panels(&self) -> impl Iterator<Item = Group> {
        let a = self.a;
        a.evict();
        let evict = move |k: Group| a.block(k.start.., k).evict();
        groups(a.rows().min(a.cols()), a).flat_map(move |k| then(once(k), move || evict(k)))
    }

    /// The tile columns that `panels` reach. Their own and the next go ahead of what is left of the
    /// group before, so that the next panels are ready in time. That is the look-ahead.
    pub fn columns(&self, panels: Group) -> impl Iterator<Item = (usize, Tasks)> {
        (panels.start..self.a.cols()).map(move |j| (j, self.next(j <= panels.end)))
    }
}

/// `items` forwards or backwards.
pub fn in_order<I: DoubleEndedIterator>(
    mut items: I,
    forwards: bool,
) -> impl Iterator<Item = I::Item> {
    std::iter::from_fn(move || if forwards { items.next() } else { items.next_back() })
}
