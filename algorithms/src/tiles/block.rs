//! A rectangle of tiles, as the algorithms see it. Indices here count tiles, not elements.

use std::fmt;
use std::ops::{Bound, RangeBounds};

use tilerun_runtime::Scope;
use tilerun_tile_kernels::{Layout, MatRef, Part, Scalar, Transpose};

use super::grid::Grid;
use super::numbers::Numbers;
use super::shared::Shared;
use crate::problem::{Error, Result};
use crate::tuning::speed;

/// A [`Shared`] matrix as an operand, which can be transposed or conjugated for free.
#[derive(Clone, Copy)]
pub struct Tiles<'a, 's, T: Scalar> {
    pub(crate) shared: &'a Shared<'a, 's, T>,
    /// The tile rows and columns of `shared`, before any transposition.
    pub(super) runs: [Run; 2],
    pub(super) transposed: bool,
    pub(super) conjugated: bool,
    grain: u32,
}

impl<T: Scalar> fmt::Debug for Tiles<'_, '_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tiles").field("shape", &self.shape()).finish_non_exhaustive()
    }
}

/// Evenly spaced tile rows or columns, taken forwards or backwards.
#[derive(Clone, Copy)]
pub(super) struct Run {
    start: usize,
    pub len: usize,
    step: u32,
    backwards: bool,
}

impl Run {
    #[inline]
    pub fn at(self, k: usize) -> usize {
        self.start + self.step() * if self.backwards { self.len - 1 - k } else { k }
    }

    #[inline]
    pub fn step(self) -> usize {
        self.step as usize
    }

    #[inline]
    fn signed_step(self) -> isize {
        if self.backwards { -(self.step as isize) } else { self.step as isize }
    }

    pub fn every(self, first: usize, step: usize) -> Run {
        let len = (self.len - first).div_ceil(step);
        let span = self.slice(first..self.len.min(first + len.saturating_sub(1) * step + 1));
        Run { len, step: self.step * step as u32, ..span }
    }

    #[inline]
    fn slice(self, bounds: impl RangeBounds<usize>) -> Run {
        let index = |bound: Bound<&usize>, included, missing| match bound {
            Bound::Included(&k) => k + included,
            Bound::Excluded(&k) => k + 1 - included,
            Bound::Unbounded => missing,
        };
        let (start, end) =
            (index(bounds.start_bound(), 0, 0), index(bounds.end_bound(), 1, self.len));
        assert!(start <= end && end <= self.len, "the block reaches outside the tiles");
        Run {
            start: self.start + self.step() * if self.backwards { self.len - end } else { start },
            len: end - start,
            ..self
        }
    }
}

impl<'s, T: Scalar> Shared<'_, 's, T> {
    /// All the tiles.
    pub fn tiles(&self) -> Tiles<'_, 's, T> {
        let all = |len| Run { start: 0, len, step: 1, backwards: false };
        let runs = [all(self.grid.down()), all(self.grid.across())];
        Tiles { shared: self, runs, transposed: false, conjugated: false, grain: self.grain as u32 }
    }
}

impl<'a, 's, T: Scalar> Tiles<'a, 's, T> {
    /// The transpose.
    #[must_use]
    pub fn transposed(self) -> Self {
        Tiles { transposed: !self.transposed, ..self }
    }

    /// The complex conjugate. It can be read, but not written.
    #[must_use]
    pub fn conjugated(self) -> Self {
        Tiles { conjugated: T::COMPLEX && !self.conjugated, ..self }
    }

    /// The conjugate transpose. It can be read, but not written.
    #[must_use]
    pub fn adjoint(self) -> Self {
        self.transposed().conjugated()
    }

    /// The matrix, its transpose or its adjoint.
    #[must_use]
    pub fn op(self, transpose: Transpose) -> Self {
        match transpose {
            Transpose::No => self,
            Transpose::Yes => self.transposed(),
            Transpose::Adjoint => self.adjoint(),
        }
    }

    /// The numbers of rows and of columns, in elements.
    pub fn shape(self) -> (usize, usize) {
        let Grid { rows, cols, tile, .. } = self.shared.grid;
        let extent = |run: Run, len: usize| {
            let last = |whole: usize| tile.min(len - (run.start + whole * run.step()) * tile);
            run.len.checked_sub(1).map_or(0, |whole| whole * tile + last(whole))
        };
        self.turned((extent(self.runs[0], rows), extent(self.runs[1], cols)))
    }

    #[inline]
    pub(super) fn turned<X>(self, (down, across): (X, X)) -> (X, X) {
        if self.transposed { (across, down) } else { (down, across) }
    }

    /// The tile rows.
    #[inline]
    pub(crate) fn rows(self) -> usize {
        self.runs[usize::from(self.transposed)].len
    }

    /// The tile columns.
    #[inline]
    pub(crate) fn cols(self) -> usize {
        self.transposed().rows()
    }

    #[inline]
    pub(crate) fn block(
        self,
        rows: impl RangeBounds<usize>,
        cols: impl RangeBounds<usize>,
    ) -> Self {
        let (down, across) = self.turned((self.runs[0], self.runs[1]));
        Tiles { runs: self.turned((down.slice(rows), across.slice(cols))).into(), ..self }
    }

