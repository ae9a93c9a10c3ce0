//! Working memory for the length of one call.

use tilerun_runtime::{OutOfMemory, with_scratch};
use tilerun_tile_kernels::{Layout, MatMut, STACK_TILE, Scalar, TileShape, with_stack};

/// Lends `work` room for `len` elements: on the stack if they fit there.
pub(crate) fn with_room<T: Scalar, R>(
    len: usize,
    work: impl FnOnce(&mut [T]) -> R,
) -> Result<R, OutOfMemory> {
    if len <= STACK_TILE * STACK_TILE { Ok(with_stack(len, work)) } else { with_scratch(len, work) }
}

/// The stride for a column-major copy of this many rows. An odd number of cache lines between
/// columns keeps them out of each other's sets.
pub(crate) fn staggered<T: Scalar>(rows: usize) -> usize {
    (rows.div_ceil(T::STRIP) | 1) * T::STRIP
}

/// Lends `work` a tile of unspecified elements.
pub(crate) fn with_tile<T: Scalar, R>(
    (rows, cols): (usize, usize),
    layout: Layout,
    work: impl FnOnce(MatMut<T>) -> R,
) -> Result<R, OutOfMemory> {
    let shape = TileShape { rows, cols, layout };
    with_room(shape.storage::<T>(), |room| work(MatMut::from_tile(room, shape)))
}
