//! Cholesky's factorization, and what follows from its factor.

use tilerun_tile_kernels::{
    Diagonal, Layout, MatMut, MatRef, Part, STACK_TILE, Scalar, Side, Triangle, Triangular,
};

use super::triangular::stage_triangle;
use super::{is_untiled, triangular_gram, triangular_inverse, trsm};
use crate::tasks::with_tile;
use crate::tiles::Staged;
use crate::{Context, Error, Result, check, estimate_rcond, graph};

/// Up to this many half tiles, one kernel is as fast as any number of workers, who mostly wait for
/// the diagonal.
const HALF_TILES_ALONE: usize = 7;

/// Replaces one triangle of a positive definite A by L or U, where `A = L·Lᴴ = Uᴴ·U`. The other
/// triangle is not touched. If A is not positive definite, the factor is complete up to the pivot
/// that shows it, as LAPACK's is.
///
/// ```
/// # use tilerun::*;
/// let mut a = [[4.0, 2.0], [2.0, 5.0]];
/// dense::cholesky(global(), a.as_matrix_mut(), Triangle::Lower)?;
/// assert_eq!(a, [[2.0, 2.0], [1.0, 2.0]]);
/// # Ok::<(), tilerun::Error>(())
/// ```
#[doc(alias = "potrf")]
pub fn cholesky<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    a: MatMut<T>,
    triangle: Triangle,
) -> Result<()> {
    check::square(a.shape())?;
    let (context, n) = (context.into().local(), a.rows());
    if n / HALF_TILES_ALONE <= context.tile_size() / 2 {
        let lower = if triangle == Triangle::Lower { a } else { a.transposed() };
        return without_tiles(lower).map_err(|column| Error::NotPositiveDefinite { column });
    }
    let mut a = stage_triangle(context, a, Triangular { triangle, diagonal: Diagonal::Stored });
    let outcome = context.run([n; 3], |s| graph::cholesky(a.share(s).tiles(), triangle));
    if let Err(Error::NotPositiveDefinite { column }) = outcome {
        a.salvage_diagonal(column / context.tile_size())?;
    }
    outcome
}

/// The kernel wants columns. It can turn a matrix that fits its stack, and a larger one piecemeal.
fn without_tiles<T: Scalar>(mut lower: MatMut<T>) -> Result<(), usize> {
    let (kernels, shape) = (T::kernels(), lower.shape());
    if lower.is_column_major() || lower.rows() <= STACK_TILE {
        return kernels.potrf(lower);
    }
    let copied = with_tile(shape, Layout::Columns, |mut copy| {
        kernels.copy(lower.view(), copy.view_mut(), Part::Lower);
        let outcome = kernels.potrf(copy.view_mut());
        kernels.copy(copy.view(), lower.view_mut(), Part::Lower);
        outcome
    });
    copied.unwrap_or_else(|_| kernels.potrf(lower))
}

/// Replaces B by `A⁻¹·B`, given the factor that [`cholesky`] left in `triangle`.
///
/// ```
/// # use tilerun::*;
/// let (mut a, mut b) = ([[4.0, 2.0], [2.0, 5.0]], [8.0, 12.0]);
/// dense::cholesky(global(), a.as_matrix_mut(), Triangle::Lower)?;
/// dense::cholesky_solve(global(), a.as_matrix(), Triangle::Lower, b.as_matrix_mut())?;
/// assert_eq!(b, [1.0, 2.0]);
/// # Ok::<(), tilerun::Error>(())
/// ```
#[doc(alias = "potrs")]
pub fn cholesky_solve<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    factor: MatRef<T>,
    triangle: Triangle,
    mut b: MatMut<T>,
) -> Result<()> {
    let (context, sides) = (context.into(), [b.rows(), b.rows(), b.cols()]);
    if is_untiled(context, b.shape()) {
        let l = if triangle == Triangle::Lower { factor } else { factor.adjoint() };
        trsm(context, Side::Left, T::ONE, l, Triangular::LOWER, b.view_mut())?;
        return trsm(context, Side::Left, T::ONE, l.adjoint(), Triangular::UPPER, b);
    }
    let (context, layout) = (context.local(), Some(Layout::Rows));
    let (mut factor, mut b) = (
        Staged::new(context, factor, triangle.into(), layout),
        Staged::new(context, b, Part::Full, layout),
    );
    context.run(sides, |s| {
        graph::cholesky_solve(factor.share(s).tiles(), triangle, b.share(s).tiles())
    })
}

/// Replaces the factor that [`cholesky`] left in `triangle` by that triangle of A⁻¹.
///
/// ```
/// # use tilerun::*;
/// let mut a = [[4.0, 2.0], [2.0, 5.0]];
/// dense::cholesky(global(), a.as_matrix_mut(), Triangle::Lower)?;
/// dense::cholesky_inverse(global(), a.as_matrix_mut(), Triangle::Lower)?;
/// assert_eq!(a[1], [-0.125, 0.25]);
/// # Ok::<(), tilerun::Error>(())
/// ```
#[doc(alias = "potri")]
pub fn cholesky_inverse<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    mut factor: MatMut<T>,
    triangle: Triangle,
) -> Result<()> {
    check::square(factor.shape())?;
    check::regular(factor.view())?;
    let (context, n) = (context.into().local(), factor.rows());
    let form = Triangular { triangle, diagonal: Diagonal::Stored };
    if n <= context.tile_size() {
        triangular_inverse(context, factor.view_mut(), form)?;
        return triangular_gram(context, factor, triangle);
    }
    let mut factor = stage_triangle(context, factor, form);
    context.run([n; 3], |s| graph::cholesky_inverse(factor.share(s).tiles(), triangle))
}

/// An estimate of the reciprocal condition number of A, given its factor and its 1-norm.
///
/// ```
/// # use tilerun::*;
/// let mut a = [[16.0, 0.0], [0.0, 1.0]];
/// let norm = dense::norm(global(), Norm::One, a.as_matrix(), Structure::General)?;
/// dense::cholesky(global(), a.as_matrix_mut(), Triangle::Lower)?;
/// assert_eq!(dense::cholesky_rcond(global(), a.as_matrix(), Triangle::Lower, norm)?, 0.0625);
/// # Ok::<(), tilerun::Error>(())
/// ```
#[doc(alias = "pocon")]
pub fn cholesky_rcond<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    factor: MatRef<T>,
    triangle: Triangle,
    norm: T::Real,
) -> Result<T::Real> {
    check::square(factor.shape())?;
    let context = context.into();
    estimate_rcond(factor.rows(), norm, |x, _| {
        cholesky_solve(context, factor, triangle, MatMut::from_column(x))
    })
}
