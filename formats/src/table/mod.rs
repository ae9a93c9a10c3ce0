//! Delimited text, as spreadsheets, MATLAB, NumPy, pandas and R write it.
//!
//! The first lines give the delimiter and the layout. A pass over the whole text then gives the
//! number of rows and the decimal mark, and only a later pass delivers values.

mod advice;
mod cells;
mod doubts;
mod labels;
mod layout;
mod sample;
mod survey;

pub(crate) use layout::Layout;

use crate::element::admit;
use crate::error::{Error, Result, push};
use crate::phrases::{count, quote};
use crate::run::{Cutter, Sink};
use crate::text::{Parsed, Text};
use crate::{Decimal, Delimiter, Direction, Element, Format, Header, Options, Source, number};
use cells::Cells;
use sample::Sample;
use survey::Survey;

type Parse<T> = std::result::Result<T, String>;

pub(crate) fn open(source: &Source, options: &Options) -> Result<(Header, Layout)> {
    let sample = Sample::take(Text::reopen(source, 0)?, options.skip_rows.unwrap_or(0))?;
    if sample.lines.len() == sample.skipped {
        let below = if options.skip_rows > Some(0) { " below the skipped rows" } else { "" };
        return Err(Error::new(format!("the file is empty{below}: it holds no numbers")));
    }
    let (table, mut notes) = (sample.table(options), Vec::new());
    let layout = Layout::find(&table, sample.skipped, options, &mut notes)?;
    let rows = &sample.lines[table.position(layout.first_row)..];

    let unsettled = options.decimal.is_none() && options.delimiter.is_none();
    let commas = layout.delimiter == Delimiter::Comma && doubts::may_be_one_column(rows);
    if options.expect_decimal_commas && unsettled && commas {
        let (mut header, layout) =
            open(source, &Options { decimal: Some(Decimal::Comma), ..options.clone() })?;
        header.notes.push("read the commas as decimal marks, as in the other file".into());
        return Ok((header, layout));
    }

    let survey =
        Survey::take(source, &layout, options).map_err(|e| table.explain(&layout, e, options))?;
    let decimal = match options.decimal {
        Some(given) => given,
        None => survey.decimal(layout.delimiter, &mut notes)?,
    };
    doubts::check(source.name(), &layout, rows, survey.rows, options, &mut notes)?;
    let header = Header::new(Format::Delimited(layout.delimiter), survey.rows, layout.cols);
    Ok((Header { complex: survey.complex, decimal, notes, ..header }, layout))
}

pub(crate) fn read<T: Element>(
    source: &Source,
    header: &Header,
    layout: &Layout,
    options: &Options,
    sink: Sink<'_, T>,
) -> Result<()> {
    let changed = || Error::new("the file changed while it was in use");
    let value = |cell: &[u8]| match number::parse(cell, header.decimal) {
        Some(number) => admit(number.value, options.finite),
        None => Err(format!("{} is not a number with the given --decimal", quote(cell))),
    };
    let mut cutter = Cutter::new(Direction::Across, header.cols, None);
    let mut left = header.stored;
    Text::reopen(source, layout.skip)?.parse(
        options.threads,
        |values: &mut Vec<T>, lines| {
            layout.row(lines.current(), options, |cell| push(values, value(cell)?)).map(drop)
        },
        |Parsed { state: values, .. }, _| {
            left = left.checked_sub(values.len() as u64).ok_or_else(changed)?;
            cutter.feed(values, sink);
            Ok(())
        },
    )?;
    if left == 0 { Ok(()) } else { Err(changed()) }
}

impl Layout {
    /// Gives `take` each cell that should be a number, and says whether the line was a row.
    fn row(
        &self,
        line: &[u8],
        options: &Options,
        mut take: impl FnMut(&[u8]) -> Parse<()>,
    ) -> Parse<bool> {
        let line = cells::content(line);
        if line.is_empty() {
            return Ok(false);
        }
        let mut cells = Cells::new(line, self.delimiter);
        let labels = usize::from(self.row_labels);
        if self.row_labels {
            let label = cells.next().unwrap_or_default();
            if options.row_labels.is_none() && label.eq_ignore_ascii_case(b"total") {
                return Err("a row of totals is no part of a matrix; remove it, or keep it with \
                            --row-labels yes"
                    .into());
            }
        }
        let mut found = 0;
        for cell in cells.by_ref().take(self.cols) {
            found += 1;
            let result = if cell.is_empty() { Err("the cell is empty".into()) } else { take(cell) };
            result.map_err(|cause| format!("column {}: {cause}", labels + found))?;
        }
        found += cells.zip(1..).filter(|(cell, _)| !cell.is_empty()).last().map_or(0, |(_, k)| k);
        if found != self.cols {
            let (found, first, cols) = (count(found, "value", "values"), self.first_row, self.cols);
            return Err(format!(
                "ragged row: it has {found}, but the row on line {first} has {cols}"
            ));
        }
        Ok(true)
    }
}
