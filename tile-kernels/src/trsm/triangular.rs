//! Solves and products with a triangular matrix. Every case becomes `X = X·U⁻¹` or `X = X·U`.

use std::convert::Infallible;

use super::substitute::substitute;
use crate::access::STACK_TILE;
use crate::arch::{Simd, is_rounding_directed};
use crate::gemm::{gemm, subtract};
use crate::level1::{scale, staged};
use crate::level2::{suits_trsv, trsv};
use crate::matrix::{
    Action, Diagonal, MatMut, MatRef, Operator, Region, Scalar, Side, Triangle, chunks, midpoint,
    safe_reciprocal,
};

pub fn triangular<T: Scalar, S: Simd<T>>(s: S, side: Side, op: Operator<T>, x: MatMut<T>) {
    let (op, x) = op.as_left(side, x);
    assert!(op.a.shape() == (x.rows(), x.rows()), "the triangle does not fit the other operand");
    if !x.is_empty() {
        from_left(s, op, x);
    }
}

/// Halves the triangle until it is one tile, or one macro-kernel deep if X needs no copy.
fn from_left<T: Scalar, S: Simd<T>>(s: S, op: Operator<T>, x: MatMut<T>) {
    if suits_trsv::<T, S>(op.a, x.view()) && !is_directed(op) {
        return trsv(s, op, x);
    }
    if x.rows() <= if x.view().transposed().has_vectors::<S>() { S::DEPTH } else { STACK_TILE } {
        let (op, x) = op.as_left(Side::Right, x);
        return from_right(s, op, x);
    }
    let product = |alpha, a: MatRef<T>, b: MatRef<T>, c: MatMut<T>| {
        let (factors, c) = ((b.transposed(), a.transposed()), c.transposed());
        match op.action {
            Action::Solve => subtract(s, factors, c, Region::FULL),
            Action::Multiply => gemm(s, alpha, factors, T::ONE, c, Region::FULL),
        }
        Ok::<(), Infallible>(())
    };
    #[allow(clippy::unit_arg, reason = "a kernel cannot fail")]
    let Ok(()) = by_halves(op, x, STACK_TILE / 2, |op, x| Ok(from_left(s, op, x)), product);
}

/// Applies `op` to X, with both halved at a multiple of `unit`. `triangle` applies a half, and
/// `product` computes `C += alpha·A·B`.
#[inline]
pub fn by_halves<T: Scalar, E>(
    op @ Operator { action, a, form }: Operator<T>,
    x: MatMut<T>,
    unit: usize,
    triangle: impl Fn(Operator<T>, MatMut<T>) -> Result<(), E>,
    product: impl FnOnce(T, MatRef<T>, MatRef<T>, MatMut<T>) -> Result<(), E>,
) -> Result<(), E> {
    let half = midpoint(x.rows(), unit);
    let ([a11, a12, a21, a22], (x1, x2)) = (a.split_at(half, half), x.split_at_row(half));
    // The second half of the result depends on both halves of X, and the first on itself.
    let ((a1, mut x1), between, (a2, mut x2)) = match form.triangle {
        Triangle::Lower => ((a11, x1), a21, (a22, x2)),
        Triangle::Upper => ((a22, x2), a12, (a11, x1)),
    };
    if action == Action::Solve {
        triangle(Operator { a: a1, ..op }, x1.view_mut())?;
        product(-T::ONE, between, x1.view(), x2.view_mut())?;
        triangle(Operator { a: a2, ..op }, x2)
    } else {
        triangle(Operator { a: a2, ..op }, x2.view_mut())?;
        product(T::ONE, between, x1.view(), x2)?;
        triangle(Operator { a: a1, ..op }, x1)
    }
}

#[inline(always)]
fn is_directed<T: Scalar>(op: Operator<T>) -> bool {
    op.action == Action::Multiply && is_rounding_directed()
}

fn from_right<T: Scalar, S: Simd<T>>(s: S, op: Operator<T>, mut x: MatMut<T>) {
    let Operator { action, a, form } = op;
    let lower = form.triangle == Triangle::Lower;
    let u = if lower { a.reversed_rows().reversed_cols() } else { a };
    let divides = action == Action::Solve && form.diagonal == Diagonal::Stored;
    let safe = !divides || (0..u.rows()).all(|k| safe_reciprocal(u.at(k, k)).is_some());
    // The micro-kernel sums -X·U and negates that. For -X, it rounds as X·U should.
    let sign = if is_directed(op) { -T::ONE } else { T::ONE };
    let apply = |x: MatMut<T>| {
        let mut x = if lower { x.reversed_cols() } else { x };
        if !safe {
            return solve_by_division(u, x);
        }
        scale(s, sign, x.view_mut(), Region::FULL);
        substitute(s, action, (u, form.diagonal), x.view_mut());
        scale(s, sign, x, Region::FULL);
    };
    let tall = x.has_vectors::<S>() && x.rows() > STACK_TILE;
    for rows in chunks(0..x.rows(), if tall { S::height(x.cols()) } else { STACK_TILE }) {
        let x = x.view_mut().slice(rows, ..);
        if x.has_vectors::<S>() { apply(x) } else { staged(s, x, Region::FULL, apply) }
    }
}

/// `X = X·U⁻¹`, for a diagonal whose reciprocals would overflow or lose digits.
#[cold]
fn solve_by_division<T: Scalar>(u: MatRef<T>, mut x: MatMut<T>) {
    for j in 0..x.cols() {
        for i in 0..x.rows() {
            let rest = (0..j).fold(x[(i, j)], |sum, k| sum - x[(i, k)] * u.at(k, j));
            x[(i, j)] = rest.quotient(u.at(j, j));
        }
    }
}
