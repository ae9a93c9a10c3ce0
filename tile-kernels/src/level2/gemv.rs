//! Products of a matrix and a vector. Each reads the matrix once, in the order of memory.

use std::ops::Range;

use super::ranges::{dot_ranges, has_ranges, sum_ranges, times};
use super::streams::Streams;
use crate::access::{Ahead, Cursor, STACK_COLUMN, STACK_TILE, STREAMS};
use crate::arch::{Simd, enter, unrolled};
use crate::level1::{PerStream, dot, staged, with_copy};
use crate::matrix::{MatMut, MatRef, Region, Scalar, chunks};

/// The x and the y of `y += alpha·A·x`.
pub type InOut<'a, T> = (MatRef<'a, T>, MatMut<'a, T>);

/// What `y += alpha·A·x` adds.
#[derive(Clone, Copy)]
pub struct Terms<'a, T> {
    pub alpha: T,
    pub a: MatRef<'a, T>,
    pub x: MatRef<'a, T>,
    /// Whether a tile's sums start from y, and so have the bits of the micro-kernel's from C.
    pub from_y: bool,
}

/// Adds `terms` to y, while the next tiles are fetched.
pub fn gemv<T: Scalar, S: Simd<T>>(s: S, terms: Terms<T>, mut y: MatMut<T>, ahead: &mut Ahead) {
    let Terms { alpha, a, x, from_y } = terms;
    if a.rows() == 1 && !from_y {
        return y[(0, 0)] += times(alpha, dot(s, a.transposed(), x));
    }
    ahead.spread_over(1);
    let (down, along) = (a.has_vectors::<S>(), a.transposed().has_vectors::<S>());
    if along && (!down || a.rows() == 1) {
        if x.has_vectors::<S>() {
            return by_dots(s, alpha, &a.transposed(), &x, &mut y, ahead);
        }
        for inner in chunks(0..a.cols(), STACK_COLUMN) {
            with_copy(s, x.slice(inner.clone(), ..), Region::FULL, |x| {
                by_dots(s, alpha, &a.slice(.., inner).transposed(), &x.view(), &mut y, ahead)
            });
        }
        return;
    }
    if down && y.has_vectors::<S>() {
        return by_columns(s, &Terms { a, ..terms }, &mut y, ahead);
    }
    for rows in chunks(0..a.rows(), if down { STACK_COLUMN } else { STACK_TILE }) {
        let a = a.slice(rows.clone(), ..);
        staged(s, y.view_mut().slice(rows, ..), Region::FULL, |mut y| {
            if down {
                return by_columns(s, &Terms { a, ..terms }, &mut y, ahead);
            }
            for inner in chunks(0..a.cols(), STACK_TILE) {
                with_copy(s, a.slice(.., inner.clone()), Region::FULL, |a| {
                    by_columns(
                        s,
                        &Terms { a: a.view(), x: x.slice(inner, ..), ..terms },
                        &mut y,
                        ahead,
                    );
                });
            }
        });
    }
}

/// `y += alpha·A·x` for `direct`, and the same with Aᵀ, or with Aᴴ if `adjoint`, for `mirrored`.
pub fn gemv_both<T: Scalar, S: Simd<T>>(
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
        by_both(s, alpha, (&a, adjoint), &mut direct, &mut mirrored, ahead);
    } else if fused(mirror, &mirrored, &direct) {
        by_both(s, alpha, (&mirror, adjoint), &mut mirrored, &mut direct, ahead);
    } else {
        for (a, (x, y)) in [(a, direct), (mirror, mirrored)] {
            gemv(s, Terms { alpha, a, x, from_y: true }, y, ahead);
        }
    }
}

