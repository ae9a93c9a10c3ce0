//! Products of any shape and layout, reduced to passes of the micro-kernel.

use std::array::from_fn;
use std::slice::from_ref;

use crate::cache::pass_depth;
use crate::copy::scale;
use crate::gemv::gemv;
use crate::geometry::{Band, pieces};
use crate::pass::{self, MAX_CHAIN, Pass};
use crate::prefetch::{Ahead, STREAMS};
use crate::simd::Simd;
use crate::stack::{STACK_TILE, staged, with_copy};
use crate::{MatMut, MatRef, Part, Scalar, few_rows, outer};

/// `C = alpha·A·B + beta·C`, where each matrix is a grid of blocks.
#[derive(Clone, Copy)]
pub struct Product<'a, T> {
    /// The factor of the product. If it is zero, A and B are not read.
    pub alpha: T,
    /// The blocks of A, row after row.
    pub a: &'a [MatRef<'a, T>],
    /// The blocks of B, column after column.
    pub b: &'a [MatRef<'a, T>],
    /// The length of the chain: the blocks in a row of A, and in a column of B. At least 1.
    pub chain: usize,
    /// The factor of C. If it is zero, C is not read.
    pub beta: T,
    /// The part of C that is computed. The rest is not touched.
    pub part: Part,
}

pub(crate) fn gemm_grid<T: Scalar, S: Simd<T>>(s: S, product: &Product<T>, c: &mut [MatMut<T>]) {
    let Product { alpha, a, b, chain, beta, part } = *product;
    let (rows, cols) = (a.len() / chain, b.len() / chain);
    assert!(a.len() == rows * chain && b.len() == cols * chain && c.len() == rows * cols);
    // The chain is the outer loop, so that the blocks of C share the pairs that are in cache.
    let mut passes = pieces(chain, if S::SHORT_CHAINS { MAX_CHAIN / 2 } else { MAX_CHAIN })
        .flat_map(|links| {
            (0..rows)
                .flat_map(move |i| (0..cols).map(move |j| (i, j)))
                .zip(std::iter::repeat(links))
        })
        .filter_map(|((i, j), links)| Some((i, j, links, part.of_block(i, j)?)))
        .peekable();
    while let Some((i, j, links, part)) = passes.next() {
        let mut ahead = Ahead::nothing();
        if let Some((next_i, next_j, next_links, _)) = passes.peek() {
            let onward = *next_links != links;
            for k in next_links.clone().rev() {
                if onward || *next_i != i {
                    ahead.push(a[next_i * chain + k]);
                }
                if onward || (*next_j != j && *next_i == 0) {
                    ahead.push(b[next_j * chain + k]);
                }
            }
            if (*next_i, *next_j) != (i, j) {
                ahead.push(c[next_i * cols + next_j].view());
            }
        }
        let beta = if links.start == 0 { beta } else { T::ONE };
        let pairs = (&a[i * chain..][links.clone()], &b[j * chain..][links]);
        update(s, alpha, pairs, beta, &mut c[i * cols + j], part.into(), &mut ahead);
    }
}

/// `C = alpha·A·B + beta·C` on `band` of one block.
#[inline(always)]
pub(crate) fn gemm<T: Scalar, S: Simd<T>>(
    s: S,
    alpha: T,
    (a, b): (MatRef<T>, MatRef<T>),
    beta: T,
    mut c: MatMut<T>,
    band: Band,
) {
    update(s, alpha, (from_ref(&a), from_ref(&b)), beta, &mut c, band, &mut Ahead::nothing());
}

/// Deals with beta, and turns the product so that the columns of C are vectors. Views are large, and
/// a small product would spend half of its time copying them, so they are passed by reference.
fn update<T: Scalar, S: Simd<T>>(
    s: S,
    alpha: T,
    (a, b): (&[MatRef<T>], &[MatRef<T>]),
    beta: T,
    c: &mut MatMut<T>,
    band: Band,
    ahead: &mut Ahead,
) {
    let (m, n) = c.shape();
    let fits =
        |(a, b): (&MatRef<T>, &MatRef<T>)| (a.rows(), a.cols(), b.cols()) == (m, b.rows(), n);
    assert!(a.iter().zip(b).all(fits), "the shapes of a product do not match");
    let nothing_to_add = c.is_empty() || alpha == T::ZERO || a.iter().all(MatRef::is_empty);
    let vector = !nothing_to_add && (m == 1 || n == 1) && band.covers(0..m, 0..n);
    let keep = beta != T::ZERO || nothing_to_add || vector;
    if keep && beta != T::ONE {
        scale(s, beta, c.view_mut(), band);
    }
    if nothing_to_add {
        return;
    }
    if vector {
        for (a, b) in a.iter().zip(b).filter(|(a, _)| !a.is_empty()) {
            match n {
                1 => gemv(s, alpha, *a, *b, c.view_mut(), ahead),
                _ => {
                    gemv(s, alpha, b.transposed(), a.transposed(), c.view_mut().transposed(), ahead)
                }
            }
        }
    } else if a.iter().zip(b).any(|pair| is_thin::<T, S>(pair, c)) && band.covers(0..m, 0..n) {
        multiply_thin(s, &Pass { alpha, keep, a, b }, c, ahead);
    } else if c.has_vectors::<S>() {
        multiply(s, &Pass { alpha, keep, a, b }, c, band, ahead);
    } else if c.view().transposed().has_vectors::<S>() {
        let pass = Pass { alpha, keep, a: &turned(b)[..a.len()], b: &turned(a)[..a.len()] };
        multiply(s, &pass, &mut c.view_mut().transposed(), band.transposed(), ahead);
    } else {
        multiply_scattered(s, &Pass { alpha, keep, a, b }, c.view_mut(), band);
    }
}

