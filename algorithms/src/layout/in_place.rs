//! Turning a column-major matrix into tiles, and back, within its own memory.
//!
//! Once each tile column is cut into its tiles, every tile is contiguous, and the tiles are in their final order.
//! They then only close up over those that are not stored, and spread out for their padding.

use std::ops::Range;

use tilerun_runtime::OutOfMemory;
use tilerun_tile_kernels::{MatMut, MatRef, Part, Scalar, TileShape, kernels};

use super::shuffle::{Order, Shuffler};
use crate::problem::{Context, Result, Structure, TileOrder, check};
use crate::tiles::{Grid, Memory, Store, TileMatrix};
use crate::workspace::filled;

/// The places that one stored tile passes through.
struct Places {
    shape: TileShape,
    part: Part,
    /// Where it starts among all the tiles, without padding.
    tiled: usize,
    /// Where it lies among the stored ones, without padding.
    closed: Range<usize>,
    /// Where it starts among the stored ones, with padding.
    padded: usize,
}

/// The places of each stored tile, and the elements that they take in the end.
fn places<T: Scalar>(grid: Grid) -> Result<(Vec<Places>, usize), OutOfMemory> {
    let (mut places, mut tiled, mut closed, mut padded) = (Vec::new(), 0, 0, 0);
    let bytes = grid.len().saturating_mul(size_of::<Places>());
    places.try_reserve_exact(grid.len()).map_err(|_| OutOfMemory { bytes })?;
    for (i, j) in grid.tiles() {
        let shape = grid.shape(i, j);
        let len = shape.rows * shape.cols;
        if let Some(part) = grid.part.of_block(i, j) {
            places.push(Places { shape, part, tiled, closed: closed..closed + len, padded });
            (closed, padded) = (closed + len, padded + shape.storage::<T>());
        }
        tiled += len;
    }
    Ok((places, padded))
}

impl<T: Scalar> TileMatrix<T> {
    /// Turns the column-major matrix at the start of `data` into tiles in the same memory, so that a
    /// matrix too large to copy can still be factored. The elements that `structure` does not store
    /// are dropped, and the tiles are in [`TileOrder::Columns`].
    ///
    /// On success the tiles own the memory and `data` is empty. If the shape is wrong or memory is
    /// short, `data` is as it was. The vector grows by the padding of the tiles, which is at most 64
    /// bytes for each row or column if the tile size is a multiple of 16. Where the context has
    /// several ranks, each copies its own tiles instead.
    ///
    /// ```
    /// use tilerun::{Structure, TileMatrix, global};
    ///
    /// let mut data = vec![1.0, 2.0, 3.0, 4.0, 5.0, 6.0];
    /// let a = TileMatrix::from_vec(global(), &mut data, 3, 2, Structure::General)?;
    /// assert!(data.is_empty());
    /// assert_eq!(a.diagonal()?, [1.0, 5.0]);
    /// # Ok::<(), tilerun::Error>(())
    /// ```
    pub fn from_vec<'r>(
        context: impl Into<Context<'r>>,
        data: &mut Vec<T>,
        rows: usize,
        cols: usize,
        structure: Structure,
    ) -> Result<Self> {
        let (context, view) = (context.into(), MatRef::from_column_major(data, rows, cols)?);
        if context.runtime().ranks() > 1 || view.is_empty() {
            return Self::from_view(context, view, structure).inspect(|_| *data = Vec::new());
        }
        if let Structure::Hermitian(_) = structure {
            check::square((rows, cols))?;
        }
        let grid = Grid::new((rows, cols), context.tile_size(), structure.part());
        let (places, len) = places::<T>(grid)?;
        let mut team = Shuffler::team(context, (rows, cols))?;
        let (segments, _) = Store::<T>::lay_out(context.runtime(), Self::segments(grid))?;
        // One strip more lets the tiles start on a cache line.
        let more = (len + T::STRIP).saturating_sub(data.len());
        data.try_reserve_exact(more).map_err(|_| OutOfMemory { bytes: more * size_of::<T>() })?;

        let matrix = (&mut data[..rows * cols], rows);
        Shuffler::for_tile_columns(&mut team, context, matrix, &|by, column| {
            by.arrange(column, rows, Order::Tiles);
        })?;
        data.resize(data.len() + more, T::ZERO);
        let start = data.as_ptr().addr().wrapping_neg() % 64 / size_of::<T>();
        for Places { tiled, closed, .. } in places.iter().filter(|r| r.tiled != r.closed.start) {
            data.copy_within(*tiled..tiled + closed.len(), closed.start);
        }
        for Places { shape, closed, padded, .. } in places.into_iter().rev() {
            let from = &mut team[0].spare[..closed.len()];
            from.copy_from_slice(&data[closed]);
            let from = MatRef::from_column_major(from, shape.rows, shape.cols)?;
            let to = MatMut::from_tile(&mut data[start + padded..], shape);
            kernels().copy(from, to, Part::Full);
        }
        let store = Store::over(Memory::Adopted { data: std::mem::take(data), start }, segments);
        let tiling = context.with_tile_order(TileOrder::Columns).tiling;
        Ok(TileMatrix { runtime: context.runtime().clone(), tiling, grid, structure, store })
    }

    /// The matrix column after column, with zeros for the elements that are not stored.
    ///
    /// Tiles that [`from_vec`](Self::from_vec) made are rearranged within their memory. Any others
    /// are copied.
    pub fn into_vec(mut self) -> Result<Vec<T>> {
        let (grid, Grid { rows, cols, .. }) = (self.grid, self.grid);
        let Some((mut data, start)) = self.store.take_adopted() else {
            let mut data = filled(rows.saturating_mul(cols), T::ZERO)?;
            self.copy_to(MatMut::from_column_major(&mut data, rows, cols)?)?;
            return Ok(data);
        };
        let (places, _) = places::<T>(grid)?;
        let mut team = Shuffler::team(self.context(), (rows, cols))?;
        for Places { shape, part, closed, padded, .. } in &places {
            let spare = &mut team[0].spare[..closed.len()];
            if *part != Part::Full {
                spare.fill(T::ZERO);
            }
            let to = MatMut::from_column_major(spare, shape.rows, shape.cols)?;
            kernels().copy(MatRef::from_tile(&data[start + padded..], *shape), to, *part);
            data[closed.clone()].copy_from_slice(spare);
        }
        data.truncate(rows * cols);
        let mut next = data.len();
        for Places { tiled, closed, .. } in places.into_iter().rev() {
            if tiled != closed.start {
                data.copy_within(closed.clone(), tiled);
            }
            data[tiled + closed.len()..next].fill(T::ZERO);
            next = tiled;
        }
        data[..next].fill(T::ZERO);
        Shuffler::for_tile_columns(&mut team, self.context(), (&mut data, rows), &|by, column| {
            by.arrange(column, rows, Order::Columns);
        })?;
        Ok(data)
    }
}
