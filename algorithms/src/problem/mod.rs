//! How a problem is stated: where it runs, its options, the rules for its operands, and its errors.

pub(crate) mod check;
mod context;
mod error;
mod options;

pub use context::{Context, DEFAULT_TILE_SIZE, TileOrder};
pub(crate) use context::{INLINE, Tiling};
pub(crate) use error::Failure;
pub use error::{Error, Result};
pub(crate) use options::from_left;
pub use options::{Norm, Pencil, Pivoting, Spectrum, Structure, Symmetric};
