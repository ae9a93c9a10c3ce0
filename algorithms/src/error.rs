//! Why an operation gave no answer.

use tilerun_runtime::{Fault, OutOfMemory};
use tilerun_tile_kernels::ViewError;

/// The result of a matrix operation.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a matrix operation failed. Rows and columns count from 0.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Cholesky met a pivot that is not positive, or is NaN.
    #[error(
        "the matrix is not positive definite: the pivot of column {column} (from 0) is not positive"
    )]
    NotPositiveDefinite {
        /// The first such column.
        column: usize,
    },
    /// A triangular factor has a zero on its diagonal.
    #[error("the matrix is singular: the pivot of column {column} (from 0) is zero")]
    Singular {
        /// The first such column.
        column: usize,
    },
    /// LU without pivoting met a zero pivot. The matrix may well be regular.
    #[error("column {column} (from 0) has a zero pivot; use partial pivoting")]
    NeedsPivoting {
        /// The first such column.
        column: usize,
    },
    /// The matrix is so near to singular that an answer might have no correct digit.
    #[error(
        "the matrix is singular to working precision: its reciprocal condition number is {rcond:.2e}"
    )]
    IllConditioned {
        /// The estimate, in the 1-norm.
        rcond: f64,
    },
    /// The matrix holds a NaN or an infinity, or its norm overflows.
    #[error("the matrix holds a NaN or an infinity, or its norm overflows")]
    NotFinite,
    /// An element is not the conjugate of its mirror image.
    #[error(
        "the matrix is not symmetric or Hermitian: element ({row}, {column}) (from 0) does not match its mirror image"
    )]
    NotHermitian {
        /// Its row.
        row: usize,
        /// Its column.
        column: usize,
    },
    /// An entry of a sparse matrix lies outside the matrix, or outside the triangle that was named.
    #[error("entry ({row}, {column}) (from 0) is outside {region} of order {order}")]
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
    #[error("the matrix must be square, but is {rows}×{cols}")]
    NotSquare {
        /// Its rows.
        rows: usize,
        /// Its columns.
        cols: usize,
    },
    /// One operand does not fit the others.
    #[error("{operand} is {}×{}, but must be {}×{}", found.0, found.1, expected.0, expected.1)]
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
    #[error("pivot {index} is row {row}, but must lie in {index}..{rows}")]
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
    #[error("{0}")]
    Invalid(&'static str),
    /// A view could not be made.
    #[error(transparent)]
    View(#[from] ViewError),
    /// There is not enough memory.
    #[error(transparent)]
    OutOfMemory(#[from] OutOfMemory),
    /// A task was refused, or the back end failed.
    #[error(transparent)]
    Runtime(tilerun_runtime::Error),
}

// The kinds of `Fault` that tasks raise, far from those that a user's own tasks would pick.
const NOT_POSITIVE_DEFINITE: u32 = u32::MAX;
const OUT_OF_MEMORY: u32 = u32::MAX - 1;

/// The error of a task's body, in the form that can cross ranks.
pub(crate) struct Failure(pub Fault);

impl Failure {
    pub fn not_positive_definite(column: usize) -> Failure {
        Failure(Fault::new(NOT_POSITIVE_DEFINITE, column))
    }
}

impl From<OutOfMemory> for Failure {
    fn from(error: OutOfMemory) -> Failure {
        Failure(Fault::new(OUT_OF_MEMORY, error.bytes))
    }
}

impl From<tilerun_runtime::Error> for Error {
    fn from(error: tilerun_runtime::Error) -> Error {
        match (error.downcast_ref::<Fault>().copied(), error) {
            (Some(Fault { kind: NOT_POSITIVE_DEFINITE, index }), _) => {
                Error::NotPositiveDefinite { column: index }
            }
            (Some(Fault { kind: OUT_OF_MEMORY, index }), _) => OutOfMemory { bytes: index }.into(),
            (_, tilerun_runtime::Error::OutOfMemory(error)) => error.into(),
            (_, error) => Error::Runtime(error),
        }
    }
}
