//! Rows that travel away from their matrix. Each is followed by one more element, whose bits are
//! its number there, so that both are one operand and one message.

use std::slice::{from_mut, from_ref};

use tilerun_tile_kernels::{MatMut, MatRef, Part, Scalar, kernels};

/// `to` = row `i` of A.
pub(super) fn copy_row<T: Scalar>(a: MatRef<T>, i: usize, to: &mut [T]) {
    kernels().copy(a.slice(i..=i, ..).transposed(), MatMut::from_column(to), Part::Full);
}

/// The element that stands for row `number`, or for no row.
pub(super) fn tag<T: Scalar>(number: Option<usize>) -> T {
    let mut tag = T::ZERO;
    bytemuck::cast_slice_mut(from_mut(&mut tag))[0] = number.map_or(0, |number| number as u32 + 1);
    tag
}

/// The row that a [`tag`] stands for.
pub(super) fn number<T: Scalar>(tag: T) -> Option<usize> {
    (bytemuck::cast_slice::<T, u32>(from_ref(&tag))[0] as usize).checked_sub(1)
}
