//! Products of any shape and layout, reduced to calls of the macro-kernel.

use std::array::from_fn;
use std::slice::from_ref;

use super::chain::{Chain, Start};
use super::plain::Plain;
use super::{few_rows, macro_kernel, outer, plain};
use crate::access::{Ahead, STACK_TILE, STREAMS};
use crate::arch::{MAX_CHAIN, Simd, is_rounding_directed};
use crate::level1::{scale, staged, with_copy};
use crate::level2::{Terms, gemv};
use crate::matrix::{MatMut, MatRef, Part, Region, Scalar, chunks};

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
    /// Whether the sums start from C, as a factorization's do. Alpha must then be -1, and beta 1.
    /// If not, each pair is summed from zero, which is more accurate.
    pub from_c: bool,
    /// The part of C that is computed. The rest is not touched.
    pub part: Part,
}

pub fn gemm_grid<T: Scalar, S: Simd<T>>(s: S, product: &Product<T>, c: &mut [MatMut<T>]) {
    let Product { alpha, a, b, chain, beta, from_c, part } = *product;
    assert!(!from_c || (alpha, beta) == (-T::ONE, T::ONE));
    let (rows, cols) = (a.len() / chain, b.len() / chain);
    assert!(a.len() == rows * chain && b.len() == cols * chain && c.len() == rows * cols);
    // The chain is the outer loop, so that the blocks of C share the pairs that are in cache.
    let mut calls = chunks(0..chain, S::CHAIN)
        .flat_map(|links| {
            (0..rows)
                .flat_map(move |i| (0..cols).map(move |j| (i, j)))
                .zip(std::iter::repeat(links))
        })
        .filter_map(|((i, j), links)| Some((i, j, links, part.of_block(i, j)?)))
        .peekable();
    while let Some((i, j, links, part)) = calls.next() {
        let mut ahead = Ahead::nothing();
        if let Some((next_i, next_j, next_links, _)) = calls.peek() {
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
        let (a, b) = (&a[i * chain..][links.clone()], &b[j * chain..][links]);
        let chain = Chain { alpha, start: if from_c { Start::FromC } else { Start::Adding }, a, b };
        update(s, chain, beta, &mut c[i * cols + j], part.into(), &mut ahead);
    }
}

/// `C = alpha·A·B + beta·C` on `region` of one block.
#[inline(always)]
pub fn gemm<T: Scalar, S: Simd<T>>(
    s: S,
    alpha: T,
    (a, b): (MatRef<T>, MatRef<T>),
    beta: T,
    mut c: MatMut<T>,
    region: Region,
) {
    single(s, (alpha, Start::Adding), (&a, &b), beta, &mut c, region);
}

/// `C -= A·B` on `region`, as the update of a factorization.
#[inline(always)]
pub fn subtract<T: Scalar, S: Simd<T>>(
    s: S,
    (a, b): (MatRef<T>, MatRef<T>),
    mut c: MatMut<T>,
    region: Region,
) {
    single(s, (-T::ONE, Start::FromC), (&a, &b), T::ONE, &mut c, region);
}

/// One pair. A small product goes straight to the kernel that [`update`] would find for it.
pub fn single<T: Scalar, S: Simd<T>>(
    s: S,
    (alpha, start): (T, Start),
    (a, b): (&MatRef<T>, &MatRef<T>),
    beta: T,
    c: &mut MatMut<T>,
    region: Region,
) {
    let is_usual = alpha != T::ZERO && (beta == T::ZERO || beta == T::ONE);
    let first = if beta == T::ZERO { Start::Replacing } else { start };
    if is_usual
        && region.covers(0..c.rows(), 0..c.cols())
        && let Some(plain) = Plain::new((alpha, first), (a, b), c).filter(Plain::is_small)
        && small_gemm(s, &mut { plain })
    {
        return;
    }
    let chain = Chain { alpha, start, a: from_ref(a), b: from_ref(b) };
    update(s, chain, beta, c, region, &mut Ahead::nothing());
}

/// Does nothing, and says so, if rounding has a direction.
#[inline(never)]
pub fn small_gemm<T: Scalar, S: Simd<T>>(s: S, plain: &mut Plain<T>) -> bool {
    let is_nearest = !is_rounding_directed();
    if is_nearest {
        plain::multiply_small(s, plain);
    }
    is_nearest
}

/// Deals with beta, and turns the product so that the columns of C are vectors. Views are large, and
/// a small product would spend half of its time copying them, so they are passed by reference.
#[inline(never)]
fn update<T: Scalar, S: Simd<T>>(
    s: S,
    mut chain: Chain<T>,
    beta: T,
    c: &mut MatMut<T>,
    region: Region,
    ahead: &mut Ahead,
) {
    let (Chain { alpha, a, b, .. }, (m, n)) = (chain, c.shape());
    let fits =
        |(a, b): (&MatRef<T>, &MatRef<T>)| (a.rows(), a.cols(), b.cols()) == (m, b.rows(), n);
    assert!(a.iter().zip(b).all(fits), "the shapes of a product do not match");
    if c.is_empty() || alpha == T::ZERO || a.iter().all(MatRef::is_empty) {
        return scale(s, beta, c.view_mut(), region);
    }
    let (whole, from_c) = (region.covers(0..m, 0..n), chain.start == Start::FromC);
    let (vector, directed) = ((m == 1 || n == 1) && whole, !from_c && is_rounding_directed());
    if beta == T::ZERO && !vector && !directed {
        chain.start = Start::Replacing;
    } else if beta != T::ONE {
        scale(s, beta, c.view_mut(), region);
    }
    if directed {
        in_direction(s, &chain, c, region);
    } else if vector {
        for (a, b) in a.iter().zip(b).filter(|(a, _)| !a.is_empty()) {
            let (a, x, y) = match n {
                1 => (*a, *b, c.view_mut()),
                _ => (b.transposed(), a.transposed(), c.view_mut().transposed()),
            };
            gemv(s, Terms { alpha, a, x, from_y: from_c }, y, ahead);
        }
    } else if const { !T::COMPLEX }
        && whole
        && a.iter().zip(b).any(|pair| is_thin::<T, S>(pair, c, from_c))
    {
        by_thin(s, &chain, c, ahead);
    } else if c.has_vectors::<S>() {
        multiply(s, &chain, c, region, ahead);
    } else if c.view().transposed().has_vectors::<S>() {
        let chain = Chain { a: &turned(b)[..a.len()], b: &turned(a)[..a.len()], ..chain };
        multiply(s, &chain, &mut c.view_mut().transposed(), region.transposed(), ahead);
    } else {
        by_copies(s, &chain, c.view_mut(), region);
    }
}

/// The micro-kernel sums `-A·B`, which rounds the wrong way for a positive alpha. So this gives it
/// a copy of -A and a negative one.
#[cold]
fn in_direction<T: Scalar, S: Simd<T>>(s: S, chain: &Chain<T>, c: &mut MatMut<T>, region: Region) {
    let sign = if chain.alpha.re() > T::Real::ZERO { -T::ONE } else { T::ONE };
    for (a, b) in chain.a.iter().zip(chain.b) {
        for rows in chunks(0..a.rows(), STACK_TILE) {
            for inner in chunks(0..a.cols(), STACK_TILE) {
                with_copy(s, a.slice(rows.clone(), inner.clone()), Region::FULL, |mut a| {
                    scale(s, sign, a.view_mut(), Region::FULL);
                    let (alpha, a, b) =
                        (chain.alpha.scaled(sign.re()), &[a.view()], &[b.slice(inner, ..)]);
                    let (c, region) =
                        (c.view_mut().slice(rows.clone(), ..), region.seen_from(rows.start, 0));
                    by_copies(s, &Chain { alpha, start: Start::Adding, a, b }, c, region);
                });
            }
        }
    }
}

#[inline(always)]
fn is_thin<T: Scalar, S: Simd<T>>(
    pair: (&MatRef<T>, &MatRef<T>),
    c: &MatMut<T>,
    from_c: bool,
) -> bool {
    few_rows::suits::<T, S>(pair) || (!from_c && outer::suits(pair.0, c))
}

/// Each pair is a sum of its own, so that the chain's length changes no bit.
#[inline(never)]
fn by_thin<T: Scalar, S: Simd<T>>(s: S, chain: &Chain<T>, c: &mut MatMut<T>, ahead: &mut Ahead) {
    for (k, pair @ (a, b)) in chain.a.iter().zip(chain.b).enumerate() {
        let (alpha, keep) = (chain.alpha, chain.start != Start::Replacing || k > 0);
        if const { S::LANES >= few_rows::RUN } && few_rows::suits::<T, S>(pair) {
            few_rows::multiply(s, alpha, (*a, *b), keep, c);
        } else if is_thin::<T, S>(pair, c, chain.start == Start::FromC) {
            outer::multiply(s, alpha, pair, keep, c);
        } else {
            let (a, b, start) = (from_ref(a), from_ref(b), chain.start.unless_later(false));
            let beta = if keep { T::ONE } else { T::ZERO };
            update(s, Chain { alpha, start, a, b }, beta, c, Region::FULL, ahead);
        }
    }
}

/// The transposes of a chain of views, and then of its last again.
#[inline(always)]
fn turned<'a, T: Scalar>(views: &[MatRef<'a, T>]) -> [MatRef<'a, T>; MAX_CHAIN] {
    from_fn(|k| views[k.min(views.len() - 1)].transposed())
}

