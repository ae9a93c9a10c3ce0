//! Factorizations that reveal the rank, by taking the largest column or pivot first.

mod block;
mod cholesky;
mod columns;
mod complete;
pub(crate) mod dense;
mod incremental;
mod norms;
mod qr;
mod small;

pub use cholesky::cholesky_above;
pub use complete::CompleteOrthogonal;
