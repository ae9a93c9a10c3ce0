//! What can be wrong with the shape of a view.

use std::fmt;
use std::ops::Range;

/// Why a view cannot be made.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ViewError {
    /// The slice ends before the matrix does.
    TooShort {
        /// The rows asked for.
        rows: usize,
        /// The columns asked for.
        cols: usize,
        /// The length of the slice.
        len: usize,
    },
    /// A mutable view would reach an element in two ways.
    Overlap {
        /// The strides asked for: down a column, and along a row.
        strides: (usize, usize),
    },
    /// A sub-matrix reaches outside its matrix.
    OutOfBounds {
        /// The rows asked for.
        rows: Range<usize>,
        /// The columns asked for.
        cols: Range<usize>,
        /// The rows and columns of the matrix.
        shape: (usize, usize),
    },
}

impl fmt::Display for ViewError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TooShort { rows, cols, len } => write!(
                f,
                "a {rows}×{cols} matrix with these strides does not fit in {len} elements"
            ),
            Self::Overlap { strides: (down, across) } => write!(
                f,
                "strides ({down}, {across}) make the rows or columns of a mutable matrix overlap"
            ),
            Self::OutOfBounds { rows, cols, shape: (m, n) } => {
                write!(f, "rows {rows:?} and columns {cols:?} are outside the {m}×{n} matrix")
            }
        }
    }
}

impl std::error::Error for ViewError {}
