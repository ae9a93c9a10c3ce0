//! LU, and what follows from its factors.

pub(crate) mod dense;
pub(crate) mod graph;
mod order;
mod pivots;
mod repeats;
mod route;
mod short;
mod tall;
mod tasks;

pub use pivots::{Pivots, SharedPivots};
pub use route::LuRoute;
