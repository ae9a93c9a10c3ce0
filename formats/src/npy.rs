//! NumPy's `.npy`: a Python dictionary that describes the array, then its raw values.
//!
//! The dictionary has three keys and a fixed form, so it is read here and not by a parser of
//! Python literals, whose time and memory a file could drive without bound.

use crate::decode::{self, Content, NPY_MAGIC};
use crate::element::admit;
use crate::error::{Error, Result};
use crate::phrases::quote;
use crate::run::{Cutter, Sink};
use crate::{Direction, Element, Format, Header, Options, Source};
use num_complex::Complex64;
use std::io::{self, Read};

/// The limit of the format's first version, and far more than a matrix needs.
const LONGEST_DICTIONARY: usize = 65535;

/// Values converted at a time; they stay in L2.
const BATCH: usize = 8192;

/// Each type, with the other names that `numpy.dtype` takes for it. A C `long` is taken to have 64
/// bits; where it had 32, the file is found to be too short.
const SPELLINGS: [(&str, &str); 14] = [
    ("f8", "d float64 double float float_"),
    ("f4", "f float32 single"),
    ("f2", "e float16 half"),
    ("c16", "D complex128 cdouble complex complex_"),
    ("c8", "F complex64 csingle"),
    ("i8", "q l p n int64 longlong long int int_ intp"),
    ("i4", "i int32 intc"),
    ("i2", "h int16 short"),
    ("i1", "b int8 byte"),
    ("u8", "Q L P N uint64 ulonglong ulong uint uintp"),
    ("u4", "I uint32 uintc"),
    ("u2", "H uint16 ushort"),
    ("u1", "B uint8 ubyte"),
    ("b1", "? bool bool_"),
];

/// How the values are stored.
pub(crate) struct Body {
    /// Converts little-endian numbers: whole values, or the parts of complex ones.
    convert: fn(&[u8], &mut Vec<f64>),
    /// The bytes of one such number.
    width: usize,
    big_endian: bool,
    direction: Direction,
}

/// Reads up to the first value.
pub(crate) fn open(input: &mut dyn Read) -> Result<(Header, Body)> {
    let dictionary = dictionary(input)?;
    let damaged = |key| Error::new(format!("the NumPy header has no valid '{key}'"));
    let value = |key| value_of(&dictionary, key).ok_or_else(|| damaged(key));

    let descr = value("descr")?;
    if descr.starts_with('[') {
        return Err(Error::new("the array has named fields; save a plain array of numbers"));
    }
    // Python 2 marked a Unicode string.
    let descr = descr.strip_prefix('u').unwrap_or(descr);
    let descr = descr.strip_prefix('\'').and_then(|text| text.split('\'').next());
    let descr = descr.ok_or_else(|| damaged("descr"))?;
    let shape = shape(value("shape")?).ok_or_else(|| damaged("shape"))?;
    let (rows, cols) = match shape[..] {
        [rows] => (rows, 1),
        [rows, cols] => (rows, cols),
        _ => {
            let found = shape.len();
            return Err(Error::new(format!("the array has {found} dimensions, not one or two")));
        }
    };
    let direction = match value("fortran_order")? {
        order if order.starts_with("True") => Direction::Down,
        order if order.starts_with("False") && cols == 1 => Direction::Down,
        order if order.starts_with("False") => Direction::Across,
        _ => return Err(damaged("fortran_order")),
    };

    macro_rules! stored_as {
        ($type:ty, $widen:expr) => {{
            let convert: fn(&[u8], &mut Vec<f64>) = |bytes, out| {
                let numbers = bytes.as_chunks().0.iter().map(|&raw| <$type>::from_le_bytes(raw));
                out.extend(numbers.map($widen));
            };
            (convert, size_of::<$type>())
        }};
    }
    let code = descr.strip_prefix(['<', '>', '|', '=']).unwrap_or(descr);
    let spelled = |(_, others): &&(&str, &str)| others.split(' ').any(|other| other == code);
    let code = SPELLINGS.iter().find(spelled).map_or(code, |(usual, _)| usual);
    let (convert, width) = match code {
        "f8" | "c16" => stored_as!(f64, |x| x),
        "f4" | "c8" => stored_as!(f32, f64::from),
        "f2" => stored_as!(u16, half),
        "i8" => stored_as!(i64, |x| x as f64),
        "i4" => stored_as!(i32, f64::from),
        "i2" => stored_as!(i16, f64::from),
        "i1" => stored_as!(i8, f64::from),
        "u8" => stored_as!(u64, |x| x as f64),
        "u4" => stored_as!(u32, f64::from),
        "u2" => stored_as!(u16, f64::from),
        "u1" | "b1" => stored_as!(u8, f64::from),
        _ => {
            let descr = quote(descr.as_bytes());
            return Err(Error::new(format!("the type {descr} is not read; save a.astype(float)")));
        }
    };
    let big_endian =
        descr.starts_with('>') || cfg!(target_endian = "big") && !descr.starts_with('<');
    let (vector, complex) = (shape.len() == 1, code.starts_with('c'));
    let single = matches!(code, "f2" | "f4" | "c8");
    let header = Header { vector, complex, single, ..Header::new(Format::Npy, rows, cols) };
    Ok((header, Body { convert, width, big_endian, direction }))
}

