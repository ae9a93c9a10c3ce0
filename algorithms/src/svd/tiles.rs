//! The singular values of a tile matrix: from a band, by bisection.

use smallvec::SmallVec;
use tilerun_tile_kernels::{Part, Real, STACK_TILE, Scalar};

use super::route::is_tall;
use crate::bisection::{refine_small, singular_values_of};
use crate::blas::tiled;
use crate::problem::{Context, Error, Norm, Result, Structure};
use crate::qr::QrFactors;
use crate::reduction::{Band, Condensed, normalizing_scale, to_band, unscale};
use crate::submit::Tasks;
use crate::tiles::{TileMatrix, Tiles};
use crate::workspace::filled;

/// The singular values of a general tile matrix, largest first. The matrix is used as workspace.
pub fn singular_values<T: Scalar>(a: TileMatrix<T>) -> Result<Vec<T::Real>> {
    if a.structure() != Structure::General {
        return Err(Error::Invalid("singular values take a tile matrix with a general structure"));
    }
    if a.rows().min(a.cols()) == 0 {
        return Ok(Vec::new());
    }
    let runtime = a.context().runtime().clone();
    let context = a.context().on(&runtime);
    let (b, scale) = through_band(context, a)?;
    let mut values = filled(b.order(), T::Real::ZERO)?;
    values_alone(context, (&b, false), scale, &mut values).map(|()| values)
}

/// A bidiagonal matrix with the singular values of `scale·A`, and that scale.
pub(super) fn through_band<T: Scalar>(
    context: Context,
    mut a: TileMatrix<T>,
) -> Result<(Condensed, f64)> {
    let (band, scale) = reduce(context, &mut a)?;
    drop(a);
    Ok((band.into_bidiagonal(context.local())?, scale))
}

/// The singular values of `B / scale`, largest first. The flag says that B is exactly the caller's.
pub(super) fn values_alone<R: Real>(
    context: Context,
    (b, exact): (&Condensed, bool),
    scale: f64,
    values: &mut [R],
) -> Result<()> {
    let mut found = SmallVec::<[f64; STACK_TILE]>::from_elem(0.0, b.order());
    singular_values_of::<R>(context, b, &mut found)?;
    refine_small(context, b, exact, &mut found)?;
    unscale(found.into_iter().rev(), scale, values)
}

/// A band with the singular values of `scale·A`, and that scale.
fn reduce<T: Scalar>(context: Context, a: &mut TileMatrix<T>) -> Result<(Band<T>, f64)> {
    let (wide, m, n) = (a.rows() < a.cols(), a.rows().max(a.cols()), a.rows().min(a.cols()));
    let tall = is_tall((m, n));
    let mut q = tall.then(|| QrFactors::new(context, m, n)).transpose()?;
    let mut band = Band::zeros(n, context.tile_size())?;
    let scale = context.run([m, n, n], |s| {
        let shared = a.share(s);
        let a = if wide { shared.tiles().transposed() } else { shared.tiles() };
        let scale = normalize(a)?;
        let Some(q) = &mut q else {
            return to_band(a, context.qr_domains(), &mut band).map(|()| scale);
        };
        crate::qr::graph::qr(a, &q.share(s))?;
        let r = a.temporary((n, n));
        Tasks::ANY.scale(T::ZERO, r.tiles(), Part::Full);
        Tasks::ANY.copy(a.block(..a.cols(), ..), r.tiles(), Part::Upper);
        to_band(r.tiles(), context.qr_domains(), &mut band).map(|()| scale)
    })?;
    Ok((band, scale))
}

/// Multiplies A by the scale that it returns.
fn normalize<T: Scalar>(a: Tiles<T>) -> Result<f64> {
    let scale = normalizing_scale(tiled::norm(Norm::Max, a, Structure::General)?)?;
    Tasks::ANY.scale(T::from_real(Real::from_f64(scale)), a, Part::Full);
    Ok(scale)
}
