//! Limits on a read, and answers for files that can be read in two ways.

/// What separates the cells of delimited text.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Delimiter {
    /// `,`
    Comma,
    /// `;`
    Semicolon,
    /// One tab.
    Tab,
    /// `|`
    Bar,
    /// Any run of spaces and tabs.
    Space,
}

impl Delimiter {
    pub(crate) fn byte(self) -> u8 {
        match self {
            Self::Comma => b',',
            Self::Semicolon => b';',
            Self::Tab => b'\t',
            Self::Bar => b'|',
            Self::Space => b' ',
        }
    }
}

/// The decimal mark. The other of the two may group thousands.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Decimal {
    /// `1,234.5`
    Point,
    /// `1.234,5`
    Comma,
}

/// How to read a file. What is `None` is told from the content. Messages name these settings as
/// the flags `--delimiter`, `--decimal`, `--skip-rows`, `--row-labels` and `--variable`.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// The delimiter of delimited text.
    pub delimiter: Option<Delimiter>,
    /// The decimal mark of delimited text.
    pub decimal: Option<Decimal>,
    /// How many lines to skip at the top of delimited text. The last of them still shows whether the
    /// rows have labels.
    pub skip_rows: Option<u64>,
    /// Whether the first column of delimited text holds labels.
    pub row_labels: Option<bool>,
    /// Which variable of an Octave file. Other formats hold one matrix, and ignore it.
    pub variable: Option<String>,
    /// Whether a file whose every line is like `1,5` is one column and not two, as is likely when
    /// it comes with a file that has decimal commas.
    pub expect_decimal_commas: bool,
    /// Refuse NaN, infinities, and values that overflow the type they are read into.
    pub finite: bool,
    /// The bytes that a matrix may need. A larger one is refused before it is allocated, and
    /// delimited text, which declares no size, as soon as that much has been seen.
    pub memory: Option<u64>,
    /// Threads that parse text. With 0 or 1, the calling thread does.
    pub threads: usize,
}
