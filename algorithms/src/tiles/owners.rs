//! Which tiles share a rank. Tile rows and columns are dealt to the ranks in cycles, so a task that
//! takes every so many of them finds them all in one place. None of this changes a result.

use tilerun_runtime::{Handle, Home};
use tilerun_tile_kernels::Scalar;

use super::block::Tiles;

impl<'s, T: Scalar> Tiles<'_, 's, T> {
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

    /// Sends these tiles, and `others`, to each rank that stores any of the tiles `to`.
    pub(crate) fn send<E>(self, others: &[Handle<'s, [E]>], to: Self) {
        if !self.is_distributed() {
            return;
        }
        for j in 0..to.transposed().owners().min(to.cols()) {
            for home in (0..to.owners().min(to.rows())).map(|i| to.at(i, j).home()) {
                self.numbers().for_each(|k| self.scope().send(self.shared.packed[k], home));
                others.iter().for_each(|&other| self.scope().send(other, home));
            }
        }
    }

    /// Calls `update` only on the ranks that store this tile column, so that the others spend no time
    /// on it. Even those may abridge each other's tasks to their [`known_rows`](Self::known_rows).
    ///
    /// Its tasks run where their first written tile is. Whatever they read from other columns must
    /// have been [sent](Self::send) there. What they write has no copies before, and is evicted after.
    pub(crate) fn apart(self, update: impl FnOnce()) {
        if !self.is_distributed() {
            return update();
        }
        // A trace has every task on every rank.
        let abridges = !self.scope().is_recorded();
        if !abridges || (0..self.owners().min(self.rows())).any(|i| self.at(i, 0).is_here()) {
            self.shared.abridges.set(abridges);
            self.scope().apart(update);
            self.shared.abridges.set(false);
        }
    }

    /// How many of these tile rows this rank submits tasks for. If they all lie on another, the first
    /// is enough to tell which data goes there.
    #[inline]
    pub(crate) fn known_rows(self) -> usize {
        let is_abridged = self.shared.abridges.get() && self.owners() == 1 && !self.is_here();
        if is_abridged { self.rows().min(1) } else { self.rows() }
    }

    fn is_here(self) -> bool {
        let runtime = self.scope().runtime();
        runtime.rank_of(self.home()) == runtime.rank()
    }

    /// Says that other ranks are done with their copies of these tiles.
    #[inline]
    pub(crate) fn evict(self) {
        if self.is_distributed() && !self.shared.packed.is_empty() {
            self.numbers().for_each(|k| self.scope().evict(self.shared.packed[k]));
        }
    }
}
