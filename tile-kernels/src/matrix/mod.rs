//! Scalars, and views of matrices of them in any layout.

mod geometry;
mod operator;
mod options;
mod ranges;
mod region;
mod scalar;
mod tile;
mod view;

pub(crate) use geometry::{Axis, Raw};
pub use operator::{Action, Operator};
pub use options::{Diagonal, Part, Side, Transpose, Triangle, Triangular};
pub use ranges::{chunks, evenly, midpoint, split};
pub(crate) use region::Region;
pub use scalar::{C32, C64, HasReal, Real, Scalar, safe_reciprocal, squares_are_safe};
pub use tile::{Layout, TileShape};
pub use view::{MatMut, MatRef, ViewError};
