//! Singular values.

mod bisection;
mod values;

pub use values::singular_values;
