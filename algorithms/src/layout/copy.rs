//! Copies between the tiles of a matrix and views.

use tilerun_runtime::Scope;
use tilerun_tile_kernels::{MatMut, MatRef, Part, Scalar, kernels};

use crate::problem::{Context, Error, Result, Structure, check};
use crate::submit::Tasks;
use crate::tiles::{Grid, Origin, Shared, TileMatrix};
use crate::tuning::speed;
use crate::workspace::reserved;

/// Fills a part of the tile that has the given corner.
type Fill<'f, T> = dyn Fn((usize, usize), Part, MatMut<T>) + Sync + 'f;

impl<T: Scalar> TileMatrix<T> {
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
            kernels().copy(a.slice(top..top + tile.rows(), left..left + tile.cols()), tile, part);
        })
    }

    /// Sets the elements from (`top`, `left`) on to those of `block`, as far as they are stored and
    /// on this rank. It runs no task, so a reader can call it for each block that it gets.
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
                let (last_row, last_col) = (rows.end.min(bottom), cols.end.min(right));
                let from = block.slice(i - top..last_row - top, j - left..last_col - left);
                let to = MatMut::from_tile(data, grid.shape(p, q))
                    .slice(i - rows.start.., j - cols.start..);
                let mut to = to.slice(..from.rows(), ..from.cols());
                if part == Part::Full {
                    kernels().copy(from, to, part);
                    continue;
                }
                // The kernel's triangle would start at the corner of the block, not of the tile.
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
        let grid = self.grid;
        let stored = grid.tiles().zip(self.store.iter_mut());
        let mut tiles = reserved(grid.len())?;
        tiles.extend(
            stored.filter_map(|((i, j), data)| Some((i, j, grid.part.of_block(i, j)?, data?))),
        );
        // The data comes from this process, so on other back ends this is not part of the graph.
        Context::from(&self.runtime).in_memory().run([grid.rows, grid.cols, 1], |s| {
            for batch in tiles.chunks_mut(speed::FILL_TILES) {
                s.task("load").indices([batch[0].0, batch[0].1]).run((), move |()| {
                    for (i, j, part, data) in batch {
                        let tile = MatMut::from_tile(data, grid.shape(*i, *j));
                        fill((*i * grid.tile, *j * grid.tile), *part, tile);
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
                Tasks::ANY.copy(self.share_ref(s).tiles(), to.tiles(), grid.part);
                Ok(())
            });
        }
        self.copy_tiles_to((0, 0), to)
    }

    /// The same for the tiles from tile (`top`, `left`) on that fill `to`, so that ranks can look at
    /// a matrix that none of them could hold.
    #[doc(hidden)]
    pub fn copy_tiles_to(&self, (top, left): (usize, usize), mut to: MatMut<T>) -> Result<()> {
        let within = Grid { rows: to.rows(), cols: to.cols(), ..self.grid };
        self.visit(within.tiles().map(|(i, j)| (top + i, left + j)), |(i, j), part, tile| {
            let (rows, cols) = within.ranges(i - top, j - left);
            kernels().copy(tile, to.view_mut().slice(rows, cols), part);
        })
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
}
