//! Finds where the numbers of delimited text start: below any title and header, and beside any
//! row labels.
//!
//! A line or a column is skipped only if it cannot be data with a mistake in it. What might be
//! is read as data, so that the mistake is reported.

use super::cells::{self, Kind};
use super::labels::counts_up;
use super::sample::{Line, Profile, Table};
use crate::error::{Error, Result};
use crate::phrases::quote;
use crate::{Delimiter, Options};
use std::cmp::Reverse;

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

impl Layout {
    /// The user has skipped the table's first `skipped` lines, and others follow. What else is
    /// skipped goes to `notes`.
    pub(super) fn find(
        table: &Table<'_>,
        skipped: usize,
        options: &Options,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        let Table { lines, delimiter, .. } = *table;
        let start = match options.skip_rows {
            Some(_) if table.is_sound(skipped) => skipped,
            _ => table.first_row(skipped).ok_or_else(|| table.lacks_rows(options))?,
        };
        let (above, first) = (&lines[skipped..start], &lines[start]);
        let scales = |line: &&Line| line.text.trim_ascii_end().ends_with(b" *");
        if let Some(scale) = lines[skipped..=start].iter().find(scales) {
            let cause =
                format!("{} scales a printed matrix; save it with writematrix", quote(&scale.text));
            return Err(Error::at(scale.number, cause));
        }
        match above {
            [] if skipped > 0 && table.is_sound(0) && !counts_up(lines[0].cells(delimiter)) => {
                let (line, text) = (lines[0].number, quote(&lines[0].text));
                notes.push(format!("--skip-rows skipped line {line}, {text}, a row of numbers"));
            }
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
        let cols =
            table.width(start, !above.is_empty()).saturating_sub(usize::from(row_labels)).max(1);
        Ok(Self { delimiter, skip: first.number - 1, first_row: first.number, row_labels, cols })
    }
}

impl Table<'_> {
    /// The profile that most rows share; of equally common ones, that of numbers alone.
    fn usual_row(&self) -> Option<Profile> {
        let rows = || self.profiles.iter().copied().filter(|profile| profile.is_row());
        let like = |a: Profile| rows().filter(|b| (a.first, a.width) == (b.first, b.width)).count();
        rows()
            .min_by_key(|&row| (Reverse(like(row)), row.first != Kind::Number, Reverse(row.width)))
    }

    /// Whether line `k` is a row like the others, with nothing wrong in it.
    fn is_sound(&self, k: usize) -> bool {
        let line = self.profiles[k];
        let is_like = |usual: Profile| {
            line.width >= usual.width && (line.first == Kind::Empty) == (usual.first == Kind::Empty)
        };
        line.is_row() && self.usual_row().is_some_and(is_like)
    }

    /// The first line from `top` on that is data, sound or not.
    fn first_row(&self, top: usize) -> Option<usize> {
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
        (top..self.lines.len()).find(is_data)
    }

    /// The cells in a row. A delimiter at the end of each row adds none, unless the header has a
    /// name for that column.
    fn width(&self, start: usize, has_header: bool) -> usize {
        let (row, cells) = (self.profiles[start], self.lines[start].cells(self.delimiter).count());
        let named = if has_header { self.profiles[start - 1].width } else { 0 };
        let next = self.profiles.get(start + 1).map_or(0, |next| next.width);
        [named, next].into_iter().filter(|&width| width <= cells).fold(row.width, usize::max)
    }
}
