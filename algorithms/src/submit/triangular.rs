//! Operations on, and with, one triangular tile.

use tilerun_runtime::OutOfMemory;
use tilerun_tile_kernels::{
    Action, Layout, MatMut, Part, Scalar, Side, Triangle, Triangular, evenly, kernels,
};

use super::products::settle_diagonal;
use super::task::{Tasks, volume};
use crate::descriptor::Operation;
use crate::problem::{Result, Symmetric};
use crate::tiles::Tiles;
use crate::workspace::with_tile;

/// A matrix, and how to read its diagonal tiles.
type WithForm<'a, 's, T> = (Tiles<'a, 's, T>, Triangular);

impl Tasks {
    /// Replaces B by `A⁻¹·B`, for a square block A whose tiles above the diagonal are zero.
    pub fn substitute<'s, T: Scalar>(self, (a, form): WithForm<'_, 's, T>, b: Tiles<'_, 's, T>) {
        for k in 0..a.rows() {
            self.subtract(a.row(k, ..k), b.block(..k, ..), b.row(k, ..));
            self.trsm(Side::Left, (a.at(k, k), form), b.row(k, ..));
        }
    }

    /// Replaces each tile of B by `A⁻¹·B` or `B·A⁻¹`.
    pub fn trsm<'s, T: Scalar>(self, side: Side, a: WithForm<'_, 's, T>, b: Tiles<'_, 's, T>) {
        self.triangular(Action::Solve, side, a, b);
    }

    /// Replaces each tile of B by `A·B` or `B·A`.
    pub fn trmm<'s, T: Scalar>(self, side: Side, a: WithForm<'_, 's, T>, b: Tiles<'_, 's, T>) {
        self.triangular(Action::Multiply, side, a, b);
    }

    fn triangular<'s, T: Scalar>(
        self,
        action: Action,
        side: Side,
        (a, form): WithForm<'_, 's, T>,
        b: Tiles<'_, 's, T>,
    ) {
        if side == Side::Left {
            let (a, b) = (a.transposed(), b.transposed());
            return self.triangular(action, Side::Right, (a, form.transposed()), b);
        }
        let kind = if action == Action::Solve { "trsm" } else { "trmm" };
        let owned = (0..b.owners()).map(|p| b.every(p, b.owners()));
        for b in owned.flat_map(|b| evenly(0..b.rows(), b.reach()).map(move |i| b.block(i, ..))) {
            let (m, n) = b.shape();
            let task = self.task(kind, a.corner().0, volume([m, n, n]));
            task.described(Operation::Triangular { action, form }).run(
                [a],
                [b],
                move |[a], [b]| {
                    // The last tile on the diagonal of a matrix that is not square is longer than its triangle.
                    let a = a[0].slice(..n, ..n);
                    b.into_iter().for_each(|b| kernels().triangular(action, side, a, form, b));
                },
            );
        }
    }

    /// Inverts a triangular tile.
    pub fn trtri<T: Scalar>(self, a: Tiles<T>, form: Triangular) {
        let task = self
            .task("trtri", a.corner().0, volume([a.shape().0; 3]) / 3.0)
            .copying::<T>(a.shape());
        task.update([a], (), move |[mut a], ()| Ok(invert_tile(a[0].view_mut(), form)?));
    }

    /// Replaces a lower triangular tile L by that triangle of `Lᴴ·L`.
    pub fn lauum<T: Scalar>(self, a: Tiles<T>) {
        let task = self
            .task("lauum", a.corner().0, volume([a.shape().0; 3]) / 3.0)
            .copying::<T>(a.shape());
        task.update([a], (), |[mut a], ()| Ok(gram_tile(a[0].view_mut())?));
    }
}

/// Inverts a triangular tile.
pub fn invert_tile<T: Scalar>(mut a: MatMut<T>, form: Triangular) -> Result<(), OutOfMemory> {
    let kernels = kernels::<T>();
    with_tile(a.shape(), Layout::Rows, |mut inverse| {
        kernels.scale(T::ZERO, inverse.view_mut(), Part::Full);
        (0..a.rows()).for_each(|k| inverse[(k, k)] = T::ONE);
        kernels.triangular(Action::Solve, Side::Left, a.view(), form, inverse.view_mut());
        kernels.copy(inverse.view(), a.view_mut(), form.part());
    })
}

/// Replaces a lower triangular tile L by that triangle of `Lᴴ·L`.
pub fn gram_tile<T: Scalar>(mut a: MatMut<T>) -> Result<(), OutOfMemory> {
    let kernels = kernels::<T>();
    with_tile(a.shape(), Layout::Rows, |mut product| {
        kernels.scale(T::ZERO, product.view_mut(), Part::StrictlyUpper);
        kernels.copy(a.view(), product.view_mut(), Part::Lower);
        let u = a.view().adjoint();
        kernels.triangular(Action::Multiply, Side::Left, u, Triangular::UPPER, product.view_mut());
        kernels.copy(product.view(), a.view_mut(), Part::Lower);
        settle_diagonal(a.view_mut(), Symmetric::hermitian(Triangle::Lower));
    })
}
