//! Solves and products with a triangular matrix, and its inverse.

use tilerun_tile_kernels::{
    Action, Diagonal, Layout, MatMut, MatRef, Part, STACK_TILE, Scalar, Side, Triangle, Triangular,
};

use super::cuts::{cuts, flops};
use super::level2::{ALIGN, SHARED_BYTES, bytes};
use super::plan::{CACHED, is_untiled};
use super::{THIN, gemm};
use crate::tasks::{gram_tile, invert_tile, with_tile};
use crate::tiles::Staged;
use crate::{Context, Result, check, graph};

/// Up to this order a triangle stays in the second-level cache, and a copy would not pay.
const IN_PLACE: usize = 448;

/// The most columns of B that such a triangle takes in one task. They stay in cache beside it.
const SLAB: usize = 128;

/// Up to this many vectors, the kernel's own passes beat a product while A is in cache.
const FEW: usize = 4;

/// Replaces B by `alpha·A⁻¹·B` or `alpha·B·A⁻¹`, for a triangular A. As in the BLAS, a zero on the
/// diagonal gives infinities and no error.
///
/// ```
/// # use tilerun::*;
/// let (l, mut b) = ([[2.0, 0.0], [1.0, 2.0]], [[2.0, 4.0], [5.0, 2.0]]);
/// dense::trsm(global(), Side::Left, 1.0, l.as_matrix(), Triangular::LOWER, b.as_matrix_mut())?;
/// assert_eq!(b, [[1.0, 2.0], [2.0, 0.0]]);
/// # Ok::<(), tilerun::Error>(())
/// ```
pub fn trsm<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    side: Side,
    alpha: T,
    a: MatRef<T>,
    form: Triangular,
    b: MatMut<T>,
) -> Result<()> {
    triangular(context.into(), Action::Solve, side, alpha, a, form, b)
}

/// Replaces B by `alpha·A·B` or `alpha·B·A`, for a triangular A.
///
/// ```
/// # use tilerun::*;
/// let (l, mut b) = ([[2.0, 0.0], [1.0, 2.0]], [[1.0, 2.0], [2.0, 0.0]]);
/// dense::trmm(global(), Side::Left, 1.0, l.as_matrix(), Triangular::LOWER, b.as_matrix_mut())?;
/// assert_eq!(b, [[2.0, 4.0], [5.0, 2.0]]);
/// # Ok::<(), tilerun::Error>(())
/// ```
pub fn trmm<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    side: Side,
    alpha: T,
    a: MatRef<T>,
    form: Triangular,
    b: MatMut<T>,
) -> Result<()> {
    triangular(context.into(), Action::Multiply, side, alpha, a, form, b)
}

fn triangular<T: Scalar>(
    context: Context,
    action: Action,
    side: Side,
    alpha: T,
    a: MatRef<T>,
    form: Triangular,
    b: MatMut<T>,
) -> Result<()> {
    check::applies(side, a.shape(), b.shape())?;
    let (a, form, mut b) = if side == Side::Left {
        (a, form, b)
    } else {
        (a.transposed(), form.transposed(), b.transposed())
    };
    T::kernels().scale(alpha, b.view_mut(), Part::Full);
    if alpha == T::ZERO { Ok(()) } else { by_halves(context, action, (a, form), b) }
}

/// Each slab of columns is one task. It is turned into rows, as the kernel wants it.
fn in_slabs<T: Scalar>(
    context: Context,
    action: Action,
    (a, form): (MatRef<T>, Triangular),
    mut rest: MatMut<T>,
) -> Result<()> {
    let (context, (m, n), kernels) = (context.in_memory(), rest.shape(), T::kernels());
    let apply = |mut b: MatMut<T>| {
        // The kernel reads along the rows of A, whose elements would else each be on another page.
        let is_far = a.is_column_major() && m > STACK_TILE && b.cols() >= STACK_TILE;
        let in_copy = |mut copy: MatMut<T>| {
            kernels.copy(a, copy.view_mut(), form.part());
            kernels.triangular(action, Side::Left, copy.view(), form, b.view_mut());
        };
        if !is_far || with_tile(a.shape(), Layout::Columns, in_copy).is_err() {
            kernels.triangular(action, Side::Left, a, form, b);
        }
    };
    let kind = if action == Action::Solve { "trsm" } else { "trmm" };
    context.run([m, m, n], |s| {
        let count = n.div_ceil(SLAB).next_multiple_of(s.runtime().workers());
        for (j, cols) in cuts::<T>(n, THIN, count).enumerate() {
            let mut b;
            (b, rest) = rest.split_at_col(cols.len());
            s.task(kind).indices([j]).cost(flops::<T>([m, m, cols.len()])).run((), move |()| {
                let copied = with_tile(b.shape(), Layout::Rows, |mut copy| {
                    kernels.copy(b.view(), copy.view_mut(), Part::Full);
                    apply(copy.view_mut());
                    kernels.copy(copy.view(), b.view_mut(), Part::Full);
                });
                copied.unwrap_or_else(|_| apply(b));
            });
        }
        Ok(())
    })
}

