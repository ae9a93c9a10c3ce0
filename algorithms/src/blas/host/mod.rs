//! The BLAS on the caller's memory. Most cut it into independent *pieces*, each of them a task.

mod level1;
mod level2;
mod level3;
mod norm;
mod packing;
mod pieces;
mod route;
mod sums;
mod symmetric;
mod triangular;

pub use level1::{axpy, copy, dot, iamax, measure, nrm2, scal};
pub use level2::{gemv, rank_one, symv};
pub use level3::{gemm, gemmt, symm, syr2k, syrk};
pub use norm::norm;
pub use route::{GemvRoute, ProductRoute, SymmRoute, TriangularRoute, is_small, is_worth_packing};
pub use triangular::{triangular_gram, triangular_inverse, trmm, trmv, trsm, trsv};
