//! Solves and products with a triangular matrix, and its inverse.

use std::ops::Range;

use tilerun_tile_kernels::{Part, Scalar, Side, Triangle, Triangular, evenly};

use crate::problem::{Result, Symmetric, check};
use crate::submit::{Tasks, groups};
use crate::tiles::Tiles;

/// A triangular matrix, how to read its diagonal tiles, and the matrix that it acts on.
pub type Case<'a, 's, T> = (Tiles<'a, 's, T>, Triangular, Tiles<'a, 's, T>);

/// Checks the operands, and turns them so that A stands on the left.
fn as_left<'a, 's, T: Scalar>(
    side: Side,
    (a, form, b): Case<'a, 's, T>,
) -> Result<Case<'a, 's, T>> {
    check::applies(side, a.shape(), b.shape())?;
    a.check_input(form.part(), b)?;
    b.check_output(Part::Full)?;
    let turned = (a.transposed(), form.transposed(), b.transposed());
    Ok(if side == Side::Left { (a, form, b) } else { turned })
}

/// Orders the tiles of A as a lower triangle. The form still says how to read each diagonal tile.
fn as_lower<'a, 's, T: Scalar>((a, form, b): Case<'a, 's, T>) -> Case<'a, 's, T> {
    let lower = form.triangle == Triangle::Lower;
    if lower { (a, form, b) } else { (a.reversed(), form, b.reversed_rows()) }
}

/// The tile columns of B that go together, so that each tile of A serves more than one. Across
/// ranks that is all of them, so that it is sent once.
fn column_groups<T: Scalar>(b: Tiles<T>) -> impl Iterator<Item = Range<usize>> + use<T> {
    let size = (b.cols() / (4 * b.scope().runtime().workers())).min(b.grain()).min(2);
    evenly(0..b.cols(), if b.is_distributed() { b.cols() } else { size })
}

/// Replaces B by `alpha·A⁻¹·B` or `alpha·B·A⁻¹`, for a triangular A.
///
#[doc = example_on_tiles!()]
/// let l = tiles([[2.0, 0.0], [1.0, 2.0]].as_matrix())?;
/// let mut b = tiles([2.0, 5.0].as_matrix())?;
/// context.run([2; 3], |s| {
///     let (l, b) = (l.share_ref(s), b.share(s));
///     graph::trsm(Side::Left, 1.0, l.tiles(), Triangular::LOWER, b.tiles())
/// })?;
/// assert_eq!(b.into_vec()?, [1.0, 2.0]);
/// # Ok::<(), tilerun::Error>(())
/// ```
pub fn trsm<'s, T: Scalar>(
    side: Side,
    alpha: T,
    a: Tiles<'_, 's, T>,
    form: Triangular,
    b: Tiles<'_, 's, T>,
) -> Result<()> {
    as_left(side, (a, form, b)).map(|case| solve_from_left(alpha, case))
}

pub fn solve_from_left<'s, T: Scalar>(alpha: T, case: Case<'_, 's, T>) {
    let (a, form, b) = as_lower(case);
    for b in column_groups(b).map(|cols| b.block(.., cols)) {
        Tasks::ANY.scale(alpha, b, Part::Full);
        if alpha != T::ZERO {
            substitute(a, form, b);
        }
    }
}

fn substitute<'s, T: Scalar>(a: Tiles<'_, 's, T>, form: Triangular, b: Tiles<'_, 's, T>) {
    let tasks = Tasks::ANY.critical(b.shape().1 == 1);
    for k in groups(a.rows(), b) {
        tasks.substitute((a.block(k, k), form), b.block(k, ..));
        Tasks::ANY.subtract(a.block(k.end.., k), b.block(k, ..), b.block(k.end.., ..));
        a.block(k.start.., k).evict();
        b.block(k, ..).evict();
    }
}

