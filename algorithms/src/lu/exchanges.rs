//! The row exchanges that follow from LU's pivots.
//!
//! Those of a panel that stay within its own tile row, the *top*, can come before all others. Those
//! with different tiles below it share no row. So a task needs only the top and any of those tiles.

use std::ops::Range;

use smallvec::SmallVec;
use tilerun_runtime::operands::Refs;
use tilerun_runtime::{Handle, overwrite_all, read_all};
use tilerun_tile_kernels::{MatMut, MatRef, Part, Scalar, Swap, chunks, kernels};

use super::numbered::copy_row;
use crate::stream::Sweep;
use crate::submit::{Group, Tasks, in_order};
use crate::tiles::{Muts, Tiles};

/// Exchanges rows in the tile columns of one matrix.
pub(super) struct Exchanges<'a, 's, T: Scalar> {
    pivots: &'a [Handle<'s, [u32]>],
    a: Tiles<'a, 's, T>,
    /// For each tile column and each of its owners, if it has several: the rows that go between the
    /// top and that rank. They are followed by zeros, which cost nothing to send.
    carriers: Vec<Handle<'s, [T]>>,
}

/// Every `step`th tile row from `first` on, and before `end`.
#[derive(Clone, Copy)]
struct Share {
    first: u32,
    end: u32,
    step: u32,
    tile: u32,
}

impl Share {
    /// The exchanges of one panel whose pivot lies here. Each is a row of the top, and then the place
    /// of a tile in the share with a row of it.
    fn exchanges(self, pivots: &[u32]) -> impl Iterator<Item = (usize, (usize, usize))> {
        pivots.iter().enumerate().filter_map(move |(k, &row)| {
            let below = (row / self.tile).checked_sub(self.first)?;
            let is_here = below % self.step == 0 && row / self.tile < self.end;
            is_here.then_some((k, ((below / self.step) as usize, (row % self.tile) as usize)))
        })
    }
}

