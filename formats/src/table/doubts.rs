//! Tables that read without a fault, and may still stand for another matrix.

use super::labels::counts_up;
use super::layout::Layout;
use super::sample::Line;
use crate::error::{Error, Result};
use crate::phrases::quote;
use crate::{Delimiter, Format, Options};
use std::path::Path;

/// Whether every row is like `-1,5`: two integers, or one number with a decimal comma.
pub(super) fn may_be_one_column(rows: &[Line]) -> bool {
    let digits = |part: &[u8]| !part.is_empty() && part.iter().all(u8::is_ascii_digit);
    rows.iter().all(|row| {
        let text = row.text.trim_ascii();
        text.strip_prefix(b"-").unwrap_or(text).splitn(2, |&byte| byte == b',').all(digits)
    })
}

/// `rows` are the first rows of the table, which has `count` in all.
pub(super) fn check(
    name: &str,
    layout: &Layout,
    rows: &[Line],
    count: usize,
    options: &Options,
    notes: &mut Vec<String>,
) -> Result<()> {
    let (first, cols) = (&rows[0], layout.cols);
    let doubt = |cause: String| Err(Error::at(first.number, cause));
    let shown = quote(&first.text);

    let unsettled = options.delimiter.is_none() && options.decimal.is_none();
    if unsettled && layout.delimiter == Delimiter::Comma && cols == 2 && may_be_one_column(rows) {
        let padded =
            |row: &&Line| matches!(row.cells(Delimiter::Comma).nth(1), Some([b'0', _, ..]));
        if let Some(row) = rows.iter().find(padded) {
            let cause =
                "is one number with --decimal comma, or two with --delimiter comma; pass one";
            return Err(Error::at(row.number, format!("{} {cause}", quote(&row.text))));
        }
        if count != 2 {
            notes.push(format!("read {shown} as two numbers; if it is one, pass --decimal comma"));
        }
    }
    let width = first.cells(layout.delimiter).skip(usize::from(layout.row_labels)).count();
    if width > cols && width == count {
        notes.push(format!(
            "skipped the empty cells that end each row, so the matrix is {count}×{cols}"
        ));
    }
    if options.skip_rows.is_some() || layout.row_labels {
        return Ok(());
    }

    let named_market = Format::from_extension(Path::new(name)) == Some(Format::MatrixMarket);
    if (named_market || count != cols) && is_coordinate_list(layout, rows, count) {
        return doubt(format!(
            "{shown} looks like the size line of a Matrix Market file that lacks its '%%MatrixMarket' \
             banner; add the banner, or pass --skip-rows {} to read a table",
            layout.skip
        ));
    }

    let cells = || first.cells(layout.delimiter).take(cols);
    if cols > 1 && count > cols && cells().next() == Some(b"0") && counts_up(cells()) {
        let (row, header) = (layout.skip, first.number);
        let fractions = rows.get(1).is_some_and(|second| second.text.contains(&b'.'));
        if count == cols + 1 && (cols > 2 || fractions) {
            return doubt(format!(
                "{shown} may be column numbers, as pandas writes them, or the first row; pass \
                 --skip-rows {header} to skip it, or --skip-rows {row} to keep it"
            ));
        }
        notes.push(format!("read {shown} as a row; if it is a header, pass --skip-rows {header}"));
    }
    Ok(())
}

/// Whether the table is `rows columns entries`, and then that many lines with indices in range.
fn is_coordinate_list(layout: &Layout, rows: &[Line], count: usize) -> bool {
    let integer = |row: &Line, k: usize| {
        std::str::from_utf8(row.cells(layout.delimiter).nth(k)?).ok()?.parse::<usize>().ok()
    };
    let size = &rows[0];
    let in_range =
        |row, k| integer(row, k).is_some_and(|index| index > 0 && Some(index) <= integer(size, k));
    layout.delimiter != Delimiter::Comma
        && layout.cols == 3
        && count > 1
        && integer(size, 2) == Some(count - 1)
        && rows[1..].iter().all(|row| in_range(row, 0) && in_range(row, 1))
}
