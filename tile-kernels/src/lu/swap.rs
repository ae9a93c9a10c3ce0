//! Exchanges of rows, within one block or a column of them.

use crate::access::exchange_rows;
use crate::arch::{Simd, enter};
use crate::matrix::{MatMut, Scalar};

/// An exchange of two rows, each given as a block and a row within it.
pub type Swap = [(usize, usize); 2];

/// Exchanges each row k of A with row `pivots[k]`, or undoes that.
pub fn permute<T: Scalar, S: Simd<T>>(s: S, a: MatMut<T>, pivots: &[u32], undo: bool) {
    let swaps = pivots.iter().enumerate().map(|(k, &row)| [(0, k), (0, row as usize)]);
    if undo { swap_rows(s, &mut [a], swaps.rev()) } else { swap_rows(s, &mut [a], swaps) }
}

#[inline(always)]
pub fn swap_rows<T: Scalar, S: Simd<T>>(
    s: S,
    blocks: &mut [MatMut<T>],
    swaps: impl Iterator<Item = Swap> + Clone,
) {
    match blocks {
        [a] if a.is_column_major() && !a.is_empty() => {
            for j in 0..a.cols() {
                let column = a.run_mut(0, j);
                swaps.clone().for_each(|[(_, i), (_, k)]| column.swap(i, k));
            }
        }
        _ if blocks.iter().all(|a| a.view().transposed().has_vectors::<S>()) => enter!(s, {
            for swap in swaps {
                exchange_rows(s, blocks, swap);
            }
        }),
        _ => {
            for j in 0..blocks[0].cols() {
                for [(p, i), (q, k)] in swaps.clone() {
                    (blocks[p][(i, j)], blocks[q][(k, j)]) = (blocks[q][(k, j)], blocks[p][(i, j)]);
                }
            }
        }
    }
}
