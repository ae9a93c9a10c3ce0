//! Whether the first column of delimited text holds labels, and whether a line of numbers names
//! the columns.

use super::cells::Kind;
use super::sample::Table;
use crate::Delimiter;
use crate::error::{Error, Result};
use std::collections::HashSet;

/// What a header has above a column of row labels.
const CORNERS: &[&str] =
    &["", "id", "idx", "index", "row", "name", "label", "no.", "nr", "nr.", "unnamed: 0"];

/// What a line of words is, if it stands above rows that have one cell more.
#[derive(PartialEq)]
enum Words {
    /// The names of all columns but that of the labels, as R writes them.
    Names,
    Title,
    Either,
}

impl Table<'_> {
    /// Whether the first cell of line `k` is what a header has above row labels.
    fn has_corner(&self, k: usize) -> bool {
        let is = |name: &&str| self.first_cell(k).eq_ignore_ascii_case(name.as_bytes());
        CORNERS.iter().any(is)
    }

    /// Whether line `k` is a header although it holds numbers, as `,0,1,2` from pandas does.
    pub fn is_header_of_numbers(&self, k: usize) -> bool {
        let Some(below) = self.profiles.get(k + 1) else { return false };
        let width = self.profiles[k].width;
        let names = self.lines[k].cells(self.delimiter).take(width);
        let cornered = self.has_corner(k) && !self.has_corner(k + 1) && width == below.width;
        if k > 0 && self.is_header_of_r(k - 1) {
            false
        } else if self.is_header_of_r(k) {
            true
        } else if cornered {
            let labelled = self.profiles[k + 1..].iter().any(|row| row.first == Kind::Label);
            labelled && below.first != Kind::Number
                || counts_up(names.skip(1))
                    && (self.rows_count_up(k + 1) || self.is_index_of_pandas(k))
        } else {
            // Among spaces, an empty corner leaves no trace.
            (self.delimiter, self.first_cell(k), width + 1) == (Delimiter::Space, b"0", below.width)
                && (below.first == Kind::Label || self.rows_count_up(k + 1))
                && counts_up(names)
        }
    }

    /// Whether line `k` is quoted names, above rows that quote only their labels, for which it has
    /// an empty cell or none.
    fn is_header_of_r(&self, k: usize) -> bool {
        let Some(below) = self.profiles.get(k + 1) else { return false };
        let (text, width) = (self.lines[k].text.trim_ascii(), self.profiles[k].width);
        text.starts_with(b"\"")
            && text.ends_with(b"\"")
            && (width + 1 == below.width || width == below.width && self.has_corner(k))
            && self.lines[k + 1..].iter().all(|row| row.quotes_first_alone())
    }

    /// Whether line `k` starts with `,0`, above the numbers of rows that were picked or sorted.
    fn is_index_of_pandas(&self, k: usize) -> bool {
        let start = self.lines[k].cells(self.delimiter).take(2);
        // `,0` above a single row is as likely a matrix with an empty cell.
        let telling = self.profiles[k].width > 2 || self.lines.len() > k + 2;
        telling
            && start.eq([&b""[..], b"0"])
            && self.labels(k + 1).all(is_digits)
            && self.are_distinct(k + 1)
    }

    /// The first cells from line `start` on.
    fn labels(&self, start: usize) -> impl Iterator<Item = &[u8]> {
        (start..self.lines.len()).map(|k| self.first_cell(k))
    }

    fn rows_count_up(&self, start: usize) -> bool {
        counts_up(self.labels(start))
    }

    fn are_distinct(&self, start: usize) -> bool {
        let mut seen = HashSet::new();
        self.labels(start).all(|label| seen.insert(label))
    }

    /// Whether the rows quote their first cell alone, as R does to tell text from numbers.
    fn has_quoted_labels(&self, start: usize) -> bool {
        let rows = &self.lines[start..];
        rows.iter().all(|row| row.quotes_first_alone())
            && rows.iter().any(|row| row.marks_first_as_text(self.delimiter))
    }

    /// The rows start at line `start`.
    pub fn has_row_labels(&self, start: usize) -> Result<bool> {
        let (rows, width) = (&self.profiles[start..], self.profiles[start].width);
        if width < 2 {
            return Ok(false);
        }
        let any = |kind| rows.iter().any(|row| row.first == kind);
        if rows.iter().all(|row| row.first == Kind::Empty) || any(Kind::Label) && !any(Kind::Number)
        {
            return Ok(true);
        }
        // Labels that are numbers show only in their quotes, or in the header.
        let header = start.checked_sub(1).map(|above| self.profiles[above]);
        let named = header.is_some_and(|header| header.width == width);
        if named && self.has_corner(start - 1) || !named && self.has_quoted_labels(start) {
            return Ok(true);
        }
        let Some(header) = header else { return Ok(false) };
        if self.is_header_of_r(start - 1) {
            return Ok(true);
        }
        let (unnamed, counted) = (header.width + 1 == width, self.rows_count_up(start));
        let words =
            if unnamed && self.are_distinct(start) { self.words(start) } else { Words::Title };
        let numbered = self.labels(start).all(|label| is_digits(label) && label != b"0");
        let quoted = self.lines[start].text.starts_with(b"\"");
        if unnamed && counted && (header.labels == 0 || quoted)
            || words == Words::Names && (numbered || counted || any(Kind::Label))
        {
            return Ok(true);
        }
        let square_without = rows.len() + 1 == width && rows.len() > 2;
        let doubt = match words {
            _ if counted && square_without && (unnamed || named) => "counts the rows",
            Words::Names => "has no name in the header",
            Words::Either if numbered && (width > 2 || counted && rows.len() > 2) => {
                "has no name in the line above"
            }
            _ => return Ok(false),
        };
        let cause = format!(
            "the first column {doubt}, so it may be labels or part of the matrix; say which with \
             --row-labels yes or --row-labels no"
        );
        Err(Error::at(self.lines[start].number, cause))
    }

    /// What the line above line `start` is.
    fn words(&self, start: usize) -> Words {
        let line = &self.lines[start - 1];
        let words: Vec<_> =
            line.cells(self.delimiter).take(self.profiles[start - 1].width).collect();
        let in_name =
            |byte: &u8| byte.is_ascii_alphanumeric() || b"._".contains(byte) || *byte > 127;
        let is_name = |word: &&[u8]| word.iter().all(in_name) && !is_digits(word);
        let is_symbol =
            |word: &&[u8]| word.len() <= 2 || word.last().is_some_and(u8::is_ascii_digit);
        let capital = |word: &&[u8]| word.first().is_some_and(u8::is_ascii_uppercase);
        match &words[..] {
            _ if line.number + 1 < self.lines[start].number || !words.iter().all(is_name) => {
                Words::Title
            }
            [b"x" | b"V1"] => Words::Names,
            [] | [_] => Words::Either,
            _ if self.delimiter != Delimiter::Space || words.iter().all(is_symbol) => Words::Names,
            // A sentence, or a title such as `Matrix A`.
            [first, rest @ ..]
                if capital(first) && !rest.iter().any(|word| capital(word) && word.len() > 1) =>
            {
                Words::Title
            }
            _ => Words::Either,
        }
    }
}

fn is_digits(cell: &[u8]) -> bool {
    cell.iter().all(u8::is_ascii_digit)
}

/// Whether the cells are 0, 1, 2, … or 1, 2, 3, …, written as integers.
pub(super) fn counts_up<'a>(cells: impl Iterator<Item = &'a [u8]>) -> bool {
    let mut cells = cells.peekable();
    let first = usize::from(cells.peek() != Some(&&b"0"[..]));
    cells.peek().is_some() && cells.zip(first..).all(|(cell, n)| cell == n.to_string().as_bytes())
}
