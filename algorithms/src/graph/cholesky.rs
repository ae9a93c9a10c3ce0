//! Cholesky's factorization, and what follows from its factor.

use tilerun_tile_kernels::{Scalar, Side, Triangle, Triangular};

use super::order::stages;
use super::{triangular_gram, triangular_inverse, trsm};
use crate::tasks::Tasks;
use crate::tiles::evenly;
use crate::{Result, Symmetric, Tiles, check};

/// The most tiles of a column that are finished together, sharing the row that they multiply by.
const ROWS_AT_ONCE: usize = 4;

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
        for k in stage.start..n {
            let (done, is_due) = (a.block(.., stage.start..stage.end.min(k)), k < stage.end);
            let (row, diagonal) = (done.row(k, ..), a.at(k, k));
            let tasks = lanes.next().unwrap_or(Tasks::ANY).critical(is_due);
            tasks.herk(-T::ONE, row, row.adjoint(), T::ONE, diagonal, lower);
            if is_due {
                tasks.potrf(diagonal);
                diagonal.finish();
            }
            for (rows, tasks) in evenly(k + 1..n, rows_at_once(a, n - k)).zip(&mut lanes) {
                let (below, tasks) =
                    (a.col(rows.clone(), k), tasks.critical(is_due && stage.end < n));
                tasks.subtract(done.block(rows, ..), row.adjoint(), below);
                if is_due {
                    tasks.trsm(Side::Right, diagonal.adjoint(), Triangular::UPPER, below);
                    below.finish();
                }
            }
            a.row(k, stage.start..stage.end.min(k + 1)).evict();
        }
    }
    Ok(())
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
