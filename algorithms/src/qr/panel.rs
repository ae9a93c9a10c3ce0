//! QR's kernels, on a column of tiles in any layout.

use tilerun_runtime::OutOfMemory;
use tilerun_tile_kernels::{
    Action, Layout, MatMut, MatRef, Part, Scalar, Side, Top, Triangular, has_row_vectors, kernels,
};

use crate::problem::Result;
use crate::workspace::{through, with_tile};

type Work<'w, T> = &'w mut dyn FnMut(&mut [MatMut<T>]);

pub fn qr_panel<T: Scalar>(tiles: &mut [MatMut<T>], t: &mut [T]) -> Result<(), OutOfMemory> {
    by_rows(tiles, &mut |panel| kernels().qr(Top::Full, panel, t, &[]))
}

/// TSQRT: QR of the triangle `r` on top of `a`, while `next` is fetched.
pub fn fold<T: Scalar>(
    r: MatMut<T>,
    a: MatMut<T>,
    t: &mut [T],
    next: &[MatRef<T>],
) -> Result<(), OutOfMemory> {
    let (mut r, mut a, mut folded) = ([r], [a], Ok(()));
    by_rows(&mut r, &mut |r| {
        folded = by_rows(&mut a, &mut |a| {
            kernels().qr(Top::Triangle, &mut [r[0].view_mut(), a[0].view_mut()], t, next);
        });
    })?;
    folded
}

/// Lets `work` change `tiles`, or, unless their rows are vectors, a copy in one block.
pub fn by_rows<T: Scalar>(tiles: &mut [MatMut<T>], work: Work<T>) -> Result<(), OutOfMemory> {
    if !has_row_vectors(tiles) {
        let shape = (tiles.iter().map(MatMut::rows).sum(), tiles[0].cols());
        return with_tile(shape, Layout::Rows, |copy| {
            through(copy, tiles, |copy| work(&mut [copy]))
        });
    }
    work(tiles);
    Ok(())
}

/// Replaces W in `[Vᴴ·V | W]` by `T·W` or `Tᴴ·W`, where the reflectors multiply to `I - V·T·Vᴴ`.
///
/// With D = diag(tau), and S the part of `Vᴴ·V` above the diagonal, `T = (I + D·S)⁻¹·D`. For the
/// adjoint, D is conjugated and S is the part below.
pub fn multiply_by_t<T: Scalar>(tau: MatRef<T>, adjoint: bool, mut both: MatMut<T>) {
    let form = if adjoint { Triangular::UNIT_LOWER } else { Triangular::UNIT_UPPER };
    let tau = if adjoint { tau.conjugated() } else { tau };
    for k in 0..tau.rows() {
        kernels().scale(tau.at(k, 0), both.view_mut().slice(k..=k, ..), Part::Full);
    }
    let (system, w) = both.split_at_col(tau.rows());
    kernels().triangular(Action::Solve, Side::Left, system.view(), form, w);
}
