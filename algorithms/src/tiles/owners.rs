//! Which tiles share a rank. Tile rows and columns are dealt to the ranks in cycles, so a task that
//! takes every so many of them finds them all in one place. None of this changes a result.

use tilerun_runtime::Home;
use tilerun_tile_kernels::Scalar;

use super::block::Tiles;

impl<T: Scalar> Tiles<'_, '_, T> {
    /// Whether several ranks store the matrix.
    #[inline]
    pub(crate) fn is_distributed(self) -> bool {
        self.shared.cycles != [1, 1]
    }

    /// That of the first tile.
    pub(crate) fn home(self) -> Home {
        let (i, j) = self.corner();
        Home::new(i, j)
    }

    /// Among how many ranks the tiles of one column are dealt.
    #[inline]
    pub(crate) fn owners(self) -> usize {
        let axis = usize::from(self.transposed);
        let (run, cycle) = (self.runs[axis], self.shared.cycles[axis]);
        if cycle == 1 || run.step().is_multiple_of(cycle) { 1 } else { cycle.min(run.len).max(1) }
    }

    /// Tile row `first`, and every `step`th after it.
    pub(crate) fn every(mut self, first: usize, step: usize) -> Self {
        let run = &mut self.runs[usize::from(self.transposed)];
        *run = run.every(first, step);
        self
    }

    /// The most of these tiles that a task should write: one, if they have several owners.
    #[inline]
    pub(crate) fn reach(self) -> usize {
        if self.owners() * self.transposed().owners() > 1 { 1 } else { self.grain() }
    }

    /// Says that other ranks are done with their copies of these tiles.
    #[inline]
    pub(crate) fn evict(self) {
        if self.is_distributed() && !self.shared.packed.is_empty() {
            self.numbers().for_each(|k| self.scope().evict(self.shared.packed[k]));
        }
    }
}
