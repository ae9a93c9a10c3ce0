//! The caller's own matrices, made ready to be shared as tiles.

use tilerun_runtime::Scope;
use tilerun_tile_kernels::{Layout, MatMut, MatRef, Part, Scalar};

use super::{Grid, Shared, TileMatrix};
use crate::{Context, Result, Structure};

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

/// A matrix to read, in tiles or not.
#[derive(Clone, Copy, Debug)]
pub enum Source<'m, T: Scalar> {
    /// A matrix in tiles.
    Tiles(&'m TileMatrix<T>),
    /// A view, with what it stands for and where it is worked on.
    View(MatRef<'m, T>, Structure, Context<'m>),
}

impl<'m, T: Scalar> Source<'m, T> {
    /// The numbers of rows and of columns.
    pub fn shape(&self) -> (usize, usize) {
        match self {
            Source::Tiles(a) => a.shape(),
            Source::View(a, ..) => a.shape(),
        }
    }

    /// Which elements are read.
    pub fn structure(&self) -> Structure {
        match self {
            Source::Tiles(a) => a.structure(),
            Source::View(_, structure, _) => *structure,
        }
    }

    /// Where the matrix is worked on.
    pub fn context(&self) -> Context<'m> {
        match self {
            Source::Tiles(a) => a.context(),
            Source::View(.., context) => context.local(),
        }
    }

    /// Lends the matrix to a scope where it lies.
    pub fn share<'a, 's>(&self, s: &'a Scope<'s>) -> Shared<'a, 's, T>
    where
        'm: 's,
    {
        match *self {
            Source::Tiles(a) => a.share_ref(s),
            Source::View(a, structure, context) => Shared::in_place(
                s,
                Grid::new(a.shape(), context.tile_size(), structure.part()),
                a.into(),
            ),
        }
    }

    /// A copy in tiles.
    pub fn to_tiles(&self) -> Result<TileMatrix<T>> {
        match *self {
            Source::Tiles(a) => a.try_clone(),
            Source::View(a, structure, _) => TileMatrix::from_view(self.context(), a, structure),
        }
    }

    /// A copy in tiles, rounded to single precision.
    pub fn to_single(&self) -> Result<TileMatrix<T::Single>> {
        let (context, (rows, cols)) = (self.context(), self.shape());
        let mut single = TileMatrix::unspecified(context, rows, cols, self.structure())?;
        context.run([rows, cols, 1], |s| {
            crate::tasks::Tasks::ANY.narrow(
                self.share(s).tiles(),
                single.share(s).tiles(),
                self.structure().part(),
            );
            Ok(())
        })?;
        Ok(single)
    }
}
