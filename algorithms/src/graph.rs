//! The algorithms, as loop nests that submit tasks.
//!
//! Each function checks its operands, submits its tasks and returns. Operations in one scope
//! overlap as far as their data allows. A numerical failure comes from the scope, as a runtime
//! error that converts to an [`Error`](crate::Error).
//!
//! The examples on the functions leave out the first three statements of this one:
//!
//! ```
//! use tilerun::*;
//!
//! let context = Context::from(global());
//! let tiles = |a: MatRef<f64>| TileMatrix::from_view(context, a, Structure::General);
//!
//! let mut a = tiles([[4.0, 2.0], [2.0, 5.0]].as_matrix())?;
//! context.run([2; 3], |s| {
//!     let a = a.share(s);
//!     graph::cholesky(a.tiles(), Triangle::Lower)?;
//!     graph::cholesky_inverse(a.tiles(), Triangle::Lower)
//! })?;
//! assert_eq!(a.diagonal()?, [0.3125, 0.25]);
//! # Ok::<(), Error>(())
//! ```

pub use crate::blas::tiled::{
    axpy, column_norms, copy, gemm, norm, set_identity, symm, syr2k, syrk, triangular_gram,
    triangular_inverse, trmm, trsm,
};
pub use crate::cholesky::graph::{cholesky, cholesky_inverse, cholesky_solve};
pub use crate::lu::graph::{lu, lu_inverse, lu_solve};
pub use crate::lu::{Pivots, SharedPivots};
pub use crate::qr::graph::{apply_q, qr, qr_solve, qr_solve_transposed, solve_with_r};
pub use crate::qr::{QrFactors, SharedQrFactors};