impl<'a, 's, T: Scalar> Exchanges<'a, 's, T> {
    /// With no `pivots`, nothing is exchanged.
    pub fn new(pivots: &'a [Handle<'s, [u32]>], a: Tiles<'a, 's, T>) -> Self {
        let owners = if a.owners() > 1 && !pivots.is_empty() { a.owners() } else { 0 };
        let carrier = |k: usize| {
            let tile = a.at(k % owners, k / owners);
            a.scope().temporary(a.tile_size() * tile.shape().1, tile.home())
        };
        Exchanges { pivots, a, carriers: (0..owners * a.cols()).map(carrier).collect() }
    }

    /// Makes all exchanges in every column, or undoes them.
    pub fn all(&self, undo: bool) {
        let panels = Group::from(0..self.pivots.len());
        (0..self.a.cols()).for_each(|j| self.swap(Tasks::ANY, panels, undo, j));
    }

    /// Makes the exchanges of `panels` in tile column `j`, or undoes them.
    pub fn swap(&self, tasks: Tasks, panels: Group, undo: bool, j: usize) {
        let (a, panels) = (self.a.col(.., j), panels.start..panels.end.min(self.pivots.len()));
        // Few rows move, so one task takes the whole column, unless its tiles would have to be sent.
        let is_whole = !a.has_small_tasks() || a.scope().runtime().streams();
        if a.owners() == 1 && is_whole && !panels.is_empty() {
            return self.within_rank(tasks, panels.clone(), undo, a, (panels.start..a.rows(), 1));
        }
        for k in in_order(panels, !undo) {
            let (step, own) = (a.owners(), (a.rows() - k).div_ceil(a.owners()));
            let most = if a.has_small_tasks() { a.tiles_in_a_piece() } else { own };
            let visit = |tiles: Range<usize>| {
                let rows = k + tiles.start * step..a.rows().min(k + tiles.end * step);
                self.within_rank(tasks, k..k + 1, undo, a, (rows, step));
            };
            if undo {
                self.between_ranks(tasks, k, undo, j);
            }
            in_order(chunks(0..own, most), !undo).for_each(visit);
            if !undo {
                self.between_ranks(tasks, k, undo, j);
            }
        }
    }

    fn share(&self, rows: Range<usize>, step: usize) -> Share {
        let [first, end, step, tile] =
            [rows.start, rows.end, step, self.a.tile_size()].map(|x| x as u32);
        Share { first, end, step, tile }
    }

    /// One task for the exchanges of `panels` with every `step`th of some tile `rows`. Those rows hold
    /// the tops too, unless there is only one.
    fn within_rank(
        &self,
        tasks: Tasks,
        panels: Range<usize>,
        undo: bool,
        a: Tiles<'_, 's, T>,
        (rows, step): (Range<usize>, usize),
    ) {
        let top = panels.start..rows.start.min(panels.start + 1);
        let (task, share) = (tasks.task("swap", panels.start, 0.0), self.share(rows.clone(), step));
        let rest = a.block(rows, ..).every(0, step);
        let writes = [rest.block(..rest.known_rows(), ..), a.block(top, ..)];
        let moved = (2 * panels.len() * a.tile_size()).min(a.shape().0);
        let task = task.touching(Sweep::rows_of_tiles::<T>(moved, a.shape().1, a.layout()));
        let lists = read_all(self.pivots[panels].iter().copied());
        task.update(writes, lists, move |[mut rest, mut top], lists: Refs<[u32]>| {
            let mut swaps = SmallVec::<[Swap; 64]>::new();
            for (panel, pivots) in lists.enumerate() {
                let all =
                    share.exchanges(pivots).map(|(k, (i, row))| [(panel, k), (top.len() + i, row)]);
                swaps.extend(all.filter(|[one, other]| one != other));
            }
            swap_rows(top.iter_mut().chain(&mut rest), swaps, undo);
            Ok(())
        });
    }

    /// The exchanges of panel `k` with the tiles of column `j` that other ranks have, side by side.
    fn between_ranks(&self, tasks: Tasks, k: usize, undo: bool, j: usize) {
        let (a, step, pivots) = (self.a.col(.., j), self.a.owners(), self.pivots[k].read());
        let (firsts, task) = (k + 1..a.rows().min(k + step), tasks.task("swap", k, 0.0));
        if firsts.is_empty() {
            return;
        }
        let (carrier, n) = (|i: usize| self.carriers[j * step + i % step], a.shape().1);
        let (all, top) = (firsts.clone().map(carrier), [a.at(k, 0)]);
        let share = self.share(k..a.rows(), step);
        let nth = move |n: usize| Share { first: share.first + n as u32, ..share };
        task.update(top, (overwrite_all(all.clone()), pivots), move |[top], (carriers, pivots)| {
            for (p, carrier) in carriers.enumerate() {
                carrier.fill(T::ZERO);
                for ((k, _), row) in nth(p + 1).exchanges(pivots).zip(carrier.chunks_mut(n)) {
                    copy_row(top[0].view(), k, row);
                }
            }
            Ok(())
        });
        for i in firsts {
            let (own, share) = (a.block(i.., ..).every(0, step), nth(i - k));
            let own = [own.block(..own.known_rows(), ..)];
            task.update(own, (carrier(i).write(), pivots), move |[mut own], (rows, pivots)| {
                let swaps = share.exchanges(pivots).enumerate();
                let swaps = swaps.map(|(at, (_, (i, row)))| [(0, at), (1 + i, row)]).collect();
                let rows = MatMut::from_row_major(rows, pivots.len(), n);
                let mut rows = [rows.expect("a carrier has room for a tile")];
                let mut own: Muts<T> = own.iter_mut().map(MatMut::view_mut).collect();
                swap_rows(rows.iter_mut().chain(&mut own), swaps, undo);
                Ok(())
            });
        }
        task.update(top, (read_all(all.clone()), pivots), move |[mut top], (carriers, pivots)| {
            for (p, carrier) in carriers.enumerate() {
                for ((k, _), row) in nth(p + 1).exchanges(pivots).zip(carrier.chunks(n)) {
                    let to = top[0].view_mut().slice(k..=k, ..);
                    kernels().copy(MatRef::from_column(row).transposed(), to, Part::Full);
                }
            }
            Ok(())
        });
        all.for_each(|carrier| a.scope().evict(carrier));
    }
}

impl<T: Scalar> Drop for Exchanges<'_, '_, T> {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            self.carriers.iter().for_each(|&carrier| self.a.scope().release(carrier));
        }
    }
}

fn swap_rows<'t, 'm: 't, T: Scalar>(
    blocks: impl Iterator<Item = &'t mut MatMut<'m, T>>,
    mut swaps: SmallVec<[Swap; 64]>,
    undo: bool,
) {
    if undo {
        swaps.reverse();
    }
    kernels().swap_rows(&mut blocks.map(MatMut::view_mut).collect::<Muts<T>>(), &swaps);
}
