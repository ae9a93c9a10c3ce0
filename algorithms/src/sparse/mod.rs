//! Sparse Cholesky, `P·A·Pᵀ = L·Lᴴ`.
//!
//! The analysis looks at the pattern alone. It orders the columns, builds their elimination tree,
//! and joins columns with much the same rows into *supernodes*, each a dense trapezoid of L. The
//! factorization cuts the supernodes into tiles, and finishes each tile from those to its left.

mod analysis;
mod factor;
mod hubs;
mod lists;
mod matrix;
mod ordering;
mod solve;
mod steps;
mod supernodes;
mod tiling;
mod tree;

pub use analysis::SparseAnalysis;
pub use factor::SparseFactor;
pub use matrix::SparseMatrix;
