//! Singular values, in three stages: from tiles to a band, from the band to two diagonals, and from
//! those to one. The first has nearly all the arithmetic, as products of tiles.

mod band;
mod bidiagonal;
mod chase;

use tilerun_tile_kernels::{Real, Scalar};

use crate::{Error, Result, Structure, TileMatrix};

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
    let (band, scale) = band::reduce(context, &mut a)?;
    drop(a);
    let values = band.into_bidiagonal(context.local())?.singular_values(context.local())?;
    let values: Vec<T::Real> = values.iter().map(|value| Real::from_f64(value / scale)).collect();
    if values[0].is_finite() { Ok(values) } else { Err(Error::NotFinite) }
}
