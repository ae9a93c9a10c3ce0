//! The reduction of a tile matrix to an upper band, one tile wide, by reflectors from both sides.

use tilerun_tile_kernels::{Part, Real, Scalar};

use super::chase::Band;
use crate::graph::{self, QrFactors, householder};
use crate::tasks::Tasks;
use crate::{Context, Error, Norm, Result, Structure, TileMatrix, Tiles};

/// From this ratio of rows to columns on, QR and then the reduction of R take fewer operations.
const TALL: f64 = 5.0 / 3.0;

/// A band with the singular values of `scale·A`, and that scale.
pub(super) fn reduce<T: Scalar>(context: Context, a: &mut TileMatrix<T>) -> Result<(Band<T>, f64)> {
    let (wide, m, n) = (a.rows() < a.cols(), a.rows().max(a.cols()), a.rows().min(a.cols()));
    let tall = m as f64 >= TALL * n as f64;
    let mut q = tall.then(|| QrFactors::new(context, m, n)).transpose()?;
    let mut band = Band::zeros(n, context.tile_size())?;
    let scale = context.run([m, n, n], |s| {
        let shared = a.share(s);
        let a = if wide { shared.tiles().transposed() } else { shared.tiles() };
        let scale = normalize(a)?;
        let Some(q) = &mut q else {
            return to_band(a, &mut band).map(|()| scale);
        };
        graph::qr(a, &q.share(s))?;
        let r = a.temporary((n, n));
        Tasks::ANY.scale(T::ZERO, r.tiles(), Part::Full);
        Tasks::ANY.copy(a.block(..a.cols(), ..), r.tiles(), Part::Upper);
        to_band(r.tiles(), &mut band).map(|()| scale)
    })?;
    Ok((band, scale))
}

/// Multiplies A by the power of two that brings its largest element nearest to 1. From then on no
/// square overflows, and whatever has a square that underflows is negligible.
fn normalize<T: Scalar>(a: Tiles<T>) -> Result<f64> {
    let largest = graph::norm(Norm::Max, a, Structure::General)?;
    if !largest.is_finite() {
        return Err(Error::NotFinite);
    }
    let limit = -T::Real::MIN_POSITIVE.to_f64().log2().round();
    let scale = 2f64.powi(-largest.to_f64().log2().round().clamp(-limit, limit) as i32);
    Tasks::ANY.scale(T::from_real(Real::from_f64(scale)), a, Part::Full);
    Ok(scale)
}

/// Reduces an A that is not wide, and copies the result to `band`.
fn to_band<T: Scalar>(a: Tiles<T>, band: &mut Band<T>) -> Result<()> {
    let (n, side) = (a.cols(), a.tile_size());
    for k in 0..n {
        clear_first_column(a.block(k.., k..));
        if k + 1 < n {
            clear_first_column(a.block(k.., k + 1..).transposed());
        }
    }
    for k in 0..n {
        for (j, part) in (k..n).zip([Part::Upper, Part::Lower]) {
            a.at(k, j).wait(|tile| band.insert((k * side, j * side), tile, part))?;
        }
    }
    Ok(())
}

/// Reflects A from the left, so that only an upper triangle remains of its first tile column.
fn clear_first_column<T: Scalar>(a: Tiles<T>) {
    let panel = a.col(.., 0);
    let tau = panel.temporary((panel.shape().0.min(panel.shape().1), 1));
    householder::factor(panel, tau.tiles());
    if a.cols() > 1 {
        householder::apply(panel, tau.tiles(), true, a.block(.., 1..));
    }
}
