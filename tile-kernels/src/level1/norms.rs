//! The size of each row of a matrix. Every norm is a reduction of these.

use super::dot::dot;
use crate::access::{Span, sweep};
use crate::arch::{Simd, enter};
use crate::matrix::{MatMut, MatRef, Real, Region, Scalar, chunks, squares_are_safe};

/// A norm of a vector. Each gives NaN if an element is NaN.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    /// The sum of the absolute values.
    Sum,
    /// The largest absolute value.
    Largest,
    /// The Euclidean length, free of needless overflow and underflow.
    Length,
}

impl Measure {
    /// The measure of a vector that has these absolute values, or parts with these measures.
    #[inline]
    pub fn of<R: Real>(self, sizes: impl Iterator<Item = R> + Clone) -> R {
        let sum = |total, x| total + x;
        match self {
            Measure::Sum => sizes.fold(R::ZERO, sum),
            Measure::Largest => sizes.fold(R::ZERO, R::max_or_nan),
            Measure::Length => {
                let squares = sizes.clone().map(|x| x * x).fold(R::ZERO, sum);
                if squares_are_safe(squares) {
                    return squares.sqrt();
                }
                let largest = sizes.clone().fold(R::ZERO, R::max_or_nan);
                if largest == R::ZERO || !largest.is_finite() {
                    return largest;
                }
                largest * sizes.map(|x| (x / largest) * (x / largest)).fold(R::ZERO, sum).sqrt()
            }
        }
    }
}

pub fn measure_rows<T: Scalar, S: Simd<T>>(
    s: S,
    measure: Measure,
    a: MatRef<T>,
    region: Region,
    mut sizes: MatMut<T>,
) {
    let (m, n) = a.shape();
    assert!(sizes.shape() == (m, 1));
    // The sums of real numbers are what a factorization waits for.
    let summing = measure == Measure::Sum && !T::COMPLEX;
    if summing && m > 1 && a.has_vectors::<S>() && sizes.has_vectors::<S>() {
        enter!(s, {
            let (a, mut sizes) = (a.vectors(s), sizes.vectors(s));
            if n > 0 && region.covers(0..m, 0..n) {
                return sweep!(s, span in 0..m, {
                    let mut sum = sizes.load(span, 0);
                    for j in 0..n {
                        sum = s.add(sum, s.abs(a.load(span, j)));
                    }
                    sizes.store(span, 0, sum);
                });
            }
            for j in 0..n {
                sweep!(s, span in region.rows(j, m), {
                    sizes.store(span, 0, s.add(sizes.load(span, 0), s.abs(a.load(span, j))));
                });
            }
        });
    } else if summing && a.transposed().has_vectors::<S>() {
        enter!(s, {
            let a = a.transposed().vectors(s);
            for rows in chunks(0..m, 8) {
                let mut sums = [s.zero(); 8];
                for (sum, i) in sums.iter_mut().zip(rows.clone()) {
                    sweep!(s, span in region.transposed().rows(i, n), {
                        let span: Span<T, S> = span;
                        *sum = s.add(*sum, s.abs(a.load(span, i)));
                    });
                }
                for (i, sum) in rows.zip(s.sums(sums)) {
                    sizes[(i, 0)] += sum;
                }
            }
        });
    } else {
        for i in 0..m {
            let cols = region.transposed().rows(i, n);
            let whole = measure == Measure::Length && cols.len() == n;
            let quick = whole.then(|| plain_length(s, a.slice(i..=i, ..))).flatten();
            let size = quick.unwrap_or_else(|| measure.of(cols.map(|j| a.at(i, j).modulus())));
            sizes[(i, 0)] = T::from_real(measure.of([sizes[(i, 0)].re(), size].into_iter()));
        }
    }
}

/// The length of a row as a dot product, if it consists of vectors and that loses nothing.
fn plain_length<T: Scalar, S: Simd<T>>(s: S, row: MatRef<T>) -> Option<T::Real> {
    if row.is_empty() || !row.transposed().has_vectors::<S>() {
        return None;
    }
    let squares = dot(s, row.transposed(), row.adjoint()).re();
    squares_are_safe(squares).then(|| squares.sqrt())
}
