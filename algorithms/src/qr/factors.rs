//! What each node of a tile QR leaves besides the matrix.

use std::fmt;
use std::iter::once;

use tilerun_runtime::{Buffer, Handle, Home, Scope};
use tilerun_tile_kernels::{Part, Scalar, t_factors_len};

use super::tasks::Factored;
use super::tree::{Run, Tree};
use crate::problem::{Context, Error, Result};
use crate::submit::{Group, then};
use crate::tiles::{Grid, RECORD_BYTES, Shared, Store, Tiles};

/// The part of Q that a tile QR does not leave in the matrix itself.
pub struct QrFactors<T: Scalar> {
    places: Places,
    /// For each panel and leaf, the reflectors of its triangle, in a tile of the full size.
    heads: Store<T>,
    factors: Store<T>,
}

/// [`QrFactors`], lent to a scope.
pub struct SharedQrFactors<'a, 's, T: Scalar> {
    places: Places,
    heads: Shared<'a, 's, T>,
    factors: Vec<Handle<'s, [T]>>,
}

/// Where the nodes keep what they leave. Each panel has the T factors of each tile row's fold, domain
/// after domain, and then those of each leaf's triangle.
#[derive(Clone, Copy)]
struct Places {
    grid: Grid,
    tree: Tree,
}

impl Places {
    fn new(shape: (usize, usize), tile: usize, domains: usize) -> Self {
        let grid = Grid::new(shape, tile, Part::Full);
        Places { grid, tree: Tree::new(&grid, domains) }
    }

    /// The grid whose tile (leaf, k) holds the reflectors of that leaf's triangle in panel k.
    fn heads(self) -> Grid {
        let grid = self.grid;
        Grid {
            rows: self.tree.leaves().saturating_mul(grid.tile.min(grid.rows)),
            cols: grid.cols.min(grid.down().saturating_mul(grid.tile)),
            ..grid
        }
    }

    /// The folds of one domain, and of all.
    fn folds(self) -> (usize, usize) {
        let each = self.tree.rows.div_ceil(self.tree.domains);
        (each, each * self.tree.domains)
    }

    fn per_panel(self) -> usize {
        self.folds().1.saturating_add(self.tree.leaves())
    }

    /// The length and the home of each T factor.
    fn factors(self) -> impl ExactSizeIterator<Item = (usize, Home)> {
        let (tree, per_panel, (each, folds)) = (self.tree, self.per_panel(), self.folds());
        (0..per_panel.saturating_mul(self.heads().across())).map(move |index| {
            let (node, k) = (index % per_panel, index / per_panel);
            let (i, first) = match node.checked_sub(folds) {
                Some(leaf) => (tree.head(leaf, k), k),
                None => (node % each * tree.domains + node / each, k + 1),
            };
            let is_used = (first..tree.rows).contains(&i);
            (if is_used { t_factors_len(self.grid.shape(k, k).cols) } else { 0 }, Home::new(i, k))
        })
    }
}