/// Replaces B by `alpha·A·B` or `alpha·B·A`, for a triangular A.
///
#[doc = example_on_tiles!()]
/// let l = tiles([[2.0, 0.0], [1.0, 2.0]].as_matrix())?;
/// let mut b = tiles([1.0, 2.0].as_matrix())?;
/// context.run([2; 3], |s| {
///     let (l, b) = (l.share_ref(s), b.share(s));
///     graph::trmm(Side::Left, 1.0, l.tiles(), Triangular::LOWER, b.tiles())
/// })?;
/// assert_eq!(b.into_vec()?, [2.0, 5.0]);
/// # Ok::<(), tilerun::Error>(())
/// ```
pub fn trmm<'s, T: Scalar>(
    side: Side,
    alpha: T,
    a: Tiles<'_, 's, T>,
    form: Triangular,
    b: Tiles<'_, 's, T>,
) -> Result<()> {
    let (a, form, b) = as_lower(as_left(side, (a, form, b))?);
    let tasks = Tasks::ANY;
    for b in column_groups(b).map(|cols| b.block(.., cols)) {
        tasks.scale(alpha, b, Part::Full);
        for k in (0..a.rows()).rev().filter(|_| alpha != T::ZERO) {
            tasks.trmm(Side::Left, (a.at(k, k), form), b.row(k, ..));
            tasks.gemm(T::ONE, a.row(k, ..k), b.block(..k, ..), T::ONE, b.row(k, ..));
            a.row(k, ..=k).evict();
        }
    }
    Ok(())
}

/// Replaces a triangular matrix by its inverse. A zero on the diagonal gives infinities.
///
#[doc = example_on_tiles!()]
/// let mut l = tiles([[2.0, 0.0], [1.0, 2.0]].as_matrix())?;
/// context.run([2; 3], |s| graph::triangular_inverse(l.share(s).tiles(), Triangular::LOWER))?;
/// assert_eq!(l.into_vec()?, [0.5, -0.25, 0.0, 0.5]);
/// # Ok::<(), tilerun::Error>(())
/// ```
pub fn triangular_inverse<T: Scalar>(a: Tiles<T>, form: Triangular) -> Result<()> {
    check::square(a.shape())?;
    a.check_output(form.part())?;
    let lower = form.triangle == Triangle::Lower;
    let (a, form) = if lower { (a, form) } else { (a.transposed(), form.transposed()) };
    let tasks = Tasks::ANY;
    for k in 0..a.rows() {
        let (left, diagonal, below) = (a.row(k, ..k), a.at(k, k), a.col(k + 1.., k));
        tasks.scale(-T::ONE, below, Part::Full);
        tasks.trsm(Side::Right, (diagonal, form), below);
        tasks.gemm(T::ONE, below, left, T::ONE, a.block(k + 1.., ..k));
        tasks.trsm(Side::Left, (diagonal, form), left);
        tasks.trtri(diagonal, form);
    }
    Ok(())
}

/// Replaces a triangle L by that triangle of `Lᴴ·L`, or a triangle U by that of `U·Uᴴ`.
///
#[doc = example_on_tiles!()]
/// let mut l = tiles([[2.0, 0.0], [1.0, 2.0]].as_matrix())?;
/// context.run([2; 3], |s| graph::triangular_gram(l.share(s).tiles(), Triangle::Lower))?;
/// assert_eq!(l.into_vec()?, [5.0, 2.0, 0.0, 4.0]);
/// # Ok::<(), tilerun::Error>(())
/// ```
#[doc(alias = "lauum")]
pub fn triangular_gram<T: Scalar>(a: Tiles<T>, triangle: Triangle) -> Result<()> {
    check::square(a.shape())?;
    a.check_output(triangle.into())?;
    let (a, tasks) = (if triangle == Triangle::Lower { a } else { a.transposed() }, Tasks::ANY);
    for k in 0..a.rows() {
        let (left, diagonal, below) = (a.row(k, ..k), a.at(k, k), a.col(k + 1.., k));
        tasks.trmm(Side::Left, (diagonal.adjoint(), Triangular::UPPER), left);
        tasks.gemm(T::ONE, below.adjoint(), a.block(k + 1.., ..k), T::ONE, left);
        tasks.lauum(diagonal);
        let lower = Symmetric::hermitian(Triangle::Lower);
        tasks.herk(T::ONE, below.adjoint(), below, T::ONE, diagonal, lower);
    }
    Ok(())
}
