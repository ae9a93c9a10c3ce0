//! Numbers as programs and people write them.

use crate::Decimal;
use crate::legacy::to_text;
use num_complex::Complex64;

/// A cell that holds a number.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Number {
    pub value: Complex64,
    /// Whether it is written with an imaginary part, even a zero one.
    pub complex: bool,
}

/// No number is longer, and a limit keeps the search through a wrong guess at a cell short.
const LONGEST: usize = 4096;

/// Reads a real or complex number.
#[inline]
pub(crate) fn parse(cell: &[u8], decimal: Decimal) -> Option<Number> {
    if decimal == Decimal::Point
        && let Some((re, [])) = crate::scan::leading(cell)
    {
        return Some(Number { value: re.into(), complex: false });
    }
    let text = plain(cell)?;
    if let Some(re) = real(&text, decimal) {
        return Some(Number { value: re.into(), complex: false });
    }
    Some(Number { value: complex(&text, decimal)?, complex: true })
}

/// Reads a real number with a decimal point, and no marks between thousands.
pub(crate) fn parse_real(token: &[u8]) -> Option<f64> {
    real(&plain(token).filter(|text| !text.contains([',', '\'']))?, Decimal::Point)
}

/// A count or an index. Programs that know only floats write these as `3.0` or `3e+00`.
#[inline]
pub(crate) fn whole(token: &[u8]) -> Option<usize> {
    let push = |number: usize, digit: &u8| {
        number.checked_mul(10)?.checked_add(char::from(*digit).to_digit(10)? as usize)
    };
    token.iter().try_fold(0, push).or_else(|| {
        let exact = 0.0..2f64.powi(f64::MANTISSA_DIGITS as i32);
        let value = parse_real(token).filter(|v| exact.contains(v) && v.fract() == 0.0)?;
        usize::try_from(value as u64).ok()
    })
}

/// Reads a number under either decimal mark.
pub(crate) fn parse_any(cell: &[u8]) -> Option<Number> {
    parse(cell, Decimal::Point).or_else(|| parse(cell, Decimal::Comma))
}

/// Replaces typographic signs and full-width forms by ASCII, and every mark that can only stand
/// between thousands by an apostrophe.
pub(crate) fn plain(cell: &[u8]) -> Option<String> {
    let ascii = |c: char| match c {
        '\u{2212}' | '\u{2013}' => '-',
        '\u{A0}' | '\u{202F}' | '\u{2009}' | '\u{2019}' => '\'',
        '\u{FF01}'..='\u{FF5E}' => char::from((u32::from(c) - 0xFEE0) as u8),
        _ => c,
    };
    (cell.len() <= LONGEST).then(|| to_text(cell).trim().chars().map(ascii).collect())
}

fn real(text: &str, decimal: Decimal) -> Option<f64> {
    let (mark, other) = if decimal == Decimal::Point { ('.', ',') } else { (',', '.') };
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let in_whole = |c: char| c.is_ascii_digit() || c == other || c == '\'';
    let (whole, tail) =
        unsigned.split_at(unsigned.find(|c| !in_whole(c)).unwrap_or(unsigned.len()));
    if whole.contains([other, '\'']) {
        let mut groups = whole.split([other, '\'']);
        let first = groups.next()?;
        let thousands = (1..=3).contains(&first.len()) && !first.starts_with('0');
        // Nobody groups the digits of a number that has an exponent.
        if !thousands || groups.any(|group| group.len() != 3) || tail.contains(char::is_alphabetic)
        {
            return None;
        }
    }
    // A comma at either end is a delimiter, not a decimal mark.
    if tail.contains(other) || tail == "," || unsigned.starts_with(',') {
        return None;
    }
    let standard = |c| match c {
        'd' | 'D' | 'q' | 'Q' => 'e',
        _ if c == mark => '.',
        _ => c,
    };
    let digits = whole.chars().filter(char::is_ascii_digit);
    let sign = text[..text.len() - unsigned.len()].chars();
    let mut number: String = sign.chain(digits).chain(tail.chars().map(standard)).collect();
    // Fortran drops the letter from an exponent of three digits, as in `0.3-129`.
    if let [b'.' | b',', fraction @ .., b'+' | b'-', b'1'..=b'9', b'0'..=b'9', b'0'..=b'9'] =
        tail.as_bytes()
        && fraction.iter().all(u8::is_ascii_digit)
    {
        number.insert(number.len() - "-129".len(), 'e');
    }
    let value: f64 = fast_float2::parse(number).ok()?;
    // Digits that overflow do not stand for infinity.
    (value.is_finite() || !text.contains(|c: char| c.is_ascii_digit())).then_some(value)
}

/// `1+2j` and `(1+2j)` from NumPy, `1 + 2i` from MATLAB, and `2i`. Parentheses around a real
/// number are not accepted anywhere: accountants mean a minus sign by them.
fn complex(text: &str, decimal: Decimal) -> Option<Complex64> {
    let text = text.strip_prefix('(').and_then(|text| text.strip_suffix(')')).unwrap_or(text);
    let text = text.trim().strip_suffix(['i', 'j', 'I', 'J'])?;
    let bytes = text.as_bytes();
    let joins = |&k: &usize| b"+-".contains(&bytes[k]) && !b"eEdD".contains(&bytes[k - 1]);
    let Some(at) = (1..bytes.len()).find(joins) else {
        return Some(Complex64::new(0.0, real(text, decimal)?));
    };
    let re = real(text[..at].trim_end(), decimal)?;
    let im = real(text[at + 1..].trim_start(), decimal)?;
    Some(Complex64::new(re, if bytes[at] == b'-' { -im } else { im }))
}

/// Says why a token was not read as a number.
pub(crate) fn why_not(token: &[u8]) -> String {
    let overflows = fast_float2::parse::<f64, _>(token).is_ok_and(f64::is_infinite);
    let cause = if overflows { "is too large for double precision" } else { "is not a number" };
    format!("{} {cause}", crate::phrases::quote(token))
}
