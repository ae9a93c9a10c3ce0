//! How much work there is in a product, and where to cut it.

use std::ops::Range;

use tilerun_tile_kernels::Scalar;

use crate::tasks::volume;

/// How many pieces of a product with these sides are each worth a task.
#[inline]
pub(super) fn worthwhile<T: Scalar>(sides: [usize; 3]) -> usize {
    /// In multiply-adds of `f32`: about twice what it costs to hand a piece out.
    const LEAST_WORK: usize = 400_000;
    /// An element that is used less often than this costs as much as one that is.
    const REUSE: usize = 8;
    let weight = size_of::<T>() / 4 * if T::COMPLEX { 2 } else { 1 };
    sides.iter().fold(weight, |work, &side| work.saturating_mul(side.max(REUSE))) / LEAST_WORK
}

/// The product of `sides` as a count of real operations, where a complex one counts as four.
pub(super) fn flops<T: Scalar>(sides: [usize; 3]) -> f64 {
    volume(sides) * if T::COMPLEX { 4.0 } else { 1.0 }
}

/// `0..len` in `count` parts, or in fewer if they would be shorter than `least`. The cuts are moved
/// to the nearest edge of a block of the micro-kernel.
pub(super) fn cuts<T: Scalar>(
    len: usize,
    least: usize,
    count: usize,
) -> impl Iterator<Item = Range<usize>> {
    let (count, block) = (count.min(len / least).max(1), 2 * T::STRIP);
    let at = move |k| if k == count { len } else { (k * len / count + block / 2) / block * block };
    (0..count).map(move |k| at(k)..at(k + 1))
}
