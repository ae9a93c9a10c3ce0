//! The reduction tree of a tile QR.

use crate::submit::Group;
use crate::tiles::Grid;
use crate::tuning::bits;

/// Which tile rows are combined, in which order. It depends on the shape alone.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Tree {
    pub rows: usize,
    pub leaf: usize,
}

/// One node of the tree of a panel.
pub(super) enum Node {
    /// Makes a triangle of the first tile of a leaf.
    Triangle { leaf: usize, i: usize },
    /// Folds the tiles of rows `i` into the triangle in row `into`, one after the other.
    Fold { into: usize, i: Group },
}

impl Tree {
    pub fn new(grid: &Grid) -> Tree {
        let rows = grid.down();
        Tree {
            rows,
            leaf: if rows / bits::TREE_TALL >= grid.across() {
                bits::TREE_LEAF
            } else {
                rows.max(1)
            },
        }
    }

    pub fn leaves(self) -> usize {
        self.rows.div_ceil(self.leaf)
    }

    /// The nodes of panel `k`: a flat tree in each leaf, and a binary tree over the leaves.
    pub fn nodes(self, k: usize) -> impl DoubleEndedIterator<Item = Node> {
        let (first, end) = (k / self.leaf, self.leaves());
        let head = move |leaf: usize| k.max(leaf * self.leaf);
        let flat = (first..end).flat_map(move |leaf| {
            let i = Group::from(head(leaf) + 1..self.rows.min((leaf + 1) * self.leaf));
            [Node::Triangle { leaf, i: head(leaf) }, Node::Fold { into: head(leaf), i }]
        });
        let binary = (0..(end - first).next_power_of_two().ilog2()).flat_map(move |level| {
            let fold = move |leaf| Node::Fold {
                into: head(leaf - (1 << level)),
                i: (head(leaf)..head(leaf) + 1).into(),
            };
            (first + (1 << level)..end).step_by(2 << level).map(fold)
        });
        flat.chain(binary)
    }
}
