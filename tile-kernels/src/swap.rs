//! Exchanges of rows within a column of tiles.

use crate::simd::{Simd, enter};
use crate::vectors::sweep;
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
                let [(p, i), (q, k)] = swap.places();
                if let Ok([first, second]) = tiles.get_disjoint_mut([p, q]) {
                    exchange(
                        s,
                        first.view_mut().slice(i..=i, ..),
                        second.view_mut().slice(k..=k, ..),
                    );
                } else if i != k {
                    let (above, below) = tiles[p.max(q)].view_mut().split_at_row(i.max(k));
                    exchange(s, above.slice(i.min(k)..=i.min(k), ..), below.slice(..1, ..));
                }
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

#[inline(always)]
fn exchange<T: Scalar, S: Simd<T>>(s: S, x: MatMut<T>, y: MatMut<T>) {
    let (len, mut x, mut y) = (x.cols(), x.transposed(), y.transposed());
    let (mut x, mut y) = (x.vectors(s), y.vectors(s));
    sweep!(s, span in 0..len, {
        let (from_x, from_y) = (x.load(span, 0), y.load(span, 0));
        x.store(span, 0, from_y);
        y.store(span, 0, from_x);
    });
}
