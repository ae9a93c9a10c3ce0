//! Forward and back substitution with a sparse factor.

use tilerun_runtime::Buffer;
use tilerun_tile_kernels::{Action, MatMut, Part, Scalar, Side, Triangular, evenly, kernels};

use super::factor::SparseFactor;
use super::tiling::{TALLEST_STRIP, Tile};
use crate::problem::{Result, check};
use crate::tuning::bits;

impl<T: Scalar> SparseFactor<T> {
    /// Replaces B by `A⁻¹·B`. Groups of its columns are solved side by side.
    pub fn solve(&self, mut b: MatMut<T>) -> Result<()> {
        let (order, count) = (self.analysis().permutation(), b.cols());
        check::shape("B", b.shape(), (order.len(), count))?;
        if b.is_empty() {
            return Ok(());
        }
        // All memory is claimed first, so that a failure leaves B as it was.
        let height = order.len() + self.tiling.side;
        let mut workspace = Buffer::<T>::recycled(height.saturating_mul(count))?;
        let mut workspace = &mut workspace[..];
        let inline = (count <= bits::SPARSE_SOLVE_COLS).then(|| self.runtime.to_inline());
        Ok(inline.as_ref().unwrap_or(&self.runtime).scope(|s| {
            for columns in evenly(0..count, bits::SPARSE_SOLVE_COLS) {
                let (part, own);
                (part, b) = b.split_at_col(columns.len());
                (own, workspace) = workspace.split_at_mut(height * columns.len());
                s.task("substitute")
                    .indices([columns.start])
                    .run((), |()| self.substitute(part, own));
            }
        })?)
    }

    fn substitute(&self, mut b: MatMut<T>, workspace: &mut [T]) {
        let (tiling, order, kernels) =
            (&self.tiling, self.analysis().permutation(), kernels::<T>());
        let (n, count) = b.shape();
        if count < bits::SPARSE_KERNEL_COLS {
            for k in 0..count {
                order.iter().zip(&mut *workspace).for_each(|(&i, x)| *x = b[(i, k)]);
                tiling.all_tiles().for_each(|tile| self.forward(tile, workspace));
                tiling.all_tiles().rev().for_each(|tile| self.backward(tile, workspace));
                order.iter().zip(&*workspace).for_each(|(&i, &x)| b[(i, k)] = x);
            }
            return;
        }
        // By rows, so that one index serves all the right-hand sides.
        let workspace =
            MatMut::from_row_major(workspace, n + tiling.side, count).expect("the room fits");
        let (mut x, mut spare) = workspace.split_at_row(n);
        let each = |rows: usize| (0..rows).flat_map(|i| (0..count).map(move |k| (i, k)));
        each(n).for_each(|(i, k)| x[(i, k)] = b[(order[i], k)]);

        // A tile's triangle, which is empty off the diagonal, the rest of it, and the rows of that.
        let split = |tile: Tile| {
            let l = tiling.view(&self.data, tile);
            let (triangle, below) = l.split_at_row(if tile.i == tile.j { l.cols() } else { 0 });
            (triangle, below, &tiling.rows(tile)[triangle.rows()..])
        };
        for tile in tiling.all_tiles() {
            let (l, below, rows) = split(tile);
            let mut own = x.view_mut().slice(tiling.cols(tile), ..);
            let mut product = spare.view_mut().slice(..rows.len(), ..);
            if !l.is_empty() {
                kernels.triangular(Action::Solve, Side::Left, l, Triangular::LOWER, own.view_mut());
            }
            kernels.gemm(-T::ONE, below, own.view(), T::ZERO, product.view_mut(), Part::Full);
            each(rows.len()).for_each(|(i, k)| x[(rows[i] as usize, k)] += product[(i, k)]);
        }
        for tile in tiling.all_tiles().rev() {
            let (l, below, rows) = split(tile);
            let mut known = spare.view_mut().slice(..rows.len(), ..);
            each(rows.len()).for_each(|(i, k)| known[(i, k)] = x[(rows[i] as usize, k)]);
            let mut own = x.view_mut().slice(tiling.cols(tile), ..);
            let (above, known) = (below.adjoint(), known.view());
            kernels.gemm(-T::ONE, above, known, T::ONE, own.view_mut(), Part::Full);
            if !l.is_empty() {
                kernels.triangular(Action::Solve, Side::Left, l.adjoint(), Triangular::UPPER, own);
            }
        }
        each(n).for_each(|(i, k)| b[(order[i], k)] = x[(i, k)]);
    }

    /// The strips of a tile. Each comes with its rows, and with how many of its columns lie wholly
    /// left of the diagonal.
    fn strips(&self, tile: Tile) -> impl DoubleEndedIterator<Item = (&[T], &[u32], usize)> {
        let (data, cols) = (&self.data[self.tiling.offset(tile)..], self.tiling.cols(tile));
        self.tiling.rows(tile).chunks(T::STRIP).enumerate().map(move |(k, rows)| {
            let len = T::STRIP * cols.len();
            (&data[k * len..][..len], rows, cols.len().min(rows[0] as usize - cols.start))
        })
    }

    /// One tile's part of `x = L⁻¹·x`.
    fn forward(&self, tile: Tile, x: &mut [T]) {
        let cols = self.tiling.cols(tile);
        for (strip, rows, left) in self.strips(tile) {
            let (before, triangle) = strip.split_at(left * T::STRIP);
            let mut sums = [T::ZERO; TALLEST_STRIP];
            for (column, &x) in before.chunks_exact(T::STRIP).zip(&x[cols.clone()]) {
                (0..T::STRIP).for_each(|i| sums[i] += column[i] * x);
            }
            let mut triangle = triangle.chunks_exact(T::STRIP);
            for (k, &row) in rows.iter().enumerate() {
                let x = &mut x[row as usize];
                *x -= sums[k];
                if let Some(column) = triangle.next() {
                    *x = x.divided(column[k].re());
                    (k + 1..T::STRIP).for_each(|i| sums[i] += column[i] * *x);
                }
            }
        }
    }

    /// One tile's part of `x = L⁻ᴴ·x`.
    fn backward(&self, tile: Tile, x: &mut [T]) {
        let cols = self.tiling.cols(tile);
        for (strip, rows, left) in self.strips(tile).rev() {
            let (before, triangle) = strip.split_at(left * T::STRIP);
            let mut known = [T::ZERO; TALLEST_STRIP];
            known.iter_mut().zip(rows).for_each(|(known, &row)| *known = x[row as usize]);
            for (k, column) in triangle.chunks_exact(T::STRIP).take(T::STRIP).enumerate().rev() {
                known[k] =
                    (known[k] - dot(&column[k + 1..], &known[k + 1..])).divided(column[k].re());
                x[rows[k] as usize] = known[k];
            }
            // The padding of the last strip is zero.
            for (column, x) in before.chunks_exact(T::STRIP).zip(&mut x[cols.clone()]) {
                *x -= dot(column, &known);
            }
        }
    }
}

#[inline]
fn dot<T: Scalar>(column: &[T], x: &[T]) -> T {
    column.iter().zip(x).fold(T::ZERO, |sum, (&l, &x)| sum + l.conj() * x)
}
