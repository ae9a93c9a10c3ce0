//! Octave's text: the entries of one variable.

use super::variables::is_blank_or_comment;
use super::{Body, Form};
use crate::element::admit;
use crate::error::{Error, Result, no_memory, push};
use crate::phrases::{count, quote};
use crate::run::{Cutter, Sink};
use crate::text::{Parsed, Text};
use crate::{Direction, Element, Header, Options, Run, Source, number, scan};
use num_complex::{Complex32, Complex64};
use std::collections::HashSet;

type Parse<T> = std::result::Result<T, String>;

/// The entries of one block, with the indices that the text gives for them.
#[derive(Default)]
struct Entries<T> {
    indices: Vec<usize>,
    values: Vec<T>,
}

pub(crate) fn read<T: Element>(
    source: &Source,
    header: &Header,
    body: &Body,
    options: &Options,
    sink: Sink<'_, T>,
) -> Result<()> {
    let parser = Parser { source, header, body, options };
    let mut put = |row, col, value| {
        sink(Run { row, col, direction: Direction::Down, values: &[value] });
    };
    match body.form {
        Form::Full(direction) => {
            let length = if direction == Direction::Down { header.rows } else { header.cols };
            let mut cutter = Cutter::new(direction, length, None);
            parser.blocks(|entries, _| {
                cutter.feed(&entries.values, sink);
                Ok(())
            })
        }
        Form::Sparse => parser.blocks(|Entries { indices, values }, _| {
            indices.chunks_exact(2).zip(values).for_each(|(at, &value)| put(at[0], at[1], value));
            Ok(())
        }),
        Form::Diagonal => parser.blocks(|entries, before| {
            entries.values.iter().zip(before..).for_each(|(&value, k)| put(k, k, value));
            Ok(())
        }),
        Form::Permutation(direction) => {
            let mut seen = HashSet::new();
            parser.blocks(|Entries { indices, values }, before| {
                seen.try_reserve(indices.len()).map_err(no_memory).map_err(Error::new)?;
                for ((&index, &one), k) in indices.iter().zip(values).zip(before..) {
                    if !seen.insert(index) {
                        return Err(Error::new(format!("the permutation has {} twice", index + 1)));
                    }
                    if direction == Direction::Down {
                        put(index, k, one)
                    } else {
                        put(k, index, one)
                    }
                }
                Ok(())
            })
        }
        Form::Range { base, limit, step } => (0..header.cols).try_for_each(|col| {
            let value = (base + col as f64 * step).clamp(base.min(limit), base.max(limit));
            put(0, col, admit(value.into(), options.finite).map_err(Error::new)?);
            Ok(())
        }),
    }
}

struct Parser<'a> {
    source: &'a Source,
    header: &'a Header,
    body: &'a Body,
    options: &'a Options,
}

impl Parser<'_> {
    /// Gives `take` the entries of each block, and the count of those before it. They must be as
    /// many as the header says.
    fn blocks<T: Element>(
        &self,
        mut take: impl FnMut(&Entries<T>, usize) -> Result<()>,
    ) -> Result<()> {
        let Body { skip, end, .. } = *self.body;
        let (declared, mut found) = (self.header.stored, 0);
        let expected = count(declared, "entry", "entries");
        let mut text = Text::reopen_until(self.source, skip, end)?;
        text.parse(
            self.options.threads,
            |entries, lines| self.line(entries, lines.current()),
            |Parsed { state: entries, .. }: &Parsed<Entries<T>>, _| {
                let before = found;
                found += entries.values.len();
                if found as u64 > declared {
                    let cause = format!("the header declares {expected}, but more follow");
                    return Err(Error::at(skip, cause));
                }
                take(entries, before)
            },
        )?;
        if (found as u64) < declared {
            let cause = format!("the variable is truncated: it ends after {found} of {expected}");
            return Err(Error::at(text.line, cause));
        }
        Ok(())
    }

    fn line<T: Element>(&self, entries: &mut Entries<T>, line: &[u8]) -> Parse<()> {
        if is_blank_or_comment(line) {
            return Ok(());
        }
        let Header { rows, cols, .. } = *self.header;
        let words = line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
        let (bounds, width): (&[usize], _) = match self.body.form {
            Form::Full(Direction::Across) => (&[], cols),
            Form::Sparse => (&[rows, cols], 3),
            Form::Permutation(_) => (&[rows], 1),
            _ => (&[], 1),
        };
        let mut found = 0;
        for word in words {
            if let Some(&bound) = bounds.get(found) {
                let index = number::whole(word).filter(|index| (1..=bound).contains(index));
                let outside = || format!("{} is no index of the {rows}×{cols} matrix", quote(word));
                push(&mut entries.indices, index.ok_or_else(outside)? - 1)?;
            } else {
                push(&mut entries.values, admit(self.value(word)?, self.options.finite)?)?;
            }
            found += 1;
        }
        if found != width {
            let found = count(found, "number", "numbers");
            return Err(format!("the line has {found}, but by the header it should have {width}"));
        }
        if let Form::Permutation(_) = self.body.form {
            push(&mut entries.values, T::narrow(Complex64::ONE))?;
        }
        Ok(())
    }

    /// `1.5`, or in a complex variable `(1.5,-2)`.
    fn value(&self, word: &[u8]) -> Parse<Complex64> {
        let real = |word: &[u8]| match scan::leading(word) {
            Some((value, [])) => Ok(value),
            _ if word == b"NA" => Ok(f64::NAN),
            _ => number::parse_real(word).ok_or_else(|| number::why_not(word)),
        };
        let value = match (word, memchr::memchr(b',', word)) {
            ([b'(', .., b')'], Some(comma)) if self.header.complex => {
                Complex64::new(real(&word[1..comma])?, real(&word[comma + 1..word.len() - 1])?)
            }
            _ => real(word)?.into(),
        };
        // The digits are only as many as tell one number of single precision from the next.
        Ok(if self.header.single { Complex32::narrow(value).widen() } else { value })
    }
}
