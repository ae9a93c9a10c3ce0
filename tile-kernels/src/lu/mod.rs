//! LU, and its row exchanges.

mod eliminate;
mod getrf;
mod registers;
mod scalar;
mod swap;

pub use eliminate::{eliminate, elimination_step};
pub(crate) use getrf::getrf;
pub use swap::{Swap, permute, swap_rows};
