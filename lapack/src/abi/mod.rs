//! The border with C and Fortran.

mod argument;
mod array;
mod export;
mod report;

pub use argument::{Argument, At, Int, Pointer, Site};
pub use array::{Array, Leading};
pub(crate) use export::{export, symbol};
pub use report::{Result, Stop, blas, cblas, lapack};
