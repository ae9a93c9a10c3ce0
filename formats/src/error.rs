//! Errors that name the file, the line and the cause.

use std::collections::TryReserveError;
use std::{fmt, io};

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// Why a matrix could not be read. It prints as `file:line: cause`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Error {
    file: String,
    line: Option<u64>,
    cause: String,
}

impl Error {
    pub(crate) fn new(cause: impl Into<String>) -> Self {
        Self { file: String::new(), line: None, cause: cause.into() }
    }

    pub(crate) fn at(line: u64, cause: impl Into<String>) -> Self {
        Self { line: Some(line), ..Self::new(cause) }
    }

    /// Parsers do not know the name of what they read; the public entry points add it.
    pub(crate) fn in_file(self, file: &str) -> Self {
        Self { file: file.into(), ..self }
    }

    /// The name of the source.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The line at fault, counted from 1, where there is one.
    pub fn line(&self) -> Option<u64> {
        self.line
    }

    /// What is wrong, and where possible what to do.
    pub fn cause(&self) -> &str {
        &self.cause
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(f, "{}:{line}: {}", self.file, self.cause),
            None if self.file.is_empty() => f.write_str(&self.cause),
            None => write!(f, "{}: {}", self.file, self.cause),
        }
    }
}

impl std::error::Error for Error {}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Self::new(error.to_string())
    }
}

/// The cause to give when a list cannot grow.
#[cold]
pub(crate) fn no_memory(_: TryReserveError) -> String {
    "there is not enough memory to read it".into()
}

/// Adds to a list whose length a file decides.
#[inline(always)]
pub(crate) fn push<I>(list: &mut Vec<I>, item: I) -> std::result::Result<(), String> {
    list.try_reserve(1).map(|()| list.push(item)).map_err(no_memory)
}
