//! Making Householder reflectors, and applying them.

mod apply;
mod columns;
mod geqrt;
mod householder;
mod reflectors;
mod registers;
mod rows;

pub(crate) use apply::reflect;
pub(crate) use columns::small_qr;
pub use geqrt::{expand, has_row_vectors, qr};
pub use reflectors::{Reflectors, Top, scalar_factor, t_factors_len};
