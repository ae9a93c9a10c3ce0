//! The reduction tree of a tile QR.
//!
//! The tile rows are dealt to the *domains* in turn, and those of a domain are cut into *leaves*.
//! A leaf is a flat tree. A binary tree joins the leaves of a domain, and another the domains.

use tilerun_tile_kernels::Scalar;

use crate::tiles::{Grid, Tiles};
use crate::tuning::bits;

/// Which tile rows are combined, in which order. It depends on the shape and the domains alone.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Tree {
    pub rows: usize,
    pub domains: usize,
    /// The adjacent tile rows in which each domain has one leaf.
    span: usize,
}

/// Some tile rows that follow each other in one domain.
#[derive(Clone, Copy)]
pub(super) struct Run {
    pub first: usize,
    pub count: usize,
}

/// One node of the tree of a panel.
pub(super) enum Node {
    /// Makes a triangle of the first tile of a leaf.
    Triangle { leaf: usize, i: usize },
    /// Folds the tiles of rows `i` into the triangle in row `into`, one after the other.
    Fold { into: usize, i: Run },
}

impl Tree {
    pub fn new(grid: &Grid, domains: usize) -> Tree {
        let rows = grid.down();
        let (domains, is_tall) =
            (domains.min(rows).max(1), rows / bits::TREE_TALL >= grid.across());
        let leaf = if is_tall { bits::TREE_LEAF } else { rows.div_ceil(domains).max(1) };
        Tree { rows, domains, span: leaf * domains }
    }

    pub fn leaves(self) -> usize {
        self.rows.div_ceil(self.span) * self.domains
    }

    /// The first tile row that `leaf` has in panel `k`, if it has any.
    pub fn head(self, leaf: usize, k: usize) -> usize {
        let (start, domain) = (k.max(leaf / self.domains * self.span), leaf % self.domains);
        start + (domain + self.domains - start % self.domains) % self.domains
    }

    /// Those tile rows of A.
    pub fn rows_of<'a, 's, T: Scalar>(self, i: Run, a: Tiles<'a, 's, T>) -> Tiles<'a, 's, T> {
        a.every(i.first, self.domains).block(..i.count, ..)
    }

    /// The nodes of panel `k`.
    pub fn nodes(self, k: usize) -> impl DoubleEndedIterator<Item = Node> {
        let Tree { rows, domains, span } = self;
        let tops = k..rows.min(k + domains);
        let of_domain = move |top: usize| {
            let last = top + (rows - 1 - top) / domains * domains;
            let leaf = move |n: usize| (top / span + n) * domains + top % domains;
            let count = last / span + 1 - top / span;
            let flat = (0..count).map(leaf).flat_map(move |leaf| {
                let head = self.head(leaf, k);
                let end = rows.min((head / span + 1) * span);
                let i = Run { first: head + domains, count: (end - 1 - head) / domains };
                [Node::Triangle { leaf, i: head }, Node::Fold { into: head, i }]
            });
            flat.chain(binary(count, move |n| self.head(leaf(n), k)))
        };
        let nodes = tops.clone().flat_map(of_domain).chain(binary(tops.len(), move |n| k + n));
        nodes.filter(|node| !matches!(node, Node::Fold { i: Run { count: 0, .. }, .. }))
    }
}

/// Joins `count` triangles, whose tile rows ascend. So the last, which may be short, takes no other.
fn binary(
    count: usize,
    row: impl Fn(usize) -> usize + Copy,
) -> impl DoubleEndedIterator<Item = Node> {
    (0..count.next_power_of_two().ilog2()).flat_map(move |level| {
        let fold =
            move |n| Node::Fold { into: row(n - (1 << level)), i: Run { first: row(n), count: 1 } };
        (1 << level..count).step_by(2 << level).map(fold)
    })
}
