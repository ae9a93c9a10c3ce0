//! Level 1 of the BLAS. Short slices go straight to a kernel and long ones to the workers. Other
//! increments, and vectors that overlap, are taken element after element.

use std::ops::{Add, Range};

use tilerun::{MatMut, MatRef, Scalar, dense};
use tilerun_tile_kernels::{Measure, Part, kernels};

use super::condition::is_nan;
use super::{conjugated_if, runtime_of_pass};
use crate::abi::{Array, Count, Int, Result, Vector};

/// The longest vector for one call of a kernel: too short to share, or for its sum to lose digits.
const SHORT: usize = 4096;
/// The longest sum that one chain of additions takes.
const CHAIN: usize = 64;

#[inline(always)]
pub fn axpy<T: Scalar>(
    Count(n): Count,
    alpha: T,
    x: Array<T>,
    incx: Int,
    y: Array<T>,
    incy: Int,
) -> Result {
    if alpha == T::ZERO {
        Ok(())
    } else if is_short(n, incx, incy) && x.is_apart(&y, n) {
        kernels().axpy(alpha, x.vector(n), y.vector_mut(n), false);
        Ok(())
    } else {
        any_axpy(n, alpha, (x, incx), (y, incy))
    }
}

#[inline(always)]
fn is_short(n: usize, incx: Int, incy: Int) -> bool {
    incx == 1 && incy == 1 && (1..=SHORT).contains(&n)
}

#[inline(never)]
fn any_axpy<T: Scalar>(n: usize, alpha: T, x: (Array<T>, Int), y: (Array<T>, Int)) -> Result {
    let (x, y) = (x.0.spaced(n, x.1), y.0.spaced(n, y.1));
    if x.slice_beside(y).is_some() {
        return Ok(dense::axpy(runtime_of_pass(x.len()), alpha, x.view(), y.view_mut())?);
    }
    (0..x.len()).for_each(|k| y.put(k, y.at(k) + alpha * x.at(k)));
    Ok(())
}

/// `xᴴ·y` if `CONJ`, and otherwise `xᵀ·y`.
#[inline(always)]
pub fn dot<T: Scalar, const CONJ: bool>(
    Count(n): Count,
    x: Array<T>,
    incx: Int,
    y: Array<T>,
    incy: Int,
) -> Result<T> {
    if is_short(n, incx, incy) {
        return Ok(kernels().dot(x.vector(n), y.vector(n), CONJ));
    }
    any_dot(n, (x, incx), (y, incy), CONJ)
}

#[inline(never)]
fn any_dot<T: Scalar>(n: usize, x: (Array<T>, Int), y: (Array<T>, Int), conj: bool) -> Result<T> {
    let (x, y) = (x.0.spaced(n, x.1), y.0.spaced(n, y.1));
    if x.len() <= CHAIN {
        return Ok(sum(0..x.len(), |k| conjugated_if(x.at(k), conj) * y.at(k)));
    }
    let (runtime, x) = (runtime_of_pass(x.len()), x.view());
    Ok(dense::dot(runtime, if conj { x.conjugated() } else { x }, y.view())?)
}

/// How CBLAS gives a complex dot product.
pub fn dot_sub<T: Scalar, const CONJ: bool>(
    n: Count,
    x: Array<T>,
    incx: Int,
    y: Array<T>,
    incy: Int,
    result: Array<T>,
) -> Result {
    dot::<T, CONJ>(n, x, incx, y, incy).map(|dot| result.set(dot))
}

/// The products and their sum are in double precision.
pub fn dsdot(Count(n): Count, x: Array<f32>, incx: Int, y: Array<f32>, incy: Int) -> Result<f64> {
    let (x, y) = (x.spaced(n, incx), y.spaced(n, incy));
    Ok(sum(0..n, |k| f64::from(x.at(k)) * f64::from(y.at(k))))
}

pub fn sdsdot(
    n: Count,
    alpha: f32,
    x: Array<f32>,
    incx: Int,
    y: Array<f32>,
    incy: Int,
) -> Result<f32> {
    Ok((f64::from(alpha) + dsdot(n, x, incx, y, incy)?) as f32)
}

