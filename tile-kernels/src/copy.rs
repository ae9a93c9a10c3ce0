//! Element-wise work between views of any layouts: copying, adding and scaling.

use crate::geometry::Band;
use crate::prefetch::STREAMS;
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
    if from.has_vectors::<S>() {
        combine_blocks::<T, S, ADD, false>(s, alpha, from, to, band);
    } else {
        combine_blocks::<T, S, ADD, true>(s, alpha, from, to, band);
    }
}

/// Works in blocks one register tall. If `TURN`, each is a square that is read along its rows and
/// transposed in registers.
fn combine_blocks<T: Scalar, S: Simd<T>, const ADD: bool, const TURN: bool>(
    s: S,
    alpha: T,
    from: MatRef<T>,
    mut to: MatMut<T>,
    band: Band,
) {
    enter!(s, {
        let ((m, n), width) = (to.shape(), if TURN { S::LANES } else { STREAMS });
        let (down, across) = (m.div_ceil(S::LANES), n.div_ceil(width));
        // Whichever side is not a tile may be far away, so it is passed in the order of memory.
        let by_columns = !TURN || to.raw.rows.jump == 0;
        let conj = s.signs(false, from.conj);
        let (from, mut to) =
            (if TURN { from.transposed() } else { from }.vectors(s), to.vectors(s));
        let mut put = inlined(
            #[inline(always)]
            |span: Span<T, S>, j: usize, x: S::V| {
                let x = if T::COMPLEX { s.flip(x, conj) } else { x };
                to.store(span, j, if ADD { s.sub_product(to.load(span, j), x, -alpha) } else { x });
            },
        );
        if !TURN && n == 1 {
            return sweep!(s, span in band.rows(0, m), { put(span, 0, from.load(span, 0)) });
        }
        for outer in 0..if by_columns { across } else { down } {
            for inner in 0..if by_columns { down } else { across } {
                let (row, col) = if by_columns { (inner, outer) } else { (outer, inner) };
                let (i, j) = (row * S::LANES, col * width);
                let mut block = [s.zero(); MAX_LANES];
                if i + S::LANES <= m && j + width <= n && band.covers(i..i + S::LANES, j..j + width)
                {
                    for k in 0..width {
                        block[k] = if TURN {
                            from.load(Span::whole(col), i + k)
                        } else {
                            from.load(Span::whole(row), j + k)
                        };
                    }
                    if TURN {
                        s.transpose(&mut block);
                    }
                    for k in 0..width {
                        put(Span::whole(row), j + k, block[k]);
                    }
                } else if band.rows(j, m).start < i + S::LANES
                    && band.rows(j + width - 1, m).end > i
                {
                    let mut ragged = block;
                    if TURN {
                        for k in 0..S::LANES.min(m - i) {
                            ragged[k] = from.load(
                                Span::clipped(s, col, &band.transposed().rows(i + k, n)),
                                i + k,
                            );
                        }
                        s.transpose(&mut ragged);
                    }
                    for k in 0..width.min(n - j) {
                        let span = Span::clipped(s, row, &band.rows(j + k, m));
                        put(span, j + k, if TURN { ragged[k] } else { from.load(span, j + k) });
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
