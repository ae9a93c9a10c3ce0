//! Products of matrices, from the micro-kernel up.

mod chain;
mod few_rows;
mod macro_kernel;
mod micro_kernel;
mod outer;
mod plain;
mod product;
mod tiles;

pub(crate) use chain::Start;
pub(crate) use macro_kernel::is_streamed;
pub(crate) use micro_kernel::{Block, Columns, Place, Tops, for_runs, masks};
pub use plain::Plain;
pub use product::{Product, gemm, gemm_grid, subtract};
pub(crate) use product::{single, small_gemm};
