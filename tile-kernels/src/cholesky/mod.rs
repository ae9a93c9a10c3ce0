//! Cholesky's factorization.

mod potrf;
mod scalar;

pub(crate) use potrf::potrf;
