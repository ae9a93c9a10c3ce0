//! Dense linear algebra as task graphs on tiles. It names no back end and no instruction set.
//!
//! Each family of algorithms has a folder, with its routes, its loop nests and its tasks. [`dense`]
//! has their names for the caller's own matrices, and [`graph`] those for [`Tiles`].

#![forbid(unsafe_code)]

/// Opens an example of a function of [`graph`], with the statements that they all begin with.
macro_rules! example_on_tiles {
    () => {
        "```
# use tilerun::*;
# let context = Context::from(global());
# let tiles = |a: MatRef<f64>| TileMatrix::from_view(context, a, Structure::General);"
    };
}

mod bisection;
mod blas;
mod cholesky;
mod condition;
pub mod dense;
pub mod descriptor;
mod divide;
mod eigen;
pub mod graph;
mod layout;
mod lu;
mod problem;
mod qr;
mod rank;
mod reduction;
mod refine;
pub mod routes;
pub mod scaling;
pub mod sparse;
pub mod stream;
mod submit;
mod svd;
mod tiles;
mod tuning;
mod workspace;

pub use blas::host::{gemmt, rank_one};
pub use blas::tiled::line_sums;
pub use cholesky::{packed_place, packed_triangular_inverse};
pub use condition::estimate_rcond;
pub use eigen::{Tridiagonalized, hermitian_values, reduce_pencil, restore_vectors};
pub use layout::Source;
pub use lu::dense::lu_rcond_with_witness;
pub use problem::check::{
    shape as check_shape, square as check_square, tolerance as check_tolerance,
};
pub use problem::{
    Context, DEFAULT_TILE_SIZE, Error, Norm, Pencil, Pivoting, Result, Spectrum, Structure,
    Symmetric, TileOrder,
};
pub use rank::{CompleteOrthogonal, cholesky_above};
pub use refine::{Fallback, Refinement, abandoned, refine, residual, rounding_noise};
pub use svd::{Bidiagonalized, singular_values};
pub use tiles::{Shared, TileMatrix, Tiles};
pub use tuning::bits::{LEAST_NOISE, LU_CORRECTIONS, PROBE_LIMIT, PROBE_SLACK, SPREAD};
pub use workspace::with_workspace;
