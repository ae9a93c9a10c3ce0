//! Which of the caller's matrices are worth a copy in tiles. It depends on the problem alone.

use tilerun_tile_kernels::{Layout, MatMut, Scalar};

use crate::Context;

/// With fewer right-hand sides than this, a matrix is read faster than it could be copied.
pub(super) const THIN: usize = 32;

/// Tiles that are used where they lie are this many times longer, so that each is read in long runs.
const THIN_TILE_FACTOR: usize = 8;

/// The context for applying a matrix from the left to `count` columns, and the layout to copy both
/// into, if that pays.
pub(super) fn plan_for_columns(context: Context, count: usize) -> (Context, Option<Layout>) {
    let context = context.local();
    if count < THIN {
        (context.with_tile_size(context.tile_size() * THIN_TILE_FACTOR), None)
    } else {
        (context, Some(Layout::Rows))
    }
}

/// Up to this side, an operand stays in the caches, and is read as fast where it lies as in tiles.
pub(super) const CACHED: usize = 1024;

/// How the operands of a product are laid out. `None` is where they lie.
pub(super) struct Plan<'r> {
    pub context: Context<'r>,
    /// For the factor whose vectors run as those of C do. It is read far more often than the other.
    pub vectors: Option<Layout>,
    /// For the factor that is read element by element.
    pub elements: Option<Layout>,
    pub result: Option<Layout>,
}

impl<'r> Plan<'r> {
    pub fn new<T: Scalar>(context: Context<'r>, c: &MatMut<T>, depth: usize) -> Self {
        let sides = [c.rows(), c.cols(), depth];
        let (context, packed) = plan_for_columns(context, c.rows().min(c.cols()).min(depth));
        let layout = packed.map(|_| c.layout().unwrap_or_default());
        let large = sides.iter().any(|&side| side > CACHED);
        let (small, tile) = (context.is_small(&sides), context.tile_size());
        // Operands that are not copied are fetched a panel ahead, which takes longer tiles.
        let longer = packed.is_some() && !small && !large && c.rows().min(c.cols()) >= 4 * tile;
        Plan {
            context: if longer { context.with_tile_size(2 * tile) } else { context },
            vectors: layout.filter(|_| !small),
            elements: layout.filter(|_| large),
            result: layout.filter(|_| depth > CACHED || c.layout().is_none()),
        }
    }
}
