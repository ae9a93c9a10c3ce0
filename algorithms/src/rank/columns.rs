//! Whole columns of a matrix, as slices.

use tilerun_tile_kernels::{MatMut, MatRef, Measure, Part, Real, Scalar, kernels};

use crate::blas::host::measure;
use crate::problem::Result;
use crate::reduction::Work;

/// Lets `work` change `part` of A by way of a column-major matrix, which is A itself if it can be.
pub fn in_columns<T: Scalar, R>(
    a: MatMut<T>,
    part: Part,
    work: impl FnOnce(MatMut<T>) -> Result<R>,
) -> Result<R> {
    if a.is_column_major() {
        return work(a);
    }
    let mut copy = Work::new(a.rows(), a.cols())?;
    kernels().copy(a.view(), copy.view_mut(), part);
    let outcome = work(copy.view_mut())?;
    kernels().copy(copy.view(), a, part);
    Ok(outcome)
}

/// Exchanges columns `j ≤ k` of a column-major matrix.
pub fn swap_columns<T: Scalar>(a: MatMut<T>, j: usize, k: usize) {
    if j < k && !a.is_empty() {
        let (mut left, mut right) = a.split_at_col(k);
        left.run_mut(0, j).swap_with_slice(right.run_mut(0, 0));
    }
}

/// The 2-norm, free of needless overflow and underflow.
pub fn length<T: Scalar>(x: &[T]) -> T::Real {
    let squares = kernels().inner_product(x, x).re();
    let least = T::Real::MIN_POSITIVE / (T::Real::EPSILON * T::Real::EPSILON);
    if squares >= least && squares.is_finite() {
        squares.sqrt()
    } else {
        measure(Measure::Length, MatRef::from_column(x))
    }
}

/// Replaces x by LAPACK's `beta` and the rest of its reflector, and gives `tau`. The matrix may have
/// any scale, and no element is too small to count.
pub fn reflect<T: Scalar>(x: &mut [T]) -> T {
    let (first, below) = (x[0], length(&x[1..]));
    if below == T::Real::ZERO && first.im() == T::Real::ZERO {
        return T::ZERO;
    }
    let whole = T::Real::from_f64(first.modulus().to_f64().hypot(below.to_f64()));
    let tiny = T::Real::MIN_POSITIVE / T::Real::EPSILON;
    if whole < tiny || (whole > T::Real::ONE / tiny && whole.is_finite()) {
        let scale = if whole < tiny { T::Real::ONE / tiny } else { T::Real::EPSILON };
        x.iter_mut().for_each(|x| *x = x.scaled(scale));
        let tau = reflect(x);
        x[0] = T::from_real(x[0].re() / scale);
        return tau;
    }
    let beta = if first.re().to_f64().is_sign_negative() { whole } else { -whole };
    let difference = first - T::from_real(beta);
    kernels().combination(T::ONE.quotient(difference), &mut x[1..], &[]);
    x[0] = T::from_real(beta);
    -T::from_parts(difference.re() / beta, difference.im() / beta)
}
