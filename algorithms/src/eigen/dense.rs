//! The Hermitian eigenproblem, on views.

use std::ops::Range;

use tilerun_tile_kernels::{MatMut, MatRef, Scalar, Triangle};

use super::definite::{reduce_pencil, restore_vectors};
use super::hermitian::Tridiagonalized;
use crate::problem::{Context, Pencil, Result, Spectrum, check};

/// Finds the eigenvalues in `spectrum` of the Hermitian matrix that has this `triangle`, and returns how
/// many there are. They go to the first of `values` in ascending order, and orthonormal eigenvectors to the
/// first columns of `vectors`. Too little room for either is an error, as is a NaN or an infinity.
///
/// ```
/// # use tilerun::*;
/// let (a, mut values) = ([[2.0, 1.0], [1.0, 2.0]], [0.0; 2]);
/// dense::hermitian_eigen(global(), a.as_matrix(), Triangle::Lower, Spectrum::All, &mut values, None)?;
/// assert_eq!(values, [1.0, 3.0]);
/// # Ok::<(), tilerun::Error>(())
/// ```
#[doc(alias = "eigh", alias = "syev", alias = "syevd", alias = "syevr", alias = "heevd")]
pub fn hermitian_eigen<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    a: MatRef<T>,
    triangle: Triangle,
    spectrum: Spectrum,
    values: &mut [T::Real],
    vectors: Option<MatMut<T>>,
) -> Result<usize> {
    let context = context.into();
    solve(context, &Tridiagonalized::new(context, a, triangle)?, &spectrum, values, vectors)
}

/// The same for a generalized problem, given the factor of B that [`cholesky`](crate::dense::cholesky)
/// left in the same `triangle`.
///
/// ```
/// # use tilerun::*;
/// let (a, mut b, mut values) = ([[8.0, 0.0], [0.0, 3.0]], [[4.0, 0.0], [0.0, 1.0]], [0.0; 2]);
/// dense::cholesky(global(), b.as_matrix_mut(), Triangle::Lower)?;
/// let (a, b, lower) = (a.as_matrix(), b.as_matrix(), Triangle::Lower);
/// dense::definite_eigen(global(), Pencil::Quotient, a, b, lower, Spectrum::All, &mut values, None)?;
/// assert_eq!(values, [2.0, 3.0]);
/// # Ok::<(), tilerun::Error>(())
/// ```
#[doc(alias = "sygv", alias = "sygvd", alias = "hegvd")]
#[allow(clippy::too_many_arguments, reason = "they are those of LAPACK")]
pub fn definite_eigen<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    pencil: Pencil,
    a: MatRef<T>,
    factor: MatRef<T>,
    triangle: Triangle,
    spectrum: Spectrum,
    values: &mut [T::Real],
    mut vectors: Option<MatMut<T>>,
) -> Result<usize> {
    let context = context.into();
    check::regular(factor)?;
    let reduced = reduce_pencil(context, pencil, a, factor, triangle)?;
    let count =
        solve(context, &reduced, &spectrum, values, vectors.as_mut().map(MatMut::view_mut))?;
    vectors
        .map(|x| restore_vectors(context, pencil, factor, triangle, x.slice(.., ..count)))
        .transpose()?;
    Ok(count)
}

fn solve<T: Scalar>(
    context: Context,
    a: &Tridiagonalized<T>,
    spectrum: &Spectrum,
    values: &mut [T::Real],
    vectors: Option<MatMut<T>>,
) -> Result<usize> {
    let Range { start, end } = a.indices(spectrum)?;
    let count = end - start;
    check::shape("the list of eigenvalues", (values.len().min(count), 1), (count, 1))?;
    let vectors = vectors.map(|x| {
        let cols = x.cols().min(count);
        x.slice(.., ..cols)
    });
    a.solve(context, start, &mut values[..count], vectors).map(|()| count)
}