impl<T: Scalar> QrFactors<T> {
    /// Room for the factorization of a matrix of `rows` by `cols`, in the context's
    /// [domains](Context::with_qr_domains).
    pub fn new<'r>(context: impl Into<Context<'r>>, rows: usize, cols: usize) -> Result<Self> {
        let context = context.into();
        let places = Places::new((rows, cols), context.tile_size(), context.qr_domains());
        let (heads, home) = (places.heads(), |leaf, k| Home::new(places.tree.head(leaf, k), k));
        let segments =
            heads.tiles().map(|(leaf, k)| (heads.shape(leaf, k).storage::<T>(), home(leaf, k)));
        let heads = Store::new(context.runtime(), segments, Buffer::recycled)?;
        let factors = Store::new(context.runtime(), places.factors(), Buffer::recycled)?;
        Ok(QrFactors { places, heads, factors })
    }

    /// About the bytes that they take on each rank, while a scope has them.
    #[doc(hidden)]
    pub fn footprint(context: Context, rows: usize, cols: usize) -> f64 {
        let places = Places::new((rows, cols), context.tile_size(), context.qr_domains());
        let (grid, heads, ranks) = (places.grid, places.heads(), context.runtime().ranks());
        let nodes = (grid.down() as f64 + heads.down() as f64) * heads.across() as f64;
        let t_factor = (t_factors_len(grid.tile.min(cols)) * size_of::<T>()) as f64;
        // The nodes above the diagonal have a record, but no T factor.
        let below = nodes - (heads.across() as f64).powi(2) / 2.0;
        heads.footprint::<T>(ranks) + below * t_factor / ranks as f64 + nodes * RECORD_BYTES
    }

    /// Lends the factors to a scope, for [`qr`](crate::graph::qr()) to write.
    pub fn share<'a, 's>(&'s mut self, s: &'a Scope<'s>) -> SharedQrFactors<'a, 's, T> {
        let heads = Shared::packed(s, self.places.heads(), self.heads.share(s));
        SharedQrFactors { places: self.places, heads, factors: self.factors.share(s) }
    }

    /// Lends the factors to a scope, to be read.
    pub fn share_ref<'a, 's>(&'s self, s: &'a Scope<'s>) -> SharedQrFactors<'a, 's, T> {
        let heads = Shared::packed(s, self.places.heads(), self.heads.share_ref(s));
        SharedQrFactors { places: self.places, heads, factors: self.factors.share_ref(s) }
    }
}

impl<'a, 's, T: Scalar> SharedQrFactors<'a, 's, T> {
    /// Room for the factorization of `a` until [`release`](Self::release).
    pub(crate) fn temporary(a: Tiles<'a, 's, T>, domains: usize) -> Self {
        let places = Places::new(a.shape(), a.tile_size(), domains);
        let home = |Home { row, col }| a.at(row.min(a.rows() - 1), col).home();
        let factors =
            places.factors().map(|(len, at)| a.scope().temporary(len, home(at))).collect();
        SharedQrFactors { places, heads: a.shared.temporary(a.corner(), places.heads()), factors }
    }

    pub(crate) fn release(self) {
        self.factors.iter().for_each(|&t| self.heads.tiles().scope().release(t));
    }

    /// The tree, if these are the factors of a matrix like `a`.
    pub(super) fn tree(&self, a: Tiles<T>) -> Result<Tree> {
        let Places { grid, tree } = self.places;
        (a.shape() == (grid.rows, grid.cols) && a.tile_size() == grid.tile)
            .then_some(tree)
            .ok_or(Error::Invalid("the QR factors are for another shape or tile size"))
    }

    /// The reflectors of a leaf's triangle in panel `k`.
    pub(super) fn triangle(&self, leaf: usize, k: usize) -> Factored<'_, 's, T> {
        (self.heads.tiles().at(leaf, k), self.panel(k)[self.places.folds().1 + leaf])
    }

    /// The T factors of the folds of rows `i` in panel `k`.
    pub(super) fn folds(&self, i: Run, k: usize) -> &[Handle<'s, [T]>] {
        let domains = self.places.tree.domains;
        &self.panel(k)[i.first % domains * self.places.folds().0 + i.first / domains..][..i.count]
    }

    fn panel(&self, k: usize) -> &[Handle<'s, [T]>] {
        let len = self.places.per_panel();
        &self.factors[k * len..][..len]
    }

    /// Says that other ranks are done with their copies of panel `k`.
    pub(super) fn evict(&self, k: usize) {
        let heads = self.heads.tiles().col(.., k);
        if heads.is_distributed() {
            heads.evict();
            self.panel(k).iter().for_each(|&t| heads.scope().evict(t));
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
            .field("shape", &(self.places.grid.rows, self.places.grid.cols))
            .finish_non_exhaustive()
    }
}

impl<T: Scalar> fmt::Debug for SharedQrFactors<'_, '_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SharedQrFactors").finish_non_exhaustive()
    }
}
