//! Cholesky's factorization, solve and inverse, on tiles.

use tilerun_tile_kernels::{Scalar, Side, Triangle, Triangular};

use super::tasks::Order;
use crate::blas::tiled;
use crate::problem::{Result, check};
use crate::tiles::Tiles;

/// Replaces one triangle of a positive definite A by L or U, where `A = L·Lᴴ = Uᴴ·U`.
///
/// If A is not positive definite the scope fails, with the first column that shows it.
///
#[doc = example_on_tiles!()]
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
    let order = Order::new(a);
    for stage in order.stages() {
        // Left-looking, so each tile is finished while it is in cache.
        for (k, tasks) in order.columns(stage) {
            let a = order.sized_for(stage, k);
            let left = a.block(.., stage.start..k.start);
            tasks.subtract_gram(left.block(k, ..), a.block(k, k));
            tasks.potrf(a.block(k, k));
            for (i, tasks) in order.rows_below(stage, k) {
                tasks.subtract(left.block(i, ..), left.block(k, ..).adjoint(), a.block(i, k));
                tasks.divide(a.block(k, k), a.block(i, k));
            }
        }
        // A few workers have one stage. Many, or ranks, subtract each from the later columns.
        for (j, tasks) in order.later_columns(stage) {
            let (a, below) = (order.sized_for(stage, j), j.end..);
            a.block(j.start.., j).apart(|| {
                let left = a.block(.., stage);
                tasks.subtract_gram(left.block(j, ..), a.block(j, j));
                tasks.subtract(
                    left.block(below.clone(), ..),
                    left.block(j, ..).adjoint(),
                    a.block(below, j),
                );
            });
            a.block(j, stage).evict();
        }
    }
    Ok(())
}

/// Replaces B by `A⁻¹·B`, given the factor that [`cholesky`] left in `triangle`.
///
#[doc = example_on_tiles!()]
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
    tiled::trsm(Side::Left, T::ONE, l, Triangular::LOWER, b)?;
    tiled::trsm(Side::Left, T::ONE, l.adjoint(), Triangular::UPPER, b)
}

/// Replaces the factor that [`cholesky`] left in `triangle` by that triangle of A⁻¹.
///
#[doc = example_on_tiles!()]
/// let mut l = tiles([[2.0, 0.0], [1.0, 2.0]].as_matrix())?;
/// context.run([2; 3], |s| graph::cholesky_inverse(l.share(s).tiles(), Triangle::Lower))?;
/// assert_eq!(l.get(1, 0), Some(-0.125));
/// # Ok::<(), tilerun::Error>(())
/// ```
pub fn cholesky_inverse<T: Scalar>(factor: Tiles<T>, triangle: Triangle) -> Result<()> {
    tiled::triangular_inverse(factor, Triangular { triangle, ..Triangular::LOWER })?;
    tiled::triangular_gram(factor, triangle)
}
