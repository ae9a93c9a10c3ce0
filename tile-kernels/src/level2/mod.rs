//! A matrix and a vector. Each kernel reads the matrix once.

mod corner;
mod gemv;
mod streams;
mod symv;
mod trsv;

pub use gemv::{InOut, Terms, gemv, gemv_both};
pub(crate) use symv::symv;
pub(crate) use trsv::{suits_trsv, trsv};
