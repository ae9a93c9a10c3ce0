//! The SVD, and what it solves, on views.

use tilerun_runtime::Buffer;
use tilerun_tile_kernels::{MatMut, MatRef, Part, Real, Scalar, kernels};

use super::general::Bidiagonalized;
use crate::divide::{Divided, Vectors};
use crate::problem::{Context, Result, check};
use crate::reduction::{solve_scaled, unscale};

/// Fills `values` with the singular values of A, largest first, and `u` and `v` with the vectors of
/// `A = U·diag(values)·Vᴴ`. Each of those has a column for each value, or is square. A NaN or an
/// infinity is an error.
///
/// ```
/// # use tilerun::*;
/// let (a, mut values, mut v) = ([[3.0, 4.0]], [0.0], [0.0; 2]);
/// dense::svd(global(), a.as_matrix(), &mut values, None, Some(v.as_matrix_mut()))?;
/// assert!(f64::abs(values[0] - 5.0) < 1e-14 && f64::abs(f64::abs(v[0]) - 0.6) < 1e-14);
/// # Ok::<(), tilerun::Error>(())
/// ```
#[doc(alias = "gesdd", alias = "gesvd")]
pub fn svd<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    a: MatRef<T>,
    values: &mut [T::Real],
    u: Option<MatMut<T>>,
    v: Option<MatMut<T>>,
) -> Result<()> {
    let context = context.into();
    Bidiagonalized::new(context, a, u.is_some() || v.is_some())?.solve(context, values, u, v)
}

/// Finds the smallest X that minimises `‖A·X - B‖`, for an A of any shape and rank, and returns the
/// rank. A singular value of at most `tolerance` times the largest counts as zero. `values` gets them all.
///
/// `b` has as many rows as the longer side of A, and holds B, and then X, in its first rows. Below
/// the X of a tall A of full rank, each column has the norm of its residual.
///
/// ```
/// # use tilerun::*;
/// let (a, mut b, mut values) = ([[1.0, 1.0], [1.0, 1.0]], [2.0, 6.0], [0.0; 2]);
/// let rank = dense::minimum_norm(global(), a.as_matrix(), 1e-14, &mut values, b.as_matrix_mut())?;
/// assert!(rank == 1 && f64::abs(b[0] - 2.0) < 1e-14 && f64::abs(b[1] - 2.0) < 1e-14);
/// # Ok::<(), tilerun::Error>(())
/// ```
#[doc(alias = "gelsd", alias = "gelss", alias = "lstsq")]
pub fn minimum_norm<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    a: MatRef<T>,
    tolerance: T::Real,
    values: &mut [T::Real],
    b: MatMut<T>,
) -> Result<usize> {
    let (context, (m, n), order) = (context.into(), a.shape(), a.rows().min(a.cols()));
    check::shape("B", b.shape(), (m.max(n), b.cols()))?;
    check::shape("the list of singular values", (values.len(), 1), (order, 1))?;
    check::tolerance(tolerance)?;
    let a = Bidiagonalized::new(context, a, true)?;
    let (divided, found) = a.divide(context)?;
    unscale(found.iter().map(|pair| pair.0), a.scale, values)?;
    let rank = found.partition_point(|pair| pair.0 > tolerance.to_f64() * found[0].0);

    let (count, found) = (b.cols(), (&found[..], rank));
    solve_scaled(
        ((m, n), a.scale),
        b,
        |i| i,
        |mut x| {
            if a.wide {
                let mut top = x.view_mut().slice(..order, ..);
                a.apply_p(context, true, top.view_mut())?;
                invert(context, &divided, found, [Vectors::Right, Vectors::Left], top)?;
                a.apply_q(context, false, x, count)
            } else {
                a.apply_q(context, true, x.view_mut(), count)?;
                let mut top = x.slice(..order, ..);
                invert(context, &divided, found, [Vectors::Left, Vectors::Right], top.view_mut())?;
                a.apply_p(context, false, top)
            }
        },
    )?;
    Ok(rank)
}

/// Multiplies X by the pseudo-inverse of the bidiagonal matrix, or of its transpose: by the transpose
/// of the `first` vectors, by the reciprocals of the values that count, and by the `second`.
fn invert<T: Scalar>(
    context: Context,
    divided: &Divided,
    (values, rank): (&[(f64, usize)], usize),
    [first, second]: [Vectors; 2],
    mut x: MatMut<T>,
) -> Result<()> {
    if x.is_empty() {
        return Ok(());
    }
    // The merges act on the transpose, in which a real and an imaginary part are two rows.
    let ((n, count), parts) = (x.shape(), 1 + usize::from(T::COMPLEX));
    let mut data = Buffer::recycled(parts * count * n)?;
    let turned = MatMut::from_row_major(bytemuck::cast_slice_mut(&mut data), n, count)?;
    kernels().copy(x.view(), turned, Part::Full);
    let mut real = MatMut::<T::Real>::from_column_major(&mut data, parts * count, n)?;
    divided.multiply(context, first, false, real.view_mut())?;
    for (k, &(value, j)) in values.iter().enumerate() {
        let reciprocal = Real::from_f64(if k < rank { 1.0 / value } else { 0.0 });
        real.run_mut(0, j).iter_mut().for_each(|x| *x *= reciprocal);
    }
    divided.multiply(context, second, true, real)?;
    kernels().copy(
        MatRef::from_row_major(bytemuck::cast_slice(&data), n, count)?,
        x.view_mut(),
        Part::Full,
    );
    Ok(())
}
