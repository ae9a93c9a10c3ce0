//! The operations of the BLAS and LAPACK, in place on views with any strides.
//!
//! Each takes a runtime or a [`Context`](crate::Context) first. A small problem goes straight to a
//! kernel on the calling thread. A large factorization is copied into tiles as it goes; if there is
//! no memory for the copy, it is worked on where it lies. Products, triangular solves, work on
//! vectors and a tall LU are cut into independent pieces of the caller's memory instead, each of
//! which copies only what it reuses. Transposed operands are transposed views.
//!
//! A vector is a view of one column. The examples assume `use tilerun::*`, whose traits `AsMatrix`
//! and `AsMatrixMut` make a view of an array, a slice or a `Matrix`.
//!
//! # Errors
//! Operands that do not fit each other give [`Error::Shape`](crate::Error::Shape) or
//! [`Error::NotSquare`](crate::Error::NotSquare), before anything is written.

mod cholesky;
mod cuts;
mod least_squares;
mod level1;
mod level2;
mod level3;
mod lu;
mod norm;
mod packed;
mod packing;
mod pieces;
mod plan;
mod qr;
mod rank_update;
mod reflectors;
mod tall_lu;
mod transpose;
mod triangular;

pub use cholesky::{cholesky, cholesky_inverse, cholesky_rcond, cholesky_solve};
pub use least_squares::least_squares;
pub(crate) use level1::measure;
pub use level1::{axpy, copy, dot, iamax, nrm2, scal};
pub use level2::{gemv, symv, trmv, trsv};
pub use level3::{gemm, symm, syr2k, syrk};
pub use lu::{lu, lu_inverse, lu_rcond, lu_solve};
pub use norm::norm;
pub use packed::{Packed, packed_cholesky, packed_cholesky_inverse, packed_cholesky_solve};
use plan::{Plan, THIN, is_untiled};
pub use qr::{apply_lq, apply_q, form_lq, form_q, lq, qr};
pub use transpose::transpose;
pub use triangular::{triangular_gram, triangular_inverse, trmm, trsm};
