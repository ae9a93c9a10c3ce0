//! Tournament pivoting, which finds all the pivots of a panel in one reduction (CALU).
//!
//! The rows of each tile are *candidates*. In a *match*, partial pivoting on a copy of two sets of
//! candidates picks those that go on. Tiles that are far apart meet first, so on a number of process
//! rows that is a power of two, only the last matches need a message.

use tilerun_runtime::{Handle, OutOfMemory, with_scratch};
use tilerun_tile_kernels::{MatMut, Part, Scalar, Swap, kernels};

use super::numbered::{number, tag};
use crate::problem::Failure;
use crate::submit::{Tasks, volume};
use crate::tiles::Tiles;
use crate::workspace::staggered;

/// Some [numbered](super::numbered) rows, one after another, of which the first `count` are still in.
#[derive(Clone, Copy)]
struct Candidates<'s, T> {
    rows: Handle<'s, [T]>,
    count: usize,
}

impl Tasks {
    /// Finds the exchanges for `panel`, which starts at tile row `k` and has several tiles.
    pub(super) fn tournament<'s, T: Scalar>(
        self,
        (panel, k): (Tiles<'_, 's, T>, usize),
        pivots: Handle<'s, [u32]>,
    ) {
        let (n, tile) = (panel.shape().1, panel.tile_size());
        let nominate = |i| self.at(i).nominate(panel.at(i, 0), (k + i) * tile);
        let mut left: Vec<_> = (0..panel.rows()).map(nominate).collect();
        while left.len() > 1 {
            let rivals = left.split_off(left.len().next_power_of_two() / 2);
            for (i, (own, rival)) in left.iter_mut().zip(rivals).enumerate() {
                self.at(i).play(panel.at(i, 0), own, rival);
            }
        }
        let (task, first) = (self.task("pivot", k, 0.0).describe(panel), k * tile);
        task.offload((pivots.overwrite(), left[0].rows.read()), move |(pivots, winners)| {
            for (j, winner) in winners.chunks(n + 1).take(n).enumerate() {
                // An earlier exchange may have moved it out of the top square.
                let mut row = number(winner[n]).expect("a candidate is a row");
                while row < first + j {
                    row = pivots[row - first] as usize;
                }
                pivots[j] = row as u32;
            }
        });
        panel.scope().release(left[0].rows);
    }

    /// The rows of one tile, which starts at row `first`.
    fn nominate<'s, T: Scalar>(self, a: Tiles<'_, 's, T>, first: usize) -> Candidates<'s, T> {
        let (count, n) = a.shape();
        let rows = a.scope().temporary(count * (n + 1), a.home());
        let task = self.task("copy", 0, volume([count, n]));
        task.run_with([a], [a.block(..0, ..)], rows.overwrite(), move |[a], _, rows| {
            let (rows, mut tags) = numbered(rows, count, n).split_at_col(n);
            kernels().copy(a[0], rows, Part::Full);
            (0..count).for_each(|i| tags[(i, 0)] = tag(Some(first + i)));
            Ok(())
        });
        Candidates { rows, count }
    }

    /// Leaves the winners of a match in `own`, which are those of the tile `a`.
    fn play<'s, T: Scalar>(
        self,
        a: Tiles<'_, 's, T>,
        own: &mut Candidates<'s, T>,
        rival: Candidates<'s, T>,
    ) {
        let (counts, n) = ([own.count, rival.count], a.shape().1);
        let operations = volume([own.count + rival.count, n, n]) - volume([n; 3]) / 3.0;
        let task = self.task("getrf", a.corner().1, operations).describe(a);
        task.try_offload_for_library(
            (own.rows.write(), rival.rows.write()),
            move |(own, rival)| {
                let mut sides = [numbered(own, counts[0], n), numbered(rival, counts[1], n)];
                bring_up_winners(&mut sides).map_err(|error| Failure::from(error).0)
            },
        );
        a.scope().release(rival.rows);
        own.count = n;
    }
}

fn numbered<T: Scalar>(rows: &mut [T], count: usize, n: usize) -> MatMut<'_, T> {
    MatMut::from_row_major(rows, count, n + 1).expect("there are that many candidates")
}

/// Exchanges the numbered rows as partial pivoting would.
fn bring_up_winners<T: Scalar>(sides: &mut [MatMut<T>; 2]) -> Result<(), OutOfMemory> {
    let (upper, n) = (sides[0].rows(), sides[0].cols() - 1);
    let (m, mut pivots) = (upper + sides[1].rows(), vec![0; n]);
    with_scratch(staggered::<T>(m) * n, |workspace| {
        let both = MatMut::from_strides(workspace, m, n, (1, staggered::<T>(m)));
        let mut both = both.expect("the workspace fits both sides");
        for (side, rows) in sides.iter().zip([0..upper, upper..m]) {
            kernels().copy(side.view().slice(.., ..n), both.view_mut().slice(rows, ..), Part::Full);
        }
        kernels().getrf(both, &mut pivots, true);
    })?;
    let place = |row: usize| row.checked_sub(upper).map_or((0, row), |row| (1, row));
    let swaps: Vec<Swap> = (0..n).map(|j| [(0, j), place(pivots[j] as usize)]).collect();
    kernels().swap_rows(sides, &swaps);
    Ok(())
}
