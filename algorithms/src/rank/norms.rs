//! The norm of what is left of a column, as rows are taken off it.

use tilerun_tile_kernels::{Real, Scalar};

use super::columns::length;

/// A norm that is downdated for as long as cancellation leaves it half of its digits.
#[derive(Clone, Copy)]
pub struct Remainder<R> {
    pub norm: R,
    /// Below this it must be measured again.
    floor: R,
}

impl<R: Real> Remainder<R> {
    pub fn of<T: Scalar<Real = R>>(column: &[T]) -> Self {
        let norm = length(column);
        Remainder { norm, floor: norm * R::EPSILON.sqrt().sqrt() }
    }

    /// What is left without these elements, if that can be told. It is never more than before.
    #[inline]
    pub fn without<T: Scalar<Real = R>>(self, elements: impl Iterator<Item = T>) -> Option<Self> {
        if self.norm < R::MIN_POSITIVE {
            return (self.norm == R::ZERO).then_some(self);
        }
        let reciprocal = R::ONE / self.norm;
        let share =
            elements.fold(R::ONE, |share, x| share - x.scaled(reciprocal).modulus_squared());
        let norm = self.norm * R::ZERO.max_or_nan(share).sqrt();
        (norm > self.floor).then_some(Remainder { norm, ..self })
    }

    /// The place of the largest, and of equals the first.
    pub fn largest(all: &[Self]) -> usize {
        let keep = |best: (usize, R), (j, next): (usize, &Self)| {
            if next.norm > best.1 { (j, next.norm) } else { best }
        };
        all.iter().enumerate().fold((0, R::ZERO), keep).0
    }

    /// An integer that is ordered as the norms are. A NaN counts as zero.
    #[inline]
    pub fn key(self) -> u64 {
        if self.norm > R::ZERO { self.norm.to_f64().to_bits() } else { 0 }
    }
}