/// The dictionary, without blanks and with single quotes only.
fn dictionary(input: &mut dyn Read) -> Result<String> {
    let mut fill = |buffer: &mut [u8]| match input.read_exact(buffer) {
        Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
            Err(Error::new("the file is truncated: it ends inside the NumPy header"))
        }
        result => Ok(result?),
    };
    let (mut start, mut length) = ([0; 8], [0; 4]);
    fill(&mut start)?;
    match start[NPY_MAGIC.len()] {
        1 => fill(&mut length[..2])?,
        2 | 3 => fill(&mut length)?,
        version => return Err(Error::new(format!("NumPy format version {version} is not known"))),
    }
    let length = u32::from_le_bytes(length) as usize;
    if length > LONGEST_DICTIONARY {
        return Err(Error::new(format!("the NumPy header claims {length} bytes, which is damage")));
    }
    let mut bytes = vec![0; length];
    fill(&mut bytes)?;
    bytes.retain(|byte| !byte.is_ascii_whitespace());
    Ok(String::from_utf8_lossy(&bytes).replace('"', "'"))
}

/// The dictionary from the value of `key` on.
fn value_of<'a>(dictionary: &'a str, key: &str) -> Option<&'a str> {
    Some(dictionary.split_once(&format!("'{key}':"))?.1)
}

fn shape(text: &str) -> Option<Vec<usize>> {
    let tuple = text.strip_prefix('(')?.split_once(')')?.0;
    // Python 2 wrote long integers with a suffix.
    tuple.split_terminator(',').map(|length| length.trim_end_matches('L').parse().ok()).collect()
}

/// IEEE binary16.
fn half(bits: u16) -> f64 {
    let fraction = f64::from(bits & 0x3FF) / 1024.0;
    let magnitude = match i32::from(bits >> 10 & 0x1F) {
        0 => fraction * 2f64.powi(-14),
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        exponent => (1.0 + fraction) * 2f64.powi(exponent - 15),
    };
    if bits >> 15 == 0 { magnitude } else { -magnitude }
}

pub(crate) fn read<T: Element>(
    source: &Source,
    header: &Header,
    body: &Body,
    options: &Options,
    sink: Sink<'_, T>,
) -> Result<()> {
    let (Content::Npy(mut input) | Content::Text(mut input)) = decode::open(source)?;
    dictionary(&mut input)?;
    let Header { rows, cols, stored, complex, .. } = *header;
    let down = body.direction == Direction::Down;
    let length = if down { rows } else { cols };
    let parts_per_value = 1 + usize::from(complex);
    let value_width = body.width * parts_per_value;

    let mut cutter = Cutter::new(body.direction, length, None);
    let (mut bytes, mut parts, mut values) = (Vec::new(), Vec::new(), Vec::new());
    let mut done = 0;
    while done < stored {
        let wanted = (stored - done).min(BATCH as u64) * value_width as u64;
        bytes.clear();
        if (input.by_ref().take(wanted).read_to_end(&mut bytes)? as u64) < wanted {
            let found = done + (bytes.len() / value_width) as u64;
            let cause = format!("the file is truncated: it ends after {found} of {stored} entries");
            return Err(Error::new(cause));
        }
        if body.big_endian {
            bytes.chunks_exact_mut(body.width).for_each(<[u8]>::reverse);
        }
        parts.clear();
        (body.convert)(&bytes, &mut parts);
        values.clear();
        for value in parts.chunks_exact(parts_per_value) {
            let value = Complex64::new(value[0], if complex { value[1] } else { 0.0 });
            values.push(admit(value, options.finite).map_err(|cause| {
                let (line, offset) = (done / length as u64 + 1, done % length as u64 + 1);
                let (row, col) = if down { (offset, line) } else { (line, offset) };
                Error::new(format!("row {row}, column {col}: {cause}"))
            })?);
            done += 1;
        }
        cutter.feed(&values, sink);
    }
    if input.read(&mut [0])? > 0 {
        return Err(Error::new(format!("extra data follows the {rows}×{cols} array")));
    }
    Ok(())
}
