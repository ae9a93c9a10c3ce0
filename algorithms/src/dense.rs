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

pub use crate::blas::host::{
    axpy, copy, dot, gemm, gemv, iamax, norm, nrm2, scal, symm, symv, syr2k, syrk, triangular_gram,
    triangular_inverse, trmm, trmv, trsm, trsv,
};
pub use crate::cholesky::dense::{cholesky, cholesky_inverse, cholesky_rcond, cholesky_solve};
pub use crate::cholesky::{
    Packed, packed_cholesky, packed_cholesky_inverse, packed_cholesky_solve,
};
pub use crate::eigen::dense::{definite_eigen, hermitian_eigen};
pub use crate::layout::transpose;
pub use crate::lu::dense::{lu, lu_inverse, lu_rcond, lu_solve};
pub use crate::qr::dense::{apply_lq, apply_q, form_lq, form_q, lq, qr};
pub use crate::qr::least_squares;
pub use crate::rank::dense::{pivoted_cholesky, pivoted_minimum_norm, pivoted_qr};
pub use crate::svd::dense::{minimum_norm, svd};
