//! Tells what a source holds from its first bytes, and undoes gzip and text encodings.

use crate::Source;
use crate::error::{Error, Result};
use crate::gunzip::{GZIP_MAGIC, Gunzip};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
use std::io::{self, BufReader, Cursor, Read};

pub(crate) const NPY_MAGIC: &[u8] = b"\x93NUMPY";

pub(crate) type Input<'a> = Box<dyn Read + 'a>;

/// Enough for every signature below, of which tar's lies deepest.
const HEAD: u64 = 512;

/// Compressed bytes that are read at a time.
const BUFFER: usize = 32 << 10;

/// Files that people have at hand and that are not read: offset, signature, and what to say.
const FOREIGN: &[(usize, &[u8], &str)] = &[
    (0, b"PK\x03\x04", "a zip archive, such as .xlsx, .ods or .npz; save it as CSV or .npy"),
    (0, b"\xD0\xCF\x11\xE0", "an Excel workbook; save it as CSV"),
    (0, b"MATLAB 5.0 MAT", "a MAT-file; save it with writematrix(A, 'a.csv')"),
    (0, b"MATLAB 7.3 MAT", "a MAT-file; save it with writematrix(A, 'a.csv')"),
    (0, b"Octave-1-", "Octave's binary format; write it with save -text"),
    (0, b"\x89HDF", "an HDF5 file; save it as .npy or CSV"),
    (0, b"RDX", "R data; save it with write.csv or Matrix::writeMM"),
    (0, b"X\n\0\0", "R data; save it with write.csv or Matrix::writeMM"),
    (0, b"BZh", "compressed with bzip2; pipe it through bzcat"),
    (0, b"\xFD7zXZ", "compressed with xz; pipe it through xzcat"),
    (0, b"\x28\xB5\x2F\xFD", "compressed with zstd; pipe it through zstdcat"),
    (0, GZIP_MAGIC, "compressed twice; pipe it through zcat"),
    (0, b"\xFF\xFE\0\0", "UTF-32 text; save it as UTF-8"),
    (0, b"\0\0\xFE\xFF", "UTF-32 text; save it as UTF-8"),
    (257, b"ustar\0", "a tar archive; unpack it and name the matrix inside"),
    (257, b"ustar  \0", "a tar archive; unpack it and name the matrix inside"),
];

/// The content of a source, uncompressed.
pub(crate) enum Content<'a> {
    Npy(Input<'a>),
    /// Text in which ASCII characters are single bytes. Numbers need no more than that, so a
    /// legacy code page is left as it is.
    Text(Input<'a>),
}

pub(crate) fn open(source: &Source) -> Result<Content<'_>> {
    let (mut head, mut input) = peek(Box::new(source.pass()))?;
    if head.starts_with(GZIP_MAGIC) {
        (head, input) = peek(Box::new(Gunzip::new(BufReader::with_capacity(BUFFER, input))))?;
    }
    if head.starts_with(NPY_MAGIC) {
        return Ok(Content::Npy(input));
    }
    let has = |at: usize, signature| head.get(at..).is_some_and(|head| head.starts_with(signature));
    // A signature of plain letters could as well open a header row.
    let binary = std::str::from_utf8(&head).is_err() || head.contains(&0);
    if let Some((.., what)) =
        FOREIGN.iter().find(|(at, signature, _)| binary && has(*at, signature))
    {
        return Err(Error::new(format!("this is {what}")));
    }
    if let Some(encoding) = utf16(&head) {
        let mut decoder = DecodeReaderBytesBuilder::new();
        decoder.encoding(Some(encoding)).strip_bom(true);
        return Ok(Content::Text(Box::new(decoder.build(input))));
    }
    if head.contains(&0) {
        return Err(Error::new("this is binary data, not Matrix Market, NumPy or delimited text"));
    }
    if head.starts_with(b"\xEF\xBB\xBF") {
        input.read_exact(&mut [0; 3])?;
    }
    Ok(Content::Text(input))
}

/// The first bytes of `input`, and an input that still starts with them.
fn peek(mut input: Input<'_>) -> io::Result<(Vec<u8>, Input<'_>)> {
    let mut head = Vec::new();
    input.by_ref().take(HEAD).read_to_end(&mut head)?;
    Ok((head.clone(), Box::new(Cursor::new(head).chain(input))))
}

/// UTF-16 shows by its byte-order mark, or by the zero half of each ASCII character.
fn utf16(head: &[u8]) -> Option<&'static Encoding> {
    let mostly_ascii = |zero: usize| {
        let ascii = |unit: &&[u8]| unit[zero] == 0 && (b'\t'..=b'~').contains(&unit[1 - zero]);
        head.chunks_exact(2).filter(ascii).count() * 4 > head.len()
    };
    if head.starts_with(b"\xFF\xFE") || mostly_ascii(1) {
        Some(UTF_16LE)
    } else if head.starts_with(b"\xFE\xFF") || mostly_ascii(0) {
        Some(UTF_16BE)
    } else {
        None
    }
}
