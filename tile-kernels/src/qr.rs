//! Householder QR of a stack of blocks, [`WIDTH`] columns at a time.
//!
//! The reflectors are LAPACK's: `H = I - tau·v·vᴴ`, where `v` starts with a 1 that is not stored.

use crate::block_reflector::{BlockReflector, WIDTH, view};
use crate::copy::copy;
use crate::gemm::gemm;
use crate::geometry::{Band, pieces};
use crate::householder::factor;
use crate::reflect::{BLOCK_FACTOR, apply, fetching};
use crate::simd::{Simd, enter};
use crate::strip::{Rows, Strip, registers};
use crate::{MatMut, MatRef, Part, Scalar, block_factors_len};

/// What the first block of a stack holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Top {
    /// A general matrix, as for LAPACK's GEQRT.
    Full,
    /// An upper triangle, as for TSQRT. What lies below it is not touched.
    Triangle,
}

impl Top {
    /// The first block of the stack in which reflectors have more than their head.
    #[inline(always)]
    pub(crate) fn first_tail(self) -> usize {
        usize::from(self == Top::Triangle)
    }
}

/// Whether the rows of every block are vectors, as [`Kernels::qr`](crate::Kernels::qr) needs.
pub fn has_row_vectors<T: Scalar>(stack: &[MatMut<T>]) -> bool {
    stack.iter().all(|a| a.raw.transposed().has_vectors(T::STRIP))
}

pub(crate) fn qr<T: Scalar, S: Simd<T>>(
    s: S,
    top: Top,
    stack: &mut [MatMut<T>],
    factors: &mut [T],
    next: &[MatRef<T>],
) {
    let (top_rows, n) = stack[0].shape();
    assert!(
        top_rows >= n || (top == Top::Full && stack[1..].iter().all(MatMut::is_empty)),
        "the first block must hold the diagonal"
    );
    assert!(factors.len() >= block_factors_len(n.min(top_rows)));
    // Each block reaches half of the columns, on average.
    let mut ahead = fetching::<T, S>(
        next.iter().copied(),
        n.div_ceil(WIDTH) * n / 2,
        &stack[stack.len() - 1..],
    );
    for (cols, t) in pieces(n.min(top_rows), WIDTH).zip(factors.chunks_exact_mut(BLOCK_FACTOR)) {
        factor(s, top, stack, cols.clone(), t);
        if cols.end < n {
            let block = BlockReflector { cols: cols.clone(), top, source: None, t, adjoint: true };
            apply(s, &block, stack, cols.end..n, &mut ahead);
        }
    }
}

/// From the last block to the first. In the rows of a block, the columns before its own are still
/// zero, so they can go on holding their reflectors.
pub(crate) fn expand<T: Scalar, S: Simd<T>>(s: S, stack: &mut [MatMut<T>], factors: &[T]) {
    let n = stack[0].cols();
    assert!(stack[0].rows() >= n, "the first block must hold the diagonal");
    for cols in pieces(n, WIDTH).rev() {
        let (t, later) = (&factors[block_factors_len(cols.start)..], cols.end..n);
        let block = BlockReflector { cols, top: Top::Full, source: None, t, adjoint: false };
        if !later.is_empty() {
            let before = block.cols.start.saturating_sub(WIDTH)..block.cols.start;
            let next = stack.iter().map(|a| a.view().slice(.., before.clone()));
            let mut ahead = fetching::<T, S>(next, later.len(), stack);
            apply(s, &block, stack, later, &mut ahead);
        }
        expand_own_columns(s, &block, stack);
    }
}

/// Replaces V by `X - V·W`, where X is the triangle above V, and `W = T·Vᴴ·X`.
fn expand_own_columns<T: Scalar, S: Simd<T>>(
    s: S,
    block: &BlockReflector<T>,
    stack: &mut [MatMut<T>],
) {
    let (cols, head, t) = (block.cols.clone(), block.head(stack), block.factor());
    let (width, origin) = (cols.len(), cols.start / S::LANES * S::LANES);
    let (lanes, [head, t]) =
        (cols.start - origin..cols.end - origin, [&head, &t].map(|a| view(a, width)));
    let multiply = |alpha: T, a: MatRef<T>, b: MatRef<T>, beta: T, c: MatMut<T>| {
        gemm(s, alpha, (a, b), beta, c, Band::FULL);
    };
    let mut room = [(); 3].map(|()| Rows::<T, WIDTH>::zeros());
    let [mut x, mut products, mut w] = room.each_mut().map(|rows| rows.view(width, lanes.clone()));
    let corner = stack[0].view_mut().slice(cols.clone(), cols.clone());
    copy(s, corner.view(), x.view_mut(), Part::Upper.into());
    multiply(T::ONE, head.adjoint(), x.view(), T::ZERO, products.view_mut());
    multiply(T::ONE, t, products.view(), T::ZERO, w.view_mut());
    multiply(-T::ONE, head, w.view(), T::ONE, x.view_mut());
    copy(s, x.view(), corner, Band::FULL);
    enter!(s, {
        let mut w = [[s.zero(); WIDTH]; WIDTH];
        for k in 0..WIDTH {
            w[k] = room[2].strip(s, k).load(0);
        }
        for (k, a) in stack.iter_mut().enumerate() {
            let mut tail = Strip::new(s, a, (block.tail_start(k), origin), lanes.clone());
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
