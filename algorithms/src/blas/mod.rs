//! The BLAS, twice: for any back end, and for the memory of this process.

pub(crate) mod host;
pub(crate) mod tiled;
