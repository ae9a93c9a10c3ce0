//! The handles of a matrix in one scope, and the loads and stores that keep a copy in step with
//! the caller's matrix. A tile is loaded just before its first task, so it is still in cache.

use std::cell::Cell;
use std::fmt;

use smallvec::SmallVec;
use tilerun_runtime::{Handle, Home, Scope, overwrite_all, read_all, write_all};
use tilerun_tile_kernels::{MatMut, MatRef, Part, Scalar, TileShape};

use super::{Grid, Origin, Tiles};
use crate::DEFAULT_TILE_SIZE;

/// The most tiles that one task loads or stores, so that several workers can share a column.
const BATCH: usize = 8;

/// Each worker should find about this many tasks in one pass over the matrix.
const TASKS_PER_WORKER: usize = 4;

/// The most tile operations in a task that others may be waiting for: a third of a millisecond.
const USUAL_GRAIN: usize = 64;

/// How many times longer the tasks on a vector are than those on a matrix of as many tiles.
const VECTOR_FACTOR: usize = 4;

/// A list with an entry for each tile. A matrix of a few tiles allocates nothing.
pub(crate) type PerTile<E> = SmallVec<[E; 4]>;

/// The tiles of a matrix, lent to a scope. The operations take its [`tiles`](Self::tiles).
pub struct Shared<'a, 's, T: Scalar> {
    pub(super) s: &'a Scope<'s>,
    pub(super) grid: Grid,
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
    /// Whether the scope owns the tiles, and can free them when this is dropped.
    temporary: bool,
    /// Whether it is the tiles that are kept, so that all are loaded and none is stored.
    pub(super) kept: bool,
}

/// One tile of the caller's matrix.
pub(super) struct View<'s, T> {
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
        let share = (grid.len() / (TASKS_PER_WORKER * s.runtime().workers())).max(2);
        // An operation on a vector's tile is over in a microsecond, so its tasks take more of them.
        let grain = if grid.cols == 1 && grid.tile <= DEFAULT_TILE_SIZE {
            VECTOR_FACTOR * share
        } else {
            share
        }
        .min(s.grain().min(USUAL_GRAIN));
        Shared {
            s,
            grid,
            grain,
            cycles: super::owners::cycles(s.runtime()),
            packed,
            views: PerTile::new(),
            states: PerTile::new(),
            temporary: false,
            kept: false,
        }
    }

    pub(crate) fn in_place(s: &'a Scope<'s>, grid: Grid, origin: Origin<'s, T>) -> Self {
        Self::packed(s, grid, PerTile::new()).backed_by(origin)
    }

    /// Tiles with unspecified contents, at home beside `near`. They are released on drop.
    pub(crate) fn temporary(near: Tiles<'a, 's, T>, grid: Grid) -> Self {
        let (s, (top, left)) = (near.scope(), near.corner());
        let handle =
            |(i, j)| s.temporary(grid.shape(i, j).storage::<T>(), Home::new(top + i, left + j));
        let mut shared = Self::packed(s, grid, grid.tiles().map(handle).collect());
        (shared.grain, shared.temporary) = (near.grain(), true);
        shared
    }

    pub(super) fn backed_by(mut self, origin: Origin<'s, T>) -> Self {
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
        self
    }

    /// All the tiles.
    pub fn tiles(&self) -> Tiles<'_, 's, T> {
        Tiles::all(self)
    }

    /// Makes `tiles` ready for a task that reads them, writes them, or both.
    pub(super) fn prepare(&self, tiles: Tiles<T>, (reads, writes): (bool, bool), priority: i32) {
        if self.states.is_empty() {
            return;
        }
        let layout = self.grid.layout;
        self.in_batches(
            if reads { tiles } else { tiles.block(..0, ..) },
            State::Absent,
            &|batch, place| {
                let (from, to) =
                    (batch.iter().map(|&k| self.views[k]), batch.iter().map(|&k| self.packed[k]));
                self.s.task("load").indices(place).priority(priority).run(
                    (overwrite_all(to), read_all(from)),
                    move |(to, from)| {
                        for (to, View { origin, part }) in to.zip(from) {
                            let (rows, cols) = origin.view().shape();
                            T::kernels().copy(
                                origin.view(),
                                MatMut::from_tile(to, TileShape { rows, cols, layout }),
                                *part,
                            );
                        }
                    },
                );
            },
        );
        if writes {
            tiles.for_each_number(|k| self.states[k].set(State::Changed));
        }
    }

    /// Writes those of `tiles` that have changed back to the caller's matrix.
    pub(super) fn store(&self, tiles: Tiles<T>) {
        if self.states.is_empty() || self.kept {
            return;
        }
        let layout = self.grid.layout;
        self.in_batches(tiles, State::Changed, &|batch, place| {
            let (from, to) =
                (batch.iter().map(|&k| self.packed[k]), batch.iter().map(|&k| self.views[k]));
            self.s.task("store").indices(place).run(
                (write_all(to), read_all(from)),
                move |(to, from)| {
                    for (View { origin, part }, from) in to.zip(from) {
                        let (rows, cols) = origin.view().shape();
                        T::kernels().copy(
                            MatRef::from_tile(from, TileShape { rows, cols, layout }),
                            origin.view_mut(),
                            *part,
                        );
                    }
                },
            );
        });
    }

    /// Calls `transfer` on batches of those `tiles` that are in `state`, with the place of the first.
    /// Both copies then agree.
    fn in_batches(&self, tiles: Tiles<T>, state: State, transfer: &dyn Fn(&[usize], [usize; 2])) {
        let mut due = SmallVec::<[usize; BATCH]>::new();
        tiles.for_each_number(|k| {
            if self.states[k].get() == state {
                self.states[k].set(State::Loaded);
                due.push(k);
            }
        });
        let down = self.grid.down();
        for batch in due.chunks(BATCH.min(self.grain)) {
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
            self.prepare(self.tiles(), (true, false), 0);
        }
        self.store(self.tiles());
        if self.temporary {
            self.packed.iter().for_each(|&tile| self.s.release(tile));
        }
    }
}

impl<T: Scalar> fmt::Debug for Shared<'_, '_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Shared").field("shape", &self.tiles().shape()).finish_non_exhaustive()
    }
}
