//! The definite generalized problem, which Cholesky's factor of B turns into an ordinary one.

use tilerun_tile_kernels::{MatMut, MatRef, Scalar, Side, Triangle, Triangular};

use super::hermitian::Tridiagonalized;
use crate::blas::host;
use crate::problem::{Context, Pencil, Result, Symmetric, check};
use crate::reduction::Work;
use crate::submit::mirror;

/// Reduces the ordinary problem, given L or U in `triangle` of `factor`.
pub fn reduce_pencil<T: Scalar>(
    context: Context,
    pencil: Pencil,
    a: MatRef<T>,
    factor: MatRef<T>,
    triangle: Triangle,
) -> Result<Tridiagonalized<T>> {
    check::square(a.shape())?;
    check::shape("B", factor.shape(), a.shape())?;
    let (l, mut c) = (lower(factor, triangle), Work::new(a.rows(), a.cols())?);
    mirror(a, Symmetric::hermitian(triangle), c.view_mut());
    if pencil == Pencil::Quotient {
        host::trsm(context, Side::Left, T::ONE, l, Triangular::LOWER, c.view_mut())?;
        host::trsm(context, Side::Right, T::ONE, l.adjoint(), Triangular::UPPER, c.view_mut())?;
    } else {
        host::trmm(context, Side::Left, T::ONE, l.adjoint(), Triangular::UPPER, c.view_mut())?;
        host::trmm(context, Side::Right, T::ONE, l, Triangular::LOWER, c.view_mut())?;
    }
    Tridiagonalized::new(context, c.view(), Triangle::Lower)
}

/// Turns the eigenvectors of the ordinary problem into those of the generalized one.
pub fn restore_vectors<T: Scalar>(
    context: Context,
    pencil: Pencil,
    factor: MatRef<T>,
    triangle: Triangle,
    vectors: MatMut<T>,
) -> Result<()> {
    let l = lower(factor, triangle);
    match pencil {
        Pencil::ReversedProduct => {
            host::trmm(context, Side::Left, T::ONE, l, Triangular::LOWER, vectors)
        }
        _ => host::trsm(context, Side::Left, T::ONE, l.adjoint(), Triangular::UPPER, vectors),
    }
}

fn lower<T: Scalar>(factor: MatRef<T>, triangle: Triangle) -> MatRef<T> {
    if triangle == Triangle::Lower { factor } else { factor.adjoint() }
}
