//! What is known about a matrix before its entries are read.

use crate::{Decimal, Delimiter, Element};
use std::path::Path;

/// A file format.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Matrix Market.
    MatrixMarket,
    /// NumPy's `.npy`.
    Npy,
    /// Delimited text, with what separates its cells.
    Delimited(Delimiter),
    /// The text that Octave's `save` writes. It is read, but not written.
    Octave,
}

impl Format {
    /// The format that a file name asks for, in any letter case: `.mtx` or `.mm`, `.npy`, `.csv`,
    /// `.tsv`, and `.txt` or `.dat` for spaces.
    pub fn from_extension(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "mtx" | "mm" => Some(Self::MatrixMarket),
            "npy" => Some(Self::Npy),
            "csv" => Some(Self::Delimited(Delimiter::Comma)),
            "tsv" => Some(Self::Delimited(Delimiter::Tab)),
            "txt" | "dat" => Some(Self::Delimited(Delimiter::Space)),
            _ => None,
        }
    }
}

/// The symmetry that a file declares. All but `General` store one triangle.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Symmetry {
    /// None is declared, though the values may have one.
    General,
    /// A = Aᵀ. A real matrix that is declared Hermitian counts as this.
    Symmetric,
    /// A = −Aᵀ.
    SkewSymmetric,
    /// A = Aᴴ, and complex.
    Hermitian,
}

impl Symmetry {
    /// The entry across the diagonal from `value`.
    pub(crate) fn mirror<T: Element>(self, value: T) -> T {
        match self {
            Self::General | Self::Symmetric => value,
            Self::SkewSymmetric => T::narrow(-value.widen()),
            Self::Hermitian => T::narrow(value.widen().conj()),
        }
    }

    /// The word for it in a Matrix Market banner.
    pub(crate) fn keyword(self) -> &'static str {
        match self {
            Self::General => "general",
            Self::Symmetric => "symmetric",
            Self::SkewSymmetric => "skew-symmetric",
            Self::Hermitian => "hermitian",
        }
    }
}

/// The shape and kind of the matrix in a file.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Header {
    /// The format that the content turned out to have.
    pub format: Format,
    /// The number of rows.
    pub rows: usize,
    /// The number of columns.
    pub cols: usize,
    /// Whether the file has one dimension. It is then read as one column.
    pub vector: bool,
    /// Whether the entries are complex.
    pub complex: bool,
    /// Whether the file declares floating-point numbers of single precision, or less.
    pub single: bool,
    /// The declared symmetry.
    pub symmetry: Symmetry,
    /// Whether entries come with their positions. Those left out are zero, and repeats add up.
    /// In a dense file no position comes twice.
    pub sparse: bool,
    /// How many entries the file stores.
    pub stored: u64,
    /// The decimal mark of the file's numbers.
    pub decimal: Decimal,
    /// What was skipped or assumed, as sentences for the user.
    pub notes: Vec<String>,
}

impl Header {
    /// A dense, real, general matrix; parsers change what differs.
    pub(crate) fn new(format: Format, rows: usize, cols: usize) -> Self {
        Self {
            format,
            rows,
            cols,
            vector: false,
            complex: false,
            single: false,
            symmetry: Symmetry::General,
            sparse: false,
            stored: (rows as u64).saturating_mul(cols as u64),
            decimal: Decimal::Point,
            notes: Vec::new(),
        }
    }
}
