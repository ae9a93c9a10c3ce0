//! The eigenvalues of a tile matrix: from a band, by bisection.

use tilerun_tile_kernels::{Part, Real, Scalar, Triangle};

use crate::bisection::eigenvalues;
use crate::blas::tiled;
use crate::problem::{Error, Norm, Result, Structure, Symmetric, check};
use crate::reduction::{HermitianBand, normalizing_scale, unscale};
use crate::submit::Tasks;
use crate::tiles::TileMatrix;
use crate::workspace::filled;

/// The eigenvalues of a Hermitian tile matrix, least first. Of a general one, the lower triangle counts.
pub fn hermitian_values<T: Scalar>(a: &TileMatrix<T>) -> Result<Vec<T::Real>> {
    let triangle = match a.structure() {
        Structure::Hermitian(triangle) => triangle,
        Structure::General => Triangle::Lower,
        _ => return Err(Error::Invalid("eigenvalues take a Hermitian or a general tile matrix")),
    };
    check::square(a.shape())?;
    let (context, n) = (a.context(), a.rows());
    if n == 0 {
        return Ok(Vec::new());
    }
    let mut both = TileMatrix::<T>::unspecified(context, n, n, Structure::General)?;
    let (band, scale) = context.run([n; 3], |s| {
        let (a, both, tasks) = (a.share_ref(s), both.share(s), Tasks::ANY);
        // The transpose has the same values.
        let lower = if triangle == Triangle::Lower { a.tiles() } else { a.tiles().transposed() };
        let both = both.tiles();
        for k in 0..both.cols() {
            tasks.mirror(lower.at(k, k), Symmetric::hermitian(Triangle::Lower), both.at(k, k));
            tasks.copy(lower.col(k + 1.., k), both.col(k + 1.., k), Part::Full);
            tasks.copy(lower.col(k + 1.., k).adjoint(), both.row(k, k + 1..), Part::Full);
            lower.col(k.., k).evict();
        }
        let scale = normalizing_scale(tiled::norm(Norm::Max, both, Structure::General)?)?;
        tasks.scale(T::from_real(Real::from_f64(scale)), both, Part::Full);
        Ok((HermitianBand::of(both, context.qr_domains())?, scale))
    })?;
    drop(both);
    let (mut found, mut values) = (filled(n, 0.0)?, filled(n, T::Real::ZERO)?);
    eigenvalues::<T::Real>(context, &band.into_tridiagonal()?, 0, &mut found)?;
    unscale(found, scale, &mut values).map(|()| values)
}
