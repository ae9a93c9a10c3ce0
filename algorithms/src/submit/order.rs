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
    let size = if a.is_distributed() { speed::GROUP_PANELS } else { len.max(1) };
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

    /// The groups of panels of LU or QR. Other ranks drop their copies of each when it is done.
    pub fn panels(&self) -> impl Iterator<Item = Group> {
        let a = self.a;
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
