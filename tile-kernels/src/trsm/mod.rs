//! Solves and products with a triangular matrix.

mod substitute;
mod triangular;

pub(crate) use substitute::substitute_columns;
pub use triangular::{by_halves, triangular};