/// Runs a chain in one call if the macro-kernel can, and otherwise pair by pair.
#[inline(always)]
fn multiply<T: Scalar, S: Simd<T>>(
    s: S,
    chain: &Chain<T>,
    c: &mut MatMut<T>,
    region: Region,
    ahead: &mut Ahead,
) {
    let suits = |(a, b): (&MatRef<T>, &MatRef<T>)| {
        let alike = (a.conj, b.conj) == (chain.a[0].conj, chain.b[0].conj);
        let deepest = macro_kernel::depth::<T, S>(a, c.cols()).min(longest_sum::<T, S>(chain));
        alike && a.has_vectors::<S>() && (1..=deepest).contains(&a.cols())
    };
    let short = chain.a.iter().map(MatRef::cols).sum::<usize>() <= S::DEPTH;
    // One long view of B is no tile, and may suit the kernel for the caller's memory.
    let is_view = chain.b.len() == 1 && c.is_column_major();
    if short && !is_view && chain.a.iter().zip(chain.b).all(suits) {
        macro_kernel::multiply(s, chain, c, region, ahead);
    } else {
        by_pairs(s, chain, c, region, ahead);
    }
}

/// The most products that a block takes before it goes to C.
#[inline(always)]
fn longest_sum<T: Scalar, S: Simd<T>>(chain: &Chain<T>) -> usize {
    const { assert!(2 * S::SUM_DEPTH >= S::DEPTH) };
    if chain.start == Start::FromC { S::DEPTH } else { S::SUM_DEPTH }
}

