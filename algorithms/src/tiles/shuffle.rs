//! Rearranging a column-major matrix within its own memory.
//!
//! Following the cycles of a permutation element by element misses the cache at every step. So
//! whole pieces of columns follow the cycles, until each tile is in one place, and what is left to
//! do within a tile is done in the cache.

use tilerun_runtime::OutOfMemory;

use crate::{Context, Result};

/// Makes `len` copies of `value`, or says that there is no room for them.
pub(super) fn filled<E: Clone>(len: usize, value: E) -> Result<Vec<E>, OutOfMemory> {
    let mut list = Vec::new();
    list.try_reserve_exact(len)
        .map_err(|_| OutOfMemory { bytes: len.saturating_mul(size_of::<E>()) })?;
    list.resize(len, value);
    Ok(list)
}

/// The order in which the elements of a matrix lie.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Order {
    /// Column after column.
    Columns,
    /// Bands of one tile's height, from the top down, and each of them column after column.
    Bands,
}

/// The spare memory of one worker: a tile, and a bit for each piece of a column.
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

    /// One for each worker that can share the panels of a matrix, which are one tile wide.
    pub fn team(context: Context, (rows, cols): (usize, usize)) -> Result<Vec<Self>, OutOfMemory> {
        let (tile, runtime) = (context.tile_size(), context.runtime());
        let workers = if runtime.shares_memory() { runtime.workers() } else { 1 };
        let members = 0..workers.min(cols.div_ceil(tile));
        members.map(|_| Self::new(tile, rows * cols.min(tile))).collect()
    }

    /// Calls `work` on each panel of a matrix that is not empty, in parallel.
    pub fn for_panels(
        team: &mut [Self],
        context: Context,
        (data, rows): (&mut [T], usize),
        work: &(dyn Fn(&mut Self, &mut [T]) + Sync),
    ) -> Result<()> {
        let cols = data.len() / rows;
        let panel = rows * cols.min(context.tile_size());
        let share = data.len().div_ceil(panel).div_ceil(team.len()) * panel;
        context.in_memory().run([rows, cols, 1], |s| {
            for (k, (panels, shuffler)) in data.chunks_mut(share).zip(team).enumerate() {
                s.task("shuffle").indices([k]).run((), move |()| {
                    panels.chunks_mut(panel).for_each(|panel| work(shuffler, panel));
                });
            }
            Ok(())
        })
    }

    /// Brings a matrix of `rows` rows from the other order into `order`.
    pub fn arrange(&mut self, data: &mut [T], rows: usize, order: Order) {
        let (cols, bands, rest) = (data.len() / rows, rows / self.tile, rows % self.tile);
        let whole = data.len() - rest * cols;
        if order == Order::Bands {
            self.separate(data, rows - rest, rest);
            self.transpose_pieces(&mut data[..whole], bands, cols);
        } else {
            self.transpose_pieces(&mut data[..whole], cols, bands);
            self.interleave(data, rows - rest, rest);
        }
    }

    /// Transposes a column-major matrix whose elements are pieces one tile long.
    fn transpose_pieces(&mut self, data: &mut [T], rows: usize, cols: usize) {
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
