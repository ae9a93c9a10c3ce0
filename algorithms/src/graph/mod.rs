//! The algorithms, as loop nests that submit tasks.
//!
//! Each function checks its operands, submits its tasks and returns. Operations in one scope
//! overlap as far as their data allows. A numerical failure comes from the scope, as a runtime
//! error that converts to an [`Error`](crate::Error).

mod cholesky;
pub(crate) mod householder;
mod level3;
mod lu;
mod norm;
mod order;
mod pivots;
mod qr;
mod qr_factors;
mod triangular;

pub use cholesky::{cholesky, cholesky_inverse, cholesky_solve};
pub use level3::{add, copy, gemm, set_identity, symm, syr2k, syrk};
pub use lu::{lu, lu_inverse, lu_solve};
pub use norm::{column_norms, norm};
pub use pivots::{Pivots, SharedPivots};
pub use qr::{apply_q, least_squares, minimum_norm, qr, solve_with_r};
pub use qr_factors::{QrFactors, SharedQrFactors};
pub use triangular::{triangular_gram, triangular_inverse, trmm, trsm};
