//! The panel kernels, on a column of tiles in any layout. Each gets a copy in the layout that it needs.

use tilerun_runtime::{OutOfMemory, with_scratch};
use tilerun_tile_kernels::{Layout, MatMut, MatRef, Part, Scalar, Top, has_row_vectors};

use super::{staggered, with_tile};
use crate::Pivoting;

type Work<'w, T> = &'w mut dyn FnMut(&mut [MatMut<T>]);

/// LU. The search for a pivot runs down a column, so the copy is column-major.
pub(crate) fn lu_panel<T: Scalar>(
    tiles: &mut [MatMut<T>],
    pivots: &mut [u32],
    pivoting: Pivoting,
) -> Result<(), OutOfMemory> {
    let (m, n) = shape(tiles);
    let stride = staggered::<T>(m);
    with_scratch(stride * n, |room| {
        let copy = MatMut::from_strides(room, m, n, (1, stride)).expect("the room fits the panel");
        through(copy, tiles, &mut |a| {
            T::kernels().getrf(a[0].view_mut(), pivots, pivoting == Pivoting::Partial);
        });
    })
}

/// QR.
pub(crate) fn qr_panel<T: Scalar>(
    tiles: &mut [MatMut<T>],
    factors: &mut [T],
) -> Result<(), OutOfMemory> {
    by_rows(tiles, &mut |stack| T::kernels().qr(Top::Full, stack, factors, &[]))
}

/// QR of the triangle `r` on top of `a`, while `next` is fetched.
pub(super) fn fold<T: Scalar>(
    r: MatMut<T>,
    a: MatMut<T>,
    factors: &mut [T],
    next: &[MatRef<T>],
) -> Result<(), OutOfMemory> {
    let (mut r, mut a, mut folded) = ([r], [a], Ok(()));
    by_rows(&mut r, &mut |r| {
        folded = by_rows(&mut a, &mut |a| {
            T::kernels().qr(Top::Triangle, &mut [r[0].view_mut(), a[0].view_mut()], factors, next);
        });
    })?;
    folded
}

/// Lets `work` change `tiles`, or, unless their rows are vectors, a copy in one block.
pub(super) fn by_rows<T: Scalar>(
    tiles: &mut [MatMut<T>],
    work: Work<T>,
) -> Result<(), OutOfMemory> {
    if !has_row_vectors(tiles) {
        return with_tile(shape(tiles), Layout::Rows, |copy| through(copy, tiles, work));
    }
    work(tiles);
    Ok(())
}

fn shape<T: Scalar>(tiles: &[MatMut<T>]) -> (usize, usize) {
    (tiles.iter().map(MatMut::rows).sum(), tiles[0].cols())
}

/// Lets `work` change `tiles` by way of `copy`.
fn through<T: Scalar>(mut copy: MatMut<T>, tiles: &mut [MatMut<T>], work: Work<T>) {
    let (kernels, height, m) = (T::kernels(), tiles[0].rows(), copy.rows());
    let rows = |k: usize| k * height..m.min((k + 1) * height);
    for (k, tile) in tiles.iter().enumerate() {
        kernels.copy(tile.view(), copy.view_mut().slice(rows(k), ..), Part::Full);
    }
    work(&mut [copy.view_mut()]);
    for (k, tile) in tiles.iter_mut().enumerate() {
        kernels.copy(copy.view().slice(rows(k), ..), tile.view_mut(), Part::Full);
    }
}
