//! The handles of a matrix in one scope, and the loads and stores that keep a copy in step with
//! the caller's matrix. A tile is loaded just before its first task, so it is still in cache.

use std::cell::Cell;
use std::fmt;

use smallvec::SmallVec;
use tilerun_runtime::{Handle, Home, Runtime, Scope, overwrite_all, read_all, write_all};
use tilerun_tile_kernels::{MatMut, MatRef, Part, Scalar, TileShape, kernels};

use super::grid::Grid;
use super::origin::Origin;
use crate::problem::DEFAULT_TILE_SIZE;
use crate::tuning::speed;

/// A list with an entry for each tile. A matrix of a few tiles allocates nothing.
type PerTile<E> = SmallVec<[E; 4]>;

/// The tiles of a matrix, lent to a scope. The operations take its [`tiles`](Self::tiles).
pub struct Shared<'a, 's, T: Scalar> {
    pub(super) s: &'a Scope<'s>,
    pub(super) grid: Grid,
    /// The tiles in a column of the grid.
    pub(super) down: usize,
    /// The most tile operations in a task that writes this matrix.
    pub(super) grain: usize,
    /// The ranks in a column, and in a row, of tiles.
    pub(super) cycles: [usize; 2],
    /// Empty if tasks work on `views`.
    pub(super) packed: PerTile<Handle<'s, [T]>>,
    /// The caller's matrix, if there is one.
    pub(super) views: PerTile<Handle<'s, View<'s, T>>>,
    /// Empty unless there are both.
    states: PerTile<Cell<State>>,
    /// How many of them are absent.
    absent: Cell<usize>,
    /// Whether the tasks of other ranks are [abridged](super::Tiles::apart) just now.
    pub(super) abridges: Cell<bool>,
    /// Whether tasks work on `views` that are column-major.
    pub(super) column_major: bool,
    /// Whether the scope owns the tiles, and can free them when this is dropped.
    temporary: bool,
    /// Whether it is the tiles that are kept, so that all are loaded and none is stored.
    pub(crate) kept: bool,
}

/// One tile of the caller's matrix.
pub(crate) struct View<'s, T> {
    pub origin: Origin<'s, T>,
    part: Part,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Absent,
    Loaded,
    Changed,
}

impl<'a, 's, T: Scalar> Shared<'a, 's, T> {
    pub(crate) fn packed(s: &'a Scope<'s>, grid: Grid, packed: PerTile<Handle<'s, [T]>>) -> Self {
        let share = (grid.len() / (speed::TASKS_PER_WORKER * s.runtime().workers())).max(2);
        let is_vector = grid.cols == 1 && grid.tile <= DEFAULT_TILE_SIZE;
        let share = if is_vector { speed::VECTOR_GRAINS * share } else { share };
        let (grain, cycles) = (share.min(s.grain()).min(speed::GRAIN), cycles(s.runtime()));
        let (views, states) = (PerTile::new(), PerTile::new());
        let [column_major, temporary, kept] = [false; 3];
        let (down, absent, abridges) = (grid.down(), Cell::new(0), Cell::new(false));
        Shared {
            s,
            grid,
            down,
            grain,
            cycles,
            packed,
            views,
            states,
            absent,
            abridges,
            column_major,
            temporary,
            kept,
        }
    }

    pub(crate) fn in_place(s: &'a Scope<'s>, grid: Grid, origin: Origin<'s, T>) -> Self {
        let mut shared = Self::packed(s, grid, PerTile::new());
        shared.column_major = origin.view().is_column_major();
        shared.backed_by(origin)
    }

    /// Tiles with unspecified contents, at home from this tile on. They are released on drop.
    pub(crate) fn temporary(&self, (top, left): (usize, usize), grid: Grid) -> Self {
        let home = |i, j| Home::new(top + i, left + j);
        let handle = |(i, j)| self.s.temporary(grid.shape(i, j).storage::<T>(), home(i, j));
        let mut shared = Self::packed(self.s, grid, grid.tiles().map(handle).collect());
        (shared.grain, shared.temporary) = (self.grain, true);
        shared
    }