/// `y += alpha·A·x`, as a sum of the columns.
fn by_columns<T: Scalar, S: Simd<T>>(s: S, terms: &Terms<T>, y: &mut MatMut<T>, ahead: &mut Ahead) {
    let (Terms { a, x, .. }, alpha) = (terms, terms.alpha);
    let is_long = a.rows() >= S::LONG_COLUMN_BYTES / size_of::<T>();
    if has_ranges(a) && y.is_column_major() && (is_long || !terms.from_y) {
        sum_ranges(s, alpha, a, x, y.run_mut(0, 0));
    } else if terms.from_y {
        enter!(s, {
            for cols in chunks(0..a.cols(), STREAMS) {
                streams(s, a, &cols, ahead).subtract(&[factors(alpha, x, &cols)], y);
            }
        });
    } else {
        enter!(s, {
            for cols in chunks(0..a.cols(), STREAMS) {
                streams(s, a, &cols, ahead).subtract_in_groups(&factors(alpha, x, &cols), y);
            }
        });
    }
}

/// `y += alpha·Aᵀ·x`, as one dot product for each column.
fn by_dots<T: Scalar, S: Simd<T>>(
    s: S,
    alpha: T,
    a: &MatRef<T>,
    x: &MatRef<T>,
    y: &mut MatMut<T>,
    ahead: &mut Ahead,
) {
    if has_ranges(a) && x.is_column_major() {
        return dot_ranges(s, alpha, a, (x.run(0, 0), x.conj), y);
    }
    enter!(s, {
        for cols in chunks(0..a.cols(), STREAMS) {
            add_dots(alpha, streams(s, a, &cols, ahead).dots::<1>(x)[0], y, cols);
        }
    });
}

/// Both in one pass, the second with Aᴴ if `adjoint`.
fn by_both<T: Scalar, S: Simd<T>>(
    s: S,
    alpha: T,
    (a, adjoint): (&MatRef<T>, bool),
    (weights, total): &mut InOut<T>,
    (x, y): &mut InOut<T>,
    ahead: &mut Ahead,
) {
    enter!(s, {
        for cols in chunks(0..a.cols(), STREAMS) {
            let (streams, factors) = (streams(s, a, &cols, ahead), factors(alpha, weights, &cols));
            add_dots(alpha, streams.subtract_and_dots((&factors, total), (x, adjoint)), y, cols);
        }
    });
}

/// Whole columns of A. A tile ends before a hardware prefetcher has got going, so the next is asked
/// for. With longer columns that only gets in its way.
#[inline(always)]
fn streams<'a, T: Scalar, S: Simd<T>>(
    s: S,
    a: &MatRef<'a, T>,
    cols: &Range<usize>,
    ahead: &mut Ahead,
) -> Streams<'a, T, S> {
    let (lines, idle) = (a.rows() * cols.len() / T::STRIP, Cursor::new(a.raw.ptr, 0));
    let next = if a.raw.rows.jump == 0 { None } else { Some(ahead.take(lines, idle)) };
    Streams::new(s, a, 0..a.rows(), cols.clone()).fetching(next)
}

/// `-alpha·x` on `rows`. Those of the rows that follow may come after them.
#[inline(always)]
fn factors<T: Scalar>(alpha: T, x: &MatRef<T>, rows: &Range<usize>) -> PerStream<T> {
    let mut factors = [T::ZERO; STREAMS];
    match x.run(rows.start, 0).first_chunk::<STREAMS>() {
        Some(adjacent) if !x.conj => factors = adjacent.map(|x| -times(alpha, x)),
        _ => unrolled!(k in 0..rows.len(), { factors[k] = -times(alpha, x.at(rows.start + k, 0)) }),
    }
    factors
}

#[inline(always)]
fn add_dots<T: Scalar>(alpha: T, dots: PerStream<T>, y: &mut MatMut<T>, rows: Range<usize>) {
    match y.run_mut(rows.start, 0).first_chunk_mut::<STREAMS>() {
        Some(adjacent) => (0..STREAMS).for_each(|k| adjacent[k] += times(alpha, dots[k])),
        None => rows.zip(dots).for_each(|(i, dot)| y[(i, 0)] += times(alpha, dot)),
    }
}
