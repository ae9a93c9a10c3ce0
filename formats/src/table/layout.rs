//! Finds where the numbers of delimited text start: below any title and header, and beside any
//! row labels.
//!
//! A line or a column is skipped only if it cannot be data with a mistake in it. What might be
//! is read as data, so that the mistake is reported.

use super::cells::{self, Kind};
use super::sample::{Line, Profile};
use crate::error::{Error, Result};
use crate::phrases::quote;
use crate::{Delimiter, Options};
use std::cmp::Reverse;

/// What a header has above a column of row labels.
const CORNERS: &[&str] =
    &["", "id", "idx", "index", "row", "name", "label", "no.", "nr", "nr.", "unnamed: 0"];

/// Where the numbers are.
pub(crate) struct Layout {
    pub(super) delimiter: Delimiter,
    /// The lines above the first row.
    pub(super) skip: u64,
    /// The number of the line that holds the first row.
    pub(super) first_row: u64,
    pub(super) row_labels: bool,
    pub(super) cols: usize,
}

/// The sample's lines, split at the delimiter.
struct Table<'a> {
    lines: &'a [Line],
    profiles: Vec<Profile>,
    delimiter: Delimiter,
}

impl Layout {
    /// `lines` is not empty. What is skipped goes to `notes`.
    pub(super) fn find(
        lines: &[Line],
        delimiter: Delimiter,
        options: &Options,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        let profiles = lines.iter().map(|line| line.profile(delimiter)).collect();
        let table = Table { lines, profiles, delimiter };
        let start = if options.skip_rows.is_some() { 0 } else { table.first_row()? };
        let (above, first) = (&lines[..start], &lines[start]);
        let scales = |line: &&Line| line.text.trim_ascii_end().ends_with(b" *");
        if let Some(scale) = lines[..=start].iter().find(scales) {
            let cause =
                format!("{} scales a printed matrix; save it with writematrix", quote(&scale.text));
            return Err(Error::at(scale.number, cause));
        }
        match above {
            [] => {}
            [line] => notes.push(format!("skipped line {}, {}", line.number, quote(&line.text))),
            [top, .., last] => {
                let (from, to, text) = (top.number, last.number, quote(&top.text));
                notes.push(format!("skipped lines {from} to {to}, which start with {text}"));
            }
        }
        let row_labels = match options.row_labels {
            Some(given) => given,
            None => table.has_row_labels(start)?,
        };
        if row_labels && options.row_labels.is_none() {
            let label = quote(table.first_cell(start));
            notes.push(format!("skipped the first column, as row labels ({label}, …)"));
        }
        let cols = table.width(start).saturating_sub(usize::from(row_labels)).max(1);
        Ok(Self { delimiter, skip: first.number - 1, first_row: first.number, row_labels, cols })
    }
}

