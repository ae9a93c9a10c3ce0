//! Solves and products with a triangular matrix. Every case becomes `X = X·U⁻¹` or `X = X·U`.

use crate::cache::{pass_depth, pass_height};
use crate::gemm::gemm;
use crate::geometry::{Band, midpoint, pieces};
use crate::scalar::safe_reciprocal;
use crate::simd::Simd;
use crate::stack::{STACK_TILE, staged};
use crate::substitute::substitute;
use crate::{Diagonal, MatMut, MatRef, Scalar, Side, Triangle, Triangular, level2};

/// What a triangular matrix does to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// Multiplies by its inverse.
    Solve,
    /// Multiplies by it.
    Multiply,
}

pub(crate) fn triangular<T: Scalar, S: Simd<T>>(
    s: S,
    action: Action,
    side: Side,
    (a, form): (MatRef<T>, Triangular),
    x: MatMut<T>,
) {
    let (a, form, x) = match side {
        Side::Left => (a.transposed(), form.transposed(), x.transposed()),
        Side::Right => (a, form, x),
    };
    let n = x.cols();
    assert!(a.shape() == (n, n), "the shapes of a triangular operation do not match");
    if !x.is_empty() {
        from_right(s, action, a, form, x);
    }
}

/// Halves the triangle until it is one tile, or one pass if X needs no copy.
fn from_right<T: Scalar, S: Simd<T>>(
    s: S,
    action: Action,
    a: MatRef<T>,
    form: Triangular,
    mut x: MatMut<T>,
) {
    if level2::suits::<T, S>(a, x.view().transposed()) {
        return level2::triangular(s, action, (a.transposed(), form.transposed()), x.transposed());
    }
    if x.cols() > if x.has_vectors::<S>() { pass_depth::<T>() } else { STACK_TILE } {
        let half = midpoint(x.cols(), STACK_TILE / 2);
        let ([a11, a12, a21, a22], (x1, x2)) = (a.split_at(half, half), x.split_at_col(half));
        // The second half of the result depends on both halves of X, and the first on itself.
        let ((a1, mut x1), between, (a2, mut x2)) = match form.triangle {
            Triangle::Upper => ((a11, x1), a12, (a22, x2)),
            Triangle::Lower => ((a22, x2), a21, (a11, x1)),
        };
        if action == Action::Solve {
            from_right(s, action, a1, form, x1.view_mut());
            gemm(s, -T::ONE, (x1.view(), between), T::ONE, x2.view_mut(), Band::FULL);
            from_right(s, action, a2, form, x2);
        } else {
            from_right(s, action, a2, form, x2.view_mut());
            gemm(s, T::ONE, (x1.view(), between), T::ONE, x2, Band::FULL);
            from_right(s, action, a1, form, x1);
        }
        return;
    }

    let lower = form.triangle == Triangle::Lower;
    let u = if lower { a.reversed_rows().reversed_cols() } else { a };
    let divides = action == Action::Solve && form.diagonal == Diagonal::Stored;
    let safe = !divides || (0..u.rows()).all(|k| safe_reciprocal(u.at(k, k)).is_some());
    let apply = |x: MatMut<T>| {
        let x = if lower { x.reversed_cols() } else { x };
        if safe { substitute(s, action, (u, form.diagonal), x) } else { solve_by_division(u, x) }
    };
    let tall = x.has_vectors::<S>() && x.rows() > STACK_TILE;
    for rows in pieces(x.rows(), if tall { pass_height::<T>(x.cols()) } else { STACK_TILE }) {
        let x = x.view_mut().slice(rows, ..);
        if x.has_vectors::<S>() { apply(x) } else { staged(s, x, Band::FULL, apply) }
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
