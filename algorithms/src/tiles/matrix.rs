//! A matrix that lives in tiles.

use std::fmt;

use tilerun_runtime::{Buffer, Home, Runtime, Scope};
use tilerun_tile_kernels::{Layout, MatMut, MatRef, Part, Scalar, TileShape};

use super::grid::Grid;
use super::shared::Shared;
use super::store::{Allocate, Store};
use crate::problem::{Context, Error, Result, Structure, Tiling, check};
use crate::workspace::reserved;

/// A matrix stored as the kernels read it, so that operations on it convert nothing.
///
/// It remembers its [`Context`]. Where that has several ranks, each stores only its own tiles, and
/// all must make the same calls, but for [`get`](Self::get) and [`get_mut`](Self::get_mut).
///
/// ```
/// use tilerun::{Cholesky, Structure, TileMatrix, Triangle, global};
///
/// let mut a = TileMatrix::zeros(global(), 100, 100, Structure::Hermitian(Triangle::Lower))?;
/// a.fill_with(|i, j| (1 + i.min(j)) as f64)?;
/// assert_eq!((a.get(9, 2), a.get(2, 9)), (Some(3.0), None));
/// assert_eq!(Cholesky::from_tiles(a)?.log_determinant(), 0.0);
/// # Ok::<(), tilerun::Error>(())
/// ```
pub struct TileMatrix<T: Scalar> {
    pub(crate) runtime: Runtime,
    pub(crate) tiling: Tiling,
    pub(crate) grid: Grid,
    pub(crate) structure: Structure,
    pub(crate) store: Store<T>,
}

