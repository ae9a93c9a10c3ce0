//! One triangle of `C = alpha·A·Aᵀ + beta·C` on the caller's memory, in [pieces](super::pieces) of
//! whole rows. One copy of A serves as both factors.

use tilerun_runtime::Buffer;
use tilerun_tile_kernels::{
    Layout, MatMut, MatRef, Part, Scalar, TileShape, Triangle, pass_depth, pass_height,
};

use super::THIN;
use super::pieces::{cuts, flops, pack};
use crate::tasks::settle_diagonal;
use crate::{Context, Result, Symmetric};

/// A strip of the copy is an odd number of times this long, which is one page. The strips that a pass
/// reads side by side then fall into different sets of the cache.
const STAGGER: usize = 64;

/// The memory for the copy.
pub(super) struct Room<T: Scalar>(Buffer<T>, TileShape);

impl<T: Scalar> Room<T> {
    pub fn new(a: MatRef<T>) -> Option<Self> {
        let rows = (a.cols().div_ceil(STAGGER) | 1) * STAGGER;
        let shape = TileShape { rows, cols: a.rows(), layout: Layout::Rows };
        Some(Room(Buffer::recycled(shape.storage::<T>()).ok()?, shape))
    }
}

pub(super) fn update<T: Scalar>(
    context: Context,
    (alpha, a, beta): (T, MatRef<T>, T),
    (mut below, form): (MatMut<T>, Symmetric),
    Room(mut room, shape): Room<T>,
) -> Result<()> {
    let ((n, k), runtime, kernels) = (a.shape(), context.in_memory().runtime(), T::kernels());
    let a = pack(runtime, a.transposed(), MatMut::from_tile(&mut room, shape).slice(..k, ..))?;
    // The pieces differ in size, so each worker needs two, and the largest go first.
    let count = n.div_ceil(pass_height::<T>(k.min(pass_depth::<T>()))).max(2 * runtime.workers());
    Ok(runtime.scope(|s| {
        for (i, rows) in cuts::<T>(n, THIN, count).enumerate() {
            let c;
            (c, below) = below.split_at_row(rows.len());
            let (left, rest) = c.split_at_col(rows.start);
            let (mut square, right) = rest.split_at_col(rows.len());
            let (beside, cols) = match form.triangle {
                Triangle::Lower => (left, 0..rows.start),
                Triangle::Upper => (right, rows.end..n),
            };
            let cost = flops::<T>([rows.len(), 2 * cols.len() + rows.len(), k]);
            let task = s.task("herk").indices([i]).cost(cost).priority(cols.len() as i32);
            let [own, others] = [rows, cols].map(|range| a.slice(.., range).transposed());
            task.run((), move |()| {
                kernels.gemm(alpha, own, form.mirror(others), beta, beside, Part::Full);
                let part = form.triangle.into();
                kernels.gemm(alpha, own, form.mirror(own), beta, square.view_mut(), part);
                settle_diagonal(square, form);
            });
        }
    })?)
}
