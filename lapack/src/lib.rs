//! A drop-in BLAS and LAPACK: tilerun behind the Fortran and CBLAS interfaces.
//!
//! - `exports` is the table of symbols, with the generic routine behind each.
//! - `abi` turns the caller's pointers into values and views, and reports errors. It holds all the
//!   `unsafe` code.
//! - `routines` checks the arguments as LAPACK does, and calls [`tilerun::dense`].

mod abi;
mod exports;
mod routines;

/// The table, for the test that writes the header from it.
#[doc(hidden)]
pub mod table {
    pub use crate::abi::kind::{Declared, Number};
    pub use crate::abi::{Declaration, Interface};
    pub use crate::exports::declarations;
}
