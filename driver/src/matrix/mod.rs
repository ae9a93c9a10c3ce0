//! The matrix of a command: where it comes from, and what can be asked of it without factoring it.

pub mod algebra;
pub mod original;
pub mod random;
pub mod symmetry;
pub mod whole;
