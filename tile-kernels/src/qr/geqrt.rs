//! Householder QR of a panel, given as a column of blocks, [`WIDTH`] columns at a time.
//!
//! The reflectors are LAPACK's: `H = I - tau·v·vᴴ`, where `v` starts with a 1 that is not stored.

use super::apply::{Multiply, apply, fetching, products};
use super::householder::factor;
use super::reflectors::{BlockReflector, T_FACTOR, Top, WIDTH, t_factors_len, view};
use super::rows::{RowBuffer, RowVectors, registers};
use crate::arch::{Simd, enter};
use crate::level1::copy;
use crate::matrix::{MatMut, MatRef, Part, Region, Scalar, chunks};

/// Whether the rows of every block are vectors, as [`Kernels::qr`](crate::Kernels::qr) needs.
pub fn has_row_vectors<T: Scalar>(panel: &[MatMut<T>]) -> bool {
    panel.iter().all(|a| a.raw.transposed().has_vectors(T::STRIP))
}

pub fn qr<T: Scalar, S: Simd<T>>(
    s: S,
    top: Top,
    panel: &mut [MatMut<T>],
    t_factors: &mut [T],
    next: &[MatRef<T>],
) {
    let (top_rows, n) = panel[0].shape();
    let is_alone = top == Top::Full && panel[1..].iter().all(MatMut::is_empty);
    assert!(top_rows >= n || is_alone, "the first block must hold the diagonal");
    assert!(t_factors.len() >= t_factors_len(n.min(top_rows)));
    // Each block reaches half of the columns, on average.
    let reached = n.div_ceil(WIDTH) * n / 2;
    let mut ahead = fetching::<T, S>(next.iter().copied(), reached, &panel[panel.len() - 1..]);
    for (cols, t) in chunks(0..n.min(top_rows), WIDTH).zip(t_factors.chunks_exact_mut(T_FACTOR)) {
        factor(s, top, panel, cols.clone(), t);
        if cols.end < n {
            let block = BlockReflector { cols: cols.clone(), top, source: None, t, adjoint: true };
            apply(s, &block, panel, cols.end..n, &mut ahead);
        }
    }
}

/// From the last block to the first. In the rows of a block, the columns before its own are still
/// zero, so they can go on holding their reflectors.
pub fn expand<T: Scalar, S: Simd<T>>(s: S, panel: &mut [MatMut<T>], t_factors: &[T]) {
    let n = panel[0].cols();
    assert!(panel[0].rows() >= n, "the first block must hold the diagonal");
    for cols in chunks(0..n, WIDTH).rev() {
        let (t, later) = (&t_factors[t_factors_len(cols.start)..], cols.end..n);
        let block = BlockReflector { cols, top: Top::Full, source: None, t, adjoint: false };
        if !later.is_empty() {
            let before = block.cols.start.saturating_sub(WIDTH)..block.cols.start;
            let next = panel.iter().map(|a| a.view().slice(.., before.clone()));
            let mut ahead = fetching::<T, S>(next, later.len(), panel);
            apply(s, &block, panel, later, &mut ahead);
        }
        expand_own_columns(s, &block, panel);
    }
}

/// Replaces V by `X - V·W`, where X is the triangle above V, and `W = T·Vᴴ·X`.
fn expand_own_columns<T: Scalar, S: Simd<T>>(
    s: S,
    block: &BlockReflector<T>,
    panel: &mut [MatMut<T>],
) {
    let (cols, head, t) = (block.cols.clone(), block.head(panel), block.factor());
    let (width, origin) = (cols.len(), cols.start / S::LANES * S::LANES);
    let (lanes, [head, t]) =
        (cols.start - origin..cols.end - origin, [&head, &t].map(|a| view(a, width)));
    let multiply = products(s);
    let multiply: Multiply<T> = &multiply;
    let mut workspace = [(); 3].map(|()| RowBuffer::<T, WIDTH>::zeros());
    let [mut x, mut dots, mut w] = workspace.each_mut().map(|rows| rows.view(width, lanes.clone()));
    let corner = panel[0].view_mut().slice(cols.clone(), cols.clone());
    copy(s, corner.view(), x.view_mut(), Part::Upper.into());
    multiply(T::ONE, head.adjoint(), x.view(), T::ZERO, dots.view_mut());
    multiply(T::ONE, t, dots.view(), T::ZERO, w.view_mut());
    multiply(-T::ONE, head, w.view(), T::ONE, x.view_mut());
    copy(s, x.view(), corner, Region::FULL);
    enter!(s, {
        let mut w = [[s.zero(); WIDTH]; WIDTH];
        for k in 0..WIDTH {
            w[k] = workspace[2].rows(s, k).load(0);
        }
        for (k, a) in panel.iter_mut().enumerate() {
            let mut tail = RowVectors::new(s, a, (block.tail_start(k), origin), lanes.clone());
            while let Some(mut one) = tail.take(1) {
                let mut row = [s.zero(); WIDTH];
                for k in 0..WIDTH {
                    // Beyond the width, the rows of W are zero.
                    let v = *one.at(0, lanes.start + k.min(width - 1));
                    for r in 0..registers::<T, S>() {
                        row[r] = s.sub_product(row[r], w[k][r], v);
                    }
                }
                one.store(0, &row);
            }
        }
    });
}
