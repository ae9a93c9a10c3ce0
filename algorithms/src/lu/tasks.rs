//! LU's panel, and the row exchanges that follow from it.

use std::ops::Range;

use smallvec::SmallVec;
use tilerun_runtime::{Handle, OutOfMemory, read_all, with_scratch};
use tilerun_tile_kernels::{MatMut, Scalar, Swap, kernels};

use crate::problem::{Pivoting, Result};
use crate::submit::{Group, Tasks, in_order, volume};
use crate::tiles::{Muts, Tiles};
use crate::workspace::{staggered, through};

impl Tasks {
    /// Factors the tile column `panel`, which starts at tile row `k`.
    pub fn getrf<'s, T: Scalar>(
        self,
        panel: Tiles<'_, 's, T>,
        k: usize,
        pivots: Handle<'s, [u32]>,
        pivoting: Pivoting,
    ) {
        let ((m, n), first) = (panel.shape(), (k * panel.tile_size()) as u32);
        let operations = volume([m.max(n), m.min(n), m.min(n)]) - volume([m.min(n); 3]) / 3.0;
        let task = self.task("getrf", k, operations);
        task.update([panel], pivots.overwrite(), move |[mut tiles], pivots| {
            lu_panel(&mut tiles, pivots, pivoting)?;
            pivots.iter_mut().for_each(|row| *row += first);
            Ok(())
        });
    }

    /// Exchanges the rows of the tile column `a` as the pivots of `panels` say, or undoes that.
    pub fn swap<'s, T: Scalar>(
        self,
        pivots: &[Handle<'s, [u32]>],
        panels: Group,
        undo: bool,
        a: Tiles<'_, 's, T>,
    ) {
        let panels = panels.start..panels.end;
        if panels.is_empty() || pivots.is_empty() {
            return;
        }
        // Few rows move, so one task takes the whole column, unless ranks would have to send it.
        if a.owners() == 1 {
            let rows = panels.start..a.rows();
            return self.swap_among(&pivots[panels], undo, a, (0..0, rows, 1));
        }
        // The panel's own tile visits the others: one at a time, or all of one owner. Exchanges
        // within it come before those with the rest, and those with different tiles share no row.
        let step = if a.grain() > 1 { a.owners() } else { a.rows() };
        let swap = |k: usize| {
            let visits = k..a.rows().min(k + step);
            let visit = |i| {
                let top = k..k + usize::from(i > k);
                self.swap_among(&pivots[k..=k], undo, a, (top, i..a.rows(), step));
            };
            in_order(visits, !undo).for_each(visit);
            a.at(k, 0).evict();
        };
        in_order(panels, !undo).for_each(swap);
    }

    /// Makes those exchanges whose pivot row lies in every `step`th of the tile rows `rest`. Their
    /// other rows lie there too, unless they are in the one tile row `top`.
    fn swap_among<'s, T: Scalar>(
        self,
        pivots: &[Handle<'s, [u32]>],
        undo: bool,
        a: Tiles<'_, 's, T>,
        (top, rest, step): (Range<usize>, Range<usize>, usize),
    ) {
        let (tile, apart, start) = (a.tile_size(), top.len(), rest.start);
        let first = if top.is_empty() { start } else { top.start };
        let (task, lists) = (self.task("swap", first, 0.0), read_all(pivots.iter().copied()));
        let writes = [a.block(rest, ..).every(0, step), a.block(top, ..)];
        // Small numbers keep the body within the room that a task has for it.
        let numbers = [tile, apart, start, step, first].map(|number| number as u32);
        task.update(writes, lists, move |[mut rest, mut top], lists| {
            let [tile, apart, start, step, first] = numbers.map(|number| number as usize);
            let mut swaps = SmallVec::<[Swap; 64]>::new();
            for (panel, pivots) in lists.enumerate() {
                let rows = pivots.iter().map(|&row| row as usize).enumerate();
                swaps.extend(rows.filter_map(|(k, row)| {
                    let below =
                        (row / tile).checked_sub(start).filter(|below| below % step == 0)?;
                    let swap = [(panel, k), (apart + below / step, row % tile)];
                    (row != (first + panel) * tile + k).then_some(swap)
                }));
            }
            if undo {
                swaps.reverse();
            }
            let (top, rest) = (top.iter_mut().map(MatMut::view_mut), rest.iter_mut());
            let mut tiles: Muts<T> = top.chain(rest.map(MatMut::view_mut)).collect();
            kernels().swap_rows(&mut tiles, &swaps);
            Ok(())
        });
    }
}

/// Factors a column of blocks. The search for a pivot runs down a column, so it works on a
/// column-major copy.
fn lu_panel<T: Scalar>(
    blocks: &mut [MatMut<T>],
    pivots: &mut [u32],
    pivoting: Pivoting,
) -> Result<(), OutOfMemory> {
    let (m, n) = (blocks.iter().map(MatMut::rows).sum(), blocks[0].cols());
    with_scratch(staggered::<T>(m) * n, |workspace| {
        let copy = MatMut::from_strides(workspace, m, n, (1, staggered::<T>(m)));
        let factor = |a: MatMut<T>| kernels().getrf(a, pivots, pivoting == Pivoting::Partial);
        through(copy.expect("the workspace fits the panel"), blocks, factor);
    })
}
