//! The factorizations that reveal the rank, and what they solve, on views.

use tilerun_tile_kernels::{MatMut, MatRef, Measure, Part, Real, Scalar, Triangle, kernels};

use super::cholesky::cholesky_above;
use super::columns::in_columns;
use super::complete::CompleteOrthogonal;
use super::qr;
use crate::problem::{Context, Error, Result, check};
use crate::workspace::filled;

/// Replaces A by the R and the reflectors of `A·P = Q·R`, in the format of [`qr`](crate::dense::qr).
/// Column k of `A·P` is column `permutation[k]` of A.
///
/// The first `fixed` columns stay where they are. After them, each step takes the column of which most
/// is left, so the diagonal of R shrinks. A NaN or an infinity is an error, and spreads through A.
///
/// ```
/// # use tilerun::*;
/// let (mut a, mut permutation, mut tau) = ([[1.0, 3.0], [0.0, 4.0]], [0; 2], [0.0; 2]);
/// dense::pivoted_qr(global(), a.as_matrix_mut(), 0, &mut permutation, &mut tau)?;
/// assert!(permutation == [1, 0] && f64::abs(a[0][0] + 5.0) < 1e-14);
/// # Ok::<(), tilerun::Error>(())
/// ```
#[doc(alias = "geqp3")]
pub fn pivoted_qr<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    a: MatMut<T>,
    fixed: usize,
    permutation: &mut [usize],
    tau: &mut [T],
) -> Result<()> {
    let (runtime, (m, n)) = (context.into().in_memory().runtime(), a.shape());
    check::shape("the permutation", (permutation.len(), 1), (n, 1))?;
    check::shape("tau", (tau.len(), 1), (m.min(n), 1))?;
    if fixed > n {
        return Err(Error::Invalid("more columns are fixed than the matrix has"));
    }
    in_columns(a, Part::Full, |a| qr::factor(runtime, a, fixed, permutation, tau))
}

/// Replaces one triangle of a positive semidefinite A by the L of `Pᵀ·A·P = L·Lᴴ`, or by its adjoint,
/// and returns the rank. Column k of `A·P` is column `permutation[k]` of A.
///
/// Each step takes the largest pivot. A later one of at most `tolerance` times the first counts as
/// zero, and the columns of L from there on are zero.
///
/// # Errors
/// [`Error::NotPositiveDefinite`] if the part that is left out is too large for A to be semidefinite,
/// even with half of its digits lost. A NaN or an infinity is [`Error::NotFinite`].
///
/// ```
/// # use tilerun::*;
/// let (mut a, mut order) = ([[1.0, 2.0], [2.0, 4.0]], [0; 2]);
/// let rank = dense::pivoted_cholesky(global(), a.as_matrix_mut(), Triangle::Lower, 1e-14, &mut order)?;
/// assert_eq!((rank, order, a[0][0], a[1]), (1, [1, 0], 2.0, [1.0, 0.0]));
/// # Ok::<(), tilerun::Error>(())
/// ```
#[doc(alias = "pstrf")]
pub fn pivoted_cholesky<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    a: MatMut<T>,
    triangle: Triangle,
    tolerance: T::Real,
    permutation: &mut [usize],
) -> Result<usize> {
    check::square(a.shape())?;
    check::tolerance(tolerance)?;
    let mut a = if triangle == Triangle::Lower { a } else { a.transposed() };
    let largest = largest_in_lower(a.view())?;
    if !largest.is_finite() {
        return Err(Error::NotFinite);
    }
    let first = Measure::Largest.of((0..a.rows()).map(|k| a[(k, k)].re().modulus()));
    let floor = tolerance * first;
    let rank = cholesky_above(context.into(), a.view_mut(), Triangle::Lower, floor, permutation)?;
    let rest = a.slice(rank.., rank..);
    // No element of a semidefinite matrix is larger than all of its diagonal.
    if largest_in_lower(rest.view())? <= floor + T::Real::EPSILON.sqrt() * first || rest.is_empty()
    {
        kernels().scale(T::ZERO, rest, Part::Lower);
        return Ok(rank);
    }
    Err(Error::NotPositiveDefinite { column: permutation[rank] })
}

fn largest_in_lower<T: Scalar>(a: MatRef<T>) -> Result<T::Real> {
    let mut sizes = filled(a.rows(), T::ZERO)?;
    kernels().measure_rows(Measure::Largest, a, Part::Lower, MatMut::from_column(&mut sizes));
    Ok(Measure::Largest.of(sizes.iter().map(|size| size.re())))
}

/// [`minimum_norm`](crate::dense::minimum_norm) by pivoted QR, which costs less than the SVD. It
/// returns the rank: the order of the largest leading triangle of R whose reciprocal condition number
/// is estimated to be at least `tolerance`.
///
/// `b` has as many rows as the longer side of A, and holds B, and then X, in its first rows. Below
/// the X of a tall A of full rank, each column has the norm of its residual.
///
/// ```
/// # use tilerun::*;
/// let (a, mut b) = ([[1.0, 1.0], [1.0, 1.0]], [2.0, 6.0]);
/// let rank = dense::pivoted_minimum_norm(global(), a.as_matrix(), 1e-14, b.as_matrix_mut())?;
/// assert!(rank == 1 && f64::abs(b[0] - 2.0) < 1e-14 && f64::abs(b[1] - 2.0) < 1e-14);
/// # Ok::<(), tilerun::Error>(())
/// ```
#[doc(alias = "gelsy")]
pub fn pivoted_minimum_norm<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    a: MatRef<T>,
    tolerance: T::Real,
    b: MatMut<T>,
) -> Result<usize> {
    check::shape("B", b.shape(), (a.rows().max(a.cols()), b.cols()))?;
    check::tolerance(tolerance)?;
    let context = context.into();
    let factors = CompleteOrthogonal::new(context, a, 0, tolerance)?;
    factors.solve(context, b).map(|()| factors.rank())
}
