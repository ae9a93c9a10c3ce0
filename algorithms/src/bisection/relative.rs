//! Singular values of a bidiagonal matrix B, each to all its digits however small it is.

use crate::problem::{Context, Result};
use crate::reduction::Condensed;
use crate::submit::for_chunks;
use crate::tuning::bits;

/// Values are sought among the 2⁶¹ numbers from 2⁻⁴⁸⁰ to 2³², whose bit patterns are consecutive.
/// A matrix with elements near 1 has none above, and one below counts as 0.
const FLOOR: u64 = (1023 - 480) << 52;
const BITS: usize = 61;

/// The values that are sought side by side, so that the divider is never idle.
const LANES: usize = 16;

/// Finds again those of the ascending `values` that are small beside the largest, or all of them if B
/// is `exact`ly what the caller gave.
pub fn refine_small(
    context: Context,
    b: &Condensed,
    exact: bool,
    values: &mut [f64],
) -> Result<()> {
    let bound = values.last().map_or(0.0, |largest| bits::SMALL_SINGULAR_VALUE * largest);
    let count = values.partition_point(|&value| exact || value <= bound);
    if count > 0 {
        let squares: Vec<_> =
            b.diagonal.iter().zip(&b.beside).map(|(d, e)| (d * d, e * e)).collect();
        let mut some: Vec<_> = values[..count].chunks_mut(LANES).collect();
        for_chunks(
            (context.in_memory().runtime(), "bisect"),
            &mut some,
            BITS * LANES * b.order(),
            &|first, some| {
                for (values, k) in some.iter_mut().zip(first..) {
                    let found = bisect(&squares, k * LANES);
                    values.iter_mut().zip(found).for_each(|(value, found)| *value = found);
                }
            },
        )?;
    }
    // Rounding may have exchanged values that are all but equal.
    values.sort_unstable_by(f64::total_cmp);
    Ok(())
}

/// The values from number `first` on, counted from the smallest.
fn bisect(squares: &[(f64, f64)], first: usize) -> [f64; LANES] {
    let mut found = [FLOOR; LANES];
    for bit in (0..BITS).rev() {
        let trials = found.map(|bits| bits + (1 << bit));
        let counts = count_below(squares, trials.map(f64::from_bits));
        for lane in (0..LANES).filter(|&lane| counts[lane] as usize <= first + lane) {
            found[lane] = trials[lane];
        }
    }
    found.map(|bits| if bits == FLOOR { 0.0 } else { f64::from_bits(bits) })
}

/// How many singular values are below each bound x: as many as `Bᵀ·B - x²` has negative pivots.
///
/// The pivots come from the squares of the elements of B, and never from `Bᵀ·B` itself. The count
/// is then exact for a matrix whose elements differ from those of B by a few roundings each.
fn count_below(squares: &[(f64, f64)], bounds: [f64; LANES]) -> [u64; LANES] {
    let shifts = bounds.map(|x| x * x);
    let (mut offsets, mut counts) = (shifts.map(|shift| -shift), [0; LANES]);
    for &(diagonal, above) in squares {
        for lane in 0..LANES {
            let pivot = diagonal + offsets[lane];
            let pivot = if pivot == 0.0 { f64::EPSILON * shifts[lane] } else { pivot };
            counts[lane] += pivot.to_bits() >> 63;
            offsets[lane] = offsets[lane] / pivot * above - shifts[lane];
        }
    }
    counts
}
