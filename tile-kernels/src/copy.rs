//! Element-wise work between views of any layouts: copying, adding and scaling.

use crate::geometry::Band;
use crate::simd::{MAX_LANES, Simd, enter};
use crate::vectors::{Span, sweep};
use crate::{MatMut, MatRef, Scalar};

/// `to = from` on `band`. It never reads `to`.
pub(crate) fn copy<T: Scalar, S: Simd<T>>(s: S, from: MatRef<T>, to: MatMut<T>, band: Band) {
    combine::<T, S, false>(s, T::ONE, from, to, band);
}

/// `to += alpha·from` on `band`.
pub(crate) fn add<T: Scalar, S: Simd<T>>(
    s: S,
    alpha: T,
    from: MatRef<T>,
    to: MatMut<T>,
    band: Band,
) {
    combine::<T, S, true>(s, alpha, from, to, band);
}

fn combine<T: Scalar, S: Simd<T>, const ADD: bool>(
    s: S,
    alpha: T,
    from: MatRef<T>,
    to: MatMut<T>,
    band: Band,
) {
    assert!(from.shape() == to.shape(), "the shapes of a copy do not match");
    let (from, mut to, band) = if has_better_rows::<T, S>(&to) {
        (from.transposed(), to.transposed(), band.transposed())
    } else {
        (from, to, band)
    };
    let (m, n) = to.shape();
    if !to.has_vectors::<S>() || !(from.has_vectors::<S>() || from.transposed().has_vectors::<S>())
    {
        for j in 0..n {
            for i in band.rows(j, m) {
                let x = from.at(i, j);
                to.set(i, j, if ADD { to[(i, j)] + alpha * x } else { x });
            }
        }
        return;
    }
    enter!(s, {
        let (conj, by_columns) = (s.signs(false, from.conj), to.raw.rows.jump == 0);
        let mut to = to.vectors(s);
        let mut put = inlined(
            #[inline(always)]
            |span: Span<T, S>, j: usize, x: S::V| {
                let x = if T::COMPLEX { s.flip(x, conj) } else { x };
                to.store(span, j, if ADD { s.sub_product(to.load(span, j), x, -alpha) } else { x });
            },
        );
        if from.has_vectors::<S>() {
            let from = from.vectors(s);
            for j in 0..n {
                sweep!(s, span in band.rows(j, m), { put(span, j, from.load(span, j)) });
            }
            return;
        }
        // Squares are transposed in registers, in the order of whichever side is not a tile.
        let from = from.transposed().vectors(s);
        let (down, across) = (m.div_ceil(S::LANES), n.div_ceil(S::LANES));
        for outer in 0..if by_columns { across } else { down } {
            for inner in 0..if by_columns { down } else { across } {
                let (row, col) = if by_columns { (inner, outer) } else { (outer, inner) };
                let (i, j) = (row * S::LANES, col * S::LANES);
                let mut square = [s.zero(); MAX_LANES];
                if i + S::LANES <= m
                    && j + S::LANES <= n
                    && band.covers(i..i + S::LANES, j..j + S::LANES)
                {
                    for k in 0..S::LANES {
                        square[k] = from.load(Span::whole(col), i + k);
                    }
                    s.transpose(&mut square);
                    for k in 0..S::LANES {
                        put(Span::whole(row), j + k, square[k]);
                    }
                } else if band.rows(j, m).start < i + S::LANES
                    && band.rows(j + S::LANES - 1, m).end > i
                {
                    let mut ragged = square;
                    for k in 0..S::LANES.min(m - i) {
                        ragged[k] = from
                            .load(Span::clipped(s, col, &band.transposed().rows(i + k, n)), i + k);
                    }
                    s.transpose(&mut ragged);
                    for k in 0..S::LANES.min(n - j) {
                        put(Span::clipped(s, row, &band.rows(j + k, m)), j + k, ragged[k]);
                    }
                }
            }
        }
    });
}

/// Gives a closure a place where an attribute is allowed.
#[inline(always)]
fn inlined<F>(f: F) -> F {
    f
}

/// `a *= alpha` on `band`. If alpha is zero, `a` is not read.
pub(crate) fn scale<T: Scalar, S: Simd<T>>(s: S, alpha: T, a: MatMut<T>, band: Band) {
    if alpha == T::ONE {
        return;
    }
    let (mut a, band) =
        if has_better_rows::<T, S>(&a) { (a.transposed(), band.transposed()) } else { (a, band) };
    let (m, n) = a.shape();
    // A real factor must not meet an infinite part with its own zero one.
    let (zero, real) = (alpha == T::ZERO, alpha.im() == T::Real::ZERO);
    if !a.has_vectors::<S>() {
        for j in 0..n {
            for i in band.rows(j, m) {
                let x = if zero { T::ZERO } else { a[(i, j)] };
                a.set(i, j, if real { x.scaled(alpha.re()) } else { x * alpha });
            }
        }
        return;
    }
    enter!(s, {
        let mut a = a.vectors(s);
        for j in 0..n {
            sweep!(s, span in band.rows(j, m), {
                let x = if zero { s.zero() } else { a.load(span, j) };
                a.store(span, j, if real { s.mul(x, s.splat_real(alpha.re())) } else { s.product(x, alpha) });
            });
        }
    });
}

/// Whether vectors run better along the rows of `a` than down its columns.
#[inline(always)]
fn has_better_rows<T: Scalar, S: Simd<T>>(a: &MatMut<T>) -> bool {
    (a.rows() == 1 || !a.has_vectors::<S>()) && a.view().transposed().has_vectors::<S>()
}
