//! The reduction tree of a tile QR, and what each of its nodes leaves besides the matrix.

use std::fmt;
use std::ops::Range;

use tilerun_runtime::{Buffer, Handle, Home, Scope};
use tilerun_tile_kernels::{Part, Scalar, block_factors_len};

use crate::tiles::{Grid, Store};
use crate::{Context, Error, Result, Shared, Tiles};

/// The tile rows of one leaf, when a tall matrix gets a tree. Each leaf adds one tile of storage
/// and of work, and the leaves of a panel run side by side.
const LEAF: usize = 32;

/// From this ratio of rows to columns on, the columns alone offer too little to do at once.
const TALL: usize = 4;

/// Which tile rows are combined, in which order. It depends on the shape alone.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Tree {
    rows: usize,
    leaf: usize,
}

/// One node of the tree of a panel.
pub(super) enum Node {
    /// Makes a triangle of the first tile of a leaf.
    Triangle { leaf: usize, row: usize },
    /// Folds the tiles of `rows` into the triangle in row `into`, one after the other.
    Fold { into: usize, rows: Range<usize> },
}

impl Tree {
    fn new(grid: &Grid) -> Tree {
        let rows = grid.down();
        Tree { rows, leaf: if rows >= TALL * grid.across() { LEAF } else { rows.max(1) } }
    }

    fn leaves(self) -> usize {
        self.rows.div_ceil(self.leaf)
    }

    /// The nodes of panel `k`: a flat tree in each leaf, and a binary tree over the leaves.
    pub fn nodes(self, k: usize) -> impl DoubleEndedIterator<Item = Node> {
        let (first, end) = (k / self.leaf, self.leaves());
        let head = move |leaf: usize| k.max(leaf * self.leaf);
        let flat = (first..end).flat_map(move |leaf| {
            let rows = head(leaf) + 1..self.rows.min((leaf + 1) * self.leaf);
            [Node::Triangle { leaf, row: head(leaf) }, Node::Fold { into: head(leaf), rows }]
        });
        let binary = (0..(end - first).next_power_of_two().ilog2()).flat_map(move |level| {
            let fold = move |leaf| Node::Fold {
                into: head(leaf - (1 << level)),
                rows: head(leaf)..head(leaf) + 1,
            };
            (first + (1 << level)..end).step_by(2 << level).map(fold)
        });
        flat.chain(binary)
    }
}

/// The part of Q that a tile QR does not leave in the matrix itself.
pub struct QrFactors<T: Scalar> {
    grid: Grid,
    /// For each panel and leaf, the reflectors of its triangle, in a tile of the full size.
    heads: Store<T>,
    /// For each panel, the block factors of each tile row's fold, and then of each leaf's triangle.
    factors: Store<T>,
}

/// [`QrFactors`], lent to a scope.
pub struct SharedQrFactors<'a, 's, T: Scalar> {
    grid: Grid,
    heads: Shared<'a, 's, T>,
    factors: Vec<Handle<'s, [T]>>,
}

/// The grid whose tile (leaf, k) holds the reflectors of that leaf's triangle in panel k.
fn heads_grid(grid: &Grid) -> Grid {
    let (leaves, height) = (Tree::new(grid).leaves(), grid.tile.min(grid.rows));
    Grid { rows: leaves * height, cols: grid.cols.min(grid.down() * grid.tile), ..*grid }
}

impl<T: Scalar> QrFactors<T> {
    /// Room for the factorization of a matrix of `rows` by `cols`.
    pub fn new<'r>(context: impl Into<Context<'r>>, rows: usize, cols: usize) -> Result<Self> {
        let context = context.into();
        let grid = Grid::new((rows, cols), context.tile_size(), Part::Full);
        let (tree, heads) = (Tree::new(&grid), heads_grid(&grid));
        let home = |leaf: usize, k: usize| Home::new(k.max(leaf * tree.leaf), k);
        let pieces =
            heads.tiles().map(|(leaf, k)| (heads.shape(leaf, k).storage::<T>(), home(leaf, k)));

        let per_panel = tree.rows + tree.leaves();
        let factors = (0..per_panel.saturating_mul(heads.across())).map(|index| {
            let (i, k) = (index % per_panel, index / per_panel);
            let len = if i > k { block_factors_len(grid.shape(k, k).cols) } else { 0 };
            (len, i.checked_sub(tree.rows).map_or(Home::new(i, k), |leaf| home(leaf, k)))
        });
        let heads = Store::new(context.runtime(), pieces, Buffer::recycled)?;
        Ok(QrFactors {
            grid,
            heads,
            factors: Store::new(context.runtime(), factors, Buffer::recycled)?,
        })
    }

    /// Lends the factors to a scope, for [`qr`](super::qr()) to write.
    pub fn share<'a, 's>(&'s mut self, s: &'a Scope<'s>) -> SharedQrFactors<'a, 's, T> {
        let heads = Shared::packed(s, heads_grid(&self.grid), self.heads.share(s));
        SharedQrFactors { grid: self.grid, heads, factors: self.factors.share(s) }
    }

    /// Lends the factors to a scope, to be read.
    pub fn share_ref<'a, 's>(&'s self, s: &'a Scope<'s>) -> SharedQrFactors<'a, 's, T> {
        let heads = Shared::packed(s, heads_grid(&self.grid), self.heads.share_ref(s));
        SharedQrFactors { grid: self.grid, heads, factors: self.factors.share_ref(s) }
    }
}

impl<'s, T: Scalar> SharedQrFactors<'_, 's, T> {
    /// The tree, if these are the factors of a matrix like `a`.
    pub(super) fn tree(&self, a: Tiles<T>) -> Result<Tree> {
        let fits = a.shape() == (self.grid.rows, self.grid.cols) && a.tile_size() == self.grid.tile;
        fits.then(|| Tree::new(&self.grid))
            .ok_or(Error::Invalid("the QR factors are for another shape or tile size"))
    }

    /// The reflectors and block factors of a leaf's triangle in panel `k`.
    pub(super) fn triangle(&self, leaf: usize, k: usize) -> (Tiles<'_, 's, T>, Handle<'s, [T]>) {
        (self.heads.tiles().at(leaf, k), self.folds(k)[self.grid.down() + leaf])
    }

    /// Says that other ranks are done with their copies of panel `k`, here and in `a`.
    pub(super) fn evict(&self, a: Tiles<T>, k: usize) {
        if a.is_distributed() {
            let heads = self.heads.tiles().col(.., k);
            a.col(k.., k).evict();
            heads.evict();
            let factors = &self.folds(k)[k..self.grid.down() + heads.rows()];
            factors.iter().for_each(|&factors| heads.scope().evict(factors));
        }
    }

    /// The block factors of panel `k`, by tile row.
    pub(super) fn folds(&self, k: usize) -> &[Handle<'s, [T]>] {
        &self.factors[k * (self.grid.down() + self.heads.tiles().rows())..]
    }
}

impl<T: Scalar> fmt::Debug for QrFactors<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("QrFactors")
            .field("shape", &(self.grid.rows, self.grid.cols))
            .finish_non_exhaustive()
    }
}

impl<T: Scalar> fmt::Debug for SharedQrFactors<'_, '_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SharedQrFactors").finish_non_exhaustive()
    }
}
