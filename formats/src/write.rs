//! Writers. Every number that they write reads back to the same bits.

use crate::{Element, Format, Symmetry};
use std::io::{self, BufWriter, Write};

/// Rows of delimited text that are fetched together: a column's piece then fills cache lines.
const BAND: usize = 64;

/// NumPy pads its header so that the values start at a multiple of this.
const NPY_ALIGNMENT: usize = 64;

const BUFFER: usize = 256 << 10;

/// The shape of what is written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shape {
    /// Rows and columns.
    Matrix(usize, usize),
    /// One column, which `.npy` stores with one dimension.
    Vector(usize),
}

/// Writes a dense matrix. `fetch(row, col, piece)` fills `piece` with the entries of column `col`
/// from `row` down.
///
/// Text holds the double precision value of each entry; `.npy` holds `T` itself. Delimited text
/// cannot hold a matrix without entries, and refuses one.
///
/// ```
/// use tilerun_formats::{Delimiter, Format, Shape, write_dense};
///
/// let (columns, mut text) = ([[1.0, 2.0], [0.5, 4.0]], Vec::new());
/// let fetch = |row, col: usize, piece: &mut [f64]| {
///     piece.copy_from_slice(&columns[col][row..][..piece.len()]);
/// };
/// write_dense(&mut text, Format::Delimited(Delimiter::Comma), Shape::Matrix(2, 2), fetch)?;
/// assert_eq!(text, b"1.0,0.5\n2.0,4.0\n");
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn write_dense<T: Element>(
    out: impl Write,
    format: Format,
    shape: Shape,
    mut fetch: impl FnMut(usize, usize, &mut [T]),
) -> io::Result<()> {
    let (rows, cols) = match shape {
        Shape::Matrix(rows, cols) => (rows, cols),
        Shape::Vector(rows) => (rows, 1),
    };
    let mut out = BufWriter::with_capacity(BUFFER, out);
    match format {
        Format::MatrixMarket => {
            writeln!(out, "%%MatrixMarket matrix array {} general\n{rows} {cols}", field::<T>())?;
            by_columns(rows, cols, &mut fetch, |value| market_value(&mut out, value))?;
        }
        Format::Npy => {
            npy_header::<T>(&mut out, shape)?;
            by_columns(rows, cols, &mut fetch, |value| npy_value(&mut out, value))?;
        }
        Format::Octave => refuse("Octave's format is not written; Octave loads .txt".into())?,
        Format::Delimited(delimiter) => {
            delimited(&mut out, delimiter.byte(), rows, cols, &mut fetch)?
        }
    }
    out.flush()
}

/// Writes (row, column, value) entries, counted from 0, as Matrix Market in coordinate format.
/// With a symmetry, they are those of the lower triangle. An entry out of place is refused before
/// anything is written. A skew-symmetric file has no diagonal, so zeros there are left out.
///
/// ```
/// use tilerun_formats::{Symmetry, write_sparse};
///
/// let mut text = Vec::new();
/// write_sparse(&mut text, (3, 3), Symmetry::Symmetric, &[(2, 0, 0.5)])?;
/// assert!(text.ends_with(b"symmetric\n3 3 1\n3 1 0.5\n"));
/// assert!(write_sparse(&mut text, (3, 3), Symmetry::Symmetric, &[(0, 2, 0.5)]).is_err());
/// assert!(write_sparse(&mut text, (3, 3), Symmetry::General, &[(3, 0, 0.5)]).is_err());
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn write_sparse<T: Element>(
    out: impl Write,
    (rows, cols): (usize, usize),
    symmetry: Symmetry,
    entries: &[(usize, usize, T)],
) -> io::Result<()> {
    // The format knows no real Hermitian matrix.
    let real_hermitian = symmetry == Symmetry::Hermitian && !T::IMAGINARY;
    let symmetry = if real_hermitian { Symmetry::Symmetric } else { symmetry };
    let (keyword, is_general) = (symmetry.keyword(), symmetry == Symmetry::General);
    if !is_general && rows != cols {
        return refuse(format!("a {keyword} matrix must be square, but this is {rows}×{cols}"));
    }
    let skew = symmetry == Symmetry::SkewSymmetric;
    let is_implied = |i, j, value: T| skew && i == j && i < rows && value.widen() == 0.0.into();
    let entries = entries.iter().filter(|&&(i, j, value)| !is_implied(i, j, value));
    let is_stored = |i, j| i < rows && j < cols && (is_general || j < i || j == i && !skew);
    if let Some((i, j, _)) = entries.clone().find(|&&(i, j, _)| !is_stored(i, j)) {
        return refuse(format!("a {keyword} {rows}×{cols} matrix stores no entry ({i}, {j})"));
    }
    let mut out = BufWriter::with_capacity(BUFFER, out);
    writeln!(out, "%%MatrixMarket matrix coordinate {} {keyword}", field::<T>())?;
    writeln!(out, "{rows} {cols} {}", entries.clone().count())?;
    for &(i, j, value) in entries {
        write!(out, "{} {} ", i + 1, j + 1)?;
        market_value(&mut out, value)?;
    }
    out.flush()
}

