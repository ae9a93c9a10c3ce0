//! The singular values of a bidiagonal matrix B, by bisection.
//!
//! Each value is found on its own, one bit at a time. So the work is fixed, it spreads over any
//! number of workers, and no error builds up from one value to the next, as it does under QR sweeps.

use crate::problem::{Context, Result};
use crate::reduction::Bidiagonal;

/// Values are sought among the 2⁶⁰ numbers from 2⁻²²⁴ to 2³², whose bit patterns are consecutive.
/// A matrix with elements near 1 has none above, and one below counts as 0.
const FLOOR: u64 = (1023 - 224) << 52;
const BITS: usize = 60;

/// The values that are sought side by side, so that the divider is never idle.
const LANES: usize = 16;

/// The singular values, largest first.
pub(super) fn by_bisection(context: Context, b: &Bidiagonal) -> Result<Vec<f64>> {
    let squares: Vec<_> = b.diagonal.iter().zip(&b.above).map(|(d, e)| (d * d, e * e)).collect();
    let (n, squares) = (squares.len(), &squares[..]);
    let mut values = vec![0.0; n];
    context.run([n, n, 4 * BITS], |s| {
        for (k, values) in values.chunks_mut(LANES).enumerate() {
            let task = s.task("bisect").indices([k]).cost((4 * BITS * LANES * n) as f64);
            task.run((), move |()| {
                values.copy_from_slice(&bisect(squares, k * LANES)[..values.len()]);
            });
        }
        Ok(())
    })?;
    // Rounding may have exchanged values that are all but equal.
    values.sort_unstable_by(|a, b| b.total_cmp(a));
    Ok(values)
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
/// The pivots come from the squares of the elements of B, and never from `Bᵀ·B` itb. The count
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
