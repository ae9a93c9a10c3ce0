//! The caller's own matrices, made ready to be shared as tiles.

use tilerun_runtime::Scope;
use tilerun_tile_kernels::{Layout, MatMut, Part, Scalar, Triangle, Triangular, kernels};

use super::grid::Grid;
use super::matrix::TileMatrix;
use super::origin::Origin;
use super::shared::Shared;
use crate::problem::{Context, Result};

/// A view, with a copy in tiles if that pays and there is memory for it.
pub(crate) struct Staged<'m, T: Scalar> {
    origin: Origin<'m, T>,
    grid: Grid,
    copy: Option<TileMatrix<T>>,
}

impl<'m, T: Scalar> Staged<'m, T> {
    /// `part` of `a`, to be copied into `layout`. With no layout it is used where it lies, which is
    /// better for a matrix whose tiles are each used once.
    pub fn new(
        context: Context,
        a: impl Into<Origin<'m, T>>,
        part: Part,
        layout: Option<Layout>,
    ) -> Self {
        let origin = a.into();
        let grid = Grid::new(origin.view().shape(), context.tile_size(), part);
        let grid = grid.with_layout(layout.or(origin.view().layout()).unwrap_or(grid.layout));
        let wanted = (layout.is_some() && grid.len() > 1) || !context.runtime().shares_memory();
        let copy = wanted.then(|| TileMatrix::workspace(context, grid).ok()).flatten();
        Staged { origin, grid, copy }
    }

    /// All of `a`.
    pub fn whole(context: Context, a: impl Into<Origin<'m, T>>, layout: Option<Layout>) -> Self {
        Self::new(context, a, Part::Full, layout)
    }

    /// The triangle that `form` reads, in the layout in which Cholesky's relatives work on it.
    pub fn triangle(context: Context, a: MatMut<'m, T>, form: Triangular) -> Self {
        let layout = if form.triangle == Triangle::Lower { Layout::Columns } else { Layout::Rows };
        Self::new(context, a, form.part(), Some(layout))
    }

    pub fn share<'a, 's>(&'s mut self, s: &'a Scope<'s>) -> Shared<'a, 's, T> {
        match &mut self.copy {
            Some(copy) => copy.share(s).backed_by(self.origin.reborrow()),
            None => Shared::in_place(s, self.grid, self.origin.reborrow()),
        }
    }

    /// Writes back what a failed task left in tile (k, k), whose own store was cancelled.
    pub fn salvage_diagonal(&mut self, k: usize) -> Result<()> {
        let Some(copy) = &self.copy else { return Ok(()) };
        let (rows, cols) = self.grid.ranges(k, k);
        let mut to = self.origin.view_mut().slice(rows, cols);
        copy.visit(std::iter::once((k, k)), |_, part, tile| {
            kernels().copy(tile, to.view_mut(), part);
        })
    }
}
