//! Transposition of a rectangular matrix within its own memory.

use tilerun_tile_kernels::{MatMut, MatRef, Part, Scalar, kernels};

use super::shuffle::{Order, Shuffler};
use crate::problem::{Context, Result};

/// Replaces the column-major matrix at the start of `data` by its transpose, which has `cols` rows.
/// That is also the same matrix in row-major order.
///
/// It needs a tile for each worker and a bit for each 64 elements, and changes nothing if it cannot
/// get them.
///
/// ```
/// # use tilerun::*;
/// let mut data = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0];
/// dense::transpose(global(), &mut data, 2, 3)?;
/// assert_eq!(data, [1.0, 3.0, 5.0, 2.0, 4.0, 6.0]);
/// # Ok::<(), tilerun::Error>(())
/// ```
#[doc(alias = "imatcopy")]
pub fn transpose<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    data: &mut [T],
    rows: usize,
    cols: usize,
) -> Result<()> {
    MatRef::from_column_major(data, rows, cols)?;
    if rows <= 1 || cols <= 1 {
        return Ok(());
    }
    let (context, data) = (context.into(), &mut data[..rows * cols]);
    let tile = context.tile_size();
    let mut last = Shuffler::new(tile, data.len())?;
    let mut team = Shuffler::team(context, (rows, cols))?;
    // A tile column in row-major order is a tile row of the transpose.
    Shuffler::for_tile_columns(&mut team, context, (data, rows), &|shuffler, column| {
        let width = column.len() / rows;
        shuffler.arrange(column, rows, Order::Tiles);
        for to in column.chunks_mut(rows.min(tile) * width) {
            let (height, from) = (to.len() / width, &mut shuffler.spare[..to.len()]);
            from.copy_from_slice(to);
            let views = MatRef::from_column_major(from, height, width)
                .and_then(|from| Ok((from, MatMut::from_row_major(to, height, width)?)));
            let (from, to) = views.expect("the tile fills its slice");
            kernels().copy(from, to, Part::Full);
        }
    })?;
    last.arrange(data, cols, Order::Columns);
    Ok(())
}
