//! LU's panel: as one task, or cut so that it fits a local store and keeps no worker waiting.

use tilerun_runtime::{Handle, OutOfMemory, with_scratch};
use tilerun_tile_kernels::{
    Action, Layout, MatMut, MatRef, Part, Scalar, Side, Triangular, evenly, kernels,
};

use super::elimination;
use crate::problem::{Failure, Result};
use crate::submit::{Tasks, volume};
use crate::tiles::Tiles;
use crate::tuning::{bits, speed};
use crate::workspace::{staggered, through, with_tile};

impl Tasks {
    /// Factors tile column `k` of A, from the diagonal down, with partial pivoting.
    pub(super) fn getrf<'s, T: Scalar>(
        self,
        a: Tiles<'_, 's, T>,
        k: usize,
        pivots: Handle<'s, [u32]>,
    ) {
        let panel = a.col(k.., k);
        let Some(most) = piece_tiles(a, k) else {
            return self.getrf_whole((panel, k), pivots, true);
        };
        let step = panel.owners();
        let cuts = (0..step).flat_map(|p| {
            let own = panel.every(p, step);
            evenly(0..own.rows(), most)
                .map(move |i| (own.block(i.clone(), ..), [p + i.start * step, step]))
        });
        self.getrf_in_pieces((panel, k), cuts, pivots);
    }

    /// Factors a tile column that starts at tile row `k`, with its diagonal as the pivots.
    pub(super) fn getrf_unpivoted<'s, T: Scalar>(
        self,
        (panel, k): (Tiles<'_, 's, T>, usize),
        pivots: Option<Handle<'s, [u32]>>,
    ) {
        let (top, below) = (panel.at(0, 0), panel.block(1.., ..));
        let (m, n) = top.shape();
        let unused = pivots.is_none().then(|| top.scope().temporary(m.min(n), top.home()));
        pivots.or(unused).into_iter().for_each(|pivots| self.getrf_whole((top, k), pivots, false));
        unused.into_iter().for_each(|pivots| top.scope().release(pivots));
        for own in (0..below.owners()).map(|p| below.every(p, below.owners())) {
            for l in evenly(0..own.rows(), own.reach().min(speed::URGENT_TILES))
                .map(|i| own.block(i, ..))
            {
                let task = self.task("trsm", k, volume([l.shape().0, n, n])).copying::<T>((n, n));
                task.run_with([top], [l], (), move |[top], [mut l], ()| {
                    Ok(divide(top[0].slice(..n, ..), &mut l)?)
                });
            }
        }
    }

    /// One task for a tile column that starts at tile row `k`.
    fn getrf_whole<'s, T: Scalar>(
        self,
        (panel, k): (Tiles<'_, 's, T>, usize),
        pivots: Handle<'s, [u32]>,
        search: bool,
    ) {
        let ((m, n), first) = (panel.shape(), (k * panel.tile_size()) as u32);
        let operations = volume([m.max(n), m.min(n), m.min(n)]) - volume([m.min(n); 3]) / 3.0;
        let (task, by_columns) = (self.task("getrf", k, operations), search && is_tall(panel));
        task.copying::<T>((m, n)).update(
            [panel],
            pivots.overwrite(),
            move |[mut tiles], pivots| {
                in_columns(&mut tiles, |a| match by_columns {
                    true => elimination::factor(a, pivots),
                    false => kernels().getrf(a, pivots, search),
                })?;
                pivots.iter_mut().for_each(|row| *row += first);
                Ok::<(), Failure>(())
            },
        );
    }
}

/// Whether a panel takes the steps of [`elimination`], and so may be cut.
fn is_tall<T: Scalar>(panel: Tiles<T>) -> bool {
    let (m, n) = panel.shape();
    m >= bits::TALL_PANEL * n && (panel.rows() > 1 || m >= bits::TALL_LU.0)
}

/// The most tiles in a piece of panel `k`, if that should be cut.
fn piece_tiles<T: Scalar>(a: Tiles<T>, k: usize) -> Option<usize> {
    let panel = a.col(k.., k);
    let ((m, n), runtime, owners) = (panel.shape(), panel.scope().runtime(), panel.owners());
    if !is_tall(panel) || panel.rows() == 1 {
        return None;
    }
    if panel.has_small_tasks() {
        return Some(panel.tiles_in_a_piece());
    }
    if panel.is_column_major() && panel.tile_size() >= speed::TALL_LU_ROWS {
        return Some(1);
    }
    // The panel should be done before the workers have run out of updates. A crowd starts with none.
    let is_first = k < speed::GROUP_PANELS && runtime.workers() >= speed::CROWD;
    let cols = if is_first { n } else { a.block(.., k..).shape().1 };
    let wanted = speed::PANEL_SLOWNESS * n * runtime.workers() * runtime.ranks() / cols;
    let least = if owners > 1 { speed::RANK_PIECE_BYTES } else { speed::PIECE_BYTES };
    let count = wanted.min(m * n * size_of::<T>() / least).min(owners * runtime.workers());
    (count >= owners.max(2)).then(|| panel.rows().div_ceil(count))
}

/// Lets `work` change a column of blocks as one column-major matrix, since the search for a pivot
/// runs down a column.
fn in_columns<T: Scalar>(
    blocks: &mut [MatMut<T>],
    work: impl FnOnce(MatMut<T>),
) -> Result<(), OutOfMemory> {
    if let [a] = blocks
        && a.is_column_major()
    {
        work(a.view_mut());
        return Ok(());
    }
    let (m, n) = (blocks.iter().map(MatMut::rows).sum(), blocks[0].cols());
    with_scratch(staggered::<T>(m) * n, |workspace| {
        let copy = MatMut::from_strides(workspace, m, n, (1, staggered::<T>(m)));
        through(copy.expect("the workspace fits the panel"), blocks, work);
    })
}

/// Replaces each block by its product with `U⁻¹`. As in the kernel, a zero pivot divides nothing.
fn divide<T: Scalar>(u: MatRef<T>, blocks: &mut [MatMut<T>]) -> Result<(), OutOfMemory> {
    let mut solve = |u: MatRef<T>| {
        for l in blocks.iter_mut() {
            kernels().triangular(Action::Solve, Side::Right, u, Triangular::UPPER, l.view_mut());
        }
    };
    let zeros = (0..u.rows()).filter(|&k| u.at(k, k) == T::ZERO);
    if zeros.clone().next().is_none() {
        solve(u);
        return Ok(());
    }
    with_tile(u.shape(), Layout::Rows, |mut regular| {
        kernels().copy(u, regular.view_mut(), Part::Upper);
        zeros.for_each(|k| regular[(k, k)] = T::ONE);
        solve(regular.view());
    })
}
