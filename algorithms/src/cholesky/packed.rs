//! Cholesky's factorization in LAPACK's rectangular full packed (RFP) format.
//!
//! The format cuts a triangle into two smaller ones and the rectangle between them, and fits the
//! three into one rectangle. With `A = L·Lᴴ`, they hold L₁₁, L₂₂ᴴ, and L₂₁ or its adjoint.

use std::ops::Range;

use tilerun_tile_kernels::{Diagonal, MatMut, MatRef, Scalar, Side, Triangle, Triangular};

use super::dense;
use crate::blas::host::{gemm, syrk, triangular_gram, triangular_inverse, trmm, trsm};
use crate::problem::{Context, Error, Result, Symmetric, check};

const LOWER: Triangular = Triangular::LOWER;
const UPPER: Triangular = Triangular::UPPER;

/// How a Hermitian matrix of order n is stored in n·(n + 1)/2 elements, in LAPACK's RFP format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Packed {
    /// The order of the matrix.
    pub order: usize,
    /// The triangle that is stored.
    pub triangle: Triangle,
    /// Whether the adjoint of the rectangle is stored: LAPACK's `transr`.
    pub adjoint: bool,
}

impl Packed {
    /// The rows, columns and strides of the rectangle, or of its conjugate if the adjoint is stored.
    /// That stands for the conjugate matrix, whose factor and inverse are the conjugates too.
    fn rectangle(self) -> (usize, usize, (usize, usize)) {
        let (rows, cols) = (self.order | 1, self.order.div_ceil(2));
        (rows, cols, if self.adjoint { (cols, 1) } else { (1, rows) })
    }

    /// The orders of the two triangles.
    fn halves(self) -> (usize, usize) {
        let n = self.order;
        let first = if self.triangle == Triangle::Lower { n.div_ceil(2) } else { n / 2 };
        (first, n - first)
    }

    /// The row of the rectangle that parts the triangles from L₂₁.
    fn cut(self) -> usize {
        self.order / 2 + usize::from(self.triangle == Triangle::Lower)
    }

    /// The rows and columns of each triangle, on its side of the cut. The squares overlap.
    fn squares(self) -> [(Range<usize>, Range<usize>); 2] {
        let (n1, n2) = self.halves();
        let shift = if self.triangle == Triangle::Lower { self.order % 2 } else { 0 };
        [(1 - shift..1 - shift + n1, 0..n1), (0..n2, shift..shift + n2)]
    }

    /// An upper triangle stores the adjoint of L₂₁, which a view can transpose but not conjugate for
    /// writing. This conjugates what is read from that block, or is multiplied into it.
    fn across<T: Scalar>(self, a: MatRef<T>) -> MatRef<T> {
        if self.triangle == Triangle::Lower { a } else { a.conjugated() }
    }

    /// The part with both triangles, and the block in the shape of L₂₁.
    fn split_mut<T: Scalar>(self, a: &mut [T]) -> Result<(MatMut<'_, T>, MatMut<'_, T>)> {
        let (rows, cols, strides) = self.rectangle();
        let (top, bottom) = MatMut::from_strides(a, rows, cols, strides)?.split_at_row(self.cut());
        let lower = self.triangle == Triangle::Lower;
        Ok(if lower { (top, bottom) } else { (bottom, top.transposed()) })
    }

    fn square<'a, T: Scalar>(self, k: usize, triangles: &'a mut MatMut<T>) -> MatMut<'a, T> {
        let (rows, cols) = self.squares()[k].clone();
        triangles.view_mut().slice(rows, cols)
    }

    /// L₁₁, L₂₂ᴴ and L₂₁.
    fn blocks<T: Scalar>(self, a: &[T]) -> Result<[MatRef<'_, T>; 3]> {
        let (rows, cols, strides) = self.rectangle();
        let a = MatRef::from_strides(a, rows, cols, strides)?;
        let (top, bottom) = if self.adjoint { a.conjugated() } else { a }.split_at_row(self.cut());
        let lower = self.triangle == Triangle::Lower;
        let (triangles, l21) = if lower { (top, bottom) } else { (bottom, top.adjoint()) };
        let [l11, u22] = self.squares().map(|(rows, cols)| triangles.slice(rows, cols));
        Ok([l11, u22, l21])
    }
}

/// Like [`cholesky`](dense::cholesky), on a packed matrix.
///
/// ```
/// # use tilerun::*;
/// let form = dense::Packed { order: 2, triangle: Triangle::Lower, adjoint: false };
/// let mut a = [5.0, 4.0, 2.0]; // Elements (1, 1), (0, 0) and (1, 0).
/// dense::packed_cholesky(global(), &mut a, form)?;
/// assert_eq!(a, [2.0, 2.0, 1.0]);
/// # Ok::<(), tilerun::Error>(())
/// ```
#[doc(alias = "pftrf")]
pub fn packed_cholesky<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    a: &mut [T],
    form: Packed,
) -> Result<()> {
    let (context, (mut triangles, mut l21)) = (context.into(), form.split_mut(a)?);
    let mut l11 = form.square(0, &mut triangles);
    dense::cholesky(context, l11.view_mut(), Triangle::Lower)?;
    trsm(context, Side::Right, T::ONE, form.across(l11.view()).adjoint(), UPPER, l21.view_mut())?;
    let (mut u22, upper) = (form.square(1, &mut triangles), Symmetric::hermitian(Triangle::Upper));
    syrk(context, -T::ONE, form.across(l21.view()), T::ONE, u22.view_mut(), upper)?;
    dense::cholesky(context, u22, Triangle::Upper).map_err(|error| match error {
        Error::NotPositiveDefinite { column } => {
            Error::NotPositiveDefinite { column: form.halves().0 + column }
        }
        error => error,
    })
}

