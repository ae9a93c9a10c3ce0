//! Factoring and solving: the methods, their factors in memory and on disk, and the check of a result.

pub mod check;
pub mod dense;
pub mod factors;
pub mod method;
pub mod solution;
pub mod sparse;
pub mod store;
