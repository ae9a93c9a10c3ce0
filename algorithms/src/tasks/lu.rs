//! LU's panel, and the row exchanges that follow from it.

use std::ops::Range;

use smallvec::SmallVec;
use tilerun_runtime::{Handle, read_all};
use tilerun_tile_kernels::{MatMut, Scalar, Swap};

use super::{Tasks, lu_panel, volume};
use crate::tiles::Muts;
use crate::{Pivoting, Tiles};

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
        let task = self.task(
            "getrf",
            k,
            volume([m.max(n), m.min(n), m.min(n)]) - volume([m.min(n); 3]) / 3.0,
        );
        task.run_with::<T, T, _, 0, 1>(
            [],
            [panel],
            pivots.overwrite(),
            move |[], [mut tiles], pivots| {
                lu_panel(&mut tiles, pivots, pivoting)?;
                pivots.iter_mut().for_each(|row| *row += first);
                Ok(())
            },
        );
    }

    /// Exchanges the rows of the tile column `a` as the pivots of `panels` say, or undoes that.
    pub fn swap<'s, T: Scalar>(
        self,
        pivots: &[Handle<'s, [u32]>],
        panels: Range<usize>,
        undo: bool,
        a: Tiles<'_, 's, T>,
    ) {
        if panels.is_empty() {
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
            if undo {
                visits.rev().for_each(visit)
            } else {
                visits.for_each(visit)
            }
            a.at(k, 0).evict();
        };
        if undo { panels.rev().for_each(swap) } else { panels.for_each(swap) }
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
        let [tile, apart, start, stride] =
            [a.tile_size(), top.len(), rest.start, step].map(|number| number as u32);
        let first = if top.is_empty() { start } else { top.start as u32 };
        let (writes, lists) = (
            [a.block(rest, ..).every(0, step), a.block(top, ..)],
            read_all(pivots.iter().copied()),
        );
        self.task("swap", first as usize, 0.0).run_with::<T, T, _, 0, 2>(
            [],
            writes,
            lists,
            move |[], [mut rest, mut top], lists| {
                let mut swaps = SmallVec::<[Swap; 64]>::new();
                for (panel, pivots) in (0..).zip(lists) {
                    let moved = (0..).zip(pivots).filter(|&(k, &row)| {
                        (row / tile).checked_sub(start).is_some_and(|below| below % stride == 0)
                            && row != (first + panel) * tile + k
                    });
                    swaps.extend(moved.map(|(k, &row)| {
                        Swap((panel, k), (apart + (row / tile - start) / stride, row % tile))
                    }));
                }
                if undo {
                    swaps.reverse();
                }
                let (top, rest) = (top.iter_mut(), rest.iter_mut());
                let mut tiles: Muts<T> =
                    top.map(MatMut::view_mut).chain(rest.map(MatMut::view_mut)).collect();
                T::kernels().swap_rows(&mut tiles, &swaps);
                Ok(())
            },
        );
    }
}