fn refuse(cause: String) -> io::Result<()> {
    Err(io::Error::new(io::ErrorKind::InvalidInput, cause))
}

type Fetch<'a, T> = &'a mut dyn FnMut(usize, usize, &mut [T]);

fn by_columns<T: Element>(
    rows: usize,
    cols: usize,
    fetch: Fetch<'_, T>,
    mut put: impl FnMut(T) -> io::Result<()>,
) -> io::Result<()> {
    if rows == 0 || cols == 0 {
        return Ok(());
    }
    let mut buffer = vec![T::default(); rows.min(BUFFER / size_of::<T>())];
    let height = buffer.len();
    for (top, col) in (0..cols).flat_map(|col| (0..rows).step_by(height).map(move |i| (i, col))) {
        let piece = &mut buffer[..height.min(rows - top)];
        fetch(top, col, piece);
        piece.iter().try_for_each(|&value| put(value))?;
    }
    Ok(())
}

fn field<T: Element>() -> &'static str {
    if T::IMAGINARY { "complex" } else { "real" }
}

/// The shortest digits that read back to `value`.
fn real(out: &mut impl Write, value: f64) -> io::Result<()> {
    out.write_all(zmij::Buffer::new().format(value).as_bytes())
}

fn market_value<T: Element>(out: &mut impl Write, value: T) -> io::Result<()> {
    real(out, value.widen().re)?;
    if T::IMAGINARY {
        out.write_all(b" ")?;
        real(out, value.widen().im)?;
    }
    out.write_all(b"\n")
}

fn npy_header<T: Element>(out: &mut impl Write, shape: Shape) -> io::Result<()> {
    let shape = match shape {
        Shape::Matrix(rows, cols) => format!("({rows}, {cols})"),
        Shape::Vector(rows) => format!("({rows},)"),
    };
    let (kind, size) = (if T::IMAGINARY { 'c' } else { 'f' }, size_of::<T>());
    let dictionary =
        format!("{{'descr': '<{kind}{size}', 'fortran_order': True, 'shape': {shape}, }}");
    let before = crate::decode::NPY_MAGIC.len() + 4;
    let length = (before + dictionary.len() + 1).next_multiple_of(NPY_ALIGNMENT) - before;
    out.write_all(crate::decode::NPY_MAGIC)?;
    out.write_all(&[1, 0])?;
    out.write_all(&(length as u16).to_le_bytes())?;
    writeln!(out, "{dictionary:width$}", width = length - 1)
}

fn npy_value<T: Element>(out: &mut impl Write, value: T) -> io::Result<()> {
    let parts = [value.widen().re, value.widen().im];
    let parts = &parts[..1 + usize::from(T::IMAGINARY)];
    parts.iter().try_for_each(|&part| match size_of::<T>() / parts.len() {
        4 => out.write_all(&(part as f32).to_le_bytes()),
        _ => out.write_all(&part.to_le_bytes()),
    })
}

fn delimited<T: Element>(
    out: &mut impl Write,
    delimiter: u8,
    rows: usize,
    cols: usize,
    fetch: Fetch<'_, T>,
) -> io::Result<()> {
    if rows == 0 || cols == 0 {
        return refuse(format!(
            "delimited text cannot hold a {rows}×{cols} matrix; use .mtx or .npy"
        ));
    }
    let mut band = Vec::new();
    band.try_reserve_exact(BAND.min(rows).saturating_mul(cols))?;
    for first in (0..rows).step_by(BAND) {
        let height = BAND.min(rows - first);
        band.resize(height * cols, T::default());
        band.chunks_exact_mut(height).enumerate().for_each(|(col, piece)| fetch(first, col, piece));
        for (row, col) in (0..height).flat_map(|row| (0..cols).map(move |col| (row, col))) {
            let value = band[row + col * height].widen();
            real(out, value.re)?;
            if T::IMAGINARY {
                out.write_all(if value.im.is_sign_negative() { b"-" } else { b"+" })?;
                real(out, value.im.abs())?;
                out.write_all(b"j")?;
            }
            out.write_all(&[if col + 1 < cols { delimiter } else { b'\n' }])?;
        }
    }
    Ok(())
}
