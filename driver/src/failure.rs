//! The ways a run ends early.

use std::fmt::Display;
use std::io;

pub type Result<T> = std::result::Result<T, Failure>;

#[derive(Debug)]
pub enum Failure {
    /// The matrix defeats the method, or a check failed.
    Numerical(String),
    /// A pivot has failed, as one does if the rank is deficient.
    Breakdown(String),
    /// Bad usage or bad input.
    Input(String),
    /// Whoever read standard output has had enough, which is no fault.
    ClosedPipe,
    /// Another rank has failed, and will say why.
    #[cfg_attr(not(feature = "mpi"), expect(dead_code))]
    Elsewhere,
}

impl Failure {
    /// Whether the matrix is the cause, so that another method may succeed.
    pub fn is_numerical(&self) -> bool {
        matches!(self, Self::Numerical(_) | Self::Breakdown(_))
    }

    /// A failure to write to `target`.
    pub fn writing(target: impl Display, error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::Input(format!("{target}: cannot write: {error}")),
        }
    }
}

impl From<tilerun_formats::Error> for Failure {
    fn from(error: tilerun_formats::Error) -> Self {
        Self::Input(error.to_string())
    }
}

/// The library counts from 0. Messages count from 1, as the lines and indices of files do.
impl From<tilerun::Error> for Failure {
    fn from(error: tilerun::Error) -> Self {
        use tilerun::Error::{NeedsPivoting, NotFinite, NotPositiveDefinite, Singular};
        match error {
            NotPositiveDefinite { column } => Self::Breakdown(format!(
                "the matrix is not positive definite: the pivot of column {} is not positive; LU does not need that",
                column + 1
            )),
            Singular { column } => Self::Breakdown(format!(
                "the matrix is singular: the pivot of column {} is zero",
                column + 1
            )),
            NeedsPivoting { column } => Self::Numerical(format!(
                "the pivot of column {} is zero; use --pivoting partial",
                column + 1
            )),
            // Readers have refused every entry that is not finite.
            NotFinite => {
                Self::Numerical("the matrix or its factors overflow; scale it down".into())
            }
            #[cfg(feature = "mpi")]
            tilerun::Error::Runtime(error)
                if matches!(error.downcast_ref(), Some(tilerun::mpi::Error::Left { .. })) =>
            {
                Self::Elsewhere
            }
            other => Self::Input(other.to_string()),
        }
    }
}
