//! Cholesky's factorization, and what follows from its factor.

use std::ops::Range;

use tilerun_tile_kernels::{Scalar, Side, Triangle, Triangular};

use super::order::stages;
use super::{triangular_gram, triangular_inverse, trsm};
use crate::tasks::Tasks;
use crate::tiles::evenly;
use crate::{Result, Symmetric, Tiles, check};

/// The most tiles of a column that are finished together, sharing the row that they multiply by.
const ROWS_AT_ONCE: usize = 4;

/// The most columns that are finished together. Each tile from memory then serves that often.
const COLS_AT_ONCE: usize = 2;

/// Replaces one triangle of a positive definite A by L or U, where `A = L·Lᴴ = Uᴴ·U`.
///
/// If A is not positive definite the scope fails, with the first column that shows it.
///
/// ```
/// # use tilerun::*;
/// # let context = Context::from(global());
/// # let tiles = |a: MatRef<f64>| TileMatrix::from_view(context, a, Structure::General);
/// let mut a = tiles([[4.0, 2.0], [2.0, 5.0]].as_matrix())?;
/// context.run([2; 3], |s| graph::cholesky(a.share(s).tiles(), Triangle::Lower))?;
/// assert_eq!(a.get(1, 0), Some(1.0));
/// # Ok::<(), tilerun::Error>(())
/// ```
pub fn cholesky<T: Scalar>(a: Tiles<T>, triangle: Triangle) -> Result<()> {
    check::square(a.shape())?;
    a.check_output(triangle.into())?;
    // The transpose of Uᴴ·U is Uᵀ·(Uᵀ)ᴴ.
    let a = if triangle == Triangle::Lower { a } else { a.transposed() };
    let (n, lower) = (a.rows(), Symmetric::hermitian(Triangle::Lower));
    let mut lanes = (0..).map(Tasks::in_lane);

    // Left-looking, so each tile is finished while it is in cache. A stage finishes its own
    // columns, ahead of other work, and subtracts them from the later ones.
    for stage in stages(n, a) {
        for cols in evenly(stage.start..n, cols_at_once(a)) {
            let is_due = cols.start < stage.end;
            let done = a.block(.., stage.start..stage.end.min(cols.start));
            // Subtracts the group's columns before column k, and then divides by its diagonal.
            let complete = |tasks: Tasks, rows: Range<usize>, k: usize| {
                let (before, below) = (a.block(.., cols.start..k), a.col(rows.clone(), k));
                tasks.subtract(before.block(rows, ..), before.row(k, ..).adjoint(), below);
                tasks.trsm(Side::Right, a.at(k, k).adjoint(), Triangular::UPPER, below);
                below.finish();
            };
            for (k, tasks) in cols.clone().zip(&mut lanes) {
                let (tasks, corner) = (tasks.critical(is_due), k + 1..cols.end);
                for row in [done.row(k, ..), a.row(k, cols.start..k)] {
                    tasks.herk(-T::ONE, row, row.adjoint(), T::ONE, a.at(k, k), lower);
                }
                tasks.subtract(
                    done.block(corner.clone(), ..),
                    done.row(k, ..).adjoint(),
                    a.col(corner.clone(), k),
                );
                if is_due {
                    tasks.potrf(a.at(k, k));
                    a.at(k, k).finish();
                    complete(tasks, corner, k);
                }
            }
            for (rows, tasks) in
                evenly(cols.end..n, rows_at_once(a, n - cols.start)).zip(&mut lanes)
            {
                let tasks = tasks.critical(is_due && stage.end < n);
                let (left, above) = (done.block(rows.clone(), ..), done.block(cols.clone(), ..));
                tasks.subtract(left, above.adjoint(), a.block(rows.clone(), cols.clone()));
                cols.clone().filter(|_| is_due).for_each(|k| complete(tasks, rows.clone(), k));
            }
            a.block(cols.clone(), stage.start..stage.end.min(cols.end)).evict();
        }
    }
    Ok(())
}

/// Columns go in groups only where one task can take a whole group.
fn cols_at_once<T: Scalar>(a: Tiles<T>) -> usize {
    let is_large = a.grain() >= 4 * ROWS_AT_ONCE * COLS_AT_ONCE && !a.is_distributed();
    if is_large { COLS_AT_ONCE } else { 1 }
}

/// Groups get smaller towards the end, so that each worker still has two.
fn rows_at_once<T: Scalar>(a: Tiles<T>, left: usize) -> usize {
    (left / (2 * a.scope().runtime().workers())).min(ROWS_AT_ONCE.min(a.grain()) * a.owners())
}

/// Replaces B by `A⁻¹·B`, given the factor that [`cholesky`] left in `triangle`.
///
/// ```
/// # use tilerun::*;
/// # let context = Context::from(global());
/// # let tiles = |a: MatRef<f64>| TileMatrix::from_view(context, a, Structure::General);
/// let mut a = tiles([[4.0, 2.0], [2.0, 5.0]].as_matrix())?;
/// let mut b = tiles([8.0, 12.0].as_matrix())?;
/// context.run([2; 3], |s| {
///     let (a, b) = (a.share(s), b.share(s));
///     graph::cholesky(a.tiles(), Triangle::Lower)?;
///     graph::cholesky_solve(a.tiles(), Triangle::Lower, b.tiles())
/// })?;
/// assert_eq!(b.into_vec()?, [1.0, 2.0]);
/// # Ok::<(), tilerun::Error>(())
/// ```
pub fn cholesky_solve<'s, T: Scalar>(
    factor: Tiles<'_, 's, T>,
    triangle: Triangle,
    b: Tiles<'_, 's, T>,
) -> Result<()> {
    let l = if triangle == Triangle::Lower { factor } else { factor.adjoint() };
    trsm(Side::Left, T::ONE, l, Triangular::LOWER, b)?;
    trsm(Side::Left, T::ONE, l.adjoint(), Triangular::UPPER, b)
}

/// Replaces the factor that [`cholesky`] left in `triangle` by that triangle of A⁻¹.
///
/// ```
/// # use tilerun::*;
/// # let context = Context::from(global());
/// # let tiles = |a: MatRef<f64>| TileMatrix::from_view(context, a, Structure::General);
/// let mut l = tiles([[2.0, 0.0], [1.0, 2.0]].as_matrix())?;
/// context.run([2; 3], |s| graph::cholesky_inverse(l.share(s).tiles(), Triangle::Lower))?;
/// assert_eq!(l.get(1, 0), Some(-0.125));
/// # Ok::<(), tilerun::Error>(())
/// ```
pub fn cholesky_inverse<T: Scalar>(factor: Tiles<T>, triangle: Triangle) -> Result<()> {
    triangular_inverse(factor, Triangular { triangle, ..Triangular::LOWER })?;
    triangular_gram(factor, triangle)
}
