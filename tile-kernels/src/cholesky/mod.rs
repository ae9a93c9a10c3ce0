//! Cholesky's factorization.

mod potrf;

pub(crate) use potrf::potrf;
