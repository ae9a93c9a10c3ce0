//! Working memory for the length of one call.

use tilerun_runtime::{Buffer, OutOfMemory, with_scratch};
use tilerun_tile_kernels::{
    Layout, MatMut, Part, STACK_TILE, Scalar, TileShape, chunks, kernels, with_stack,
};

use crate::problem::Result;

/// Lends `work` room for `len` elements: on the stack if they fit there.
pub fn with_workspace<T: Scalar, R>(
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
    with_workspace(shape.storage::<T>(), |workspace| work(MatMut::from_tile(workspace, shape)))
}

/// An empty list with room for `len` items, or says that there is none.
pub(crate) fn reserved<E>(len: usize) -> Result<Vec<E>, OutOfMemory> {
    let mut list = Vec::new();
    list.try_reserve_exact(len)
        .map_err(|_| OutOfMemory { bytes: len.saturating_mul(size_of::<E>()) })?;
    Ok(list)
}

/// Makes `len` copies of `value`, or says that there is no room for them.
pub(crate) fn filled<E: Clone>(len: usize, value: E) -> Result<Vec<E>, OutOfMemory> {
    let mut list = reserved(len)?;
    list.resize(len, value);
    Ok(list)
}

/// Lets `work` change the column of `blocks` by way of `copy`. All but the last are of one height.
pub(crate) fn through<T: Scalar, R>(
    mut copy: MatMut<T>,
    blocks: &mut [MatMut<T>],
    work: impl FnOnce(MatMut<T>) -> R,
) -> R {
    let rows = chunks(0..copy.rows(), blocks[0].rows().max(1));
    for (block, rows) in blocks.iter().zip(rows.clone()) {
        kernels().copy(block.view(), copy.view_mut().slice(rows, ..), Part::Full);
    }
    let outcome = work(copy.view_mut());
    for (block, rows) in blocks.iter_mut().zip(rows) {
        kernels().copy(copy.view().slice(rows, ..), block.view_mut(), Part::Full);
    }
    outcome
}

/// `all` as `N` slices of one length.
pub(crate) fn cut_into<E, const N: usize>(all: &mut [E]) -> [&mut [E]; N] {
    let (len, mut rest) = (all.len() / N, all);
    std::array::from_fn(|_| take_front(&mut rest, len))
}

/// Takes off the first `count` items.
pub(crate) fn take_front<'a, E>(items: &mut &'a mut [E], count: usize) -> &'a mut [E] {
    items.split_off_mut(..count).expect("there are that many")
}

/// Lets `work` fill A by way of a column-major matrix, which is A itself if it can be.
pub(crate) fn by_columns<T: Scalar>(
    mut a: MatMut<T>,
    work: impl FnOnce(MatMut<T>) -> Result<()>,
) -> Result<()> {
    if a.is_column_major() {
        return work(a);
    }
    if a.rows() == a.cols() && a.view().transposed().is_column_major() {
        work(a.view_mut().transposed())?;
        return transpose_square(a);
    }
    let stride = staggered::<T>(a.rows());
    let mut data = Buffer::recycled(stride.saturating_mul(a.cols()))?;
    let mut columns = MatMut::from_strides(&mut data, a.rows(), a.cols(), (1, stride))?;
    work(columns.view_mut()).map(|()| kernels().copy(columns.view(), a, Part::Full))
}

fn transpose_square<T: Scalar>(mut a: MatMut<T>) -> Result<()> {
    let side = STACK_TILE.min(a.rows());
    with_scratch(side * side, |spare| {
        for rows in chunks(0..a.rows(), STACK_TILE) {
            let (before, rest) = a.view_mut().split_at_row(rows.start);
            let (mut above, (mut left, rest)) = (
                before.slice(.., rows.clone()),
                rest.slice(..rows.len(), ..).split_at_col(rows.start),
            );
            for cols in chunks(0..rows.start, STACK_TILE) {
                let (mut x, mut y) = (
                    left.view_mut().slice(.., cols.clone()),
                    above.view_mut().slice(cols, ..).transposed(),
                );
                let mut old = MatMut::from_row_major(spare, x.rows(), x.cols())?;
                kernels().copy(x.view(), old.view_mut(), Part::Full);
                kernels().copy(y.view(), x.view_mut(), Part::Full);
                kernels().copy(old.view(), y.view_mut(), Part::Full);
            }
            let (square, mut old) = (
                rest.slice(.., ..rows.len()),
                MatMut::from_row_major(spare, rows.len(), rows.len())?,
            );
            kernels().copy(square.view(), old.view_mut(), Part::Full);
            kernels().copy(old.view().transposed(), square, Part::Full);
        }
        Ok(())
    })?
}
