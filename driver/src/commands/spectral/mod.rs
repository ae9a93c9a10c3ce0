//! What `eig` and `svd` share.

mod check;
mod outputs;
mod whole;

pub use check::Check;
pub use outputs::{Outputs, ValueFlags};
pub use whole::{merge_bytes, reduction_bytes, untiled, whole_bytes};
