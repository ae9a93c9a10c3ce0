//! Products of any shape and layout, reduced to passes of the micro-kernel.

use crate::copy::scale;
use crate::gemv::gemv;
use crate::geometry::{Band, pieces};
use crate::micro::{self, MAX_CHAIN, Pass};
use crate::prefetch::Ahead;
use crate::simd::Simd;
use crate::stack::{STACK_TILE, staged, with_copy};
use crate::{MatMut, MatRef, Part, Scalar};

/// The most products per sum in one pass over one long pair: as many as in a chain of tiles.
const MAX_DEPTH: usize = MAX_CHAIN * STACK_TILE;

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
    let mut passes = pieces(chain, MAX_CHAIN)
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
            if next_links.start == 0 {
                ahead.push(c[next_i * cols + next_j].view());
            }
        }
        let beta = if links.start == 0 { beta } else { T::ONE };
        let pairs = (&a[i * chain..][links.clone()], &b[j * chain..][links]);
        update(s, alpha, pairs, beta, c[i * cols + j].view_mut(), part.into(), &mut ahead);
    }
}

/// `C = alpha·A·B + beta·C` on `band` of one block.
pub(crate) fn gemm<T: Scalar, S: Simd<T>>(
    s: S,
    alpha: T,
    (a, b): (MatRef<T>, MatRef<T>),
    beta: T,
    c: MatMut<T>,
    band: Band,
) {
    update(s, alpha, (&[a], &[b]), beta, c, band, &mut Ahead::nothing());
}

/// Deals with beta, and turns the product so that the columns of C are vectors.
fn update<T: Scalar, S: Simd<T>>(
    s: S,
    alpha: T,
    (a, b): (&[MatRef<T>], &[MatRef<T>]),
    beta: T,
    mut c: MatMut<T>,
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
    if keep {
        scale(s, beta, c.view_mut(), band);
    }
    if nothing_to_add {
        return;
    }

    let turn = if vector { n != 1 } else { !c.has_vectors::<S>() };
    let (mut c, band) = if turn { (c.transposed(), band.transposed()) } else { (c, band) };
    let (mut pairs, mut len) = ([(a[0], b[0]); MAX_CHAIN], 0);
    for (a, b) in a.iter().zip(b).filter(|(a, _)| !a.is_empty()) {
        pairs[len] = if turn { (b.transposed(), a.transposed()) } else { (*a, *b) };
        len += 1;
    }
    let pass = Pass { alpha, keep, chain: &pairs[..len] };
    if vector {
        for (k, &(a, x)) in pass.chain.iter().enumerate() {
            gemv(s, alpha, a, x, c.view_mut(), pass.chain.get(k + 1).map(|next| next.0));
        }
    } else if c.has_vectors::<S>() {
        multiply(s, &pass, c, band, ahead);
    } else {
        multiply_scattered(s, &pass, c, band);
    }
}

/// Runs a chain in one pass if the micro-kernel can, and otherwise piece by piece.
fn multiply<T: Scalar, S: Simd<T>>(
    s: S,
    pass: &Pass<T>,
    mut c: MatMut<T>,
    band: Band,
    ahead: &mut Ahead,
) {
    let Pass { alpha, mut keep, chain } = *pass;
    let plain = |(a, b): &(MatRef<T>, MatRef<T>)| {
        a.has_vectors::<S>()
            && a.cols() <= MAX_DEPTH
            && (a.conj, b.conj) == (chain[0].0.conj, chain[0].1.conj)
    };
    // An alpha that rounds is applied after each pair, so that the chain's length changes no bit.
    if chain.iter().all(plain) && (chain.len() == 1 || alpha == T::ONE || alpha == -T::ONE) {
        return micro::multiply(s, pass, c, band, ahead);
    }
    for &(a, b) in chain {
        let in_place = a.has_vectors::<S>();
        for inner in pieces(a.cols(), if in_place { MAX_DEPTH } else { STACK_TILE }) {
            let (a, b) = (a.slice(.., inner.clone()), b.slice(inner, ..));
            if in_place {
                micro::multiply(
                    s,
                    &Pass { alpha, keep, chain: &[(a, b)] },
                    c.view_mut(),
                    band,
                    ahead,
                );
            } else {
                for rows in pieces(a.rows(), STACK_TILE) {
                    let (c, band) =
                        (c.view_mut().slice(rows.clone(), ..), band.seen_from(rows.start, 0));
                    with_copy(s, a.slice(rows, ..), Band::FULL, |a| {
                        micro::multiply(
                            s,
                            &Pass { alpha, keep, chain: &[(a.view(), b)] },
                            c,
                            band,
                            ahead,
                        );
                    });
                }
            }
            keep = true;
        }
    }
}

/// The case of a C that has vectors in neither direction.
#[cold]
fn multiply_scattered<T: Scalar, S: Simd<T>>(s: S, pass: &Pass<T>, mut c: MatMut<T>, band: Band) {
    for rows in pieces(c.rows(), STACK_TILE) {
        for cols in pieces(c.cols(), STACK_TILE) {
            let band = band.seen_from(rows.start, cols.start);
            staged(s, c.view_mut().slice(rows.clone(), cols.clone()), band, |mut c| {
                for (k, (a, b)) in pass.chain.iter().enumerate() {
                    let chain = &[(a.slice(rows.clone(), ..), b.slice(.., cols.clone()))];
                    let pass = Pass { alpha: pass.alpha, keep: pass.keep || k > 0, chain };
                    multiply(s, &pass, c.view_mut(), band, &mut Ahead::nothing());
                }
            });
        }
    }
}
