//! A matrix that lives in tiles.

use std::fmt;

use tilerun_runtime::{Buffer, Home, OutOfMemory, Runtime, Scope};
use tilerun_tile_kernels::{Layout, MatMut, MatRef, Part, Scalar};

use super::{Grid, Origin, Shared, Store};
use crate::{Context, Error, Result, Structure, check};

/// Fills a part of the tile that has the given corner.
type Fill<'f, T> = dyn Fn((usize, usize), Part, MatMut<T>) + Sync + 'f;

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
    pub(super) runtime: Runtime,
    pub(crate) grid: Grid,
    pub(super) structure: Structure,
    pub(super) store: Store<T>,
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
        let context = context.into();
        let grid = Grid::new((rows, cols), context.tile_size(), structure.part());
        Self::allocate(context, grid, structure, Buffer::zeroed)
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
        let context = context.into();
        let grid = Grid::new((rows, cols), context.tile_size(), structure.part());
        Self::allocate(context, grid.with_layout(layout), structure, Buffer::zeroed)
    }

    /// A copy of the elements of `a` that `structure` stores. The others are not read.
    pub fn from_view<'r>(
        context: impl Into<Context<'r>>,
        a: MatRef<T>,
        structure: Structure,
    ) -> Result<Self> {
        let mut tiles = Self::unspecified(context, a.rows(), a.cols(), structure)?;
        tiles.copy_from(a)?;
        Ok(tiles)
    }

    /// A matrix for a caller that writes every element before any is read. It is cheaper than
    /// [`zeros`](Self::zeros), since its elements are whatever an earlier matrix left in the memory.
    pub fn unspecified<'r>(
        context: impl Into<Context<'r>>,
        rows: usize,
        cols: usize,
        structure: Structure,
    ) -> Result<Self> {
        let context = context.into();
        let grid = Grid::new((rows, cols), context.tile_size(), structure.part());
        Self::allocate(context, grid, structure, Buffer::recycled)
    }

    pub(crate) fn workspace(context: Context, grid: Grid) -> Result<Self> {
        Self::allocate(context, grid, Structure::General, Buffer::recycled)
    }

    fn allocate(
        context: Context,
        grid: Grid,
        structure: Structure,
        buffer: fn(usize) -> Result<Buffer<T>, OutOfMemory>,
    ) -> Result<Self> {
        if let Structure::Hermitian(_) = structure {
            check::square((grid.rows, grid.cols))?;
        }
        let store = Store::new(context.runtime(), Self::pieces(grid), buffer)?;
        Ok(TileMatrix { runtime: context.runtime().clone(), grid, structure, store })
    }

    /// The length and the home of each tile.
    pub(super) fn pieces(grid: Grid) -> impl ExactSizeIterator<Item = (usize, Home)> {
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

    /// The runtime and tile size that the matrix was made with.
    pub fn context(&self) -> Context<'_> {
        Context::from(&self.runtime).with_tile_size(self.grid.tile)
    }

    /// The tile of element (i, j), its number, and the place within it.
    #[inline]
    fn locate(
        &self,
        i: usize,
        j: usize,
    ) -> Option<(tilerun_tile_kernels::TileShape, usize, (usize, usize))> {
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

    /// Sets each stored element (i, j) to `f(i, j)`, in parallel.
    pub fn fill_with(&mut self, f: impl Fn(usize, usize) -> T + Sync) -> Result<()> {
        self.fill_tiles(&|(top, left), part, mut tile| {
            for j in 0..tile.cols() {
                (0..tile.rows())
                    .filter(|&i| part.contains(i, j))
                    .for_each(|i| tile[(i, j)] = f(top + i, left + j));
            }
        })
    }

    /// Sets each stored element to that of `a`, which must have the same shape.
    pub fn copy_from(&mut self, a: MatRef<T>) -> Result<()> {
        check::shape("the source", a.shape(), self.shape())?;
        self.fill_tiles(&|(top, left), part, tile| {
            T::kernels().copy(
                a.slice(top..top + tile.rows(), left..left + tile.cols()),
                tile,
                part,
            );
        })
    }

    /// Sets the elements from (`top`, `left`) on to those of `block`, as far as they are stored and
    /// on this rank. It runs no task, so a reader can call it for each piece that it gets.
    pub fn copy_at(&mut self, (top, left): (usize, usize), block: MatRef<T>) -> Result<()> {
        let grid = self.grid;
        let (bottom, right) = (top.saturating_add(block.rows()), left.saturating_add(block.cols()));
        if bottom > grid.rows || right > grid.cols {
            return Err(Error::Invalid("the block reaches outside the matrix"));
        }
        for q in left / grid.tile..right.div_ceil(grid.tile) {
            for p in top / grid.tile..bottom.div_ceil(grid.tile) {
                let (Some(part), Some(data)) =
                    (grid.part.of_block(p, q), self.store.get_mut(q * grid.down() + p))
                else {
                    continue;
                };
                let (rows, cols) = grid.ranges(p, q);
                let (i, j) = (rows.start.max(top), cols.start.max(left));
                let from = block.slice(
                    i - top..rows.end.min(bottom) - top,
                    j - left..cols.end.min(right) - left,
                );
                let to = MatMut::from_tile(data, grid.shape(p, q))
                    .slice(i - rows.start.., j - cols.start..);
                let mut to = to.slice(..from.rows(), ..from.cols());
                if part == Part::Full {
                    T::kernels().copy(from, to, part);
                    continue;
                }
                // The kernel's triangle would start at the corner of the piece, not of the tile.
                let places = (0..from.cols()).flat_map(|l| (0..from.rows()).map(move |k| (k, l)));
                places
                    .filter(|(k, l)| part.contains(i + k, j + l))
                    .for_each(|(k, l)| to[(k, l)] = from.at(k, l));
            }
        }
        Ok(())
    }

    /// Calls `fill` on each tile of this rank.
    fn fill_tiles(&mut self, fill: &Fill<T>) -> Result<()> {
        /// Tiles in one task: a few tens of microseconds of copying.
        const BATCH: usize = 16;
        let grid = self.grid;
        let stored = grid.tiles().zip(self.store.iter_mut());
        let mut tiles: Vec<_> = stored
            .filter_map(|((i, j), data)| Some((i, j, grid.part.of_block(i, j)?, data?)))
            .collect();
        // The data comes from this process, so on other back ends this is not part of the graph.
        Context::from(&self.runtime).in_memory().run([grid.rows, grid.cols, 1], |s| {
            for batch in tiles.chunks_mut(BATCH) {
                s.task("load").indices([batch[0].0, batch[0].1]).run((), move |()| {
                    for (i, j, part, data) in batch {
                        fill(
                            (*i * grid.tile, *j * grid.tile),
                            *part,
                            MatMut::from_tile(data, grid.shape(*i, *j)),
                        );
                    }
                });
            }
            Ok(())
        })
    }

    /// Writes the stored elements to `to`, on every rank, and leaves its others alone.
    pub fn copy_to(&self, mut to: MatMut<T>) -> Result<()> {
        check::shape("the destination", to.shape(), self.shape())?;
        if self.runtime.shares_memory() {
            let grid = self.grid;
            return self.context().run([grid.rows, grid.cols, 1], |s| {
                let to = Shared::in_place(s, grid, Origin::Mutable(to.view_mut()));
                crate::tasks::Tasks::ANY.copy(self.share_ref(s).tiles(), to.tiles(), grid.part);
                Ok(())
            });
        }
        self.visit(self.grid.tiles(), |(i, j), part, tile| {
            let (rows, cols) = self.grid.ranges(i, j);
            T::kernels().copy(tile, to.view_mut().slice(rows, cols), part);
        })
    }

    /// The diagonal, on every rank.
    pub fn diagonal(&self) -> Result<Vec<T>> {
        let (mut diagonal, tiles) = (Vec::new(), self.grid.down().min(self.grid.across()));
        self.visit((0..tiles).map(|k| (k, k)), |_, _, tile| {
            diagonal.extend((0..tile.rows().min(tile.cols())).map(|k| tile.at(k, k)));
        })?;
        Ok(diagonal)
    }

    /// Shows `look` each of `tiles` that is stored, fetching those of other ranks.
    pub(super) fn visit(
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
            let data = self
                .store
                .get(j * grid.down() + i)
                .ok_or(Error::Invalid("a tile is on another rank"))?;
            look((i, j), part, MatRef::from_tile(data, grid.shape(i, j)));
            Ok(())
        })
    }

    /// A copy in the same context.
    pub fn try_clone(&self) -> Result<Self> {
        let mut copy = Self::allocate(self.context(), self.grid, self.structure, Buffer::recycled)?;
        for (index, to) in copy.store.iter_mut().enumerate() {
            to.zip(self.store.get(index))
                .into_iter()
                .for_each(|(to, from)| to.copy_from_slice(from));
        }
        Ok(copy)
    }

    /// Lends the tiles to a scope, for the operations of [`graph`](crate::graph).
    pub fn share<'a, 's>(&'s mut self, s: &'a Scope<'s>) -> Shared<'a, 's, T> {
        Shared::packed(s, self.grid, self.store.share(s))
    }

    /// Like [`copy_from`](Self::copy_from) and then [`share`](Self::share), but
    /// each tile is copied just before its first task, and is then still in cache.
    #[doc(hidden)]
    pub fn share_copy_of<'a, 's>(
        &'s mut self,
        s: &'a Scope<'s>,
        a: MatRef<'s, T>,
    ) -> Result<Shared<'a, 's, T>> {
        check::shape("the source", a.shape(), self.shape())?;
        if !self.runtime.shares_memory() || self.structure != Structure::General {
            self.copy_from(a)?;
            return Ok(self.share(s));
        }
        let mut shared = self.share(s).backed_by(a.into());
        shared.kept = true;
        Ok(shared)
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
