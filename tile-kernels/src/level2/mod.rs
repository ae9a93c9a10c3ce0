//! A matrix and a vector. Each kernel reads the matrix once.

mod corner;
mod gemv;
mod plain;
mod ranges;
mod streams;
mod symv;
mod trsv;

pub use gemv::{InOut, Terms, gemv, gemv_both};
pub(crate) use plain::{rank_one, short_gemv};
pub(crate) use symv::symv;
pub(crate) use trsv::{suits_trsv, trsv};
