//! A matrix and a vector. The matrix is read once, where it lies. But for `gemv`, these are the
//! operations of level 3 on one column.

use tilerun_tile_kernels::{MatMut, MatRef, Part, Scalar, Side, Triangular};

use super::level1::take_rows;
use super::{dot, symm, trmm, trsm};
use crate::{Context, Result, Symmetric, check};

/// The most rows of a matrix in one task: their part of y stays in the first-level cache. Slabs are
/// as tall as that allows, since memory gives long columns faster than short ones.
const SLAB: usize = 2048;

/// A smaller matrix is read before another thread could take a share.
const SHARED_BYTES: usize = 512 << 10;

/// `y = alpha·A·x + beta·y`. If beta is zero, y is not read.
///
/// ```
/// # use tilerun::*;
/// let (a, x, mut y) = ([[1.0, 2.0], [3.0, 4.0]], [1.0, 1.0], [0.0; 2]);
/// dense::gemv(global(), 1.0, a.as_matrix(), x.as_matrix(), 0.0, y.as_matrix_mut())?;
/// assert_eq!(y, [3.0, 7.0]);
/// # Ok::<(), tilerun::Error>(())
/// ```
pub fn gemv<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    alpha: T,
    a: MatRef<T>,
    x: MatRef<T>,
    beta: T,
    mut y: MatMut<T>,
) -> Result<()> {
    check::shape("x", x.shape(), (a.cols(), 1))?;
    check::shape("y", y.shape(), (a.rows(), 1))?;
    let (context, (m, n)) = (context.into().in_memory(), a.shape());
    // One column is a multiple of a vector, which takes the same bits only if it is not cut.
    if alpha == T::ZERO || n <= 1 || m.saturating_mul(n) <= SHARED_BYTES / size_of::<T>() {
        T::kernels().gemm(alpha, a, x, beta, y, Part::Full);
        return Ok(());
    }
    if m == 1 {
        let sum = [dot(context, a.transposed(), x)?];
        T::kernels().scale(beta, y.view_mut(), Part::Full);
        T::kernels().add(alpha, MatRef::from_column(&sum), y, Part::Full);
        return Ok(());
    }
    // No sum is cut, so the slabs may depend on the workers.
    let slabs = m.div_ceil(SLAB).next_multiple_of(context.runtime().workers());
    let height = m.div_ceil(slabs).next_multiple_of(T::STRIP);
    context.run([m, n, 1], |s| {
        let mut rest = y;
        for top in (0..m).step_by(height) {
            let (a, y) = (a.slice(top..m.min(top + height), ..), take_rows(&mut rest, height));
            let flops = (if T::COMPLEX { 8 } else { 2 } * a.rows()) as f64 * n as f64;
            let task = s.task("gemv").indices([top / height]).cost(flops);
            task.run((), move |()| T::kernels().gemm(alpha, a, x, beta, y, Part::Full));
        }
        Ok(())
    })
}

/// `y = alpha·A·x + beta·y`, where one triangle of A stands for both.
///
/// ```
/// # use tilerun::*;
/// let (a, x, mut y) = ([[1.0, f64::NAN], [3.0, 4.0]], [1.0, 1.0], [0.0; 2]);
/// let form = Symmetric::plain(Triangle::Lower);
/// dense::symv(global(), 1.0, a.as_matrix(), form, x.as_matrix(), 0.0, y.as_matrix_mut())?;
/// assert_eq!(y, [4.0, 7.0]);
/// # Ok::<(), tilerun::Error>(())
/// ```
#[doc(alias = "hemv")]
pub fn symv<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    alpha: T,
    a: MatRef<T>,
    form: Symmetric,
    x: MatRef<T>,
    beta: T,
    y: MatMut<T>,
) -> Result<()> {
    check::shape("x", x.shape(), (a.cols(), 1))?;
    check::shape("y", y.shape(), (a.rows(), 1))?;
    symm(context, Side::Left, alpha, a, form, x, beta, y)
}

/// Replaces x by `A·x`, for a triangular A.
///
/// ```
/// # use tilerun::*;
/// let (l, mut x) = ([[2.0, 0.0], [1.0, 2.0]], [1.0, 2.0]);
/// dense::trmv(global(), l.as_matrix(), Triangular::LOWER, x.as_matrix_mut())?;
/// assert_eq!(x, [2.0, 5.0]);
/// # Ok::<(), tilerun::Error>(())
/// ```
pub fn trmv<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    a: MatRef<T>,
    form: Triangular,
    x: MatMut<T>,
) -> Result<()> {
    check::shape("x", x.shape(), (a.cols(), 1))?;
    trmm(context, Side::Left, T::ONE, a, form, x)
}

/// Replaces x by `A⁻¹·x`, for a triangular A. As in the BLAS, a zero on the diagonal gives
/// infinities and no error.
///
/// ```
/// # use tilerun::*;
/// let (l, mut x) = ([[2.0, 0.0], [1.0, 2.0]], [2.0, 5.0]);
/// dense::trsv(global(), l.as_matrix(), Triangular::LOWER, x.as_matrix_mut())?;
/// assert_eq!(x, [1.0, 2.0]);
/// # Ok::<(), tilerun::Error>(())
/// ```
pub fn trsv<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    a: MatRef<T>,
    form: Triangular,
    x: MatMut<T>,
) -> Result<()> {
    check::shape("x", x.shape(), (a.cols(), 1))?;
    trsm(context, Side::Left, T::ONE, a, form, x)
}
