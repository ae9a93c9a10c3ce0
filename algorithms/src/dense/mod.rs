//! The operations of the BLAS and LAPACK, in place on views with any strides.
//!
//! Each takes a runtime or a [`Context`](crate::Context) first. A small problem goes straight to a
//! kernel on the calling thread. A large one is copied into tiles as it goes; if there is no memory
//! for the copy, it is worked on where it lies. Transposed operands are transposed views.

mod cholesky;
mod least_squares;
mod level3;
mod lu;
mod packed;
mod qr;
mod reflectors;
mod tall_lu;
mod triangular;

pub use cholesky::{cholesky, cholesky_inverse, cholesky_rcond, cholesky_solve};
pub use least_squares::least_squares;
pub use level3::{gemm, norm, symm, syr2k, syrk};
pub use lu::{lu, lu_inverse, lu_rcond, lu_solve};
pub use packed::{Packed, packed_cholesky, packed_cholesky_inverse, packed_cholesky_solve};
pub use qr::{apply_lq, apply_q, form_lq, form_q, lq, qr};
use tilerun_tile_kernels::Layout;
pub use triangular::{triangular_gram, triangular_inverse, trmm, trsm};

use crate::Context;

/// With fewer right-hand sides than this, a matrix is read faster than it could be copied.
const THIN: usize = 32;

/// Tiles that are used where they lie are this many times longer, so that each is read in long runs.
const THIN_TILE_FACTOR: usize = 8;

/// The context for applying a matrix from the left to `count` columns, and the layout to copy both
/// into, if that pays.
fn plan_for_columns(context: Context, count: usize) -> (Context, Option<Layout>) {
    let context = context.local();
    if count < THIN {
        (context.with_tile_size(context.tile_size() * THIN_TILE_FACTOR), None)
    } else {
        (context, Some(Layout::Rows))
    }
}
