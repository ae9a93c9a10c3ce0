//! Rearranging a column-major matrix within its own memory.
//!
//! Following the cycles of a permutation element by element misses the cache at every step. So
//! whole runs of a column follow the cycles, until each tile is in one place, and what is left to
//! do within a tile is done in the cache.

use tilerun_runtime::OutOfMemory;

use crate::problem::{Context, Result};
use crate::workspace::filled;

/// The order in which the elements of a matrix lie.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Order {
    /// Column after column.
    Columns,
    /// Tile row after tile row, and each of them column after column.
    Tiles,
}

/// The spare memory of one worker: a tile, and a bit for each run of a column.
pub(crate) struct Shuffler<T> {
    tile: usize,
    pub spare: Vec<T>,
    moved: Vec<u64>,
}

impl<T: Copy + Default + Send> Shuffler<T> {
    /// Enough for a matrix of `len` elements. All is allocated before anything moves, so a lack of
    /// memory leaves the matrix as it was.
    pub fn new(tile: usize, len: usize) -> Result<Self, OutOfMemory> {
        let spare = filled(len.min(tile.saturating_mul(tile)), T::default())?;
        Ok(Shuffler { tile, spare, moved: filled((len / tile).div_ceil(64), 0)? })
    }

    /// One for each worker that can share the tile columns of a matrix.
    pub fn team(context: Context, (rows, cols): (usize, usize)) -> Result<Vec<Self>, OutOfMemory> {
        let (tile, runtime) = (context.tile_size(), context.runtime());
        let workers = if runtime.shares_memory() { runtime.workers() } else { 1 };
        let members = 0..workers.min(cols.div_ceil(tile));
        members.map(|_| Self::new(tile, rows * cols.min(tile))).collect()
    }

    /// Calls `work` on each tile column of a matrix that is not empty, in parallel.
    pub fn for_tile_columns(
        team: &mut [Self],
        context: Context,
        (data, rows): (&mut [T], usize),
        work: &(dyn Fn(&mut Self, &mut [T]) + Sync),
    ) -> Result<()> {
        let cols = data.len() / rows;
        let column = rows * cols.min(context.tile_size());
        let share = data.len().div_ceil(column).div_ceil(team.len()) * column;
        context.in_memory().run([rows, cols, 1], |s| {
            for (k, (columns, shuffler)) in data.chunks_mut(share).zip(team).enumerate() {
                s.task("shuffle").indices([k]).run((), move |()| {
                    columns.chunks_mut(column).for_each(|column| work(shuffler, column));
                });
            }
            Ok(())
        })
    }

    /// Brings a matrix of `rows` rows from the other order into `order`.
    pub fn arrange(&mut self, data: &mut [T], rows: usize, order: Order) {
        let (cols, tiles, rest) = (data.len() / rows, rows / self.tile, rows % self.tile);
        let whole = data.len() - rest * cols;
        if order == Order::Tiles {
            self.separate(data, rows - rest, rest);
            self.transpose_runs(&mut data[..whole], tiles, cols);
        } else {
            self.transpose_runs(&mut data[..whole], cols, tiles);
            self.interleave(data, rows - rest, rest);
        }
    }

    /// Transposes a column-major matrix whose elements are runs one tile long.
    fn transpose_runs(&mut self, data: &mut [T], rows: usize, cols: usize) {
        let (len, count) = (self.tile, rows * cols);
        if rows <= 1 || cols <= 1 {
            return;
        }
        self.moved[..count.div_ceil(64)].fill(0);
        for first in 0..count {
            if self.moved[first / 64] >> (first % 64) & 1 == 1 {
                continue;
            }
            self.spare[..len].copy_from_slice(&data[first * len..][..len]);
            let mut hole = first;
            loop {
                self.moved[hole / 64] |= 1 << (hole % 64);
                let from = hole % cols * rows + hole / cols;
                if from == first {
                    break;
                }
                data.copy_within(from * len..(from + 1) * len, hole * len);
                hole = from;
            }
            data[hole * len..][..len].copy_from_slice(&self.spare[..len]);
        }
    }

    /// Moves the last `tail` elements of each column behind the first `head` of all of them.
    fn separate(&mut self, data: &mut [T], head: usize, tail: usize) {
        let (rows, cols) = (head + tail, data.len() / (head + tail));
        if head == 0 || tail == 0 {
            return;
        }
        if cols * tail > self.spare.len() {
            let (left, right) = (cols / 2, cols - cols / 2);
            self.separate(&mut data[..left * rows], head, tail);
            self.separate(&mut data[left * rows..], head, tail);
            return data[left * head..left * rows + right * head].rotate_left(left * tail);
        }
        for j in 0..cols {
            self.spare[j * tail..][..tail].copy_from_slice(&data[j * rows + head..][..tail]);
            data.copy_within(j * rows..j * rows + head, j * head);
        }
        data[cols * head..].copy_from_slice(&self.spare[..cols * tail]);
    }

    /// Undoes [`separate`](Self::separate).
    fn interleave(&mut self, data: &mut [T], head: usize, tail: usize) {
        let (rows, cols) = (head + tail, data.len() / (head + tail));
        if head == 0 || tail == 0 {
            return;
        }
        if cols * tail > self.spare.len() {
            let (left, right) = (cols / 2, cols - cols / 2);
            data[left * head..left * rows + right * head].rotate_right(left * tail);
            self.interleave(&mut data[..left * rows], head, tail);
            return self.interleave(&mut data[left * rows..], head, tail);
        }
        self.spare[..cols * tail].copy_from_slice(&data[cols * head..]);
        for j in (0..cols).rev() {
            data.copy_within(j * head..(j + 1) * head, j * rows);
            data[j * rows + head..][..tail].copy_from_slice(&self.spare[j * tail..][..tail]);
        }
    }
}