    #[inline]
    pub(crate) fn at(self, i: usize, j: usize) -> Self {
        self.block(i..=i, j..=j)
    }

    #[inline]
    pub(crate) fn row(self, i: usize, cols: impl RangeBounds<usize>) -> Self {
        self.block(i..=i, cols)
    }

    #[inline]
    pub(crate) fn col(self, rows: impl RangeBounds<usize>, j: usize) -> Self {
        self.block(rows, j..=j)
    }

    /// The tile rows in the opposite order. Each tile stays as it is.
    pub(crate) fn reversed_rows(mut self) -> Self {
        self.runs[usize::from(self.transposed)].backwards ^= true;
        self
    }

    /// The tile rows and columns in the opposite order, which takes one triangle to the other.
    pub(crate) fn reversed(self) -> Self {
        self.reversed_rows().transposed().reversed_rows().transposed()
    }

    /// Where the first tile lies in the stored matrix.
    pub(crate) fn corner(self) -> (usize, usize) {
        self.runs.map(|run| if run.len == 0 { run.start } else { run.at(0) }).into()
    }

    /// The number that each tile has in the stored matrix, row after row.
    #[inline]
    pub(super) fn numbers(self) -> Numbers {
        let (down, (i, j)) = (self.shared.down, self.corner());
        let steps =
            self.turned((self.runs[0].signed_step(), self.runs[1].signed_step() * down as isize));
        Numbers::new(j * down + i, (self.rows(), self.cols()), steps)
    }

    pub(crate) fn scope(self) -> &'a Scope<'s> {
        self.shared.s
    }

    pub(crate) fn tile_size(self) -> usize {
        self.shared.grid.tile
    }

    pub(crate) fn layout(self) -> Layout {
        if self.transposed { self.shared.grid.layout.transposed() } else { self.shared.grid.layout }
    }

    /// Whether a task gets each tile as a column-major view.
    pub(crate) fn is_column_major(self) -> bool {
        self.shared.column_major && !self.transposed
    }

    /// Whether the back end wants single tile operations, as one with local stores does.
    pub(crate) fn has_small_tasks(self) -> bool {
        self.scope().grain() == 1
    }

    /// How many tiles a task that does little with each should then take.
    pub(crate) fn tiles_in_a_piece(self) -> usize {
        speed::SMALL_PIECE_BYTES.div_ceil(size_of::<T>())
    }

    /// The most tile operations in a task that writes these tiles. It never changes a result.
    pub(crate) fn grain(self) -> usize {
        self.grain as usize
    }

    /// The same tiles, for tasks of another size if the back end allows that.
    pub(crate) fn with_grain(self, grain: usize) -> Self {
        Tiles { grain: grain.min(speed::GRAIN).min(self.scope().grain()).max(1) as u32, ..self }
    }

    /// Tiles for an intermediate result of `shape` elements, in the layout of these.
    pub(crate) fn temporary(self, shape: (usize, usize)) -> Shared<'a, 's, T> {
        let grid = Grid::new(shape, self.tile_size(), Part::Full).with_layout(self.layout());
        self.shared.temporary(self.corner(), grid)
    }

    /// Says that these tiles are final, so that they can go back to the caller while in cache.
    pub(crate) fn finish(self) {
        self.shared.store(self.numbers());
    }

    /// Waits for the first tile, and looks at it.
    pub(crate) fn wait<R>(self, look: impl FnOnce(MatRef<T>) -> R) -> Result<R> {
        let (i, j) = self.corner();
        let (shared, number) = (self.shared, j * self.shared.down + i);
        shared.load([number].into_iter(), 0);
        let look = |tile: MatRef<T>| {
            let tile = if self.transposed { tile.transposed() } else { tile };
            look(if self.conjugated { tile.conjugated() } else { tile })
        };
        Ok(match shared.packed.get(number) {
            Some(&tile) => {
                shared.s.wait(tile, |data| look(MatRef::from_tile(data, shared.grid.shape(i, j))))
            }
            None => shared.s.wait(shared.views[number], |view| look(view.origin.view())),
        }?)
    }

    /// Checks that `part` is stored, in tiles that match those of `other`.
    pub(crate) fn check_input<U: Scalar>(self, part: Part, other: Tiles<U>) -> Result<()> {
        let stored = self.shared.grid.part;
        let stored = if self.transposed { stored.transposed() } else { stored };
        let holds = |i, j| stored.contains(i, j) || !part.contains(i, j);
        if !(holds(0, 0) && holds(0, 1) && holds(1, 0)) {
            let problem = "the operation needs a triangle that the tile matrix does not store";
            return Err(Error::Invalid(problem));
        }
        if self.tile_size() != other.tile_size() {
            return Err(Error::Invalid("the operands have different tile sizes"));
        }
        Ok(())
    }

    /// Checks that `part` can be written.
    pub(crate) fn check_output(self, part: Part) -> Result<()> {
        if self.conjugated {
            return Err(Error::Invalid("a conjugated matrix cannot be written"));
        }
        self.check_input(part, self)
    }
}
