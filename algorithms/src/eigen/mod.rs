//! Eigenvalues and eigenvectors of a Hermitian matrix.

mod definite;
pub(crate) mod dense;
mod hermitian;

pub use definite::{reduce_pencil, restore_vectors};
pub use hermitian::Tridiagonalized;
