//! QR in two forms: tile QR, which works on two tiles at a time, and LAPACK's, whose reflectors
//! each span a whole column.

mod block_reflector;
pub(crate) mod dense;
mod factors;
pub(crate) mod graph;
pub(crate) mod householder;
mod in_place;
mod least_squares;
mod panel;
mod route;
mod small;
mod tasks;
mod tree;

pub use factors::{QrFactors, SharedQrFactors};
pub(crate) use in_place::{reflect_in_place, reflect_square};
pub use least_squares::least_squares;
pub use route::{PanelRoute, QrRoute};
