//! Why an operation gave no answer.

use std::fmt;

use tilerun_runtime::{Fault, LibraryFault, OutOfMemory};
use tilerun_tile_kernels::ViewError;

/// The result of a matrix operation.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a matrix operation failed. Rows and columns count from 0.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// Cholesky met a pivot that is not positive, or is NaN.
    NotPositiveDefinite {
        /// The first such column.
        column: usize,
    },
    /// A triangular factor has a zero on its diagonal, or QR found a column within rounding of those
    /// before it. For LQ, that is a row.
    Singular {
        /// The first such column.
        column: usize,
    },
    /// LU without pivoting met a zero pivot. The matrix may well be regular.
    NeedsPivoting {
        /// The first such column.
        column: usize,
    },
    /// The matrix is so near to singular that an answer might have no correct digit.
    IllConditioned {
        /// The estimate, in the 1-norm, for the matrix as it was given.
        rcond: f64,
    },
    /// The matrix holds a NaN or an infinity, or its norm, its factors or a solution overflow.
    NotFinite,
    /// An element is not the conjugate of its mirror image.
    NotHermitian {
        /// Its row.
        row: usize,
        /// Its column.
        column: usize,
    },
    /// An entry of a sparse matrix lies outside the matrix, or outside the triangle that was named.
    #[non_exhaustive]
    Entry {
        /// Its row.
        row: usize,
        /// Its column.
        column: usize,
        /// Where it had to lie.
        region: &'static str,
        /// The rows of the matrix.
        order: usize,
    },
    /// The operation needs a square matrix.
    NotSquare {
        /// Its rows.
        rows: usize,
        /// Its columns.
        cols: usize,
    },
    /// One operand does not fit the others.
    #[non_exhaustive]
    Shape {
        /// Which operand.
        operand: &'static str,
        /// Its rows and columns.
        found: (usize, usize),
        /// What they must be.
        expected: (usize, usize),
    },
    /// A pivot names a row above its own, or outside the matrix.
    #[non_exhaustive]
    Pivot {
        /// Which pivot.
        index: usize,
        /// The row that it names.
        row: usize,
        /// The rows of the matrix.
        rows: usize,
    },
    /// Some other argument is not valid; the text says which.
    Invalid(&'static str),
    /// A view could not be made.
    View(ViewError),
    /// There is not enough memory.
    OutOfMemory(OutOfMemory),
    /// A task was refused, or the back end failed.
    Runtime(tilerun_runtime::Error),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotPositiveDefinite { column } => write!(
                f,
                "the matrix is not positive definite: the pivot of column {column} (from 0) is \
                 not positive"
            ),
            Self::Singular { column } => write!(
                f,
                "the matrix is singular to working precision: column {column} (from 0; for LQ, \
                 that row) depends on those before it"
            ),
            Self::NeedsPivoting { column } => {
                write!(f, "column {column} (from 0) has a zero pivot; use partial pivoting")
            }
            Self::IllConditioned { rcond } => write!(
                f,
                "the matrix is singular to working precision: its reciprocal condition number is \
                 {rcond:.2e}"
            ),
            Self::NotFinite => f.write_str(
                "the matrix holds a NaN or an infinity, or its norm or a result overflows",
            ),
            Self::NotHermitian { row, column } => write!(
                f,
                "the matrix is not symmetric or Hermitian: element ({row}, {column}) (from 0) \
                 does not match its mirror image"
            ),
            Self::Entry { row, column, region, order } => {
                write!(f, "entry ({row}, {column}) (from 0) is outside {region} of order {order}")
            }
            Self::NotSquare { rows, cols } => {
                write!(f, "the matrix must be square, but is {rows}×{cols}")
            }
            Self::Shape { operand, found: (rows, cols), expected: (m, n) } => {
                write!(f, "{operand} is {rows}×{cols}, but must be {m}×{n}")
            }
            Self::Pivot { index, row, rows } => {
                write!(f, "pivot {index} is row {row}, but must lie in {index}..{rows}")
            }
            Self::Invalid(problem) => f.write_str(problem),
            Self::View(error) => error.fmt(f),
            Self::OutOfMemory(error) => error.fmt(f),
            Self::Runtime(error) => error.fmt(f),
        }
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        if let Self::Runtime(error) = self { error.source() } else { None }
    }
}

impl From<ViewError> for Error {
    fn from(error: ViewError) -> Error {
        Error::View(error)
    }
}

impl From<OutOfMemory> for Error {
    fn from(error: OutOfMemory) -> Error {
        Error::OutOfMemory(error)
    }
}

// The kinds of `LibraryFault` that the library's tasks raise.
const NOT_POSITIVE_DEFINITE: u32 = 0;
const OUT_OF_MEMORY: u32 = 1;

/// The error of a task's body, in the form that can cross ranks.
pub(crate) struct Failure(pub LibraryFault);

impl Failure {
    pub fn not_positive_definite(column: usize) -> Failure {
        Failure(LibraryFault(Fault::new(NOT_POSITIVE_DEFINITE, column)))
    }
}

impl From<OutOfMemory> for Failure {
    fn from(error: OutOfMemory) -> Failure {
        Failure(LibraryFault(Fault::new(OUT_OF_MEMORY, error.bytes)))
    }
}

impl From<tilerun_runtime::Error> for Error {
    fn from(error: tilerun_runtime::Error) -> Error {
        match (error.downcast_ref().map(|&LibraryFault(fault)| fault), error) {
            (Some(Fault { kind: NOT_POSITIVE_DEFINITE, index }), _) => {
                Error::NotPositiveDefinite { column: index }
            }
            (Some(Fault { kind: OUT_OF_MEMORY, index }), _) => OutOfMemory { bytes: index }.into(),
            (_, tilerun_runtime::Error::OutOfMemory(error)) => error.into(),
            (_, error) => Error::Runtime(error),
        }
    }
}
