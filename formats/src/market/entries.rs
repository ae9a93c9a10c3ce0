//! Matrix Market: the entries, one to a line.

use super::{Body, is_blank_or_comment, starts_comment};
use crate::element::admit;
use crate::error::{Error, Result, no_memory, push};
use crate::phrases::{count, quote};
use crate::run::{Cutter, Sink};
use crate::text::{Lines, Parsed, Text};
use crate::{Direction, Element, Header, Options, Run, Source, Symmetry, number, scan};
use num_complex::Complex64;
use std::collections::HashSet;

type Parse<T> = std::result::Result<T, String>;

/// The entries of one block. An array file has no positions.
#[derive(Default)]
struct Entries<T> {
    positions: Vec<(usize, usize)>,
    values: Vec<T>,
}

struct Parser<'a> {
    source: &'a Source,
    header: &'a Header,
    body: &'a Body,
    options: &'a Options,
}

pub(crate) fn read<T: Element>(
    source: &Source,
    header: &Header,
    body: &Body,
    options: &Options,
    sink: Sink<'_, T>,
) -> Result<()> {
    let parser = Parser { source, header, body, options };
    if header.sparse { parser.coordinate(sink) } else { parser.array(sink) }
}

impl Parser<'_> {
    fn array<T: Element>(&self, sink: Sink<'_, T>) -> Result<()> {
        let Header { rows, symmetry, .. } = *self.header;
        let below_diagonal = match symmetry {
            Symmetry::General => None,
            Symmetry::SkewSymmetric => Some(1),
            Symmetry::Symmetric | Symmetry::Hermitian => Some(0),
        };
        let mut cutter = Cutter::new(Direction::Down, rows, below_diagonal);
        self.blocks(&mut |parsed: &Parsed<Entries<T>>, before| {
            let (mut fed, mut fault) = (0, None);
            cutter.feed(&parsed.state.values, &mut |run| {
                if run.row == run.col && fault.is_none() {
                    let cause = self.check_diagonal(run.row, run.values[0].widen()).err();
                    fault = cause.map(|cause| Error::at(before + line_of(parsed, fed), cause));
                }
                fed += run.values.len();
                sink(run);
            });
            fault.map_or(Ok(()), Err)
        })
    }

    fn coordinate<T: Element>(&self, sink: Sink<'_, T>) -> Result<()> {
        let symmetry = self.header.symmetry;
        let (mut above, mut below) = (false, false);
        self.blocks(&mut |parsed: &Parsed<Entries<T>>, _| {
            for (&(i, j), &value) in parsed.state.positions.iter().zip(&parsed.state.values) {
                let flip = symmetry != Symmetry::General && i < j;
                (above, below) = (above || flip, below || i > j);
                let (row, col, value) =
                    if flip { (j, i, symmetry.mirror(value)) } else { (i, j, value) };
                sink(Run { row, col, direction: Direction::Down, values: &[value] });
            }
            Ok(())
        })?;
        if above && below { self.refuse_mirrored_pairs::<T>() } else { Ok(()) }
    }

    /// The format stores the lower triangle, but an entry above it has one meaning too, unless its
    /// mirror image is also there: summing those would double a matrix that was written in full.
    fn refuse_mirrored_pairs<T: Element>(&self) -> Result<()> {
        let mut seen = HashSet::new();
        self.blocks(&mut |parsed: &Parsed<Entries<T>>, before| {
            seen.try_reserve(parsed.state.positions.len()).map_err(no_memory).map_err(Error::new)?;
            for (k, &(i, j)) in parsed.state.positions.iter().enumerate() {
                if i != j && seen.insert((i, j)) && seen.contains(&(j, i)) {
                    let (i, j, symmetry) = (i + 1, j + 1, self.header.symmetry.keyword());
                    let cause = format!(
                        "both ({i}, {j}) and ({j}, {i}) are given, but a {symmetry} file stores one \
                         triangle; remove the other, or say 'general' in the banner"
                    );
                    return Err(Error::at(before + line_of(parsed, k), cause));
                }
            }
            Ok(())
        })
    }

    /// One pass over the entries, which must be as many as the size line says.
    fn blocks<T: Element>(&self, take: Take<'_, T>) -> Result<()> {
        let (declared, size_line) = (self.header.stored, self.body.size_line);
        let expected = count(declared, "entry", "entries");
        let mut text = Text::reopen(self.source, size_line)?;
        let mut found = 0;
        text.parse(
            self.options.threads,
            |entries, lines| self.entry(entries, &mut lines.rest),
            |parsed: &Parsed<Entries<T>>, before| {
                let room = declared - found;
                if parsed.state.values.len() as u64 > room {
                    let cause = format!("an extra entry: line {size_line} declares {expected}");
                    return Err(Error::at(before + line_of(parsed, room as usize), cause));
                }
                found += parsed.state.values.len() as u64;
                take(parsed, before)
            },
        )?;
        if found < declared {
            let cause = format!("the file is truncated: it ends after {found} of {expected}");
            return Err(Error::at(text.line, cause));
        }
        Ok(())
    }

    /// Parses a line, and stops at its end or its comment. What is left of the block is kept in
    /// registers only if all that takes `rest` is inlined.
    #[inline(always)]
    fn entry<T: Element>(&self, entries: &mut Entries<T>, rest: &mut &[u8]) -> Parse<()> {
        if at_end(rest) {
            return Ok(());
        }
        let (header, start) = (self.header, *rest);
        let (mut i, mut j) = (0, 0);
        if header.sparse {
            i = self.index(rest, "row", header.rows)?;
            if !header.vector {
                self.expect_more(rest, start)?;
                j = self.index(rest, "column", header.cols)?;
            }
        }
        let mut value = Complex64::new(1.0, 0.0);
        if !self.body.pattern {
            self.expect_more(rest, start)?;
            value.re = real(rest)?;
        }
        if header.complex {
            self.expect_more(rest, start)?;
            value.im = real(rest)?;
        }
        if !at_end(rest) {
            return Err(self.wrong_form("many", start));
        }
        let element = admit(value, self.options.finite)?;
        if header.sparse {
            if i == j {
                self.check_diagonal(i, value)?;
            }
            push(&mut entries.positions, (i, j))?;
        }
        push(&mut entries.values, element)
    }

    #[inline(always)]
    fn expect_more(&self, rest: &mut &[u8], start: &[u8]) -> Parse<()> {
        if at_end(rest) { Err(self.wrong_form("few", start)) } else { Ok(()) }
    }

    #[cold]
    fn wrong_form(&self, amount: &str, start: &[u8]) -> String {
        let Header { sparse, vector, complex, .. } = *self.header;
        let fields = [
            (sparse, "row"),
            (sparse && !vector, "column"),
            (!complex && !self.body.pattern, "value"),
            (complex, "real imaginary"),
        ];
        let form: Vec<_> = fields.iter().filter(|field| field.0).map(|field| field.1).collect();
        let (line, form) = (quote(Lines::new(start).current()), form.join(" "));
        let cut = amount == "few" && Lines::new(start).current().len() == start.len();
        let hint = if cut { "; the file seems truncated" } else { "" };
        format!("{line} has too {amount} numbers: by the banner, each line is '{form}'{hint}")
    }

    /// An index, counted from 0.
    #[inline(always)]
    fn index(&self, rest: &mut &[u8], what: &str, most: usize) -> Parse<usize> {
        let token = token(rest);
        let index = number::whole(token).filter(|index| (1..=most).contains(index));
        index.map(|index| index - 1).ok_or_else(|| self.wrong_index(token, what))
    }

    #[cold]
    fn wrong_index(&self, token: &[u8], what: &str) -> String {
        let Header { rows, cols, .. } = self.header;
        match number::whole(token) {
            Some(0) => format!("{what} 0 is out of range: Matrix Market counts from 1"),
            Some(index) => format!("{what} {index} is outside the {rows}×{cols} matrix"),
            None => format!("{} is not a {what} index of the {rows}×{cols} matrix", quote(token)),
        }
    }

    fn check_diagonal(&self, index: usize, value: Complex64) -> Parse<()> {
        let rule = match self.header.symmetry {
            Symmetry::SkewSymmetric if value != Complex64::ZERO => "zero in a skew-symmetric",
            // A product such as B·Bᴴ can leave rounding errors in the imaginary part.
            Symmetry::Hermitian if value.im.abs() > 1e-12 * value.re.abs() => "real in a Hermitian",
            _ => return Ok(()),
        };
        Err(format!("the diagonal entry ({0}, {0}) must be {rule} matrix", index + 1))
    }
}

