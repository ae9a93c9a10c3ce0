//! How a matrix is halved.

use std::ops::Range;

use smallvec::SmallVec;

use crate::problem::Result;
use crate::tuning::speed;

/// A square on the diagonal.
#[derive(Clone, Copy)]
pub(super) struct Node {
    pub start: usize,
    pub size: usize,
    /// Whether the matrix is bidiagonal. The row between the halves then belongs to neither.
    pub singular: bool,
    /// Whether it lacks its last row, so that its last right vector belongs to no value.
    pub null: bool,
}

impl Node {
    pub fn range(self) -> Range<usize> {
        self.start..self.start + self.size
    }

    /// The number of its values.
    pub fn rows(self) -> usize {
        self.size - usize::from(self.null)
    }

    /// The size of the first half. Its last column keeps the merge.
    pub fn first(self) -> usize {
        self.rows() / 2 + usize::from(self.singular)
    }

    fn halves(self) -> Option<[Node; 2]> {
        let first = Node { size: self.first(), null: self.singular, ..self };
        let second =
            || Node { start: self.start + first.size, size: self.size - first.size, ..self };
        (self.rows() > usize::from(!self.singular)).then(|| [first, second()])
    }

    /// Visits the merges of more than `least` columns: each after those of its halves, or before.
    pub fn visit(
        self,
        least: usize,
        upwards: bool,
        f: &mut dyn FnMut(Node) -> Result<()>,
    ) -> Result<()> {
        let Some(halves) = self.halves().filter(|_| self.size > least) else { return Ok(()) };
        if !upwards {
            f(self)?;
        }
        halves.into_iter().try_for_each(|half| half.visit(least, upwards, f))?;
        if upwards { f(self) } else { Ok(()) }
    }

    /// The subtrees that are tasks of their own, from left to right, and a bound on their sizes. The
    /// merges above them share out their own work.
    pub fn subtrees(self, workers: usize) -> (SmallVec<[Node; 8]>, usize) {
        let alone = workers == 1 || self.size <= speed::SUBTREE_ORDER;
        let most =
            if alone { 0 } else { (self.size.div_ceil(2 * workers) + 2).max(speed::SUBTREE_ORDER) };
        let (mut found, mut pending) =
            (SmallVec::new(), SmallVec::<[_; 8]>::from_iter((!alone).then_some(self)));
        while let Some(node) = pending.pop() {
            match node.halves().filter(|_| node.size > most) {
                Some([first, second]) => pending.extend([second, first]),
                None => found.push(node),
            }
        }
        (found, most)
    }
}