fn by_pairs<T: Scalar, S: Simd<T>>(
    s: S,
    chain: &Chain<T>,
    c: &mut MatMut<T>,
    region: Region,
    ahead: &mut Ahead,
) {
    let (alpha, mut start) = (chain.alpha, chain.start);
    for (a, b) in chain.a.iter().zip(chain.b).filter(|(a, _)| !a.is_empty()) {
        let in_place = a.has_vectors::<S>();
        let (height, depth) = if in_place {
            (a.rows(), macro_kernel::depth::<T, S>(a, c.cols()))
        } else {
            (STACK_TILE, STACK_TILE)
        };
        for rows in chunks(0..a.rows(), height) {
            let (mut c, region) =
                (c.view_mut().slice(rows.clone(), ..), region.seen_from(rows.start, 0));
            for inner in chunks(0..a.cols(), depth) {
                // With one micro-panel of B, A is read steadily enough for the hardware to fetch it.
                if in_place && macro_kernel::is_streamed::<T, S>(a, c.cols()) && c.cols() > STREAMS
                {
                    *ahead =
                        Ahead::columns(a.slice(.., inner.end..a.cols().min(inner.end + depth)));
                }
                let (start, b) = (start.unless_later(inner.start == 0), b.slice(inner.clone(), ..));
                let links = inner.len().div_ceil(longest_sum::<T, S>(chain));
                let (half, a) = (inner.len().div_ceil(links), a.slice(rows.clone(), inner));
                let is_plain = ahead.is_empty() && region.covers(0..c.rows(), 0..c.cols());
                let mut run = |a: MatRef<T>| {
                    if is_plain && let Some(plain) = Plain::new((alpha, start), (&a, &b), &mut c) {
                        return plain::multiply(s, &mut plain.in_sums_of(half));
                    }
                    let (a, b): ([_; 2], [_; 2]) =
                        (a.split_at_col(half).into(), b.split_at_row(half).into());
                    let chain = Chain { alpha, start, a: &a[..links], b: &b[..links] };
                    macro_kernel::multiply(s, &chain, &mut c, region, ahead);
                };
                if in_place { run(a) } else { with_copy(s, a, Region::FULL, |a| run(a.view())) }
            }
        }
        start = start.unless_later(false);
    }
}

/// The case of a C that has vectors in neither direction.
#[cold]
fn by_copies<T: Scalar, S: Simd<T>>(s: S, chain: &Chain<T>, mut c: MatMut<T>, region: Region) {
    for rows in chunks(0..c.rows(), STACK_TILE) {
        for cols in chunks(0..c.cols(), STACK_TILE) {
            let region = region.seen_from(rows.start, cols.start);
            staged(s, c.view_mut().slice(rows.clone(), cols.clone()), region, |mut c| {
                for (k, (a, b)) in
                    chain.a.iter().zip(chain.b).filter(|(a, _)| !a.is_empty()).enumerate()
                {
                    let (a, b) = (&[a.slice(rows.clone(), ..)], &[b.slice(.., cols.clone())]);
                    let chain = Chain { start: chain.start.unless_later(k == 0), a, b, ..*chain };
                    by_pairs(s, &chain, &mut c, region, &mut Ahead::nothing());
                }
            });
        }
    }
}
