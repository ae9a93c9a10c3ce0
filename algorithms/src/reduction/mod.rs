//! Unitary reductions to a real tridiagonal or bidiagonal matrix: in one stage, or by way of a band.

mod band;
mod bidiagonal;
mod chase;
mod condensed;
mod domains;
mod hermitian_band;
mod reflector;
mod scaling;
mod sides;
mod tridiagonal;
mod work;

pub(crate) use band::to_band;
pub(crate) use bidiagonal::{Bidiagonal, bidiagonalize};
pub(crate) use chase::Band;
pub(crate) use condensed::Condensed;
pub(crate) use hermitian_band::HermitianBand;
pub(crate) use scaling::{normalizing_scale, power_above, unscale};
pub(crate) use sides::solve_scaled;
pub(crate) use tridiagonal::tridiagonalize;
pub(crate) use work::Work;