type Take<'a, T> = &'a mut dyn FnMut(&Parsed<Entries<T>>, u64) -> Result<()>;

/// The line, within its block, of the block's entry `k`.
fn line_of<S>(parsed: &Parsed<S>, k: usize) -> u64 {
    let mut lines = Lines::new(&parsed.block);
    lines.by_ref().filter(|line| !is_blank_or_comment(line)).nth(k);
    lines.passed
}

/// Skips blanks, and says whether the line has no more numbers.
#[inline(always)]
fn at_end(rest: &mut &[u8]) -> bool {
    while let [b' ' | b'\t' | b'\x0C', after @ ..] = *rest {
        *rest = after;
    }
    rest.first().is_none_or(|&byte| byte == b'\n' || byte == b'\r' || starts_comment(byte))
}

#[inline(always)]
fn token<'a>(rest: &mut &'a [u8]) -> &'a [u8] {
    let length = rest.iter().position(u8::is_ascii_whitespace).unwrap_or(rest.len());
    let token;
    (token, *rest) = rest.split_at(length);
    token
}

#[inline(always)]
fn real(rest: &mut &[u8]) -> Parse<f64> {
    // The usual number is parsed where it lies, with no search for its end.
    if let Some((value, after)) = scan::leading(rest)
        && after.first().is_none_or(u8::is_ascii_whitespace)
    {
        *rest = after;
        return Ok(value);
    }
    let token = token(rest);
    number::parse_real(token).ok_or_else(|| number::why_not(token))
}