/// The type `F` of the factor is real in `csscal` and `zdscal`. Zero times a NaN is NaN.
pub fn scal<T: Scalar, F: Scalar>(n: Count, alpha: F, x: Array<T>, incx: Int) -> Result {
    let (x, alpha) = (ascending(n, x, incx), alpha.cast::<T>());
    if alpha != T::ZERO && x.len() > SHORT {
        return Ok(dense::scal(runtime_of_pass(x.len()), alpha, x.view_mut())?);
    }
    // A real factor must not meet an infinite part with its own zero one.
    let is_real = alpha.im() == T::Real::ZERO;
    match x.slice_mut().filter(|_| alpha != T::ZERO) {
        Some(x) if is_real => kernels().combination(alpha.re(), bytemuck::cast_slice_mut(x), &[]),
        Some(x) => kernels().combination(alpha, x, &[]),
        None if is_real => (0..x.len()).for_each(|k| x.put(k, x.at(k).scaled(alpha.re()))),
        None => (0..x.len()).for_each(|k| x.put(k, alpha * x.at(k))),
    }
    Ok(())
}

pub fn copy<T: Scalar>(Count(n): Count, x: Array<T>, incx: Int, y: Array<T>, incy: Int) -> Result {
    let (x, y) = (x.spaced(n, incx), y.spaced(n, incy));
    match x.slice_beside(y) {
        Some((x, y)) if n <= SHORT => y.copy_from_slice(x),
        Some(_) => dense::copy(runtime_of_pass(n), x.view(), y.view_mut())?,
        None => (0..n).for_each(|k| y.put(k, x.at(k))),
    }
    Ok(())
}

pub fn swap<T: Scalar>(Count(n): Count, x: Array<T>, incx: Int, y: Array<T>, incy: Int) -> Result {
    let (x, y) = (x.spaced(n, incx), y.spaced(n, incy));
    match x.slice_mut_beside(y) {
        Some((x, y)) => x.swap_with_slice(y),
        None => (0..n).for_each(|k| {
            let old = x.at(k);
            x.put(k, y.at(k));
            y.put(k, old);
        }),
    }
    Ok(())
}

pub fn nrm2<T: Scalar>(Count(n): Count, x: Array<T>, incx: Int) -> Result<T::Real> {
    Ok(dense::nrm2(runtime_of_pass(n), x.spaced(n, incx.saturating_abs()).view())?)
}

/// The sum of the absolute values of the real and imaginary parts.
pub fn asum<T: Scalar>(n: Count, x: Array<T>, incx: Int) -> Result<T::Real> {
    let x = ascending(n, x, incx);
    let Some(adjacent) = x.slice().filter(|_| x.len() > CHAIN) else {
        return Ok(sum(0..x.len(), |k| size(x.at(k))));
    };
    let parts: &[T::Real] = bytemuck::cast_slice(adjacent);
    Ok(pairwise(0..parts.len(), SHORT, &|some| {
        let (row, mut total) = (MatRef::from_column(&parts[some]).transposed(), [T::Real::ZERO]);
        kernels().measure_rows(Measure::Sum, row, Part::Full, MatMut::from_column(&mut total));
        total[0]
    }))
}

/// From 1, and 0 for an empty vector. Nothing is larger than a NaN, and a NaN is larger than nothing.
pub fn iamax<T: Scalar>(n: Count, x: Array<T>, incx: Int) -> Result<Int> {
    let x = ascending(n, x, incx);
    if x.len() > 0 && is_nan(x.at(0)) {
        return Ok(1);
    }
    Ok(dense::iamax(runtime_of_pass(x.len()), x.view())?.map_or(0, |k| k as Int + 1))
}

/// The same as CBLAS counts.
pub fn iamax_from_zero<T: Scalar>(n: Count, x: Array<T>, incx: Int) -> Result<usize> {
    Ok((iamax(n, x, incx)? as usize).saturating_sub(1))
}

pub fn cabs1<T: Scalar>(z: T) -> Result<T::Real> {
    Ok(size(z))
}

fn size<T: Scalar>(z: T) -> T::Real {
    z.re().modulus() + z.im().modulus()
}

/// The vector of a routine that takes it as empty unless its increment is positive.
fn ascending<T: Scalar>(Count(n): Count, x: Array<T>, increment: Int) -> Vector<T> {
    x.spaced(if increment > 0 { n } else { 0 }, increment.max(1))
}

#[inline]
fn sum<T: Scalar>(terms: Range<usize>, term: impl Fn(usize) -> T) -> T {
    pairwise(terms, CHAIN, &|some| some.fold(T::ZERO, |sum, k| sum + term(k)))
}

/// Halves `terms` until `part` takes no more than `longest` of them.
fn pairwise<S: Add<Output = S>>(
    terms: Range<usize>,
    longest: usize,
    part: &impl Fn(Range<usize>) -> S,
) -> S {
    if terms.len() <= longest {
        return part(terms);
    }
    let middle = terms.start.midpoint(terms.end);
    pairwise(terms.start..middle, longest, part) + pairwise(middle..terms.end, longest, part)
}