#[inline(always)]
fn is_thin<T: Scalar, S: Simd<T>>(pair: (&MatRef<T>, &MatRef<T>), c: &MatMut<T>) -> bool {
    few_rows::suits::<T, S>(pair) || outer::suits(pair.0, c)
}

/// Each pair is a sum of its own, so that the chain's length changes no bit.
#[inline(never)]
fn multiply_thin<T: Scalar, S: Simd<T>>(
    s: S,
    pass: &Pass<T>,
    c: &mut MatMut<T>,
    ahead: &mut Ahead,
) {
    for (k, pair @ (a, b)) in pass.a.iter().zip(pass.b).enumerate() {
        let (alpha, keep) = (pass.alpha, pass.keep || k > 0);
        if few_rows::suits::<T, S>(pair) {
            few_rows::multiply(s, alpha, (*a, *b), keep, c);
        } else if outer::suits(a, c) {
            outer::multiply(s, alpha, pair, keep, c);
        } else {
            let beta = if keep { T::ONE } else { T::ZERO };
            update(s, alpha, (from_ref(a), from_ref(b)), beta, c, Band::FULL, ahead);
        }
    }
}

/// The transposes of a chain of views, and then of its last again.
#[inline(always)]
fn turned<'a, T: Scalar>(views: &[MatRef<'a, T>]) -> [MatRef<'a, T>; MAX_CHAIN] {
    from_fn(|k| views[k.min(views.len() - 1)].transposed())
}

/// Runs a chain in one pass if the micro-kernel can, and otherwise piece by piece.
#[inline(always)]
fn multiply<T: Scalar, S: Simd<T>>(
    s: S,
    pass: &Pass<T>,
    c: &mut MatMut<T>,
    band: Band,
    ahead: &mut Ahead,
) {
    let plain = |(a, b): (&MatRef<T>, &MatRef<T>)| {
        let alike = (a.conj, b.conj) == (pass.a[0].conj, pass.b[0].conj);
        alike && a.has_vectors::<S>() && (1..=pass::depth::<T, S>(a, c.cols())).contains(&a.cols())
    };
    // An alpha that rounds is applied after each pair, so that the chain's length changes no bit.
    let exact = pass.alpha == T::ONE || pass.alpha == -T::ONE;
    let short = pass.a.iter().map(MatRef::cols).sum::<usize>() <= pass_depth::<T>();
    if short && pass.a.iter().zip(pass.b).all(plain) && (pass.a.len() == 1 || exact) {
        pass::multiply(s, pass, c, band, ahead);
    } else {
        multiply_in_pieces(s, pass, c, band, ahead);
    }
}

fn multiply_in_pieces<T: Scalar, S: Simd<T>>(
    s: S,
    pass: &Pass<T>,
    c: &mut MatMut<T>,
    band: Band,
    ahead: &mut Ahead,
) {
    let (alpha, mut keep) = (pass.alpha, pass.keep);
    for (a, b) in pass.a.iter().zip(pass.b).filter(|(a, _)| !a.is_empty()) {
        let in_place = a.has_vectors::<S>();
        let (height, depth) = if in_place {
            (a.rows(), pass::depth::<T, S>(a, c.cols()))
        } else {
            (STACK_TILE, STACK_TILE)
        };
        for rows in pieces(a.rows(), height) {
            let (mut c, band) =
                (c.view_mut().slice(rows.clone(), ..), band.seen_from(rows.start, 0));
            for inner in pieces(a.cols(), depth) {
                // With one panel, A is read steadily enough for the hardware to fetch it.
                if in_place && pass::is_streamed(a, c.cols()) && c.cols() > STREAMS {
                    *ahead =
                        Ahead::columns(a.slice(.., inner.end..a.cols().min(inner.end + depth)));
                }
                let (keep, a, b) = (
                    keep || inner.start > 0,
                    a.slice(rows.clone(), inner.clone()),
                    &[b.slice(inner, ..)],
                );
                let mut run = |a: MatRef<T>| {
                    pass::multiply(s, &Pass { alpha, keep, a: &[a], b }, &mut c, band, ahead)
                };
                if in_place { run(a) } else { with_copy(s, a, Band::FULL, |a| run(a.view())) }
            }
        }
        keep = true;
    }
}

/// The case of a C that has vectors in neither direction.
#[cold]
fn multiply_scattered<T: Scalar, S: Simd<T>>(s: S, pass: &Pass<T>, mut c: MatMut<T>, band: Band) {
    for rows in pieces(c.rows(), STACK_TILE) {
        for cols in pieces(c.cols(), STACK_TILE) {
            let band = band.seen_from(rows.start, cols.start);
            staged(s, c.view_mut().slice(rows.clone(), cols.clone()), band, |mut c| {
                for (k, (a, b)) in
                    pass.a.iter().zip(pass.b).filter(|(a, _)| !a.is_empty()).enumerate()
                {
                    let (a, b) = (&[a.slice(rows.clone(), ..)], &[b.slice(.., cols.clone())]);
                    let pass = Pass { alpha: pass.alpha, keep: pass.keep || k > 0, a, b };
                    multiply_in_pieces(s, &pass, &mut c, band, &mut Ahead::nothing());
                }
            });
        }
    }
}
