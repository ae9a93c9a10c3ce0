//! A column-major matrix that comes from the outer caches, times a vector.
//!
//! A few columns are read side by side, each from its own range of columns. So each stream runs on from
//! the end of one column into the next, which the hardware's prefetchers follow best.

use super::streams::FEW_STREAMS;
use crate::access::{STREAMS, Whole, read_from, registers_of, write_to};
use crate::arch::{ALL, Mask, Simd, enter, inlined, unrolled};
use crate::level1::{Dots, PerStream, add_multiple, conjugated_if};
use crate::matrix::{MatMut, MatRef, Scalar};

/// Whether A is column-major, and has enough columns for some in each range.
#[inline(always)]
pub fn has_ranges<T: Scalar>(a: &MatRef<T>) -> bool {
    a.is_column_major() && a.rows() > 1 && a.cols() >= 2 * STREAMS
}

/// `y += alpha·A·x`. The bits of a row do not depend on the others.
pub fn sum_ranges<T: Scalar, S: Simd<T>>(
    s: S,
    alpha: T,
    a: &MatRef<T>,
    x: &MatRef<T>,
    y: &mut [T],
) {
    assert!(has_ranges(a) && a.shape() == (y.len(), x.rows()));
    enter!(s, {
        let (a, x, apart) = (a.without_strips(), *x, a.cols() / FEW_STREAMS);
        let (m, whole) = (y.len(), y.len() / S::LANES * S::LANES);
        for first in 0..apart {
            let (mut columns, mut factors) = ([&[][..]; FEW_STREAMS], [T::ZERO; FEW_STREAMS]);
            unrolled!(k in 0..FEW_STREAMS, {
                columns[k] = &a.run(0, first + k * apart)[..m];
                factors[k] = -times(alpha, x.at(first + k * apart, 0));
            });
            let add = inlined(
                #[inline(always)]
                |old, column: &[S::V; FEW_STREAMS]| {
                    let mut sum = s.zero();
                    unrolled!(k in 0..FEW_STREAMS, {
                        sum = s.sub_product(sum, conjugated_if(s, column[k], a.conj), factors[k]);
                    });
                    s.add(old, sum)
                },
            );
            let mut row = [s.zero(); FEW_STREAMS];
            for at in registers_of::<T, S>(whole) {
                unrolled!(k in 0..FEW_STREAMS, { row[k] = s.get(&columns[k][..whole], at) });
                let sum = add(s.get(&y[..whole], at), &row);
                s.set(&mut y[..whole], at, sum);
            }
            if whole < m {
                unrolled!(k in 0..FEW_STREAMS, { row[k] = read_from(s, columns[k], whole) });
                write_to(s, y, whole, add(read_from(s, y, whole), &row));
            }
        }
        for j in FEW_STREAMS * apart..a.cols() {
            add_multiple(s, times(alpha, x.at(j, 0)), (a.run(0, j), a.conj), y);
        }
    });
}

/// `y += alpha·Aᵀ·x`, with the conjugate of x if the flag is set.
pub fn dot_ranges<T: Scalar, S: Simd<T>>(
    s: S,
    alpha: T,
    a: &MatRef<T>,
    x: (&[T], bool),
    y: &mut MatMut<T>,
) {
    assert!(has_ranges(a) && a.cols() == y.rows());
    enter!(s, {
        let (a, mut y, n) = (a.without_strips(), y.view_mut(), a.cols());
        // Each complex product waits twice for its sum.
        let count = if T::COMPLEX { STREAMS } else { FEW_STREAMS };
        let apart = n.div_ceil(count);
        for first in 0..apart {
            let dots = column_dots(s, &a, (first, apart, count), x);
            unrolled!(k in 0..count, {
                if first + k * apart < n {
                    y[(first + k * apart, 0)] += times(alpha, dots[k]);
                }
            });
        }
    });
}

/// The products of x, or of its conjugate, with `count` columns of a column-major A that are `apart`
/// from `first` on. The last column stands in for any that A lacks.
#[inline(always)]
pub(super) fn column_dots<T: Scalar, S: Simd<T>>(
    s: S,
    a: &MatRef<T>,
    (first, apart, count): (usize, usize, usize),
    (x, conj): (&[T], bool),
) -> PerStream<T> {
    assert!(a.is_column_major() && a.rows() == x.len() && first < a.cols());
    let (mut tops, mut dots) = ([a.raw.ptr; STREAMS], Dots::new(s, a.conj, conj));
    if first + (count - 1) * apart < a.cols() {
        unrolled!(k in 0..count, { tops[k] = a.raw.at(0, first + k * apart) });
    } else {
        unrolled!(k in 0..count, { tops[k] = a.raw.at(0, (first + k * apart).min(a.cols() - 1)) });
    }
    let mut add = inlined(
        #[inline(always)]
        |i: usize, mask: Mask| {
            // SAFETY: the columns are as long as x, which has the elements of the mask from `i` on.
            unsafe {
                let x = s.load(x.as_ptr().add(i), mask);
                unrolled!(k in 0..count, { dots.add_one(k, x, s.load(tops[k].add(i), mask)) });
            }
        },
    );
    let whole = x.len() / S::LANES;
    for register in 0..whole {
        add(register * S::LANES, ALL);
    }
    if whole * S::LANES < x.len() {
        add(whole * S::LANES, s.mask(&(0..x.len()), whole * S::LANES));
    }
    dots.sums()
}

/// `alpha·x`. A real factor must not meet an infinite part with its own zero one.
#[inline(always)]
pub(super) fn times<T: Scalar>(alpha: T, x: T) -> T {
    if alpha.im() == T::Real::ZERO { x.scaled(alpha.re()) } else { alpha * x }
}
