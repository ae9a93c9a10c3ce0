//! The first pass over delimited text, which counts its rows and finds its decimal mark.

use super::layout::Layout;
use crate::error::{Error, Result};
use crate::number;
use crate::phrases::{Size, quote};
use crate::text::{Parsed, Text};
use crate::{Decimal, Delimiter, Options, Source};

/// A cell that is evidence of something, with its line.
type Witness = Option<(u64, Vec<u8>)>;

#[derive(Default)]
pub(super) struct Survey {
    pub rows: usize,
    pub complex: bool,
    /// The first cell that is a number only with a decimal point.
    point: Witness,
    /// The first that is one only with a decimal comma.
    comma: Witness,
    /// The first that is a different number with each, such as `1,234`.
    either: Witness,
}

impl Survey {
    pub fn take(source: &Source, layout: &Layout, options: &Options) -> Result<Self> {
        let mut all = Self::default();
        Text::reopen(source, layout.skip)?.parse(
            options.threads,
            |survey: &mut Self, lines| {
                let line = lines.passed + 1;
                let row = layout.row(lines.current(), options, |cell| survey.see(cell, line))?;
                survey.rows += usize::from(row);
                Ok(())
            },
            |Parsed { state: block, .. }, before| {
                all.rows += block.rows;
                all.complex |= block.complex;
                let pairs = [
                    (&mut all.point, &block.point),
                    (&mut all.comma, &block.comma),
                    (&mut all.either, &block.either),
                ];
                for (first, next) in pairs.into_iter().filter(|(first, _)| first.is_none()) {
                    *first = next.clone().map(|(line, cell)| (before + line, cell));
                }
                all.check_size(layout.cols, options)
            },
        )?;
        Ok(all)
    }

    fn see(&mut self, cell: &[u8], line: u64) -> std::result::Result<(), String> {
        let point = number::parse(cell, Decimal::Point);
        // An integer says nothing, and nor does one more number that is like many before it.
        let settled = self.point.is_some() && point.is_some() && !may_be_grouped(cell);
        let plain = || point.is_some() && memchr::memchr2(b'.', b',', cell).is_none();
        let comma = if settled || plain() { point } else { number::parse(cell, Decimal::Comma) };
        self.complex |= point.or(comma).ok_or_else(|| number::why_not(cell))?.complex;
        let witness = match (point, comma) {
            (Some(a), Some(b)) if a == b || a.value.is_nan() => return Ok(()),
            (Some(_), Some(_)) => &mut self.either,
            (Some(_), None) => &mut self.point,
            (None, _) => &mut self.comma,
        };
        witness.get_or_insert_with(|| (line, cell.to_vec()));
        Ok(())
    }

    fn check_size(&self, cols: usize, options: &Options) -> Result<()> {
        let needed = Size(self.rows as f64 * cols as f64 * if self.complex { 16.0 } else { 8.0 });
        match options.memory.map(|bytes| Size(bytes as f64)) {
            Some(available) if needed > available => Err(Error::new(format!(
                "its first {} rows alone need more than the {available} of memory that is available",
                self.rows
            ))),
            _ => Ok(()),
        }
    }

    /// The decimal mark that the numbers show, or that convention gives where they show none.
    pub fn decimal(&self, delimiter: Delimiter, notes: &mut Vec<String>) -> Result<Decimal> {
        let shown = match (&self.point, &self.comma) {
            (Some((point_line, point)), Some((line, comma))) => {
                let (comma, point) = (quote(comma), quote(point));
                let cause = format!(
                    "{comma} has a decimal comma, but {point} on line {point_line} has a decimal point"
                );
                return Err(Error::at(*line, cause));
            }
            (Some(_), None) => Some(Decimal::Point),
            (None, Some(_)) => Some(Decimal::Comma),
            (None, None) => None,
        };
        let Some((line, cell)) = &self.either else { return Ok(shown.unwrap_or(Decimal::Point)) };
        let mark = if cell.contains(&b',') { Decimal::Comma } else { Decimal::Point };
        let usual = if delimiter == Delimiter::Semicolon { Decimal::Comma } else { Decimal::Point };
        let value =
            |decimal| number::parse(cell, decimal).map_or(f64::NAN, |number| number.value.re);
        let cell = quote(cell);
        match shown {
            Some(shown) if shown == mark => Ok(shown),
            Some(shown) => {
                notes.push(format!(
                    "read {cell} on line {line} as {}, with grouped thousands",
                    value(shown)
                ));
                Ok(shown)
            }
            None if mark == usual => {
                if mark == Decimal::Comma {
                    let value = value(mark);
                    notes.push(format!(
                        "read {cell} as {value}; for thousands, pass --decimal point"
                    ));
                }
                Ok(mark)
            }
            None => {
                let (point, comma) = (value(Decimal::Point), value(Decimal::Comma));
                let cause = format!(
                    "{cell} is {point} with --decimal point and {comma} with --decimal comma, and no \
                     other number in the file tells which; pass one of the two"
                );
                Err(Error::at(*line, cause))
            }
        }
    }
}

/// A quick test that rules out most numbers with a decimal point.
fn may_be_grouped(cell: &[u8]) -> bool {
    cell.len() > 4 && cell[cell.len() - 4] == b','
}
