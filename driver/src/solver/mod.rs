//! Factoring and solving: the methods, their factors in memory and on disk, and the check of a result.

pub mod any_rank;
pub mod check;
pub mod dense;
pub mod factors;
pub mod light_rows;
pub mod method;
pub mod rank;
pub mod solution;
pub mod sparse;
pub mod store;
