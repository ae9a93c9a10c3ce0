//! Solves and products with a triangular matrix, and its inverse.

use tilerun_tile_kernels::{
    Action, Diagonal, Layout, MatMut, MatRef, Operator, Part, STACK_TILE, Scalar, Side, Triangle,
    Triangular, by_halves, chunks, kernels,
};

use super::level3::gemm;
use super::packing::{in_blocks, with_packed};
use super::route::TriangularRoute;
use crate::blas::tiled;
use crate::problem::{Context, Result, check};
use crate::stream::{Stream, Sweep};
use crate::submit::{Pieces, gram_tile, invert_tile, volume};
use crate::tiles::Staged;
use crate::tuning::{bits, speed};
use crate::workspace::{through, with_tile};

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
    triangular(context.into(), side, alpha, Operator { action: Action::Solve, a, form }, b)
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
    triangular(context.into(), side, alpha, Operator { action: Action::Multiply, a, form }, b)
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

fn triangular<T: Scalar>(
    context: Context,
    side: Side,
    alpha: T,
    op: Operator<T>,
    b: MatMut<T>,
) -> Result<()> {
    check::applies(side, op.a.shape(), b.shape())?;
    let (op, mut b) = op.as_left(side, b);
    kernels().scale(alpha, b.view_mut(), Part::Full);
    if alpha == T::ZERO { Ok(()) } else { from_left(context, op, b) }
}

fn from_left<T: Scalar>(context: Context, op: Operator<T>, x: MatMut<T>) -> Result<()> {
    match TriangularRoute::of::<T>(x.shape(), context.tile_size()) {
        TriangularRoute::Kernel => kernels().triangular(op.action, Side::Left, op.a, op.form, x),
        TriangularRoute::Pieces => in_pieces(context.streamed(), op, x)?,
        TriangularRoute::Halves => {
            let product = |alpha, a: MatRef<T>, b: MatRef<T>, c: MatMut<T>| {
                gemm(context, alpha, a, b, T::ONE, c)
            };
            by_halves(op, x, bits::ALIGN, |op, x| from_left(context, op, x), product)?;
        }
    }
    Ok(())
}

/// Each piece is turned into rows, as the kernel wants it.
fn in_pieces<T: Scalar>(context: Context, op: Operator<T>, mut rest: MatMut<T>) -> Result<()> {
    let (Operator { action, a, form }, (m, n)) = (op, rest.shape());
    let apply = move |mut b: MatMut<T>| {
        let is_far = a.column_stride() * size_of::<T>() >= speed::FAR_TRIANGLE_BYTES;
        let is_copied = is_far && a.is_column_major() && m.min(b.cols()) >= STACK_TILE;
        let mut apply =
            |a: MatRef<T>| kernels().triangular(action, Side::Left, a, form, b.view_mut());
        if is_copied { with_packed(a, form.part(), apply) } else { apply(a) }
    };
    let mut pieces = Pieces::of::<T>(if action == Action::Solve { "trsm" } else { "trmm" });
    let count = n.div_ceil(speed::TRSM_COLS).next_multiple_of(context.runtime().workers());
    for (j, cols) in in_blocks::<T>(n, count.min(n / bits::THIN)).enumerate() {
        let mut b;
        (b, rest) = rest.split_at_col(cols.len());
        pieces.describe(context.runtime(), || stream(op, b.view()));
        pieces.push([j, 0], volume([m, m, cols.len()]), move || {
            let shape = b.shape();
            let in_copy = |copy: MatMut<T>| through(copy, &mut [b.view_mut()], apply);
            with_tile(shape, Layout::Rows, in_copy).unwrap_or_else(|_| apply(b))
        });
    }
    pieces.run(context.runtime())
}

/// Each block of rows of B meets those on one side of it.
fn stream<T: Scalar>(Operator { a, form, .. }: Operator<T>, b: MatRef<T>) -> Stream {
    Stream::new::<T>(chunks(0..b.rows(), STACK_TILE).map(|rows| {
        let met = if form.triangle == Triangle::Lower { 0..rows.end } else { rows.start..b.rows() };
        let (a, x) = (a.slice(rows.clone(), met.clone()), b.slice(met, ..));
        Sweep::product(a, x, T::ONE, b.slice(rows, ..))
    }))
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
    let mut a = Staged::triangle(context, a, form);
    context.run([n; 3], |s| tiled::triangular_inverse(a.share(s).tiles(), form))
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
    let mut a = Staged::triangle(context, a, Triangular { triangle, diagonal: Diagonal::Stored });
    context.run([n; 3], |s| tiled::triangular_gram(a.share(s).tiles(), triangle))
}
