//! What every fuzz target checks: no panic, entries within the header's shape, and a matrix that
//! survives being written and read again.

use num_complex::Complex64;
use tilerun_formats::{Format, Options, Reader, Shape, Source, write_dense};

/// Reads `bytes` as a file.
pub fn check(bytes: &[u8], mut options: Options) {
    options.memory = Some(1 << 16);
    let Ok(reader) = Reader::open(Source::bytes("fuzz", bytes), &options) else { return };
    let header = reader.header();
    let (rows, cols) = (header.rows, header.cols);
    let streamed = reader.read::<Complex64>(|run| {
        assert!(run.entries().all(|(i, j, _)| i < rows && j < cols));
    });
    let (Ok(()), Ok(matrix)) = (streamed, reader.read_dense::<Complex64>()) else { return };

    let mut written = Vec::new();
    let fetch = |i: usize, j: usize, piece: &mut [Complex64]| {
        piece.copy_from_slice(&matrix[i + j * rows..][..piece.len()]);
    };
    let format = if header.format == Format::Octave { Format::Npy } else { header.format };
    write_dense(&mut written, format, Shape::Matrix(rows, cols), fetch).unwrap();
    let again = Reader::open(Source::bytes("again", written), &Options::default()).unwrap();
    let again = again.read_dense::<Complex64>().unwrap();
    assert_eq!(matrix.len(), again.len());
    assert!(matrix.iter().zip(again).all(|(a, b)| *a == b || a.is_nan() && b.is_nan()));
}