impl<T: Scalar> TileMatrix<T> {
    /// A matrix of zeros. Unless `structure` is general, only one triangle takes memory.
    ///
    /// The layout is the one that suits its factorization: Cholesky for a triangle, and else LU or
    /// a tall QR.
    pub fn zeros<'r>(
        context: impl Into<Context<'r>>,
        rows: usize,
        cols: usize,
        structure: Structure,
    ) -> Result<Self> {
        Self::new(context.into(), (rows, cols), structure, None, Buffer::zeroed)
    }

    /// Like [`zeros`](Self::zeros), in a layout of the caller's choice. The QR factorization of a
    /// wide matrix is faster in [`Layout::Columns`].
    pub fn zeros_in<'r>(
        context: impl Into<Context<'r>>,
        rows: usize,
        cols: usize,
        structure: Structure,
        layout: Layout,
    ) -> Result<Self> {
        Self::new(context.into(), (rows, cols), structure, Some(layout), Buffer::zeroed)
    }

    /// A matrix for a caller that writes every element before any is read. It is cheaper than
    /// [`zeros`](Self::zeros), since its elements are whatever an earlier matrix left in the memory.
    pub fn unspecified<'r>(
        context: impl Into<Context<'r>>,
        rows: usize,
        cols: usize,
        structure: Structure,
    ) -> Result<Self> {
        Self::new(context.into(), (rows, cols), structure, None, Buffer::recycled)
    }

    pub(crate) fn workspace(context: Context, grid: Grid) -> Result<Self> {
        Self::allocate(context, grid, Structure::General, Buffer::recycled)
    }

    fn new(
        context: Context,
        shape: (usize, usize),
        structure: Structure,
        layout: Option<Layout>,
        buffer: Allocate<T>,
    ) -> Result<Self> {
        let grid = Grid::new(shape, context.tile_size(), structure.part());
        Self::allocate(context, grid.with_layout(layout.unwrap_or(grid.layout)), structure, buffer)
    }

    fn allocate(
        context: Context,
        grid: Grid,
        structure: Structure,
        buffer: Allocate<T>,
    ) -> Result<Self> {
        if let Structure::Hermitian(_) = structure {
            check::square((grid.rows, grid.cols))?;
        }
        let (runtime, order) = (context.runtime(), grid.numbers_in(context.tile_order())?);
        let store = Store::in_order(runtime, Self::segments(grid), order, buffer)?;
        Ok(TileMatrix { runtime: runtime.clone(), tiling: context.tiling, grid, structure, store })
    }

    /// About the bytes that a general matrix takes on each rank, while a scope has it. It is a
    /// float because a shape can overflow any integer.
    #[doc(hidden)]
    pub fn footprint(context: Context, shape: (usize, usize), layout: Option<Layout>) -> f64 {
        let grid = Grid::new(shape, context.tile_size(), Part::Full);
        grid.with_layout(layout.unwrap_or(grid.layout)).footprint::<T>(context.runtime().ranks())
    }

    /// The length and the home of each tile.
    pub(crate) fn segments(grid: Grid) -> impl ExactSizeIterator<Item = (usize, Home)> {
        grid.tiles().map(move |(i, j)| {
            let len = grid.part.of_block(i, j).map_or(0, |_| grid.shape(i, j).storage::<T>());
            (len, Home::new(i, j))
        })
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.grid.rows
    }

    /// The number of columns.
    pub fn cols(&self) -> usize {
        self.grid.cols
    }

    /// The numbers of rows and of columns.
    pub fn shape(&self) -> (usize, usize) {
        (self.rows(), self.cols())
    }

    /// Which elements are stored, and what they stand for.
    pub fn structure(&self) -> Structure {
        self.structure
    }

    /// The context that the matrix was made with.
    pub fn context(&self) -> Context<'_> {
        self.tiling.on(&self.runtime)
    }

    /// The tile of element (i, j), its number, and the place within it.
    #[inline]
    fn locate(&self, i: usize, j: usize) -> Option<(TileShape, usize, (usize, usize))> {
        let Grid { rows, cols, tile, part, .. } = self.grid;
        let (p, q) = (i / tile, j / tile);
        let stored = i < rows && j < cols && part.contains(i, j);
        stored.then(|| (self.grid.shape(p, q), q * self.grid.down() + p, (i % tile, j % tile)))
    }

    /// Element (i, j), if it is stored, and on this rank.
    #[inline]
    pub fn get(&self, i: usize, j: usize) -> Option<T> {
        let (shape, index, (i, j)) = self.locate(i, j)?;
        Some(MatRef::from_tile(self.store.get(index)?, shape).at(i, j))
    }

    /// Element (i, j), if it is stored, and on this rank.
    #[inline]
    pub fn get_mut(&mut self, i: usize, j: usize) -> Option<&mut T> {
        let (shape, index, (i, j)) = self.locate(i, j)?;
        Some(MatMut::from_tile(self.store.get_mut(index)?, shape).into_element(i, j))
    }

    /// The diagonal, on every rank.
    pub fn diagonal(&self) -> Result<Vec<T>> {
        let mut diagonal = reserved(self.rows().min(self.cols()))?;
        let tiles = self.grid.down().min(self.grid.across());
        self.visit((0..tiles).map(|k| (k, k)), |_, _, tile| {
            diagonal.extend((0..tile.rows().min(tile.cols())).map(|k| tile.at(k, k)));
        })?;
        Ok(diagonal)
    }

    /// Shows `look` each of `tiles` that is stored, fetching those of other ranks.
    pub(crate) fn visit(
        &self,
        tiles: impl Iterator<Item = (usize, usize)>,
        mut look: impl FnMut((usize, usize), Part, MatRef<T>),
    ) -> Result<()> {
        let (grid, mut stored) =
            (self.grid, tiles.filter_map(|(i, j)| Some((i, j, self.grid.part.of_block(i, j)?))));
        if self.runtime.ranks() > 1 {
            return self.runtime.scope(|s| {
                let a = self.share_ref(s);
                stored.try_for_each(|(i, j, part)| {
                    let tile = a.tiles().at(i, j);
                    tile.wait(|tile| look((i, j), part, tile)).map(|()| tile.evict())
                })
            })?;
        }
        stored.try_for_each(|(i, j, part)| {
            let data = self.store.get(j * grid.down() + i);
            let data = data.ok_or(Error::Invalid("a tile is on another rank"))?;
            look((i, j), part, MatRef::from_tile(data, grid.shape(i, j)));
            Ok(())
        })
    }

    /// A copy in the same context.
    pub fn try_clone(&self) -> Result<Self> {
        let mut copy = Self::allocate(self.context(), self.grid, self.structure, Buffer::recycled)?;
        for (index, to) in copy.store.iter_mut().enumerate() {
            if let (Some(to), Some(from)) = (to, self.store.get(index)) {
                to.copy_from_slice(from);
            }
        }
        Ok(copy)
    }

    /// Lends the tiles to a scope, for the operations of [`graph`](crate::graph).
    pub fn share<'a, 's>(&'s mut self, s: &'a Scope<'s>) -> Shared<'a, 's, T> {
        Shared::packed(s, self.grid, self.store.share(s))
    }

    /// Lends the tiles to a scope, to be read.
    pub fn share_ref<'a, 's>(&'s self, s: &'a Scope<'s>) -> Shared<'a, 's, T> {
        Shared::packed(s, self.grid, self.store.share_ref(s))
    }
}

impl<T: Scalar> fmt::Debug for TileMatrix<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("TileMatrix");
        fields.field("shape", &self.shape()).field("structure", &self.structure);
        fields
            .field("tile_size", &self.grid.tile)
            .field("layout", &self.grid.layout)
            .finish_non_exhaustive()
    }
}
