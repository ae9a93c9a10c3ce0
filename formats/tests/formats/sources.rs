//! Compression, streams, foreign files and the memory bound.

use crate::*;
use flate2::{Compression, write::GzEncoder};
use std::io::{self, Cursor, Read, Write};

fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn gzip_wraps_any_format() {
    assert_reads(gzip("%%MatrixMarket matrix array real general\n1 2\n1\n2\n"), &[[1., 2.]]);
    assert_reads(gzip(npy::file("'|u1'", "False", "(1, 2)", &[1, 2])), &[[1., 2.]]);
    assert_reads([gzip("1 2\n"), gzip("3 4\n")].concat(), &[[1., 2.], [3., 4.]]);
}

#[test]
fn zeros_may_pad_gzip_but_nothing_else_may_follow_it() {
    for zeros in [1, 512, 100_000] {
        let padded = |text| [gzip(text), vec![0; zeros]].concat();
        assert_reads([padded("1 2\n"), padded("3 4\n")].concat(), &[[1., 2.], [3., 4.]]);
        assert_refused([padded("1 2\n"), b"3 4\n".into()].concat(), None, "other data follows");
    }
}

#[test]
fn damaged_gzip_is_refused() {
    let mut bytes = gzip("1 2\n3 4\n");
    assert_refused(&bytes[..bytes.len() - 3], None, "truncated");
    let checksum = bytes.len() - 8;
    bytes[checksum] ^= 1;
    assert_refused(bytes, None, "damaged");
}

#[test]
fn foreign_files_are_named() {
    assert_refused(b"PK\x03\x04\x14\0\0\0", None, ".xlsx");
    assert_refused(b"MATLAB 5.0 MAT-file\0\0", None, "writematrix");
    assert_refused(1.5f64.to_le_bytes(), None, "binary");
}

#[test]
fn a_stream_can_be_read_twice() {
    let source = Source::stream("-", Cursor::new("1 2\n".repeat(100_000))).unwrap();
    let reader = Reader::open(source, &strict()).unwrap();
    for _ in 0..2 {
        assert_eq!(reader.read_dense::<f64>().unwrap().iter().sum::<f64>(), 300_000.0);
    }
}

/// `pattern`, over and over.
struct Endless(std::iter::Cycle<std::str::Bytes<'static>>);

impl Read for Endless {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        Ok(buffer.iter_mut().zip(&mut self.0).map(|(slot, byte)| *slot = byte).count())
    }
}

#[test]
fn a_matrix_beyond_the_memory_is_refused_without_reading_it_all() {
    let mut options = strict();
    options.memory = Some(1_000_000);
    let refusal = |head: &'static str| {
        let source =
            Source::stream("-", head.as_bytes().chain(Endless("1\n".bytes().cycle()))).unwrap();
        let read = Reader::open(source, &options).and_then(|reader| reader.read_dense::<f64>());
        read.unwrap_err().to_string()
    };
    assert_eq!(
        refusal("%%MatrixMarket matrix array real general\n100000 100000\n"),
        "-: the 100000×100000 matrix needs 80.0 GB of memory, but 1.0 MB is available"
    );
    assert!(refusal("").contains("need more than the 1.0 MB"));
}
