//! The singular value decomposition, and least squares of any rank.

pub(crate) mod dense;
mod general;
mod route;
mod tiles;

pub use general::Bidiagonalized;
pub use route::SvdRoute;
pub use tiles::singular_values;
