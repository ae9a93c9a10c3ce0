//! Matrix Market: the banner and the size line.

mod entries;

pub(crate) use entries::read;

use crate::error::{Error, Result};
use crate::phrases::quote;
use crate::text::Text;
use crate::{Format, Header, Symmetry};

const BANNER_FORM: &str = "as in '%%MatrixMarket matrix coordinate real general'";

/// What the header does not say about the entries.
pub(crate) struct Body {
    /// Entries have positions and no values; each stands for 1.
    pattern: bool,
    /// The number of the size line, after which the entries start.
    size_line: u64,
}

/// Reads up to the size line, or gives `None` if the text is not Matrix Market.
pub(crate) fn open(mut text: Text<'_>) -> Result<Option<(Header, Body)>> {
    let (mut header, pattern) = loop {
        let Some((number, line)) = text.next_line()? else { return Ok(None) };
        if let Some(words) = banner_words(line) {
            break banner(&words).map_err(|cause| Error::at(number, cause))?;
        }
        if !is_blank_or_comment(line) {
            return Ok(None);
        }
    };
    loop {
        match text.next_line()? {
            None => return Err(Error::at(text.line, "the file is truncated: it has no size line")),
            Some((_, line)) if is_blank_or_comment(line) => {}
            Some((size_line, line)) => {
                size(line, &mut header).map_err(|cause| Error::at(size_line, cause))?;
                return Ok(Some((header, Body { pattern, size_line })));
            }
        }
    }
}

/// A backquote starts the fence that comes along when a file is copied from Markdown.
fn starts_comment(byte: u8) -> bool {
    matches!(byte, b'%' | b'#' | b'`')
}

fn is_blank_or_comment(line: &[u8]) -> bool {
    line.trim_ascii().first().is_none_or(|&byte| starts_comment(byte))
}

/// The words after `%%MatrixMarket`, in lower case, if this line is a banner.
fn banner_words(line: &[u8]) -> Option<Vec<String>> {
    let line = crate::number::plain(line)?.to_ascii_lowercase();
    let words = line.trim_start_matches(['%', ' ', '\t']).strip_prefix("matrixmarket")?;
    Some(words.split_whitespace().map(str::to_owned).collect())
}

/// A header without its size, and whether the field is `pattern`.
fn banner(words: &[String]) -> std::result::Result<(Header, bool), String> {
    // `banner_words` has turned no-break spaces into apostrophes.
    if words.iter().any(|word| word.contains('\'')) {
        return Err("the banner has no-break spaces or quotes; use plain spaces".into());
    }
    let word = |k: usize, what: &str| {
        let word = words.get(k).map(String::as_str);
        word.ok_or_else(|| format!("the banner does not give the {what}, {BANNER_FORM}"))
    };
    let unknown = |word: &str, choices: &str| {
        Err(format!("the banner has {} where {choices} belongs", quote(word.as_bytes())))
    };
    let mut header = Header::new(Format::MatrixMarket, 0, 0);
    header.vector = match word(0, "object")? {
        "matrix" => false,
        "vector" => true,
        other => return unknown(other, "matrix or vector"),
    };
    header.sparse = match word(1, "format")? {
        "coordinate" => true,
        "array" => false,
        other => return unknown(other, "coordinate or array"),
    };
    let field = word(2, "field")?;
    match field {
        "real" | "double" | "integer" | "unsigned-integer" => {}
        "complex" => header.complex = true,
        "pattern" if header.sparse => {}
        "pattern" => return Err("a pattern file must be in coordinate format, not array".into()),
        other => return unknown(other, "real, integer, complex or pattern"),
    }
    header.symmetry = match word(3, "symmetry")? {
        "general" => Symmetry::General,
        "hermitian" if header.complex => Symmetry::Hermitian,
        "symmetric" | "hermitian" => Symmetry::Symmetric,
        "skew-symmetric" => Symmetry::SkewSymmetric,
        other => return unknown(other, "general, symmetric, skew-symmetric or hermitian"),
    };
    Ok((header, field == "pattern"))
}

fn size(line: &[u8], header: &mut Header) -> std::result::Result<(), String> {
    let words = line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
    let words = words.take_while(|word| !starts_comment(word[0])).take(4);
    let numbers: Option<Vec<usize>> = words.map(crate::number::whole).collect();
    let entries;
    (header.rows, header.cols, entries) = match (header.vector, header.sparse, numbers.as_deref()) {
        (false, true, Some(&[rows, cols, entries])) => (rows, cols, entries),
        (false, false, Some(&[rows, cols])) => (rows, cols, 0),
        (true, true, Some(&[rows, entries])) => (rows, 1, entries),
        (true, false, Some(&[rows])) => (rows, 1, 0),
        (vector, sparse, _) => {
            let shape = if vector { "length" } else { "rows columns" };
            let entries = if sparse { " entries" } else { "" };
            return Err(format!("the size line should be '{shape}{entries}', not {}", quote(line)));
        }
    };
    let Header { rows, cols, symmetry, .. } = *header;
    if symmetry != Symmetry::General && rows != cols {
        return Err(format!("a {} matrix must be square, not {rows}×{cols}", symmetry.keyword()));
    }
    let all = rows as u128 * cols as u128;
    let stored = match symmetry {
        _ if header.sparse => entries as u128,
        Symmetry::General => all,
        Symmetry::SkewSymmetric => (all - rows as u128) / 2,
        Symmetry::Symmetric | Symmetry::Hermitian => (all + rows as u128) / 2,
    };
    header.stored = stored.try_into().unwrap_or(u64::MAX);
    Ok(())
}
