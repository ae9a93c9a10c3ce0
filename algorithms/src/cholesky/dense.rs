//! Cholesky's factorization, solve and inverse, on views.

use tilerun_tile_kernels::{
    Diagonal, Layout, MatMut, MatRef, Part, Scalar, Side, Triangle, Triangular, kernels,
};

use super::graph;
use super::route::CholeskyRoute;
use crate::blas::host::{is_worth_packing, triangular_gram, triangular_inverse, trsm};
use crate::condition::estimate_rcond;
use crate::problem::{Context, Error, Result, check};
use crate::tiles::Staged;
use crate::workspace::with_tile;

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
#[inline(always)]
pub fn cholesky<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    a: MatMut<T>,
    triangle: Triangle,
) -> Result<()> {
    check::square(a.shape())?;
    let (context, a) =
        (context.into(), if triangle == Triangle::Lower { a } else { a.transposed() });
    match CholeskyRoute::of(a.view(), context.tile_size()) {
        CholeskyRoute::Kernel => kernels().potrf(a).map_err(not_positive_definite),
        CholeskyRoute::Copied => in_copy(a).map_err(not_positive_definite),
        CholeskyRoute::Tiles => in_tiles(context.local(), a),
    }
}

#[inline]
fn not_positive_definite(column: usize) -> Error {
    Error::NotPositiveDefinite { column }
}

fn in_copy<T: Scalar>(mut a: MatMut<T>) -> Result<(), usize> {
    let copied = with_tile(a.shape(), Layout::Columns, |mut copy| {
        kernels().copy(a.view(), copy.view_mut(), Part::Lower);
        let outcome = kernels().potrf(copy.view_mut());
        kernels().copy(copy.view(), a.view_mut(), Part::Lower);
        outcome
    });
    copied.unwrap_or_else(|_| kernels().potrf(a))
}

fn in_tiles<T: Scalar>(context: Context, a: MatMut<T>) -> Result<()> {
    let (n, mut a) = (a.rows(), Staged::triangle(context, a, Triangular::LOWER));
    let outcome = context.run([n; 3], |s| graph::cholesky(a.share(s).tiles(), Triangle::Lower));
    if let Err(Error::NotPositiveDefinite { column }) = outcome {
        a.salvage_diagonal(column / context.tile_size())?;
    }
    outcome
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
    if !is_worth_packing(b.shape(), context.tile_size()) {
        let l = if triangle == Triangle::Lower { factor } else { factor.adjoint() };
        trsm(context, Side::Left, T::ONE, l, Triangular::LOWER, b.view_mut())?;
        return trsm(context, Side::Left, T::ONE, l.adjoint(), Triangular::UPPER, b);
    }
    let (context, layout) = (context.local(), Some(Layout::Rows));
    let mut factor = Staged::new(context, factor, triangle.into(), layout);
    let mut b = Staged::whole(context, b, layout);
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
    let mut factor = Staged::triangle(context, factor, form);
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
