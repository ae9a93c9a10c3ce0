//! The ways a run ends early, and their exit statuses.

use crate::{console, ranks};
use std::fmt::Display;
use std::io;
use std::process::ExitCode;

pub type Result<T> = std::result::Result<T, Failure>;

#[derive(Debug)]
pub enum Failure {
    /// The matrix defeats the method, or a check failed.
    Numerical(String),
    /// Bad usage or bad input.
    Input(String),
    /// Whoever read standard output has had enough, which is no fault.
    ClosedPipe,
    /// Another rank has failed, and will say why.
    Elsewhere,
}

impl Failure {
    /// A failure to write to `target`.
    pub fn writing(target: impl Display, error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::Input(format!("{target}: cannot write: {error}")),
        }
    }

    /// Tells the user, and gives the exit status.
    pub fn report(self) -> ExitCode {
        let (status, message) = match self {
            Self::ClosedPipe | Self::Elsewhere => return ExitCode::SUCCESS,
            Self::Numerical(message) => (1, message),
            Self::Input(message) => (2, message),
        };
        console::error(message);
        ExitCode::from(status)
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
        use tilerun::Error::{NotFinite, NotPositiveDefinite, Singular};
        match error {
            NotPositiveDefinite { column } => Self::Numerical(format!(
                "the matrix is not positive definite: the pivot of column {} is not positive; LU does not need that",
                column + 1
            )),
            Singular { column } => Self::Numerical(format!(
                "the matrix is singular: the pivot of column {} is zero",
                column + 1
            )),
            // Readers have refused every entry that is not finite.
            NotFinite => {
                Self::Numerical("the matrix or its factors overflow; scale it down".into())
            }
            other if ranks::is_elsewhere(&other) => Self::Elsewhere,
            other => Self::Input(other.to_string()),
        }
    }
}
