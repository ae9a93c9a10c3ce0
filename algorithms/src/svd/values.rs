//! The singular values of a tile matrix: from a band, by bisection.

use tilerun_tile_kernels::{Part, Real, Scalar};

use super::bisection::by_bisection;
use crate::blas::tiled;
use crate::problem::{Context, Error, Norm, Result, Structure};
use crate::qr::QrFactors;
use crate::reduction::{Band, to_band};
use crate::submit::Tasks;
use crate::tiles::{TileMatrix, Tiles};
use crate::tuning::bits;

/// The singular values of a general tile matrix, largest first. The matrix is used as workspace.
pub fn singular_values<T: Scalar>(mut a: TileMatrix<T>) -> Result<Vec<T::Real>> {
    if a.structure() != Structure::General {
        return Err(Error::Invalid("singular values take a tile matrix with a general structure"));
    }
    if a.rows().min(a.cols()) == 0 {
        return Ok(Vec::new());
    }
    let runtime = a.context().runtime().clone();
    let context = a.context().on(&runtime);
    let (band, scale) = reduce(context, &mut a)?;
    drop(a);
    let values = by_bisection(context.local(), &band.into_bidiagonal(context.local())?)?;
    let values: Vec<T::Real> = values.iter().map(|value| Real::from_f64(value / scale)).collect();
    if values[0].is_finite() { Ok(values) } else { Err(Error::NotFinite) }
}

/// A band with the singular values of `scale·A`, and that scale.
fn reduce<T: Scalar>(context: Context, a: &mut TileMatrix<T>) -> Result<(Band<T>, f64)> {
    let (wide, m, n) = (a.rows() < a.cols(), a.rows().max(a.cols()), a.rows().min(a.cols()));
    let tall = m as f64 >= bits::SVD_TALL * n as f64;
    let mut q = tall.then(|| QrFactors::new(context, m, n)).transpose()?;
    let mut band = Band::zeros(n, context.tile_size())?;
    let scale = context.run([m, n, n], |s| {
        let shared = a.share(s);
        let a = if wide { shared.tiles().transposed() } else { shared.tiles() };
        let scale = normalize(a)?;
        let Some(q) = &mut q else {
            return to_band(a, &mut band).map(|()| scale);
        };
        crate::qr::graph::qr(a, &q.share(s))?;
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
    let largest = tiled::norm(Norm::Max, a, Structure::General)?;
    if !largest.is_finite() {
        return Err(Error::NotFinite);
    }
    let limit = -T::Real::MIN_POSITIVE.to_f64().log2().round();
    let scale = 2f64.powi(-largest.to_f64().log2().round().clamp(-limit, limit) as i32);
    Tasks::ANY.scale(T::from_real(Real::from_f64(scale)), a, Part::Full);
    Ok(scale)
}