    pub(crate) fn backed_by(mut self, origin: Origin<'s, T>) -> Self {
        let (grid, mut columns) = (self.grid, origin.transposed());
        let mut column = columns.take_rows(0);
        self.views.extend(grid.tiles().map(|(i, j)| {
            if i == 0 {
                column = columns.take_rows(grid.tile).transposed();
            }
            let part = if i == j { grid.part } else { Part::Full };
            self.s.own(View { origin: column.take_rows(grid.tile), part })
        }));
        self.states.extend(self.packed.iter().map(|_| Cell::new(State::Absent)));
        self.absent.set(self.states.len());
        self
    }

    /// Loads those of the numbered `tiles` that are not yet there.
    pub(super) fn load(&self, tiles: impl Iterator<Item = usize>, priority: i32) {
        if self.absent.get() == 0 {
            return;
        }
        let layout = self.grid.layout;
        self.in_batches(tiles, State::Absent, &|batch, place| {
            self.absent.set(self.absent.get() - batch.len());
            let to = overwrite_all(batch.iter().map(|&k| self.packed[k]));
            let from = read_all(batch.iter().map(|&k| self.views[k]));
            let task = self.s.task("load").indices(place).priority(priority);
            task.run((to, from), move |(to, from)| {
                for (to, View { origin, part }) in to.zip(from) {
                    let (rows, cols) = origin.view().shape();
                    let to = MatMut::from_tile(to, TileShape { rows, cols, layout });
                    kernels().copy(origin.view(), to, *part);
                }
            });
        });
    }

    /// Notes that a task writes `tiles`.
    pub(super) fn change(&self, tiles: impl Iterator<Item = usize>) {
        if !self.states.is_empty() {
            let fresh = tiles.filter(|&k| self.states[k].replace(State::Changed) == State::Absent);
            self.absent.set(self.absent.get() - fresh.count());
        }
    }

    /// Writes those of `tiles` that have changed back to the caller's matrix.
    pub(super) fn store(&self, tiles: impl Iterator<Item = usize>) {
        let layout = self.grid.layout;
        self.in_batches(tiles.filter(|_| !self.kept), State::Changed, &|batch, place| {
            let to = write_all(batch.iter().map(|&k| self.views[k]));
            let from = read_all(batch.iter().map(|&k| self.packed[k]));
            self.s.task("store").indices(place).run((to, from), move |(to, from)| {
                for (View { origin, part }, from) in to.zip(from) {
                    let (rows, cols) = origin.view().shape();
                    let from = MatRef::from_tile(from, TileShape { rows, cols, layout });
                    kernels().copy(from, origin.view_mut(), *part);
                }
            });
        });
    }

    /// Calls `transfer` on batches of those `tiles` that are in `state`, with the place of the first.
    /// Both copies then agree.
    fn in_batches(
        &self,
        tiles: impl Iterator<Item = usize>,
        state: State,
        transfer: &dyn Fn(&[usize], [usize; 2]),
    ) {
        if self.states.is_empty() {
            return;
        }
        let (mut due, down) = (SmallVec::<[usize; speed::LOAD_TILES]>::new(), self.down);
        tiles.filter(|&k| self.states[k].get() == state).for_each(|k| due.push(k));
        due.iter().for_each(|&k| self.states[k].set(State::Loaded));
        for batch in due.chunks(speed::LOAD_TILES.min(self.grain)) {
            transfer(batch, [batch[0] % down, batch[0] / down]);
        }
    }
}

impl<T: Scalar> Drop for Shared<'_, '_, T> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            return;
        }
        if self.kept {
            self.load(0..self.grid.len(), 0);
        }
        self.store(0..self.grid.len());
        if self.temporary {
            self.packed.iter().for_each(|&tile| self.s.release(tile));
        }
    }
}

impl<T: Scalar> fmt::Debug for Shared<'_, '_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Shared")
            .field("shape", &(self.grid.rows, self.grid.cols))
            .finish_non_exhaustive()
    }
}

/// After how many tile rows, and tile columns, the same rank comes again.
fn cycles(runtime: &Runtime) -> [usize; 2] {
    let ranks = runtime.ranks();
    [(1, 0), (0, 1)].map(|(down, across)| {
        let rank = |k: usize| runtime.rank_of(Home::new(k * down, k * across));
        (1..ranks).find(|&k| rank(k) == rank(0)).unwrap_or(ranks)
    })
}