/// Replaces X by `A⁻¹·X` or `A·X`. The triangle is halved until it stays in cache, or, for a few
/// vectors, for as long as the square between its halves is worth sharing.
fn by_halves<T: Scalar>(
    context: Context,
    action: Action,
    (a, form): (MatRef<T>, Triangular),
    x: MatMut<T>,
) -> Result<()> {
    let n = a.rows();
    let cached = (2..=FEW).contains(&x.cols()) && n <= CACHED;
    if !is_untiled(context, x.shape()) {
        if n <= IN_PLACE {
            return in_slabs(context, action, (a, form), x);
        }
    } else if cached || bytes(a) / 4 <= SHARED_BYTES {
        T::kernels().triangular(action, Side::Left, a, form, x);
        return Ok(());
    }
    let lower = form.triangle == Triangle::Lower;
    let half = (n / 2).next_multiple_of(ALIGN);
    let ([a11, a12, a21, a22], (x1, x2)) = (a.split_at(half, half), x.split_at_row(half));
    // The second half of the result depends on both halves of X, and the first on itself.
    let ((a1, mut x1), between, (a2, mut x2)) =
        if lower { ((a11, x1), a21, (a22, x2)) } else { ((a22, x2), a12, (a11, x1)) };
    if action == Action::Solve {
        by_halves(context, action, (a1, form), x1.view_mut())?;
        gemm(context, -T::ONE, between, x1.view(), T::ONE, x2.view_mut())?;
        by_halves(context, action, (a2, form), x2)
    } else {
        by_halves(context, action, (a2, form), x2.view_mut())?;
        gemm(context, T::ONE, between, x1.view(), T::ONE, x2)?;
        by_halves(context, action, (a1, form), x1)
    }
}

/// `part` of a square matrix, in the layout in which Cholesky's relatives work on that triangle.
pub(super) fn stage_triangle<'m, T: Scalar>(
    context: Context,
    a: MatMut<'m, T>,
    form: Triangular,
) -> Staged<'m, T> {
    let layout = if form.triangle == Triangle::Lower { Layout::Columns } else { Layout::Rows };
    Staged::new(context, a, form.part(), Some(layout))
}

/// Replaces a triangular matrix by its inverse. If it is singular, it is left as it was.
///
/// ```
/// # use tilerun::*;
/// let mut l = [[2.0, 0.0], [1.0, 2.0]];
/// dense::triangular_inverse(global(), l.as_matrix_mut(), Triangular::LOWER)?;
/// assert_eq!(l, [[0.5, 0.0], [-0.25, 0.5]]);
/// # Ok::<(), tilerun::Error>(())
/// ```
#[doc(alias = "trtri")]
pub fn triangular_inverse<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    a: MatMut<T>,
    form: Triangular,
) -> Result<()> {
    check::square(a.shape())?;
    if form.diagonal == Diagonal::Stored {
        check::regular(a.view())?;
    }
    let (context, n) = (context.into().local(), a.rows());
    if n <= context.tile_size() {
        let lower = form.triangle == Triangle::Lower;
        let (a, form) = if lower { (a, form) } else { (a.transposed(), form.transposed()) };
        return Ok(invert_tile(a, form)?);
    }
    let mut a = stage_triangle(context, a, form);
    context.run([n; 3], |s| graph::triangular_inverse(a.share(s).tiles(), form))
}

/// Replaces a triangle L by that triangle of `Lᴴ·L`, or a triangle U by that of `U·Uᴴ`.
///
/// ```
/// # use tilerun::*;
/// let mut l = [[2.0, 0.0], [1.0, 2.0]];
/// dense::triangular_gram(global(), l.as_matrix_mut(), Triangle::Lower)?;
/// assert_eq!(l, [[5.0, 0.0], [2.0, 4.0]]);
/// # Ok::<(), tilerun::Error>(())
/// ```
#[doc(alias = "lauum")]
pub fn triangular_gram<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    a: MatMut<T>,
    triangle: Triangle,
) -> Result<()> {
    check::square(a.shape())?;
    let (context, n) = (context.into().local(), a.rows());
    if n <= context.tile_size() {
        return Ok(gram_tile(if triangle == Triangle::Lower { a } else { a.transposed() })?);
    }
    let mut a = stage_triangle(context, a, Triangular { triangle, diagonal: Diagonal::Stored });
    context.run([n; 3], |s| graph::triangular_gram(a.share(s).tiles(), triangle))
}
