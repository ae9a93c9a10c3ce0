//! Element-wise work between views of any layouts: copying, adding and scaling.

use crate::access::{STREAMS, sweep};
use crate::arch::{ALL, MAX_LANES, Mask, Simd, enter, inlined, prefetch};
use crate::matrix::{MatMut, MatRef, Region, Scalar, chunks};

/// `to = from` on `region`. It never reads `to`.
pub fn copy<T: Scalar, S: Simd<T>>(s: S, from: MatRef<T>, to: MatMut<T>, region: Region) {
    combine::<T, S, false>(s, T::ONE, from, to, region);
}

/// `to += alpha·from` on `region`, or without `ADD` a copy.
pub fn combine<T: Scalar, S: Simd<T>, const ADD: bool>(
    s: S,
    alpha: T,
    from: MatRef<T>,
    to: MatMut<T>,
    region: Region,
) {
    assert!(from.shape() == to.shape(), "the shapes of a copy do not match");
    let (from, mut to, region) = if has_better_rows::<T, S>(&to) {
        (from.transposed(), to.transposed(), region.transposed())
    } else {
        (from, to, region)
    };
    let (m, n) = to.shape();
    if !to.has_vectors::<S>() || !(from.has_vectors::<S>() || from.transposed().has_vectors::<S>())
    {
        for j in 0..n {
            for i in region.rows(j, m) {
                let x = from.at(i, j);
                to.set(i, j, if ADD { to[(i, j)] + alpha * x } else { x });
            }
        }
        return;
    }
    if from.has_vectors::<S>() {
        combine_blocks::<T, S, ADD, false>(s, alpha, from, to, region);
    } else {
        combine_blocks::<T, S, ADD, true>(s, alpha, from, to, region);
    }
}

/// Works in blocks one register tall. If `TURN`, each is a square that is read along its rows and
/// transposed in registers.
fn combine_blocks<T: Scalar, S: Simd<T>, const ADD: bool, const TURN: bool>(
    s: S,
    alpha: T,
    from: MatRef<T>,
    to: MatMut<T>,
    region: Region,
) {
    let (source, target) = (if TURN { from.raw.transposed() } else { from.raw }, to.raw);
    assert!(source.has_vectors(S::LANES) && target.has_vectors(S::LANES));
    // SAFETY: `combine` has checked the shapes, and both sides have vectors. Each address is a
    // register of a column that exists, with a mask unless all of it does. `to` is held exclusively.
    enter!(s, unsafe {
        let ((m, n), width) = (to.shape(), if TURN { S::LANES } else { STREAMS });
        let conj = s.signs(false, from.conj);
        let put = inlined(
            #[inline(always)]
            |to: *mut T, mask: Mask, x: S::V| {
                let x = if T::COMPLEX { s.flip(x, conj) } else { x };
                s.store(to, mask, if ADD { s.sub_product(s.load(to, mask), x, -alpha) } else { x });
            },
        );
        if !TURN && n == 1 && source.rows.jump == 0 && target.rows.jump == 0 {
            return sweep!(s, span in region.rows(0, m), {
                let (top, mask) = (span.index() * S::LANES, span.mask());
                put(target.ptr.wrapping_add(top), mask, s.load(source.ptr.wrapping_add(top), mask));
            });
        }
        // Whichever side is not a tile may be far away, so it is passed in the order of memory.
        let by_columns = !TURN || target.rows.jump == 0;
        let (outer, inner) = if by_columns { ((n, width), m) } else { ((m, S::LANES), n) };
        let (along, across) = (source.cols.step, target.cols.step);
        let stores = target.rows.jump == 0 && source.rows.jump != 0;
        let step = if stores { across } else { along }.unsigned_abs();
        let is_far =
            inner <= S::SHORT_BYTES / size_of::<T>() && step >= S::FAR_BYTES / size_of::<T>();
        for lines in chunks(0..outer.0, outer.1) {
            let region_along = if by_columns { region } else { region.transposed() };
            let (some, all) = region_along.rows_of(&lines, inner);
            let all = if lines.len() == outer.1 { all } else { 0..0 };
            let mut at = some.start / S::LANES * S::LANES;
            while at < some.end {
                let (i, j) = if by_columns { (at, lines.start) } else { (lines.start, at) };
                let first = if TURN { source.vector_at(j, i) } else { source.vector_at(i, j) };
                let (from, to) = (nth(first, along), nth(target.vector_at(i, j), across));
                let mut block = [s.zero(); MAX_LANES];
                if all.start <= at && at + S::LANES <= all.end {
                    for k in 0..if is_far && at % T::STRIP == 0 { width } else { 0 } {
                        prefetch(if stores { to(k + STREAMS) } else { from(k + STREAMS) });
                    }
                    for k in 0..width {
                        block[k] = s.load(from(k), ALL);
                    }
                    if TURN {
                        s.transpose(&mut block);
                    }
                    for k in 0..width {
                        put(to(k), ALL, block[k]);
                    }
                } else {
                    let mut ragged = block;
                    if TURN {
                        let kept = region.transposed().masks::<T>(j..n, i);
                        for k in 0..S::LANES.min(m - i) {
                            ragged[k] = s.load(from(k), kept.mask::<T>(0, k));
                        }
                        s.transpose(&mut ragged);
                    }
                    let kept = region.masks::<T>(i..m, j);
                    for k in 0..width.min(n - j) {
                        let mask = kept.mask::<T>(0, k);
                        put(to(k), mask, if TURN { ragged[k] } else { s.load(from(k), mask) });
                    }
                }
                at += S::LANES;
            }
        }
    });
}

/// The addresses that are `step` apart from `first` on.
#[inline(always)]
fn nth<T>(first: *mut T, step: isize) -> impl Fn(usize) -> *mut T {
    move |k| first.wrapping_offset(step.wrapping_mul(k as isize))
}

/// `a *= alpha` on `region`. If alpha is zero, `a` is not read.
pub fn scale<T: Scalar, S: Simd<T>>(s: S, alpha: T, a: MatMut<T>, region: Region) {
    if alpha == T::ONE {
        return;
    }
    let (mut a, region) = if has_better_rows::<T, S>(&a) {
        (a.transposed(), region.transposed())
    } else {
        (a, region)
    };
    let (m, n) = a.shape();
    // A real factor must not meet an infinite part with its own zero one.
    let (zero, real) = (alpha == T::ZERO, alpha.im() == T::Real::ZERO);
    if !a.has_vectors::<S>() {
        for j in 0..n {
            for i in region.rows(j, m) {
                let x = if zero { T::ZERO } else { a[(i, j)] };
                a.set(i, j, if real { x.scaled(alpha.re()) } else { x * alpha });
            }
        }
        return;
    }
    enter!(s, {
        let mut a = a.vectors(s);
        for j in 0..n {
            sweep!(s, span in region.rows(j, m), {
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
