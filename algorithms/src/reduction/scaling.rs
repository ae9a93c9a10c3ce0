//! Scaling a matrix to a norm near 1, and its values back.

use tilerun_tile_kernels::Real;

use crate::problem::{Error, Result};
use crate::tuning::bits;

/// The power of two that brings `largest` near to 1. From then on no square overflows, and whatever
/// has a square that underflows is negligible.
pub fn normalizing_scale<R: Real>(largest: R) -> Result<f64> {
    if !largest.is_finite() {
        return Err(Error::NotFinite);
    }
    let limit = -R::MIN_POSITIVE.to_f64().log2().round();
    let exponent = if largest == R::ZERO { 0.0 } else { largest.to_f64().log2().round() };
    let is_near = exponent.abs() <= bits::UNSCALED_EXPONENT;
    Ok(if is_near { 1.0 } else { 2f64.powi(-exponent.clamp(-limit, limit) as i32) })
}

/// Divides what was `found` by `scale`. A value that overflows is an error.
pub fn unscale<R: Real>(
    found: impl IntoIterator<Item = f64>,
    scale: f64,
    values: &mut [R],
) -> Result<()> {
    values.iter_mut().zip(found).for_each(|(value, found)| *value = R::from_f64(found / scale));
    if values.iter().all(|value| value.is_finite()) { Ok(()) } else { Err(Error::NotFinite) }
}

/// The least power of two above `x`, kept so far within range that it has a reciprocal.
pub fn power_above(x: f64) -> f64 {
    const EXPONENT: u64 = 0x7ff << 52;
    2.0 * f64::from_bits(x.clamp(1e-290, 1e290).to_bits() & EXPONENT)
}
