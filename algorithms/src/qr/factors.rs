//! What each node of a tile QR leaves besides the matrix.

use std::fmt;
use std::iter::once;

use tilerun_runtime::{Buffer, Handle, Home, Scope};
use tilerun_tile_kernels::{Part, Scalar, t_factors_len};

use super::tasks::Factored;
use super::tree::Tree;
use crate::problem::{Context, Error, Result};
use crate::submit::{Group, then};
use crate::tiles::{Grid, RECORD_BYTES, Shared, Store, Tiles};

/// The part of Q that a tile QR does not leave in the matrix itself.
pub struct QrFactors<T: Scalar> {
    grid: Grid,
    /// For each panel and leaf, the reflectors of its triangle, in a tile of the full size.
    heads: Store<T>,
    /// For each panel, the T factors of each tile row's fold, and then of each leaf's triangle.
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
    Grid {
        rows: leaves.saturating_mul(height),
        cols: grid.cols.min(grid.down().saturating_mul(grid.tile)),
        ..*grid
    }
}

impl<T: Scalar> QrFactors<T> {
    /// Room for the factorization of a matrix of `rows` by `cols`.
    pub fn new<'r>(context: impl Into<Context<'r>>, rows: usize, cols: usize) -> Result<Self> {
        let context = context.into();
        let grid = Grid::new((rows, cols), context.tile_size(), Part::Full);
        let (tree, heads) = (Tree::new(&grid), heads_grid(&grid));
        let home = |leaf: usize, k: usize| Home::new(k.max(leaf * tree.leaf), k);
        let segments =
            heads.tiles().map(|(leaf, k)| (heads.shape(leaf, k).storage::<T>(), home(leaf, k)));

        let per_panel = tree.rows.saturating_add(tree.leaves());
        let factors = (0..per_panel.saturating_mul(heads.across())).map(|index| {
            let (i, k) = (index % per_panel, index / per_panel);
            let len = if i > k { t_factors_len(grid.shape(k, k).cols) } else { 0 };
            (len, i.checked_sub(tree.rows).map_or(Home::new(i, k), |leaf| home(leaf, k)))
        });
        let heads = Store::new(context.runtime(), segments, Buffer::recycled)?;
        let factors = Store::new(context.runtime(), factors, Buffer::recycled)?;
        Ok(QrFactors { grid, heads, factors })
    }

    /// About the bytes that they take on each rank, while a scope has them.
    #[doc(hidden)]
    pub fn footprint(context: Context, rows: usize, cols: usize) -> f64 {
        let grid = Grid::new((rows, cols), context.tile_size(), Part::Full);
        let (heads, ranks) = (heads_grid(&grid), context.runtime().ranks());
        let nodes = (grid.down() as f64 + heads.down() as f64) * heads.across() as f64;
        let t_factor = (t_factors_len(grid.tile.min(cols)) * size_of::<T>()) as f64;
        // The nodes above the diagonal have a record, but no T factor.
        let below = nodes - (heads.across() as f64).powi(2) / 2.0;
        heads.footprint::<T>(ranks) + below * t_factor / ranks as f64 + nodes * RECORD_BYTES
    }

    /// Lends the factors to a scope, for [`qr`](crate::graph::qr()) to write.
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

    /// The reflectors of a leaf's triangle in panel `k`.
    pub(super) fn triangle(&self, leaf: usize, k: usize) -> Factored<'_, 's, T> {
        (self.heads.tiles().at(leaf, k), self.panel(k)[self.grid.down() + leaf])
    }

    /// The T factors of the folds of rows `i` in panel `k`.
    pub(super) fn folds(&self, i: Group, k: usize) -> &[Handle<'s, [T]>] {
        &self.panel(k)[i.start..i.end]
    }

    fn panel(&self, k: usize) -> &[Handle<'s, [T]>] {
        let len = self.grid.down() + self.heads.tiles().rows();
        &self.factors[k * len..][..len]
    }

    /// Says that other ranks are done with their copies of panel `k`.
    pub(super) fn evict(&self, k: usize) {
        let heads = self.heads.tiles().col(.., k);
        if heads.is_distributed() {
            heads.evict();
            self.panel(k)[k..].iter().for_each(|&t| heads.scope().evict(t));
        }
    }

    /// The same groups of panels, each of which is evicted once a loop is done with it.
    pub(super) fn evicting(&self, all: impl Iterator<Item = Group>) -> impl Iterator<Item = Group> {
        all.flat_map(move |g| then(once(g), move || (g.start..g.end).for_each(|k| self.evict(k))))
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
