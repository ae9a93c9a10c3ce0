//! Tournament pivoting, which finds all the pivots of a panel in one reduction (CALU).
//!
//! The rows of each tile are *candidates*. In a *match*, partial pivoting on a copy of two sets of
//! candidates picks those that go on. Tiles that are far apart meet first, so on a number of process
//! rows that is a power of two, only the last matches need a message.

use tilerun_runtime::{Handle, OutOfMemory, with_scratch};
use tilerun_tile_kernels::{MatMut, MatRef, Part, Scalar, chunks, kernels};

use super::numbered::{copy_row, number, tag};
use crate::problem::Failure;
use crate::submit::{Tasks, volume};
use crate::tiles::Tiles;
use crate::workspace::staggered;

/// As many [numbered](super::numbered) rows as the panel has columns, one after another.
type Candidates<'s, T> = Handle<'s, [T]>;

impl Tasks {
    /// Finds the exchanges for `panel`, which starts at tile row `k` and has several tiles.
    pub(super) fn tournament<'s, T: Scalar>(
        self,
        (panel, k): (Tiles<'_, 's, T>, usize),
        pivots: Handle<'s, [u32]>,
    ) {
        let tile = panel.tile_size();
        let (n, half) = (panel.shape().1, panel.rows().next_power_of_two() / 2);
        let first_match =
            |i| self.at(i).nominate(panel.every(i, half), [k + i, k + i + half].map(|i| i * tile));
        let mut left: Vec<_> = (0..half).map(first_match).collect();
        while left.len() > 1 {
            let rivals = left.split_off(left.len().next_power_of_two() / 2);
            for (i, (&own, rival)) in left.iter().zip(rivals).enumerate() {
                self.at(i).advance(panel.at(i, 0), own, rival);
            }
        }
        let (task, first) = (self.task("pivot", k, 0.0).describe(panel), k * tile);
        task.offload((pivots.overwrite(), left[0].read()), move |(pivots, winners)| {
            for (j, winner) in winners.chunks(n + 1).take(n).enumerate() {
                // An earlier exchange may have moved it out of the top square.
                let mut row = number(winner[n]).expect("a candidate is a row");
                while row < first + j {
                    row = pivots[row - first] as usize;
                }
                pivots[j] = row as u32;
            }
        });
        panel.scope().release(left[0]);
    }

    /// The first match, between two tiles that start at the rows `first`. There may be only one.
    fn nominate<'s, T: Scalar>(self, a: Tiles<'_, 's, T>, first: [usize; 2]) -> Candidates<'s, T> {
        let (m, n) = a.shape();
        let (winners, tile) = (a.scope().temporary(n * (n + 1), a.home()), a.tile_size());
        let task = self.task("getrf", a.corner().1, match_operations(m, n));
        task.run_with([a], [a.block(..0, ..)], winners.overwrite(), move |[a], _, winners| {
            for (winner, row) in winners.chunks_mut(n + 1).zip(play(&a)?) {
                copy_row(a[row / tile], row % tile, &mut winner[..n]);
                winner[n] = tag(Some(first[row / tile] + row % tile));
            }
            Ok(())
        });
        winners
    }

    /// A later match. Its winners replace `own`, which are those of the tile `a`.
    fn advance<'s, T: Scalar>(
        self,
        a: Tiles<'_, 's, T>,
        own: Candidates<'s, T>,
        rival: Candidates<'s, T>,
    ) {
        let n = a.shape().1;
        let task = self.task("getrf", a.corner().1, match_operations(2 * n, n)).describe(a);
        task.try_offload_for_library((own.write(), rival.read()), move |(own, rival)| {
            let rows = |all| MatRef::from_row_major(all, n, n + 1).expect("there are n candidates");
            let winners = play(&[&*own, rival].map(|all| rows(all).slice(.., ..n)));
            let winners = winners.map_err(|error| Failure::from(error).0)?;
            let old = own.to_vec();
            for (winner, row) in own.chunks_mut(n + 1).zip(winners) {
                winner.copy_from_slice(&[&old, rival][row / n][row % n * (n + 1)..][..n + 1]);
            }
            Ok(())
        });
        a.scope().release(rival);
    }
}

fn match_operations(m: usize, n: usize) -> f64 {
    volume([m, n, n]) - volume([n; 3]) / 3.0
}

/// The rows that partial pivoting picks from some blocks, one below the other, in their order.
fn play<T: Scalar>(blocks: &[MatRef<T>]) -> Result<Vec<usize>, OutOfMemory> {
    let (m, n) = (blocks.iter().map(MatRef::rows).sum(), blocks[0].cols());
    let (mut rows, mut pivots) = (Vec::from_iter(0..m), vec![0; n]);
    with_scratch(staggered::<T>(m) * n, |workspace| {
        let all = MatMut::from_strides(workspace, m, n, (1, staggered::<T>(m)));
        let mut all = all.expect("the workspace fits the blocks");
        for (block, rows) in blocks.iter().zip(chunks(0..m, blocks[0].rows())) {
            kernels().copy(*block, all.view_mut().slice(rows, ..), Part::Full);
        }
        kernels().getrf(all, &mut pivots, true);
    })?;
    pivots.iter().enumerate().for_each(|(k, &row)| rows.swap(k, row as usize));
    rows.truncate(n);
    Ok(rows)
}
