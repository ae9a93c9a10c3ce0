//! Matrices of which only a run of each column is stored: bands and triangles. The rule of `array`
//! holds here too.

use std::ops::Range;

use tilerun::{Layout, Scalar, Triangle};

use super::{Array, At, Int, Leading, Result};

/// Where the columns lie.
#[derive(Clone, Copy)]
enum Storage {
    /// In a whole matrix with this leading dimension.
    Full(usize),
    /// Likewise, with each diagonal in a row.
    Band(usize),
    /// One after the other.
    Packed,
}

/// The stored columns of a matrix, or of its transpose if the call is row-major.
pub struct Columns<T> {
    first: *mut T,
    storage: Storage,
    rows: usize,
    cols: usize,
    /// The diagonals below the main one, and those above it.
    widths: (usize, usize),
    /// Whether these are the columns of the transpose.
    pub transposed: bool,
}

/// The widths of a triangle with `k` diagonals beside the main one.
fn one_sided(triangle: Triangle, k: usize) -> (usize, usize) {
    if triangle == Triangle::Lower { (k, 0) } else { (0, k) }
}

impl<T: Scalar> Array<T> {
    fn columns(self, storage: Storage, layout: Layout, sides: [(usize, usize); 2]) -> Columns<T> {
        let transposed = layout == Layout::Rows;
        let [(rows, cols), widths] = sides.map(|(x, y)| if transposed { (y, x) } else { (x, y) });
        Columns { first: self.0, storage, rows, cols, widths, transposed }
    }

    /// A matrix of this shape, with these numbers of diagonals below and above the main one.
    pub fn band(
        self,
        shape: (usize, usize),
        widths: (usize, usize),
        ld: Leading,
    ) -> Result<Columns<T>> {
        let diagonals = (widths.0 as Int).saturating_add(widths.1 as Int);
        let storage = Storage::Band(ld.such_that(|ld| ld > diagonals)? as usize);
        Ok(self.columns(storage, ld.site.layout, [shape, widths]))
    }

    /// A triangle of order `n`, with `k` diagonals beside the main one.
    pub fn band_triangle(
        self,
        triangle: Triangle,
        (n, k): (usize, usize),
        ld: Leading,
    ) -> Result<Columns<T>> {
        self.band((n, n), one_sided(triangle, k), ld)
    }

    /// A triangle of a whole matrix of order `n`.
    pub fn full_triangle(self, triangle: Triangle, n: usize, ld: Leading) -> Result<Columns<T>> {
        let storage = Storage::Full(ld.at_least(n)?);
        Ok(self.columns(storage, ld.site.layout, [(n, n), one_sided(triangle, n)]))
    }
}

impl<T: Scalar> At<Array<T>> {
    /// A packed triangle of order `n`.
    pub fn packed_triangle(self, triangle: Triangle, n: usize) -> Columns<T> {
        self.value.columns(Storage::Packed, self.site.layout, [(n, n), one_sided(triangle, n)])
    }
}

impl<T: Scalar> Columns<T> {
    /// How many there are.
    pub fn count(&self) -> usize {
        self.cols
    }

    /// Whether nothing is stored above the diagonal.
    #[inline]
    pub fn is_lower(&self) -> bool {
        self.widths.1 == 0
    }

    /// The rows that column `j` has.
    #[inline]
    pub fn rows_of(&self, j: usize) -> Range<usize> {
        let (below, above) = self.widths;
        j.saturating_sub(above).min(self.rows)..(j + below + 1).min(self.rows)
    }

    #[inline]
    fn top(&self, j: usize) -> Array<T> {
        assert!(j < self.cols);
        Array(self.first.wrapping_add(match self.storage {
            Storage::Full(ld) => j * ld + self.rows_of(j).start,
            Storage::Band(ld) => j * ld + self.widths.1.saturating_sub(j),
            Storage::Packed if self.is_lower() => j * (2 * self.rows - j + 1) / 2,
            Storage::Packed => j * (j + 1) / 2,
        }))
    }

    /// The elements of those rows.
    #[inline]
    pub fn column(&self, j: usize) -> &[T] {
        self.top(j).vector(self.rows_of(j).len())
    }

    /// The same, to write.
    #[inline]
    pub fn column_mut(&mut self, j: usize) -> &mut [T] {
        self.top(j).vector_mut(self.rows_of(j).len())
    }
}
