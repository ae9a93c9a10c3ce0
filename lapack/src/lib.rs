//! A drop-in BLAS and LAPACK: tilerun behind the Fortran and CBLAS interfaces.
//!
//! - `exports` lists the symbols, and the generic routine behind each.
//! - `abi` turns the caller's pointers into values and views, and reports errors. It holds all the
//!   `unsafe` code.
//! - `routines` checks the arguments as LAPACK does, and calls [`tilerun::dense`].

mod abi;
mod exports;
mod routines;
