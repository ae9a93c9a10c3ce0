//! The caller's own matrices, made ready to be shared as tiles.

use tilerun_runtime::Scope;
use tilerun_tile_kernels::{Layout, MatMut, MatRef, Part, Scalar};

use super::{Grid, Shared, TileMatrix};
use crate::{Context, Result};

/// A view that may or may not be written.
pub(crate) enum Origin<'m, T> {
    Constant(MatRef<'m, T>),
    Mutable(MatMut<'m, T>),
}

impl<'m, T: Scalar> From<MatRef<'m, T>> for Origin<'m, T> {
    fn from(a: MatRef<'m, T>) -> Self {
        Origin::Constant(a)
    }
}

impl<'m, T: Scalar> From<MatMut<'m, T>> for Origin<'m, T> {
    fn from(a: MatMut<'m, T>) -> Self {
        Origin::Mutable(a)
    }
}

impl<T: Scalar> Origin<'_, T> {
    #[inline]
    pub fn view(&self) -> MatRef<'_, T> {
        match self {
            Origin::Constant(a) => *a,
            Origin::Mutable(a) => a.view(),
        }
    }

    #[inline]
    pub fn view_mut(&mut self) -> MatMut<'_, T> {
        match self {
            Origin::Constant(_) => unreachable!("no algorithm writes to its input"),
            Origin::Mutable(a) => a.view_mut(),
        }
    }

    fn reborrow(&mut self) -> Origin<'_, T> {
        match self {
            Origin::Constant(a) => Origin::Constant(*a),
            Origin::Mutable(a) => Origin::Mutable(a.view_mut()),
        }
    }

    pub fn transposed(self) -> Self {
        match self {
            Origin::Constant(a) => a.transposed().into(),
            Origin::Mutable(a) => a.transposed().into(),
        }
    }

    /// Takes off the first `count` rows, or all that are left.
    pub fn take_rows(&mut self, count: usize) -> Self {
        match self {
            Origin::Constant(a) => {
                let (front, rest) = a.split_at_row(count.min(a.rows()));
                *a = rest;
                front.into()
            }
            Origin::Mutable(a) => take_rows(a, count).into(),
        }
    }
}

/// Takes off the first `count` rows, or all that are left.
pub(crate) fn take_rows<'a, T: Scalar>(a: &mut MatMut<'a, T>, count: usize) -> MatMut<'a, T> {
    let (count, all) = (count.min(a.rows()), std::mem::replace(a, MatMut::from_column(&mut [])));
    let (front, rest) = all.split_at_row(count);
    *a = rest;
    front
}

/// A view, with room for a copy in tiles if that pays and there is memory for it.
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
        Staged {
            origin,
            grid,
            copy: wanted.then(|| TileMatrix::workspace(context, grid).ok()).flatten(),
        }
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
            T::kernels().copy(tile, to.view_mut(), part);
        })
    }
}
