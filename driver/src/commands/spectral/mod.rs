//! What `eig` and `svd` share.

mod check;
mod outputs;

pub use check::Check;
pub use outputs::{Outputs, ValueFlags};
