//! Which of the caller's matrices are worth a copy in tiles. It depends on the problem alone.

use tilerun_tile_kernels::{Layout, MatMut, Scalar};

use crate::Context;

/// With fewer right-hand sides than this, a matrix is read faster than it could be copied.
pub(super) const THIN: usize = 32;

/// Tiles that are used where they lie are this many times longer, so that each is read in long runs.
const THIN_TILE_FACTOR: usize = 8;

/// Whether a B of this shape is too small or too thin for a copy to pay, of it or of the triangle
/// that acts on it.
#[inline]
pub(super) fn is_untiled(context: Context, (rows, cols): (usize, usize)) -> bool {
    cols < THIN || context.is_small(&[rows, cols])
}

/// Up to this side, an operand stays in the caches, and is read as fast where it lies as in tiles.
pub(super) const CACHED: usize = 1024;

/// How the operands of a symmetric product are laid out. `None` is where they lie.
pub(super) struct Plan<'r> {
    pub context: Context<'r>,
    pub factors: Option<Layout>,
    pub result: Option<Layout>,
}

impl<'r> Plan<'r> {
    pub fn new<T: Scalar>(context: Context<'r>, c: &MatMut<T>, depth: usize) -> Self {
        let (context, sides) = (context.local(), [c.rows(), c.cols(), depth]);
        let (thin, tile) = (sides.iter().any(|&side| side < THIN), context.tile_size());
        let layout = (!thin).then(|| c.layout().unwrap_or_default());
        let (small, large) = (context.is_small(&sides), sides.iter().any(|&side| side > CACHED));
        // Operands that are not copied are fetched a panel ahead, which takes longer tiles.
        let longer = !small && !large && c.rows().min(c.cols()) >= 4 * tile;
        let factor = if thin { THIN_TILE_FACTOR } else { 1 + usize::from(longer) };
        Plan {
            context: context.with_tile_size(factor * tile),
            factors: layout.filter(|_| !small),
            result: layout.filter(|_| depth > CACHED || c.layout().is_none()),
        }
    }
}
