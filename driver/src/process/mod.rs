//! What the system says about this process.

pub mod memory;
pub mod place;
