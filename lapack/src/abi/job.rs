//! The options that say what a decomposition is to find.

use tilerun::Pencil;

use super::{Argument, Int, Pointer, Result, Site};

/// The `jobz` of an eigenproblem.
#[derive(Clone, Copy, PartialEq)]
pub enum EigenJob {
    Values,
    Vectors,
}

/// The `range` of `syevr`: which of its bounds count.
#[derive(Clone, Copy, PartialEq)]
pub enum Bounds {
    None,
    Values,
    Indices,
}

/// Which singular vectors of one side are wanted.
#[derive(Clone, Copy, PartialEq)]
pub enum SvdJob {
    None,
    /// One for each value, in place of A.
    Overwrite,
    /// One for each value.
    Thin,
    /// A square matrix of them.
    Full,
}

/// The `itype` of a generalized problem.
impl Argument<Pointer> for Pencil {
    #[inline(always)]
    unsafe fn take(raw: Pointer, site: Site) -> Result<Self> {
        // SAFETY: the caller's promise.
        site.legal(match unsafe { Int::take(raw, site) }? {
            1 => Some(Pencil::Quotient),
            2 => Some(Pencil::Product),
            3 => Some(Pencil::ReversedProduct),
            _ => None,
        })
    }
}
