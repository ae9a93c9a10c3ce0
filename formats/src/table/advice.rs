//! What to tell the user about a table that cannot be read. A flag is advised only where what it
//! would skip holds no number.

use super::cells::{self, Kind};
use super::layout::Layout;
use super::sample::Table;
use crate::error::Error;
use crate::phrases::quote;
use crate::{Delimiter, Options};

impl Table<'_> {
    /// Adds to a fault its likely cause, or the flag that gets past it.
    pub fn explain(&self, layout: &Layout, error: Error, options: &Options) -> Error {
        let (Some(line), cause) = (error.line(), error.cause()) else { return error };
        let start = self.position(layout.first_row);
        let hint = if cause.starts_with("ragged") {
            if self.delimiter != Delimiter::Comma || layout.cols > 2 {
                return error;
            }
            "if the commas are decimal marks, pass --decimal comma".into()
        } else if cause.ends_with("is empty") && self.is_aligned_by_tabs(start) {
            "if tabs only align the columns, pass --delimiter space".into()
        } else if let Some(column) =
            self.text_column(start, usize::from(layout.row_labels), options)
        {
            column
        } else if line == layout.first_row && self.may_be_header(start) {
            format!("if the line is a header, pass --skip-rows {line}")
        } else {
            return error;
        };
        Error::at(line, format!("{cause}; {hint}"))
    }

    /// Why no line is a row of numbers.
    pub fn lacks_rows(&self, options: &Options) -> Error {
        let last = self.lines.len() - 1;
        let is_like_last = |&k: &usize| {
            self.profiles[k].numbers > 0 && self.profiles[k].width == self.profiles[last].width
        };
        let column = (0..=last).find(is_like_last).and_then(|start| {
            Some(Error::at(self.lines[start].number, self.text_column(start, 1, options)?))
        });
        let (line, text) = (self.lines[last].number, quote(&self.lines[last].text));
        column.unwrap_or(Error::at(line, format!("no row of numbers was found, only {text}")))
    }

    /// Names the first column from `first` on that has text in most rows, and says what to do.
    fn text_column(&self, start: usize, first: usize, options: &Options) -> Option<String> {
        let (rows, width) = (&self.lines[start..], self.profiles[start].width);
        let is_text = |cell| matches!(cells::kind(cell), Kind::Label | Kind::Damaged);
        let mut texts = vec![0; width];
        for row in rows {
            let cells = texts.iter_mut().zip(row.cells(self.delimiter));
            cells.for_each(|(count, cell)| *count += usize::from(is_text(cell)));
        }
        let mut columns = (first..width).filter(|&k| 2 * texts[k] > rows.len());
        let (column, others) = (columns.next()?, columns.count());
        let name = self.name_of(column, start).map(|name| format!(", {},", quote(name)));
        let has_number = self.profiles[start..].iter().any(|row| row.first == Kind::Number);
        let remedy = match others {
            0 if column == 0 && width > 1 && !has_number && options.row_labels.is_none() => {
                "if those are labels, pass --row-labels yes".into()
            }
            0 => "remove it, or code it as numbers".into(),
            _ => format!("remove it and {others} more like it, or code them as numbers"),
        };
        Some(format!("column {}{} holds text: {remedy}", column + 1, name.unwrap_or_default()))
    }

    /// Whether line `k` has no number nor a gap for one, above a sound row.
    fn may_be_header(&self, k: usize) -> bool {
        let (line, below) = (self.profiles[k], self.profiles.get(k + 1));
        let lacks_value = self.lines[k].cells(self.delimiter).any(cells::is_missing);
        line.numbers == 0 && line.width > 1 && !lacks_value && below.is_some_and(|it| it.is_row())
    }

    /// Whether closing the gaps between tabs leaves rows of one length.
    fn is_aligned_by_tabs(&self, start: usize) -> bool {
        let width = |k: usize| self.lines[k].cells(Delimiter::Space).count();
        self.delimiter == Delimiter::Tab
            && (start..self.lines.len()).all(|k| width(k) == width(start))
    }
}
