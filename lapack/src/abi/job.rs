//! The options that say what a decomposition is to find.

use tilerun::Pencil;

use super::{Argument, Int, Result, Site};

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
impl Argument<Int> for Pencil {
    #[inline]
    fn take(value: Int, site: Site) -> Result<Self> {
        site.legal(match value {
            1 => Some(Pencil::Quotient),
            2 => Some(Pencil::Product),
            3 => Some(Pencil::ReversedProduct),
            _ => None,
        })
    }
}
