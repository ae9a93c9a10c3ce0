//! The ways in which a routine is called, and the names that it has in each.

use std::ffi::CString;

/// A convention for arguments and errors.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Interface {
    /// The Fortran BLAS.
    Blas,
    /// LAPACK, which has an `info` too.
    Lapack,
    /// Levels 2 and 3 of CBLAS, whose first argument is the layout.
    Cblas,
    /// Level 1 of CBLAS.
    CblasVector,
}

impl Interface {
    /// Whether it is one of CBLAS.
    #[inline(always)]
    pub const fn is_c(self) -> bool {
        matches!(self, Interface::Cblas | Interface::CblasVector)
    }
}

/// One of the names of a routine.
#[derive(Clone, Copy)]
pub struct Spelling {
    pub interface: Interface,
    /// Whether the name is that of the OpenBLAS in PyPI's wheels.
    pub scipy: bool,
    /// Whether integers have 64 bits.
    pub wide: bool,
}

impl Spelling {
    /// The symbol of a Fortran routine in a library that spells its names in this way.
    pub(super) fn fortran(self, routine: &str) -> CString {
        self.c(&format!("{routine}_"))
    }

    /// The same for a function of C.
    pub(super) fn c(self, function: &str) -> CString {
        let prefix = if self.scipy { "scipy_" } else { "" };
        let suffix = if self.wide { "64_" } else { "" };
        CString::new(format!("{prefix}{function}{suffix}")).expect("a name has no zero byte")
    }
}
