//! Making Householder reflectors, and applying them.

mod apply;
mod geqrt;
mod householder;
mod reflectors;
mod registers;
mod rows;

pub(crate) use apply::reflect;
pub use geqrt::{expand, has_row_vectors, qr};
pub use reflectors::{Reflectors, Top, scalar_factor, t_factors_len};
