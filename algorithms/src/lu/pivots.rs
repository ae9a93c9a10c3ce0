//! LU's pivots, which are an operand like any other: they are unknown when its tasks are submitted.

use std::fmt;

use smallvec::SmallVec;
use tilerun_runtime::{Buffer, Handle, Home, Runtime, Scope};
use tilerun_tile_kernels::Scalar;

use crate::problem::{Context, Error, Result, check};
use crate::tiles::{Store, Tiles};
use crate::workspace::reserved;

/// The row exchanges of an LU factorization: row k was exchanged with row `pivots[k]`.
pub struct Pivots {
    runtime: Runtime,
    /// The rows of the matrix, the number of pivots, and the tile size.
    sizes: [usize; 3],
    panels: Store<u32>,
}

/// [`Pivots`], lent to a scope.
#[derive(Debug)]
pub struct SharedPivots<'s> {
    sizes: [usize; 3],
    panels: SmallVec<[Handle<'s, [u32]>; 4]>,
}

impl Pivots {
    /// Pivots for a matrix of `rows` by `cols`, which exchange nothing.
    pub fn new<'r>(context: impl Into<Context<'r>>, rows: usize, cols: usize) -> Result<Pivots> {
        check::pivotable(rows)?;
        Self::from_fn(context.into(), rows, rows.min(cols), |k| k as u32)
    }

    /// The given pivots, for a matrix of `rows` rows.
    pub fn from_slice<'r>(
        context: impl Into<Context<'r>>,
        rows: usize,
        pivots: &[u32],
    ) -> Result<Pivots> {
        check::pivots(pivots, rows)?;
        Self::from_fn(context.into(), rows, pivots.len(), |k| pivots[k])
    }

    fn from_fn(
        context: Context,
        rows: usize,
        count: usize,
        pivot: impl Fn(usize) -> u32,
    ) -> Result<Pivots> {
        let tile = context.tile_size();
        let segments =
            (0..count.div_ceil(tile)).map(|k| (tile.min(count - k * tile), Home::new(k, k)));
        let mut panels = Store::new(context.runtime(), segments, Buffer::recycled)?;
        for (k, panel) in panels.iter_mut().enumerate() {
            let rows = panel.into_iter().flatten().zip(k * tile..);
            rows.for_each(|(row, index)| *row = pivot(index));
        }
        Ok(Pivots { runtime: context.runtime().clone(), sizes: [rows, count, tile], panels })
    }

    /// All the pivots, on every rank.
    pub fn to_vec(&self) -> Result<Vec<u32>> {
        let [_, count, tile] = self.sizes;
        let mut pivots = reserved(count)?;
        if self.runtime.ranks() == 1 {
            pivots.extend((0..count.div_ceil(tile)).filter_map(|k| self.panels.get(k)).flatten());
        } else {
            self.runtime.scope(|s| {
                let panels = self.share_ref(s).panels;
                panels.iter().try_for_each(|&panel| s.wait(panel, |rows| pivots.extend(rows)))
            })??;
        }
        Ok(pivots)
    }

    /// Lends the pivots to a scope, for [`lu`](crate::graph::lu()) to write.
    pub fn share<'s>(&'s mut self, s: &Scope<'s>) -> SharedPivots<'s> {
        SharedPivots { sizes: self.sizes, panels: self.panels.share(s) }
    }

    /// Lends the pivots to a scope, to be read.
    pub fn share_ref<'s>(&'s self, s: &Scope<'s>) -> SharedPivots<'s> {
        SharedPivots { sizes: self.sizes, panels: self.panels.share_ref(s) }
    }
}

impl<'s> SharedPivots<'s> {
    pub(super) fn checked<T: Scalar>(&self, a: Tiles<T>) -> Result<&[Handle<'s, [u32]>]> {
        let (rows, cols) = a.shape();
        let fits = self.sizes == [rows, rows.min(cols), a.tile_size()];
        fits.then_some(&self.panels[..])
            .ok_or(Error::Invalid("the pivots are for another shape or tile size"))
    }

    /// The pivots, if they can exchange the rows of `b`.
    pub(super) fn for_rows_of<T: Scalar>(&self, b: Tiles<T>) -> Result<&[Handle<'s, [u32]>]> {
        check::shape("B", b.shape(), (self.sizes[0], b.shape().1))?;
        let fits = self.sizes[2] == b.tile_size();
        fits.then_some(&self.panels[..])
            .ok_or(Error::Invalid("the operands have different tile sizes"))
    }
}

impl fmt::Debug for Pivots {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Pivots").field("len", &self.sizes[1]).finish_non_exhaustive()
    }
}
