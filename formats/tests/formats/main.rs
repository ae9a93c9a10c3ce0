//! The readers and writers, through the public API.

mod market;
mod npy;
mod octave;
mod properties;
mod sources;
mod table;

use num_complex::Complex64;
use tilerun_formats::{Error, Options, Reader, Source};

/// Options as a solver would set them.
fn strict() -> Options {
    let mut options = Options::default();
    options.finite = true;
    options
}

fn open(bytes: impl AsRef<[u8]>, options: &Options) -> Result<Reader, Error> {
    Reader::open(Source::bytes("a", bytes.as_ref()), options)
}

fn rows_of(reader: &Reader) -> Result<Vec<Vec<Complex64>>, Error> {
    let (dense, header) = (reader.read_dense::<Complex64>()?, reader.header());
    let row = |i| (0..header.cols).map(|j| dense[i + j * header.rows]).collect();
    Ok((0..header.rows).map(row).collect())
}

#[track_caller]
fn assert_reads_with<T: Copy + Into<Complex64>, const N: usize>(
    bytes: impl AsRef<[u8]>,
    options: &Options,
    expected: &[[T; N]],
) {
    let expected: Vec<_> = expected.iter().map(|row| row.map(Into::into).to_vec()).collect();
    let found = open(&bytes, options).and_then(|reader| rows_of(&reader));
    assert_eq!(found, Ok(expected), "from {:?}", String::from_utf8_lossy(bytes.as_ref()));
}

#[track_caller]
fn assert_reads<T: Copy + Into<Complex64>, const N: usize>(
    bytes: impl AsRef<[u8]>,
    expected: &[[T; N]],
) {
    assert_reads_with(bytes, &strict(), expected);
}

#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, line: impl Into<Option<u64>>, cause: &str) {
    let text = String::from_utf8_lossy(bytes.as_ref());
    match open(&bytes, &strict()).and_then(|reader| rows_of(&reader)) {
        Ok(rows) => panic!("{text:?} was read as {rows:?}"),
        Err(error) => {
            assert!(error.cause().contains(cause), "{text:?} gave '{error}'");
            assert_eq!(error.line(), line.into(), "{text:?} gave '{error}'");
        }
    }
}

fn c(re: f64, im: f64) -> Complex64 {
    Complex64::new(re, im)
}
