//! Products of a matrix and a vector. Each reads the matrix once, in the order of memory.

use crate::geometry::{Band, pieces};
use crate::prefetch::{Ahead, Cursor, STREAMS};
use crate::simd::{Simd, enter};
use crate::stack::{STACK_TILE, staged, with_copy};
use crate::vectors::sweep;
use crate::{MatMut, MatRef, Scalar};

/// The x and the y of `y += alpha·A·x`.
pub type InOut<'a, T> = (MatRef<'a, T>, MatMut<'a, T>);

/// A column of up to a page ends before a hardware prefetcher has got going, so the next columns are
/// asked for. With longer ones that only gets in its way.
const SHORT_BYTES: usize = 4096;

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
        let mut dots = |a: MatRef<T>, x: MatRef<T>| {
            let dots = &mut (x, y.view_mut());
            stream::<T, S, false, true>(
                s,
                alpha,
                &a.transposed(),
                &mut unused(),
                dots,
                false,
                ahead,
            );
        };
        if x.has_vectors::<S>() {
            return dots(a, x);
        }
        for inner in pieces(a.cols(), STACK_TILE) {
            with_copy(s, x.slice(inner.clone(), ..), Band::FULL, |x| {
                dots(a.slice(.., inner), x.view())
            });
        }
        return;
    }
    let mut columns = |a: MatRef<T>, x: MatRef<T>, mut y: MatMut<T>| {
        let columns = &mut (x, y.view_mut());
        stream::<T, S, true, false>(s, alpha, &a, columns, &mut unused(), false, ahead);
    };
    if down && y.has_vectors::<S>() {
        return columns(a, x, y);
    }
    for rows in pieces(a.rows(), STACK_TILE) {
        let a = a.slice(rows.clone(), ..);
        staged(s, y.view_mut().slice(rows, ..), Band::FULL, |mut y| {
            if down {
                return columns(a, x, y);
            }
            for inner in pieces(a.cols(), STACK_TILE) {
                with_copy(s, a.slice(.., inner.clone()), Band::FULL, |a| {
                    columns(a.view(), x.slice(inner, ..), y.view_mut());
                });
            }
        });
    }
}

/// `y += alpha·A·x` for `direct`, and the same with Aᵀ, or with Aᴴ if `adjoint`, for `mirrored`.
pub(crate) fn gemv_both<T: Scalar, S: Simd<T>>(
    s: S,
    alpha: T,
    (a, adjoint): (MatRef<T>, bool),
    [mut direct, mut mirrored]: [InOut<T>; 2],
    next: Option<MatRef<T>>,
) {
    let fits = |(x, y): &InOut<T>, (m, n)| x.shape() == (n, 1) && y.shape() == (m, 1);
    let mirror = if adjoint { a.adjoint() } else { a.transposed() };
    assert!(fits(&direct, a.shape()) && fits(&mirrored, mirror.shape()));
    if a.is_empty() {
        return;
    }
    let ahead = &mut Ahead::nothing();
    next.into_iter().for_each(|next| ahead.push(next));
    ahead.spread_over(1);
    let fused = |a: MatRef<T>, columns: &InOut<T>, dots: &InOut<T>| {
        a.has_vectors::<S>() && columns.1.has_vectors::<S>() && dots.0.has_vectors::<S>()
    };
    if fused(a, &direct, &mirrored) {
        stream::<T, S, true, true>(s, alpha, &a, &mut direct, &mut mirrored, adjoint, ahead);
    } else if fused(mirror, &mirrored, &direct) {
        stream::<T, S, true, true>(s, alpha, &mirror, &mut mirrored, &mut direct, adjoint, ahead);
    } else {
        gemv(s, alpha, a, direct.0, direct.1, ahead);
        gemv(s, alpha, mirror, mirrored.0, mirrored.1, ahead);
    }
}

#[inline(always)]
fn unused<'a, T: Scalar>() -> InOut<'a, T> {
    (MatRef::from_column(&[]), MatMut::from_column(&mut []))
}

/// One pass down the columns of A. If `COLUMNS`, it adds `alpha·A·x` for `columns`, as a sum of
/// the columns in ascending order. If `DOTS`, it adds `alpha·Aᵀ·x` or `alpha·Aᴴ·x` for `dots`, as one
/// dot product for each column.
fn stream<T: Scalar, S: Simd<T>, const COLUMNS: bool, const DOTS: bool>(
    s: S,
    alpha: T,
    a: &MatRef<T>,
    (weights, total): &mut InOut<T>,
    (x, dots): &mut InOut<T>,
    adjoint: bool,
    ahead: &mut Ahead,
) {
    enter!(s, {
        // The dot products are of conj(x)·A as stored, so x is flipped to suit, and then they are.
        let (m, conj_dots) = (a.rows(), a.conj != adjoint);
        let (a_signs, x_signs) = (s.signs(false, a.conj), s.signs(false, conj_dots == x.conj));
        let (x, mut total, tiled) = (x.vectors(s), total.vectors(s), a.raw.rows.jump != 0);
        let lead = a.raw.cols.step.wrapping_mul(STREAMS as isize);
        for cols in pieces(a.cols(), STREAMS) {
            let (mut factors, mut sums) = ([T::ZERO; STREAMS], [s.zero(); STREAMS]);
            for k in 0..if COLUMNS { cols.len() } else { 0 } {
                factors[k] = -times(alpha, weights.at(cols.start + k, 0));
            }
            let a = a.slice(.., cols.clone()).vectors(s);
            let idle = Cursor::new(&raw const alpha, 0);
            let mut next_tile = ahead.take(m * cols.len() / T::STRIP, idle);
            macro_rules! pass {
                ($width:expr, $k:ident, $span:ident, $fetch:expr) => {
                    sweep!(s, $span in 0..m, {
                        let mut sum = if COLUMNS { total.load($span, 0) } else { s.zero() };
                        let x = if DOTS { x.load($span, 0) } else { s.zero() };
                        let x = if T::COMPLEX { s.flip(x, x_signs) } else { x };
                        for $k in 0..STREAMS {
                            if $k < $width {
                                let column = a.load($span, $k);
                                if DOTS {
                                    sums[$k] = s.add_conj_product(sums[$k], x, column);
                                }
                                let column = if T::COMPLEX { s.flip(column, a_signs) } else { column };
                                sum = s.sub_product(sum, column, factors[$k]);
                                $fetch;
                            }
                        }
                        if COLUMNS {
                            total.store($span, 0, sum);
                        }
                    })
                };
            }
            // The usual widths are constants, so that their loops have no branch.
            match cols.len() {
                STREAMS if tiled => pass!(STREAMS, k, span, {
                    k.is_multiple_of(T::STRIP / S::LANES).then(|| next_tile.advance())
                }),
                STREAMS if m * size_of::<T>() <= SHORT_BYTES => {
                    pass!(STREAMS, k, span, a.fetch(span, k, lead))
                }
                STREAMS => pass!(STREAMS, k, span, {}),
                1 => pass!(1, k, span, {}),
                width => pass!(width, k, span, {}),
            }
            if DOTS {
                for (j, sum) in cols.zip(s.sums(sums)) {
                    dots[(j, 0)] += times(alpha, if conj_dots { sum.conj() } else { sum });
                }
            }
        }
    });
}

/// `alpha·x`. A real factor must not meet an infinite part with its own zero one.
#[inline(always)]
fn times<T: Scalar>(alpha: T, x: T) -> T {
    if alpha.im() == T::Real::ZERO { x.scaled(alpha.re()) } else { alpha * x }
}
