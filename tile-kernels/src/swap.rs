//! Exchanges of rows within a column of tiles.

use crate::simd::{Simd, enter};
use crate::vectors::exchange_rows;
use crate::{MatMut, Scalar};

/// An exchange of two rows, each given as a tile and a row within it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Swap(pub (u32, u32), pub (u32, u32));

impl Swap {
    #[inline(always)]
    fn places(self) -> [(usize, usize); 2] {
        [self.0, self.1].map(|(tile, row)| (tile as usize, row as usize))
    }
}

pub(crate) fn swap_rows<T: Scalar, S: Simd<T>>(s: S, tiles: &mut [MatMut<T>], swaps: &[Swap]) {
    let Some(n) = tiles.first().map(MatMut::cols) else { return };
    if tiles.iter().all(|tile| tile.view().transposed().has_vectors::<S>()) {
        return enter!(s, {
            for swap in swaps {
                exchange_rows(s, tiles, swap.places());
            }
        });
    }
    for j in 0..n {
        for swap in swaps {
            let [(p, i), (q, k)] = swap.places();
            (tiles[p][(i, j)], tiles[q][(k, j)]) = (tiles[q][(k, j)], tiles[p][(i, j)]);
        }
    }
}