/// Replaces B by `A⁻¹·B`, given what [`packed_cholesky`] left.
///
/// ```
/// # use tilerun::*;
/// let form = dense::Packed { order: 2, triangle: Triangle::Lower, adjoint: false };
/// let mut a = [5.0, 4.0, 2.0]; // Elements (1, 1), (0, 0) and (1, 0).
/// dense::packed_cholesky(global(), &mut a, form)?;
/// let mut b = [8.0, 12.0];
/// dense::packed_cholesky_solve(global(), &a, form, b.as_matrix_mut())?;
/// assert_eq!(b, [1.0, 2.0]);
/// # Ok::<(), tilerun::Error>(())
/// ```
#[doc(alias = "pftrs")]
pub fn packed_cholesky_solve<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    factor: &[T],
    form: Packed,
    b: MatMut<T>,
) -> Result<()> {
    check::applies(Side::Left, (form.order, form.order), b.shape())?;
    let (context, [l11, u22, l21]) = (context.into(), form.blocks(factor)?);
    let (mut b1, mut b2) = b.split_at_row(l11.rows());
    trsm(context, Side::Left, T::ONE, l11, LOWER, b1.view_mut())?;
    gemm(context, -T::ONE, l21, b1.view(), T::ONE, b2.view_mut())?;
    trsm(context, Side::Left, T::ONE, u22.adjoint(), LOWER, b2.view_mut())?;
    trsm(context, Side::Left, T::ONE, u22, UPPER, b2.view_mut())?;
    gemm(context, -T::ONE, l21.adjoint(), b2.view(), T::ONE, b1.view_mut())?;
    trsm(context, Side::Left, T::ONE, l11.adjoint(), UPPER, b1)
}

/// Replaces what [`packed_cholesky`] left by A⁻¹. If A is singular, the factor is left as it was.
///
/// ```
/// # use tilerun::*;
/// let form = dense::Packed { order: 2, triangle: Triangle::Lower, adjoint: false };
/// let mut a = [5.0, 4.0, 2.0]; // Elements (1, 1), (0, 0) and (1, 0).
/// dense::packed_cholesky(global(), &mut a, form)?;
/// dense::packed_cholesky_inverse(global(), &mut a, form)?;
/// assert_eq!(a, [0.25, 0.3125, -0.125]);
/// # Ok::<(), tilerun::Error>(())
/// ```
#[doc(alias = "pftri")]
pub fn packed_cholesky_inverse<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    factor: &mut [T],
    form: Packed,
) -> Result<()> {
    let context = context.into();
    packed_triangular_inverse(context, factor, form, Diagonal::Stored)?;
    let (mut triangles, y) = form.split_mut(factor)?;

    // With X, Y and Z as they were left, A⁻¹ has Xᴴ·X + Yᴴ·Y and Zᴴ·Z on its diagonal, and Zᴴ·Y below.
    let (mut x, lower) = (form.square(0, &mut triangles), Symmetric::hermitian(Triangle::Lower));
    triangular_gram(context, x.view_mut(), Triangle::Lower)?;
    syrk(context, T::ONE, form.across(y.view()).adjoint(), T::ONE, x, lower)?;
    let zh = form.square(1, &mut triangles);
    trmm(context, Side::Left, T::ONE, form.across(zh.view()), UPPER, y)?;
    triangular_gram(context, zh, Triangle::Upper)
}

/// Replaces a packed triangular matrix by its inverse. If it is singular, it is left as it was.
#[doc(alias = "tftri")]
pub fn packed_triangular_inverse<T: Scalar>(
    context: Context,
    a: &mut [T],
    form: Packed,
    diagonal: Diagonal,
) -> Result<()> {
    if diagonal == Diagonal::Stored {
        let [l11, u22, _] = form.blocks(a)?;
        check::regular(l11)?;
        if let Some(column) = check::zero_pivot(u22) {
            return Err(Error::Singular { column: l11.rows() + column });
        }
    }
    // L⁻¹ has X = L₁₁⁻¹ and Z = L₂₂⁻¹ on its diagonal, and Y = −Z·L₂₁·X below.
    let [lower, upper] = [LOWER, UPPER].map(|form| Triangular { diagonal, ..form });
    let (mut triangles, mut y) = form.split_mut(a)?;
    let mut x = form.square(0, &mut triangles);
    triangular_inverse(context, x.view_mut(), lower)?;
    trmm(context, Side::Right, -T::ONE, form.across(x.view()), lower, y.view_mut())?;
    let mut zh = form.square(1, &mut triangles);
    triangular_inverse(context, zh.view_mut(), upper)?;
    trmm(context, Side::Left, T::ONE, form.across(zh.view()).adjoint(), lower, y)
}

/// The index of element (i, j) of the stored triangle, and whether its conjugate is what lies there.
#[inline]
pub fn packed_place(form: Packed, i: usize, j: usize) -> (usize, bool) {
    let (lower, n1, [first, second]) =
        (form.triangle == Triangle::Lower, form.halves().0, form.squares());
    let (i, j, top) = if lower { (i, j, 0) } else { (j, i, form.cut()) };
    let (row, col, conj) = match (i.checked_sub(n1), j.checked_sub(n1)) {
        (None, _) => (top + first.0.start + i, j, false),
        (Some(i), Some(j)) => (top + j, second.1.start + i, true),
        (Some(i), None) if lower => (form.cut() + i, j, false),
        (Some(i), None) => (j, i, true),
    };
    let (.., strides) = form.rectangle();
    (row * strides.0 + col * strides.1, conj ^ form.adjoint ^ !lower)
}
