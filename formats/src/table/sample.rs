//! The first lines of delimited text, from which its layout is told.

use super::cells::{self, Cells, Kind};
use crate::error::{Error, Result, no_memory};
use crate::text::Text;
use crate::{Decimal, Delimiter, Options};

/// Enough lines that the numbers outvote any title above them.
const LINES: usize = 200;

/// Long rows reach a verdict sooner, and each costs a parse per candidate delimiter.
const BYTES: usize = 128 << 10;

/// However long they are: a title, a header and two rows.
const FEWEST_LINES: usize = 4;

/// In order of precedence. A comma or a space can stand inside a cell; the others hardly do.
const DELIMITERS: [Delimiter; 5] =
    [Delimiter::Semicolon, Delimiter::Tab, Delimiter::Bar, Delimiter::Comma, Delimiter::Space];

/// A line that is neither blank nor a comment.
pub(super) struct Line {
    pub number: u64,
    pub text: Vec<u8>,
}

pub(super) struct Sample {
    pub lines: Vec<Line>,
    /// 1 if the first of them is the last that the user has asked to skip, and otherwise 0.
    pub skipped: usize,
    /// From a first line such as `sep=;`, which Excel reads.
    declared: Option<Delimiter>,
}

/// The sample's lines, split at the delimiter.
pub(super) struct Table<'a> {
    pub lines: &'a [Line],
    pub profiles: Vec<Profile>,
    pub delimiter: Delimiter,
}

/// The kinds of the cells in a line.
#[derive(Clone, Copy)]
pub(super) struct Profile {
    pub first: Kind,
    /// The cells up to the last that is not empty.
    pub width: usize,
    pub numbers: usize,
    pub damaged: usize,
    pub labels: usize,
}

impl Line {
    pub fn cells(&self, delimiter: Delimiter) -> Cells<'_> {
        Cells::new(&self.text, delimiter)
    }

    /// Whether the first cell is in quotes, and others follow that are not.
    pub fn quotes_first_alone(&self) -> bool {
        let (first, rest) = self.text.split_at(cells::quoted_length(&self.text));
        !first.is_empty() && rest.iter().any(u8::is_ascii_alphanumeric) && !rest.contains(&b'"')
    }

    /// Whether it is so, and not because of a comma in a number.
    pub fn marks_first_as_text(&self, delimiter: Delimiter) -> bool {
        let has_comma = || self.cells(delimiter).next().is_some_and(|cell| cell.contains(&b','));
        self.quotes_first_alone() && !has_comma()
    }

    pub fn profile(&self, delimiter: Delimiter) -> Profile {
        let mut profile =
            Profile { first: Kind::Empty, width: 0, numbers: 0, damaged: 0, labels: 0 };
        for (k, mut kind) in self.cells(delimiter).map(cells::kind).enumerate() {
            if k == 0 {
                if kind == Kind::Damaged && self.marks_first_as_text(delimiter) {
                    kind = Kind::Label;
                }
                profile.first = kind;
            }
            match kind {
                Kind::Empty => continue,
                Kind::Number => profile.numbers += 1,
                Kind::Damaged => profile.damaged += 1,
                Kind::Label => profile.labels += 1,
            }
            profile.width = k + 1;
        }
        profile
    }
}

impl Profile {
    /// Whether the line is numbers, after a label at most.
    pub fn is_row(self) -> bool {
        let label = usize::from(matches!(self.first, Kind::Label | Kind::Empty));
        self.numbers > 0 && self.numbers + label == self.width
    }

    /// Whether it would be a row, were its empty cells filled.
    fn is_row_with_holes(self) -> bool {
        self.numbers > 0 && self.damaged + self.labels == usize::from(self.first == Kind::Label)
    }
}

impl Sample {
    /// Of the first `skip` lines, it keeps the last, which may be a header.
    pub fn take(mut text: Text<'_>, skip: u64) -> Result<Self> {
        let (mut lines, mut skipped, mut declared, mut bytes) = (Vec::new(), 0, None, 0);
        while lines.len() < LINES && (bytes < BYTES || lines.len() < FEWEST_LINES) {
            let Some((number, line)) = text.next_line()? else { break };
            match cells::content(line) {
                [] => {}
                [b's', b'e', b'p', b'=', byte] if lines.is_empty() => {
                    declared = DELIMITERS.into_iter().find(|delimiter| delimiter.byte() == *byte);
                }
                content => {
                    if number <= skip {
                        lines.clear();
                        (skipped, bytes) = (1, 0);
                    }
                    let mut text = Vec::new();
                    text.try_reserve_exact(content.len()).map_err(no_memory).map_err(Error::new)?;
                    text.extend_from_slice(content);
                    bytes += text.len();
                    lines.push(Line { number, text });
                }
            }
        }
        Ok(Self { lines, skipped, declared })
    }

    pub fn table(&self, options: &Options) -> Table<'_> {
        let delimiter = self.delimiter(options);
        let profiles = self.lines.iter().map(|line| line.profile(delimiter)).collect();
        Table { lines: &self.lines, profiles, delimiter }
    }

    /// The delimiter that makes the most lines into rows of several cells. Empty cells count, or
    /// spaces would win over tabs and close the gaps.
    fn delimiter(&self, options: &Options) -> Delimiter {
        if let Some(delimiter) = options.delimiter.or(self.declared) {
            return delimiter;
        }
        let splits = |line: &Line, delimiter: Delimiter| {
            // Unless cells are quoted, a comma cannot be both decimal mark and delimiter.
            let taken = options.decimal == Some(Decimal::Comma) && !line.text.contains(&b'"');
            !(delimiter == Delimiter::Comma && taken) && line.cells(delimiter).nth(1).is_some()
        };
        let score = |delimiter: Delimiter| {
            let split =
                || self.lines[self.skipped..].iter().filter(move |line| splits(line, delimiter));
            let rows =
                split().map(|line| line.profile(delimiter)).filter(|p| p.is_row_with_holes());
            // A row that is one number and a stray delimiter is weak evidence.
            let rows: usize = rows.map(|profile| profile.width.min(2)).sum();
            // If no line is a sound row, the likeliest delimiter still gives the best message.
            (rows, rows == 0 && self.lines.last().is_some_and(|last| splits(last, delimiter)))
        };
        let scores = DELIMITERS.into_iter().rev().map(|delimiter| (score(delimiter), delimiter));
        let best = scores.filter(|&(score, _)| score > (0, false)).max_by_key(|&(score, _)| score);
        best.map_or(Delimiter::Space, |(_, delimiter)| delimiter)
    }
}

impl Table<'_> {
    pub fn first_cell(&self, k: usize) -> &[u8] {
        self.lines[k].cells(self.delimiter).next().unwrap_or_default()
    }

    /// Where in the sample the line with this number is.
    pub fn position(&self, number: u64) -> usize {
        self.lines.partition_point(|line| line.number < number)
    }

    /// What the header above line `start` calls a column. R's lacks a cell for the labels.
    pub fn name_of(&self, column: usize, start: usize) -> Option<&[u8]> {
        let above = start.checked_sub(1)?;
        let lacking = self.profiles[start].width.checked_sub(self.profiles[above].width)?;
        let name = self.lines[above].cells(self.delimiter).nth(column.checked_sub(lacking)?);
        name.filter(|name| lacking <= 1 && !name.is_empty())
    }
}
