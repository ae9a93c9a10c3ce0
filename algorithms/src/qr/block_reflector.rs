//! The reflectors of one panel, applied as products of tiles.

use tilerun_tile_kernels::{Part, Scalar, Side, Triangle, Triangular, evenly};

use crate::problem::Symmetric;
use crate::submit::Tasks;
use crate::tiles::{Shared, Tiles};
use crate::tuning::bits;

/// The reflectors of one panel, as `I - V·T·Vᴴ`.
pub(super) struct BlockReflector<'a, 's, T: Scalar> {
    /// The first tile of V, with its ones and zeros written out.
    top: Shared<'a, 's, T>,
    below: Tiles<'a, 's, T>,
    t: Shared<'a, 's, T>,
}

impl<'a, 's, T: Scalar> BlockReflector<'a, 's, T> {
    /// The columns of `model` must have the same products with each other as those of V.
    pub fn new(
        tasks: Tasks,
        v: Tiles<'a, 's, T>,
        model: Tiles<'_, 's, T>,
        tau: Tiles<'_, 's, T>,
    ) -> Self {
        let (first, width, tail) = (v.at(0, 0), tau.shape().0, model.block(1.., ..));
        let (top, below) = (first.temporary((first.shape().0, width)), v.block(1.., ..));
        tasks.scale(T::ZERO, top.tiles(), Part::Full);
        tasks.copy(model.at(0, 0), top.tiles(), Part::StrictlyLower);
        tasks.set_unit_diagonal(top.tiles());

        let (t, upper) = (first.temporary((width, width)), Symmetric::plain(Triangle::Upper));
        tasks.herk(T::ONE, top.tiles().adjoint(), top.tiles(), T::ZERO, t.tiles(), upper);
        let rows = (0..tail.rows(), bits::SUM_TILES.0);
        tasks.pairwise(rows, T::ONE, (t.tiles(), Part::Upper), &|i, beta, t| {
            tasks.herk(
                T::ONE,
                tail.block(i.clone(), ..).adjoint(),
                tail.block(i, ..),
                beta,
                t,
                upper,
            );
        });
        tasks.larft(tau, t.tiles());
        BlockReflector { top, below, t }
    }

    /// Multiplies the tile column `c` by the reflectors or their adjoint, with sums and tasks that
    /// each take at most `part` tile rows.
    pub fn apply(&self, tasks: Tasks, adjoint: bool, c: Tiles<'_, 's, T>, part: usize) {
        let (top, t, below) = (self.top.tiles(), self.t.tiles(), c.block(1.., ..));
        let (w, parts) = (c.temporary((t.shape().0, c.shape().1)), evenly(0..below.rows(), part));
        tasks.gemm(T::ONE, top.adjoint(), c.at(0, 0), T::ZERO, w.tiles());
        let rows = (0..below.rows(), part.min(bits::SUM_TILES.0));
        tasks.pairwise(rows, T::ONE, (w.tiles(), Part::Full), &|i, beta, w| {
            tasks.gemm(
                T::ONE,
                self.below.block(i.clone(), ..).adjoint(),
                below.block(i, ..),
                beta,
                w,
            );
        });
        let (t, form) =
            if adjoint { (t.adjoint(), Triangular::LOWER) } else { (t, Triangular::UPPER) };
        tasks.trmm(Side::Left, (t, form), w.tiles());
        tasks.subtract(top, w.tiles(), c.at(0, 0));
        for rows in parts {
            tasks.subtract(self.below.block(rows.clone(), ..), w.tiles(), below.block(rows, ..));
        }
    }
}
