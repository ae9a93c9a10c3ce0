//! Eigenvalues and singular values by bisection.
//!
//! Each value is found on its own, one bit at a time. So the work is fixed, it spreads over any
//! number of workers, and no error builds up from one value to the next, as it does under QR sweeps.

mod absolute;
mod relative;

pub(crate) use absolute::{count_up_to, eigenvalues, singular_values_of};
pub(crate) use relative::refine_small;
