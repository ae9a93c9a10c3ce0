//! A matrix that is only read, whether it is in tiles or the caller's own.

use tilerun_runtime::Scope;
use tilerun_tile_kernels::{MatRef, Scalar};

use crate::problem::{Context, Result, Structure};
use crate::submit::Tasks;
use crate::tiles::{Grid, Shared, TileMatrix};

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
            Source::View(a, structure, context) => {
                let grid = Grid::new(a.shape(), context.tile_size(), structure.part());
                Shared::in_place(s, grid, a.into())
            }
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
            let (from, to) = (self.share(s), single.share(s));
            Tasks::ANY.narrow(from.tiles(), to.tiles(), self.structure().part());
            Ok(())
        })?;
        Ok(single)
    }
}