impl Table<'_> {
    fn first_cell(&self, k: usize) -> &[u8] {
        self.lines[k].cells(self.delimiter).next().unwrap_or_default()
    }

    /// The profile that most rows share; of equally common ones, that of numbers alone.
    fn usual_row(&self) -> Option<Profile> {
        let rows = || self.profiles.iter().copied().filter(|profile| profile.is_row());
        let like = |a: Profile| rows().filter(|b| (a.first, a.width) == (b.first, b.width)).count();
        rows()
            .min_by_key(|&row| (Reverse(like(row)), row.first != Kind::Number, Reverse(row.width)))
    }

    /// The first line that is data, sound or not.
    fn first_row(&self) -> Result<usize> {
        let usual = self.usual_row();
        let is_data = |&k: &usize| {
            let line = self.profiles[k];
            let values = line.numbers + line.damaged;
            let Some(usual) = usual else { return values > 0 && values >= line.labels };
            let fits = line.width == usual.width;
            if self.is_header_of_numbers(k) {
                return false;
            }
            if line.first != Kind::Label {
                return line.numbers > 0 || fits && line.labels == 0;
            }
            if usual.first != Kind::Label {
                let one_value = || cells::kind(&self.lines[k].text) == Kind::Damaged;
                return fits && values >= line.labels || usual.width == 1 && one_value();
            }
            // In a table with labels, only a gap sets `Version,3` apart from a short row.
            let next = self.lines.get(k + 1).filter(|_| self.profiles[k + 1].is_row());
            let joins = next.is_some_and(|next| next.number == self.lines[k].number + 1);
            fits && line.numbers > 0 || (fits || joins) && values >= line.labels
        };
        (0..self.lines.len()).find(is_data).ok_or_else(|| {
            let last = &self.lines[self.lines.len() - 1];
            Error::at(
                last.number,
                format!("no row of numbers was found, only {}", quote(&last.text)),
            )
        })
    }

    /// Whether the first cell of line `k` is what a header has above row labels.
    fn has_corner(&self, k: usize) -> bool {
        let is = |name: &&str| self.first_cell(k).eq_ignore_ascii_case(name.as_bytes());
        CORNERS.iter().any(is)
    }

    /// Whether line `k` is a header although it holds numbers, as `,0,1,2` from pandas does.
    fn is_header_of_numbers(&self, k: usize) -> bool {
        let Some(below) = self.profiles.get(k + 1) else { return false };
        let width = self.profiles[k].width;
        let names = self.lines[k].cells(self.delimiter).take(width);
        if self.has_corner(k) && !self.has_corner(k + 1) && width == below.width {
            let labelled = self.profiles[k + 1..].iter().any(|row| row.first == Kind::Label);
            labelled && below.first != Kind::Number
                || self.rows_count_up(k + 1) && counts_up(names.skip(1))
        } else {
            // Among spaces, an empty corner leaves no trace.
            (self.delimiter, self.first_cell(k), width + 1) == (Delimiter::Space, b"0", below.width)
                && (below.first == Kind::Label || self.rows_count_up(k + 1))
                && counts_up(names)
        }
    }

    fn rows_count_up(&self, start: usize) -> bool {
        counts_up((start..self.lines.len()).map(|k| self.first_cell(k)))
    }

    fn has_row_labels(&self, start: usize) -> Result<bool> {
        let rows = &self.profiles[start..];
        if rows[0].width < 2 {
            return Ok(false);
        }
        if rows.iter().all(|row| row.first == Kind::Empty) {
            return Ok(true);
        }
        let any = |kind| rows.iter().any(|row| row.first == kind);
        if any(Kind::Label) && !any(Kind::Number) {
            return Ok(true);
        }
        // Labels that are numbers show only in the header.
        let Some(above) = start.checked_sub(1) else { return Ok(false) };
        let (header, width) = (self.profiles[above], rows[0].width);
        if header.width == width && self.has_corner(above) {
            return Ok(true);
        }
        if !self.rows_count_up(start) {
            return Ok(false);
        }
        let unnamed = header.width + 1 == width;
        if unnamed && (header.labels == 0 || self.lines[start].text.starts_with(b"\"")) {
            return Ok(true);
        }
        let square_without = rows.len() + 1 == width && rows.len() > 2;
        if square_without && (unnamed || header.width == width) {
            let cause = "the first column counts the rows, so it may be labels or part of the matrix; \
                         say which with --row-labels yes or --row-labels no";
            return Err(Error::at(self.lines[start].number, cause));
        }
        Ok(false)
    }

    /// The cells in a row. A delimiter at the end of each row adds none, unless the header has a
    /// name for that column.
    fn width(&self, start: usize) -> usize {
        let (row, cells) = (self.profiles[start], self.lines[start].cells(self.delimiter).count());
        let named = start.checked_sub(1).map_or(0, |above| self.profiles[above].width);
        let next = self.profiles.get(start + 1).map_or(0, |next| next.width);
        [named, next].into_iter().filter(|&width| width <= cells).fold(row.width, usize::max)
    }
}

/// Whether the cells are 0, 1, 2, … or 1, 2, 3, …, written as integers.
pub(super) fn counts_up<'a>(cells: impl Iterator<Item = &'a [u8]>) -> bool {
    let mut cells = cells.peekable();
    let first = usize::from(cells.peek() != Some(&&b"0"[..]));
    cells.peek().is_some() && cells.zip(first..).all(|(cell, n)| cell == n.to_string().as_bytes())
}
