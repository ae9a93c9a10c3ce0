//! LU, and what follows from its factors.

pub(crate) mod dense;
mod elimination;
mod exchanges;
pub(crate) mod graph;
mod numbered;
mod order;
mod panel;
mod pieces;
mod pivots;
mod repeats;
mod route;
mod short;
mod tournament;

pub use pivots::{Pivots, SharedPivots};
pub use route::LuRoute;
