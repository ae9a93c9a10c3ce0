//! The elimination tree: the parent of a column is its first row below the diagonal in L.

use super::lists::Lists;
use crate::problem::Result;

/// A forest in which parents come after their children. The parent of a root is the number of
/// nodes, which so acts as one root above all.
pub(super) struct Tree {
    pub parents: Vec<usize>,
}

impl Tree {
    /// The tree of a lower triangle, given the columns of each of its rows.
    pub fn new(by_rows: &Lists<u32>) -> Tree {
        let n = by_rows.len();
        // A shortcut leads from a node towards the root of what has been built so far.
        let (mut parents, mut shortcuts) = (vec![n; n], vec![n; n]);
        for (row, column) in by_rows.pairs() {
            let mut node = column as usize;
            while node < row {
                let above = std::mem::replace(&mut shortcuts[node], row);
                if above == n {
                    parents[node] = row;
                }
                node = above;
            }
        }
        Tree { parents }
    }

    /// The nodes with each subtree in one run that ends in its root. Siblings come in the order
    /// that they have in `nodes`.
    pub fn postorder(&self, nodes: &[usize]) -> Vec<usize> {
        let n = self.parents.len();
        let mut sizes = vec![1; n + 1];
        (0..n).for_each(|node| sizes[self.parents[node]] += sizes[node]);
        // Where each subtree begins: first within that of its parent, and then within the whole.
        let (mut begins, mut taken) = (vec![0; n + 1], vec![0; n + 1]);
        for &node in nodes {
            begins[node] = taken[self.parents[node]];
            taken[self.parents[node]] += sizes[node];
        }
        let mut order = vec![0; n];
        for node in (0..n).rev() {
            begins[node] += begins[self.parents[node]];
            order[begins[node] + sizes[node] - 1] = node;
        }
        order
    }

    /// The number of nonzeros in each column of L, in time almost linear in the size of A.
    ///
    /// Row i of L is the union of the paths from the entries of row i of A up to node i. Taken in
    /// postorder, each entry adds one to its node, and takes one from the node where its path joins
    /// that of the entry before. The sum over a subtree then counts the rows that pass its root.
    pub fn column_counts(&self, by_rows: &Lists<u32>) -> Result<Vec<usize>> {
        let n = self.parents.len();
        let by_columns = Lists::deal(n, by_rows.pairs().map(|(i, j)| (j as usize, i as u32)))?;
        let nodes: Vec<usize> = (0..=n).collect();
        let postorder = self.postorder(&nodes[..n]);
        // Links lead from a node that has been passed to its first ancestor that has not.
        let (mut links, mut latest, mut sums) = (nodes, vec![None; n], vec![0isize; n + 1]);
        for column in postorder {
            for row in by_columns[column].iter().map(|&row| row as usize).chain([column]) {
                sums[column] += 1;
                if let Some(mut node) = latest[row].replace(column) {
                    while links[node] != node {
                        links[node] = links[links[node]];
                        node = links[node];
                    }
                    sums[node] -= 1;
                }
            }
            links[column] = self.parents[column];
            // The column's own row ends here.
            sums[self.parents[column]] += sums[column] - 1;
        }
        Ok(sums[..n].iter().map(|&sum| sum as usize).collect())
    }
}
