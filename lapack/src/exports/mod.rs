//! Every exported symbol. One entry gives a routine all its names, and its declarations in
//! `include/tilerun_lapack.h`, which `tests/lapack/header.rs` writes.
//!
//! | integers | Fortran | CBLAS |
//! |---|---|---|
//! | 32 bits | `dgemm_`, `scipy_dgemm_` | `cblas_dgemm`, `scipy_cblas_dgemm` |
//! | 64 bits | `dgemm_64_`, `scipy_dgemm_64_` | `cblas_dgemm64_`, `scipy_cblas_dgemm64_` |

#![allow(clippy::too_many_arguments, reason = "the signatures are LAPACK's")]

mod blas;
mod lapack;

use std::ffi::c_int;

use tilerun::{C32, C64, HasReal, Scalar};

use crate::abi::kind::*;
use crate::abi::{
    Argument, Declaration, Entry, Integers, Interface, NO_LAYOUT, Site, Spelling, export,
};
use crate::routines::*;

type Re<T> = <T as HasReal>::Real;
type Single<T> = <T as Scalar>::Single;

/// The routines of the table, in its order.
pub fn declarations() -> impl Iterator<Item = &'static Declaration> {
    blas::BLAS.iter().chain(lapack::LAPACK).copied().flatten()
}

// The library's own.

/// Sets the threads of later calls, for the whole process. Less than 1 is the default.
#[unsafe(no_mangle)]
extern "C" fn tilerun_set_num_threads(threads: c_int) {
    tilerun::host::set_threads(usize::try_from(threads).unwrap_or(0));
}

/// The threads that a large call uses, the calling one included.
#[unsafe(no_mangle)]
extern "C" fn tilerun_get_num_threads() -> c_int {
    tilerun::global().workers() as c_int
}
