//! Cholesky's factorization, and what follows from its factor.

pub(crate) mod dense;
pub(crate) mod graph;
mod packed;
mod route;
mod tasks;

pub use packed::{
    Packed, packed_cholesky, packed_cholesky_inverse, packed_cholesky_solve, packed_place,
    packed_triangular_inverse,
};
pub use route::CholeskyRoute;
