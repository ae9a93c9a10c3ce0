//! The entries of a factor, in the order in which its file takes them.

use crate::number::Number;
use std::ops::Range;
use tilerun::{AsMatrixMut, Matrix, Part, Result, TileMatrix};
use tilerun_formats::Format;

/// The first `rows` rows of `part` of a matrix, and zeros elsewhere. Above a strictly lower part, the
/// diagonal is ones. Ranks must all fetch the same entries, and hold only a few tiles of each other's.
pub struct Entries<'a, T: Number> {
    pub a: &'a TileMatrix<T>,
    pub rows: usize,
    part: Part,
    gathered: Result<Option<Gathered<T>>>,
}

/// Some whole tiles.
struct Gathered<T: Number> {
    rows: Range<usize>,
    cols: Range<usize>,
    entries: Matrix<T>,
}

impl<'a, T: Number> Entries<'a, T> {
    pub fn new(a: &'a TileMatrix<T>, rows: usize, part: Part) -> Self {
        Self { a, rows, part, gathered: Ok(None) }
    }

    /// Fills `piece` from column `j`, from row `top` on, unless a failure awaits [`finish`](Self::finish).
    pub fn fetch(&mut self, format: Format, (top, j): (usize, usize), piece: &mut [T]) {
        let rows = top..top + piece.len();
        let has = |some: &Gathered<T>| {
            some.cols.contains(&j) && some.rows.start <= top && rows.end <= some.rows.end
        };
        let is_shared = self.a.context().runtime().ranks() > 1;
        if is_shared && self.gathered.as_ref().is_ok_and(|some| !some.as_ref().is_some_and(has)) {
            self.gathered = Ok(None);
            self.gathered = match format {
                Format::Delimited(_) => self.gather(rows.clone(), 0..self.a.cols()),
                _ => self.gather(0..self.rows, j..j + 1),
            }
            .map(Some);
        }
        let Ok(gathered) = &self.gathered else { return };
        for (slot, i) in piece.iter_mut().zip(rows) {
            *slot = match gathered {
                _ if self.part == Part::StrictlyLower && i == j => T::ONE,
                _ if !self.part.contains(i, j) => T::ZERO,
                Some(some) => some.entries[(i - some.rows.start, j - some.cols.start)],
                None => self.a.get(i, j).expect("one rank has every tile"),
            };
        }
    }

    /// Whether all that was fetched is right.
    pub fn finish(self) -> Result<()> {
        self.gathered.map(drop)
    }

    /// The tiles that hold these rows and columns.
    fn gather(&self, rows: Range<usize>, cols: Range<usize>) -> Result<Gathered<T>> {
        let tile = self.a.context().tile_size();
        let [rows, cols] = [(rows, self.a.rows()), (cols, self.a.cols())]
            .map(|(some, all)| some.start / tile * tile..some.end.next_multiple_of(tile).min(all));
        let mut entries = Matrix::zeros(rows.len(), cols.len())?;
        self.a.copy_tiles_to((rows.start / tile, cols.start / tile), entries.as_matrix_mut())?;
        Ok(Gathered { rows, cols, entries })
    }
}
