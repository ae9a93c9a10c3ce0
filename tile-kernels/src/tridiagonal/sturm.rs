//! Bisection for the eigenvalues of a symmetric tridiagonal matrix T.
//!
//! As many eigenvalues lie below x as the leading minors of `T - x` change their sign. Those follow
//! from a recurrence with no division, so all the time goes into multiply-adds.

use std::array::from_fn;

use crate::arch::{MAX_LANES, Simd, enter};

/// The registers of values that are sought side by side, to hide the latency of the recurrence.
const REGISTERS: usize = 3;

/// The values that fill those registers on any instruction set.
pub const BISECTED: usize = REGISTERS * 8;

/// A symmetric tridiagonal matrix whose eigenvalues lie between -1 and 1.
#[derive(Clone, Copy)]
pub struct Sturm<'a> {
    /// Each element of the diagonal, and the square of the one before it. No square is zero.
    pub rows: &'a [[f64; 2]],
    /// The most rows over which the minors can neither overflow nor underflow.
    pub stretch: usize,
    /// The binary digits that are sought.
    pub digits: usize,
}

/// Finds the eigenvalues from number `first` on, counted from the least. None is below `floor`, which
/// is -1 or 0.
pub fn bisect<S: Simd<f64>>(s: S, t: Sturm, (first, floor): (usize, f64), values: &mut [f64]) {
    for (values, first) in
        values.chunks_mut(REGISTERS * S::LANES).zip((first..).step_by(REGISTERS * S::LANES))
    {
        let (mut found, mut step) = ([floor; BISECTED], 1.0 - floor);
        enter!(s, {
            for _ in 0..t.digits {
                step /= 2.0;
                let mut x = [s.zero(); REGISTERS];
                for r in 0..REGISTERS {
                    x[r] = s.add(s.read(&found[r * S::LANES..]), s.splat(step));
                }
                let counts = count_below(s, t, x);
                for r in 0..REGISTERS {
                    // With these high bits, an integer is a number of a normal size.
                    let index = |lane| f64::from_bits(ONE + (first + r * S::LANES + lane) as u64);
                    let (index, found) =
                        (s.read(&from_fn::<_, MAX_LANES, _>(index)), &mut found[r * S::LANES..]);
                    s.write(found, s.if_greater(counts[r], index, s.read(found), x[r]));
                }
            }
            values.copy_from_slice(&found[..values.len()]);
        });
    }
}

const ONE: u64 = 1f64.to_bits();

/// How many eigenvalues are below each x, added to the bits of 1.
#[inline(always)]
fn count_below<S: Simd<f64>>(s: S, t: Sturm, x: [S::V; REGISTERS]) -> [S::V; REGISTERS] {
    let one = s.splat(1.0);
    let (mut before, mut minor, mut counts) =
        ([s.zero(); REGISTERS], [one; REGISTERS], [one; REGISTERS]);
    for (k, rows) in t.rows.chunks(t.stretch).enumerate() {
        for r in 0..if k > 0 { REGISTERS } else { 0 } {
            let scale = s.div(one, s.max(s.abs(before[r]), s.abs(minor[r])));
            (before[r], minor[r]) = (s.mul(before[r], scale), s.mul(minor[r], scale));
        }
        for &[diagonal, square] in rows {
            for r in 0..REGISTERS {
                let older = s.mul(before[r], s.splat(-square));
                let next = s.mul_add(s.sub(s.splat(diagonal), x[r]), minor[r], older);
                counts[r] = s.count_sign_changes(counts[r], minor[r], next);
                (before[r], minor[r]) = (minor[r], next);
            }
        }
    }
    counts
}
