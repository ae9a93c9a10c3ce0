//! The product of a matrix and a vector. It reads the matrix once, in the order of memory.

use crate::geometry::{Band, pieces};
use crate::prefetch::{Ahead, Cursor, STREAMS};
use crate::simd::{Simd, enter};
use crate::stack::{STACK_TILE, staged, with_copy};
use crate::vectors::sweep;
use crate::{MatMut, MatRef, Scalar};

/// `y += alpha·A·x`, while the next tiles are fetched.
pub(crate) fn gemv<T: Scalar, S: Simd<T>>(
    s: S,
    alpha: T,
    a: MatRef<T>,
    x: MatRef<T>,
    mut y: MatMut<T>,
    ahead: &mut Ahead,
) {
    ahead.spread_over(1);
    let (down, along) = (a.has_vectors::<S>(), a.transposed().has_vectors::<S>());
    if along && (!down || a.rows() == 1) {
        if x.has_vectors::<S>() {
            return add_dot_products(s, alpha, a.transposed(), x, y, ahead);
        }
        for inner in pieces(a.cols(), STACK_TILE) {
            with_copy(s, x.slice(inner.clone(), ..), Band::FULL, |x| {
                add_dot_products(
                    s,
                    alpha,
                    a.slice(.., inner).transposed(),
                    x.view(),
                    y.view_mut(),
                    ahead,
                );
            });
        }
    } else if down && y.has_vectors::<S>() {
        add_columns(s, alpha, a, x, y, ahead);
    } else {
        for rows in pieces(a.rows(), STACK_TILE) {
            let a = a.slice(rows.clone(), ..);
            staged(s, y.view_mut().slice(rows, ..), Band::FULL, |mut y| {
                if down {
                    return add_columns(s, alpha, a, x, y, ahead);
                }
                for inner in pieces(a.cols(), STACK_TILE) {
                    with_copy(s, a.slice(.., inner.clone()), Band::FULL, |a| {
                        add_columns(s, alpha, a.view(), x.slice(inner, ..), y.view_mut(), ahead);
                    });
                }
            });
        }
    }
}

/// `y += alpha·A·x`, as a sum of the columns of A in ascending order.
fn add_columns<T: Scalar, S: Simd<T>>(
    s: S,
    alpha: T,
    a: MatRef<T>,
    x: MatRef<T>,
    mut y: MatMut<T>,
    ahead: &mut Ahead,
) {
    enter!(s, {
        let (m, conj) = (a.rows(), s.signs(false, a.conj));
        let mut y = y.vectors(s);
        for cols in pieces(a.cols(), STREAMS) {
            let mut factors = [T::ZERO; STREAMS];
            for k in 0..cols.len() {
                let x = x.at(cols.start + k, 0);
                factors[k] = if alpha == -T::ONE {
                    x
                } else if alpha == T::ONE {
                    -x
                } else {
                    -alpha * x
                };
            }
            let (width, a) = (cols.len(), a.slice(.., cols).vectors(s));
            let mut ahead = ahead.take(m * width / T::STRIP, Cursor::new(factors.as_ptr(), 0));
            sweep!(s, span in 0..m, {
                let mut sum = y.load(span, 0);
                for k in 0..STREAMS {
                    if k < width {
                        let column = a.load(span, k);
                        sum = s.sub_product(sum, if T::COMPLEX { s.flip(column, conj) } else { column }, factors[k]);
                        if k.is_multiple_of(T::STRIP / S::LANES) {
                            ahead.advance();
                        }
                    }
                }
                y.store(span, 0, sum);
            });
        }
    });
}

/// `y += alpha·Aᵀ·x`, as one dot product for each column of A.
fn add_dot_products<T: Scalar, S: Simd<T>>(
    s: S,
    alpha: T,
    a: MatRef<T>,
    x: MatRef<T>,
    mut y: MatMut<T>,
    ahead: &mut Ahead,
) {
    enter!(s, {
        // The sums are of conj(x)·A as stored, so x is flipped to suit, and then the sums.
        let (m, conj_a, signs) = (a.rows(), a.conj, s.signs(false, a.conj == x.conj));
        let x = x.vectors(s);
        for cols in pieces(a.cols(), STREAMS) {
            let (width, a) = (cols.len(), a.slice(.., cols.clone()).vectors(s));
            let mut sums = [s.zero(); STREAMS];
            let mut ahead = ahead.take(m * width / T::STRIP, Cursor::new(&raw const alpha, 0));
            sweep!(s, span in 0..m, {
                let x = if T::COMPLEX { s.flip(x.load(span, 0), signs) } else { x.load(span, 0) };
                for k in 0..STREAMS {
                    if k < width {
                        sums[k] = s.add_conj_product(sums[k], x, a.load(span, k));
                        if k.is_multiple_of(T::STRIP / S::LANES) {
                            ahead.advance();
                        }
                    }
                }
            });
            for (j, sum) in cols.zip(s.sums(sums)) {
                y[(j, 0)] += alpha * if conj_a { sum.conj() } else { sum };
            }
        }
    });
}
