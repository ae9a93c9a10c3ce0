//! Least squares and minimum-norm solutions of full rank, by QR or LQ.

use tilerun_tile_kernels::{
    MatMut, MatRef, Measure, Part, Real, STACK_TILE, Scalar, Side, Transpose, Triangular, chunks,
    kernels, with_stack,
};

use super::dense;
use crate::blas::host::trsm;
use crate::problem::{Context, Error, Result, check};

/// Solves `A·X = B` or `Aᴴ·X = B`: by least squares if there are at least as many equations as
/// unknowns, and otherwise for the X of least norm.
///
/// `b` has as many rows as the longer side of A, and holds B, and then X, in its first rows. Below
/// a least squares solution, each column has the norm of its residual. A and `tau` are left as
/// [`qr`](dense::qr) leaves them, or [`lq`](dense::lq) if A is wide; an A near to overflow or underflow is scaled first.
/// As in LAPACK, an empty or zero A gives a zero X.
///
/// ```
/// # use tilerun::*;
/// let (mut a, mut b) = ([[1.0, 0.0], [1.0, 1.0], [1.0, 2.0]], [1.0, 2.0, 6.0]);
/// let mut tau = [0.0; 2];
/// dense::least_squares(global(), Transpose::No, a.as_matrix_mut(), &mut tau, b.as_matrix_mut())?;
/// assert!(f64::abs(b[0] - 0.5) < 1e-14 && f64::abs(b[1] - 2.5) < 1e-14);
/// # Ok::<(), tilerun::Error>(())
/// ```
#[doc(alias = "gels")]
pub fn least_squares<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    transpose: Transpose,
    mut a: MatMut<T>,
    tau: &mut [T],
    mut b: MatMut<T>,
) -> Result<()> {
    let (context, (m, n), plain) = (context.into(), a.shape(), transpose == Transpose::No);
    check::shape("B", b.shape(), (m.max(n), b.cols()))?;
    check::shape("tau", (tau.len(), 1), (m.min(n), 1))?;
    if T::COMPLEX && transpose == Transpose::Yes {
        return Err(Error::Invalid("a complex least squares problem takes A or its adjoint"));
    }
    let size = largest(a.view());
    if size == T::Real::ZERO {
        kernels().scale(T::ZERO, b, Part::Full);
        return Ok(());
    }
    let (equations, unknowns) = if plain { (m, n) } else { (n, m) };
    let a_scale = into_range(size, a.view_mut());
    let given = b.view_mut().slice(..equations, ..);
    let b_scale = into_range(largest(given.view()), given);

    let (tall, rank) = (m >= n, m.min(n));
    (if tall { dense::qr } else { dense::lq })(context, a.view_mut(), tau)?;
    check::regular(a.view())?;
    let undo_q = |b: MatMut<T>| {
        let inverse = if plain { Transpose::Adjoint } else { Transpose::No };
        let apply = if tall { dense::apply_q } else { dense::apply_lq };
        apply(context, Side::Left, inverse, a.view(), tau, b)
    };
    let undo_triangle = |b: MatMut<T>| {
        let form = if tall == plain { Triangular::UPPER } else { Triangular::LOWER };
        let triangle = a.view().slice(..rank, ..rank).op(transpose);
        trsm(context, Side::Left, T::ONE, triangle, form, b.slice(..rank, ..))
    };
    if tall == plain {
        undo_q(b.view_mut())?;
        undo_triangle(b.view_mut())?;
    } else {
        undo_triangle(b.view_mut())?;
        kernels().scale(T::ZERO, b.view_mut().slice(rank.., ..), Part::Full);
        undo_q(b.view_mut())?;
    }
    let (x, residual) = b.split_at_row(unknowns);
    kernels().scale(T::from_real(a_scale / b_scale), x, Part::Full);
    kernels().scale(T::from_real(T::Real::ONE / b_scale), residual, Part::Full);
    Ok(())
}

/// The largest absolute value, with no task and no allocation.
fn largest<T: Scalar>(a: MatRef<T>) -> T::Real {
    let rows = a.rows().min(STACK_TILE * STACK_TILE);
    with_stack(rows, |sizes: &mut [T]| {
        for rows in chunks(0..a.rows(), rows.max(1)) {
            let sizes = MatMut::from_column(&mut sizes[..rows.len()]);
            kernels().measure_rows(Measure::Largest, a.slice(rows, ..), Part::Full, sizes);
        }
        Measure::Largest.of(sizes.iter().map(|size| size.re()))
    })
}

/// Scales A, whose largest absolute value is `size`, so that a digit's worth of growth or
/// cancellation neither overflows nor underflows. Returns the factor.
fn into_range<T: Scalar>(size: T::Real, a: MatMut<T>) -> T::Real {
    let (one, least) = (T::Real::ONE, T::Real::MIN_POSITIVE / T::Real::EPSILON);
    let factor = if size > T::Real::ZERO && size < least {
        least / size
    } else if size > one / least && size.is_finite() {
        one / least / size
    } else {
        return one;
    };
    kernels().scale(T::from_real(factor), a, Part::Full);
    factor
}
