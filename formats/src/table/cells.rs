//! Splits a line of delimited text into cells, and tells what kind of thing a cell holds.

use crate::{Delimiter, number};

/// What programs write for a value that they do not have. Spreadsheets start theirs with `#`.
const MISSING: &[&str] =
    &["na", "n/a", "n.a.", "null", "none", "missing", "true", "false", "-", "--", "?", "..."];
const SPREADSHEET_ERRORS: &[&str] =
    &["#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!", "#SPILL!", "#ERROR!"];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Empty,
    Number,
    /// Not a number, but meant as a value: `12 kg`, `about 1.5`, `n/a`. It is never skipped as a label.
    Damaged,
    Label,
}

pub(super) fn kind(cell: &[u8]) -> Kind {
    if cell.is_empty() {
        return Kind::Empty;
    }
    if number::parse_any(cell).is_some() {
        return Kind::Number;
    }
    let Some(text) = number::plain(cell) else { return Kind::Damaged };
    let bare = text.trim_start_matches([
        '+', '-', '.', ',', '(', '[', '$', '€', '£', '<', '>', '~', '=', '\'', ' ',
    ]);
    let numeric = bare.starts_with(|c: char| c.is_ascii_digit()) && !is_date(&text);
    let fraction = |word: &str| word.contains('.') && number::parse_real(word.as_bytes()).is_some();
    let numeric = numeric || text.rsplit(' ').next().is_some_and(fraction);
    if numeric || is_missing(text.as_bytes()) { Kind::Damaged } else { Kind::Label }
}

/// Whether the cell stands for a value that is not known.
pub(super) fn is_missing(cell: &[u8]) -> bool {
    MISSING.iter().any(|word| cell.eq_ignore_ascii_case(word.as_bytes()))
        || is_spreadsheet_error(cell)
}

/// Three runs of digits joined by the same mark, perhaps with a time after them.
fn is_date(text: &str) -> bool {
    let date = text.split([' ', 'T']).next().unwrap_or(text);
    let digits =
        |part: &str| matches!(part.len(), 1 | 2 | 4) && part.bytes().all(|b| b.is_ascii_digit());
    ['-', '/', '.', ':']
        .iter()
        .any(|&mark| date.split(mark).count() == 3 && date.split(mark).all(digits))
}

fn is_spreadsheet_error(text: &[u8]) -> bool {
    let hashes = text.iter().take_while(|&&byte| byte == b'#').count();
    // A column that is too narrow is saved as a row of hashes.
    let too_narrow = hashes > 2 && text.get(hashes).is_some_and(|byte| b",;\t".contains(byte));
    too_narrow || SPREADSHEET_ERRORS.iter().any(|error| text.starts_with(error.as_bytes()))
}

/// A line without its comment. It is empty if that leaves only blanks and delimiters.
pub(super) fn content(line: &[u8]) -> &[u8] {
    let start = line.trim_ascii_start();
    let comment = start.starts_with(b"#") && !is_spreadsheet_error(start);
    if comment || start.starts_with(b"%") || start.starts_with(b"```") {
        return &[];
    }
    let blank = |at: usize| line.get(at).is_none_or(u8::is_ascii_whitespace);
    let label = quoted_length(line);
    let end =
        memchr::memchr_iter(b'#', line).find(|&at| at > label && blank(at - 1) && blank(at + 1));
    let line = &line[..end.unwrap_or(line.len())];
    // 0x1A is the end-of-file mark of DOS.
    let filler = |byte: &u8| byte.is_ascii_whitespace() || b",;|\"[]\x1A".contains(byte);
    if line.iter().all(filler) { &[] } else { line }
}

/// The cells of a line, without their quotes and the blanks around them.
#[derive(Clone)]
pub(super) struct Cells<'a> {
    rest: Option<&'a [u8]>,
    delimiter: Delimiter,
    /// The row is in brackets, as NumPy prints it.
    printed: bool,
}

impl<'a> Cells<'a> {
    pub fn new(line: &'a [u8], delimiter: Delimiter) -> Self {
        let mut inner = line.trim_ascii();
        inner = inner.strip_suffix(b",").unwrap_or(inner);
        let printed = inner.starts_with(b"[") && inner.ends_with(b"]");
        while let [b'[', rest @ ..] | [rest @ .., b']'] = inner {
            inner = rest;
        }
        Self { rest: Some(if printed { inner } else { line }), delimiter, printed }
    }

    /// The length of the next cell among blanks. A complex number may have blanks around its sign.
    fn spaced_length(&self, text: &[u8], from: usize) -> usize {
        let word_end = |from: usize| {
            from + text[from..]
                .iter()
                .position(u8::is_ascii_whitespace)
                .unwrap_or(text.len() - from)
        };
        let word_start = |from: usize| text.len() - text[from..].trim_ascii_start().len();
        let end = word_end(from);
        let next = word_start(end);
        let joined = match text[next..] {
            [b'+' | b'-', b' ', ..] => word_end(word_start(next + 1)),
            [b'+' | b'-', ..] if self.printed => word_end(next),
            _ => return end,
        };
        let imaginary = |end: usize| matches!(text[end - 1], b'i' | b'j');
        if imaginary(joined) && !imaginary(end) { joined } else { end }
    }
}

impl<'a> Iterator for Cells<'a> {
    type Item = &'a [u8];

    fn next(&mut self) -> Option<&'a [u8]> {
        let mut text = self.rest.take()?;
        let (spaced, delimiter) = (self.delimiter == Delimiter::Space, self.delimiter.byte());
        while let [first, rest @ ..] = text
            && first.is_ascii_whitespace()
            && (spaced || *first != delimiter)
        {
            text = rest;
        }
        let quoted = quoted_length(text);
        let length = match spaced {
            true if text.is_empty() => return None,
            true => self.spaced_length(text, quoted),
            false => {
                memchr::memchr(delimiter, &text[quoted..]).map_or(text.len(), |at| quoted + at)
            }
        };
        self.rest = text.get(length + 1..);
        Some(match text[..length].trim_ascii_end() {
            [b'"', inner @ .., b'"'] | [b'\'', inner @ .., b'\''] => inner.trim_ascii(),
            cell => cell,
        })
    }
}

/// The length of the quoted part that `text` starts with, or 0. A doubled quote does not end it, nor
/// does one that R has put a backslash before.
pub(super) fn quoted_length(text: &[u8]) -> usize {
    if !text.starts_with(b"\"") {
        return 0;
    }
    let mut quotes = memchr::memchr_iter(b'"', text).skip(1);
    let mut length = 0;
    while let Some(at) = quotes.next() {
        length = at + 1;
        match text.get(length) {
            Some(b'"') if text[at - 1] != b'\\' => drop(quotes.next()),
            Some(next) if text[at - 1] == b'\\' && !b",;|\t".contains(next) => {}
            _ => break,
        }
    }
    length
}
