//! Random matrices, which are the same on every rank and take no memory.

use crate::number::Number;
use tilerun::Real;

/// A matrix whose entries are a pure function of the seed and their position.
#[derive(Clone, Copy)]
pub struct Random {
    pub shape: (usize, usize),
    pub seed: u64,
    /// Hermitian, with a diagonal that dominates.
    pub definite: bool,
}

impl Random {
    pub fn general(shape: (usize, usize), seed: u64) -> Self {
        Self { shape, seed, definite: false }
    }

    /// Each part is uniform in [-0.5, 0.5).
    pub fn at<T: Number>(self, i: usize, j: usize) -> T {
        let (row, col) = if self.definite { (i.max(j), i.min(j)) } else { (i, j) };
        let bits = mix(mix(mix(self.seed) ^ col as u64) ^ row as u64);
        let uniform = |bits: u64| (bits >> 11) as f64 / (1u64 << 53) as f64 - 0.5;
        let value =
            T::from_parts(Real::from_f64(uniform(bits)), Real::from_f64(uniform(mix(bits))));
        match (self.definite, i.cmp(&j)) {
            (true, std::cmp::Ordering::Equal) => T::of(uniform(bits) + self.shape.0 as f64),
            (true, std::cmp::Ordering::Less) => value.conj(),
            _ => value,
        }
    }
}

/// One step of SplitMix64, after which each bit depends on all that went in.
fn mix(bits: u64) -> u64 {
    let bits = bits.wrapping_add(0x9E37_79B9_7F4A_7C15);
    let bits = (bits ^ bits >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let bits = (bits ^ bits >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    bits ^ bits >> 31
}
