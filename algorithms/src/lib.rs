//! Dense linear algebra as task graphs on tiles. It names no back end and no instruction set.
//!
//! The layers, from the top:
//!
//! - [`dense`] works in place on the caller's matrices: it checks them, and hands them to a kernel,
//!   to a graph, or in independent pieces to tasks of its own.
//! - [`graph`] has the algorithms, each a loop nest over [`Tiles`].
//! - `tasks` cuts an operation on tiles into tasks of the size that the back end wants.
//! - `tiles` holds the matrices, and gives a task's body its tiles as views for the kernels.

#![forbid(unsafe_code)]

mod check;
mod condition;
mod context;
pub mod dense;
mod error;
pub mod graph;
mod options;
mod refine;
pub mod sparse;
mod svd;
mod tasks;
mod tiles;

pub use check::square as check_square;
pub use condition::estimate_rcond;
pub use context::{Context, DEFAULT_TILE_SIZE};
pub use error::{Error, Result};
pub use graph::norm::one_and_infinity_norms;
pub use options::{Norm, Pivoting, Structure, Symmetric};
pub use refine::{Fallback, Refinement, abandoned, refine};
pub use svd::singular_values;
pub use tiles::{Shared, Source, TileMatrix, Tiles};
