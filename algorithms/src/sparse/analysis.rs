//! All that follows from the pattern of a matrix, and so serves any values on it.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use tilerun_tile_kernels::Scalar;

use super::lists::Lists;
use super::matrix::{Pattern, SparseMatrix};
use super::ordering;
use super::supernodes::Supernodes;
use super::tree::Tree;
use crate::problem::{Result, check};
use crate::tuning::speed;

/// The ordering of a sparse matrix and the structure of its Cholesky factor. It serves every
/// matrix with the same pattern, of any element type, and is cheap to clone.
///
/// ```
/// use tilerun::{Part, SparseAnalysis, SparseCholesky, SparseMatrix, global};
///
/// let matrix = |d| SparseMatrix::from_triplets(2, &[(0, 0, d), (1, 1, d)], Part::Lower);
/// let analysis = SparseAnalysis::new(&matrix(1.0)?)?;
/// let cholesky = SparseCholesky::with(global(), &matrix(4.0)?, &analysis)?;
/// assert_eq!(cholesky.solve(&[4.0, 8.0])?.as_slice(), [1.0, 2.0]);
/// # Ok::<(), tilerun::Error>(())
/// ```
#[derive(Clone)]
pub struct SparseAnalysis(pub(super) Arc<Structure>);

pub(super) struct Structure {
    pub pattern: Arc<Pattern>,
    pub order: Vec<usize>,
    /// The lower triangle of the permuted matrix, by columns.
    pub entries: Lists<Entry>,
    pub nodes: Supernodes,
    pub batches: Vec<Batch>,
    nonzeros: usize,
    flops: f64,
}

/// Where an entry of the permuted matrix comes from.
#[derive(Clone, Copy, Default)]
pub(super) struct Entry {
    pub row: u32,
    /// Whether the permutation took it across the diagonal.
    pub mirrored: bool,
    pub index: usize,
}

/// Consecutive supernodes that make one task, or one supernode that is worth more.
pub(super) struct Batch {
    pub nodes: Range<usize>,
    pub work: f64,
    /// Whether it consists of whole subtrees, and so waits for nothing.
    pub leaves: bool,
}

impl Batch {
    pub fn is_one_task(&self) -> bool {
        self.work <= speed::SPARSE_TASK_WORK
    }
}

impl SparseAnalysis {
    /// Orders `a` by approximate minimum degree, and analyses it.
    pub fn new<T: Scalar>(a: &SparseMatrix<T>) -> Result<Self> {
        Self::of_pattern(&a.pattern, &ordering::minimum_degree(&a.pattern)?)
    }

    /// Analyses `a` in an order of the caller's: column `permutation[k]` is eliminated in step k.
    /// Steps that do not depend on each other may be rearranged, which changes no fill.
    pub fn with_permutation<T: Scalar>(a: &SparseMatrix<T>, permutation: &[usize]) -> Result<Self> {
        check::shape("the permutation", (permutation.len(), 1), (a.order(), 1))?;
        Self::of_pattern(&a.pattern, permutation)
    }

    fn of_pattern(pattern: &Arc<Pattern>, given: &[usize]) -> Result<Self> {
        let (n, steps) = (pattern.len(), ordering::inverse(given)?);
        let places = pattern.pairs().map(|(j, i)| (steps[i as usize], steps[j]));
        let by_rows = Lists::deal(n, places.map(|(i, j)| (i.max(j), i.min(j) as u32)))?;
        let tree = Tree::new(&by_rows);
        let counts = tree.column_counts(&by_rows)?;
        drop(by_rows);

        // Only the last child can join its parent's supernode, and the tallest fits it best.
        let mut by_count: Vec<usize> = (0..n).collect();
        by_count.sort_by_key(|&node| counts[node]);
        let postorder = tree.postorder(&by_count);
        let order: Vec<_> = postorder.iter().map(|&node| given[node]).collect();
        let steps = ordering::inverse(&order)?;
        let renamed = |node: usize| given.get(node).map_or(n, |&column| steps[column]);
        let (parents, counts): (Vec<_>, Vec<_>) =
            postorder.iter().map(|&node| (renamed(tree.parents[node]), counts[node])).unzip();

        drop((tree, by_count, postorder));

        let entries = pattern.pairs().enumerate().map(|(index, (j, i))| {
            let (i, j) = (steps[i as usize], steps[j]);
            (i.min(j), Entry { row: i.max(j) as u32, mirrored: i < j, index })
        });
        let entries = Lists::deal(n, entries)?;
        drop(steps);
        let nodes = Supernodes::new(&parents, &counts, |columns| {
            columns.flat_map(|column| &entries[column]).map(|entry| entry.row)
        })?;
        Ok(SparseAnalysis(Arc::new(Structure {
            pattern: Arc::clone(pattern),
            order,
            entries,
            batches: batches(&nodes),
            nodes,
            nonzeros: counts.iter().sum(),
            flops: counts.iter().map(|&count| count as f64 * count as f64).sum(),
        })))
    }

    /// The column of the matrix that each step eliminates.
    pub fn permutation(&self) -> &[usize] {
        &self.0.order
    }

    /// The nonzeros of L. The factor also stores some zeros, to make its blocks dense.
    pub fn factor_nonzeros(&self) -> usize {
        self.0.nonzeros
    }

    /// The floating-point operations of a real factorization, without those on stored zeros.
    pub fn flops(&self) -> f64 {
        self.0.flops
    }
}

/// Cuts the supernodes into tasks. Small subtrees go together, and so do the links of a chain above
/// them, but never one with the other: the subtrees would have to wait.
fn batches(nodes: &Supernodes) -> Vec<Batch> {
    let own: Vec<f64> = (0..nodes.len()).map(|node| nodes.work(node)).collect();
    let mut subtree = [&own[..], &[f64::INFINITY]].concat();
    (0..nodes.len()).for_each(|node| subtree[nodes.parents[node]] += subtree[node]);

    let mut batches = Vec::<Batch>::new();
    let has_large_parent = |&node: &usize| subtree[nodes.parents[node]] > speed::SPARSE_TASK_WORK;
    for node in (0..nodes.len()).filter(has_large_parent) {
        let leaves = subtree[node] <= speed::SPARSE_TASK_WORK;
        let work = if leaves { subtree[node] } else { own[node] };
        match batches.last_mut() {
            Some(last) if last.leaves == leaves && last.work + work <= speed::SPARSE_TASK_WORK => {
                (last.nodes.end, last.work) = (node + 1, last.work + work);
            }
            last => {
                let start = last.map_or(0, |last| last.nodes.end);
                batches.push(Batch { nodes: start..node + 1, work, leaves });
            }
        }
    }
    batches
}

impl fmt::Debug for SparseAnalysis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("SparseAnalysis");
        fields.field("order", &self.0.order.len()).field("supernodes", &self.0.nodes.len());
        fields.field("factor_nonzeros", &self.0.nonzeros).finish_non_exhaustive()
    }
}
