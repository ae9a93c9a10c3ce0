//! Products of matrices, from the micro-kernel up.

mod few_rows;
mod macro_kernel;
mod micro_kernel;
mod outer;
mod product;

pub(crate) use macro_kernel::is_streamed;
pub(crate) use micro_kernel::{Block, Columns, Place, Tops, for_runs, masks};
pub use product::{Product, gemm, gemm_grid, subtract};
