//! Eigenvalues and eigenvectors of a Hermitian matrix.

mod definite;
pub(crate) mod dense;
mod hermitian;
mod tiles;

pub use definite::{reduce_pencil, restore_vectors};
pub use hermitian::Tridiagonalized;
pub use tiles::hermitian_values;
