//! Divide and conquer for a symmetric tridiagonal matrix, and for the SVD of a bidiagonal one.
//!
//! Once both halves are diagonal, the whole is a diagonal matrix with a change of rank one, whose
//! values are the roots of a *secular equation*. That needs only one row of the vectors of each half.
//! So all the values come first, in n² operations, and each *merge* is kept as a few numbers for
//! each column. The vectors are the product of the merges, which is multiplied out or applied.

mod merge;
mod node;
mod products;
mod roots;
mod tree;

pub(crate) use products::Vectors;
pub(crate) use tree::Divided;
