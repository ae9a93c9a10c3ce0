//! The ways a run ends early, and their exit statuses.

use crate::console;
use std::fmt::Display;
use std::io;
use std::process::ExitCode;

pub type Result<T> = std::result::Result<T, Failure>;

#[derive(Debug)]
pub enum Failure {
    /// Bad usage or bad input.
    Input(String),
    /// Whoever read standard output has had enough, which is no fault.
    ClosedPipe,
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
            Self::ClosedPipe => return ExitCode::SUCCESS,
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
