//! Operations on, and with, one triangular tile.

use tilerun_runtime::OutOfMemory;
use tilerun_tile_kernels::{Action, Layout, MatMut, Part, Scalar, Side, Triangle, Triangular};

use super::{Tasks, settle_diagonal, volume, with_tile};
use crate::error::Failure;
use crate::tiles::evenly;
use crate::{Symmetric, Tiles};

impl Tasks {
    /// Replaces each tile of B by `A⁻¹·B` or `B·A⁻¹`.
    pub fn trsm<'s, T: Scalar>(
        self,
        side: Side,
        a: Tiles<'_, 's, T>,
        form: Triangular,
        b: Tiles<'_, 's, T>,
    ) {
        self.triangular(Action::Solve, side, a, form, b);
    }

    /// Replaces each tile of B by `A·B` or `B·A`.
    pub fn trmm<'s, T: Scalar>(
        self,
        side: Side,
        a: Tiles<'_, 's, T>,
        form: Triangular,
        b: Tiles<'_, 's, T>,
    ) {
        self.triangular(Action::Multiply, side, a, form, b);
    }

    fn triangular<'s, T: Scalar>(
        self,
        action: Action,
        side: Side,
        a: Tiles<'_, 's, T>,
        form: Triangular,
        b: Tiles<'_, 's, T>,
    ) {
        if side == Side::Left {
            return self.triangular(
                action,
                Side::Right,
                a.transposed(),
                form.transposed(),
                b.transposed(),
            );
        }
        let kind = if action == Action::Solve { "trsm" } else { "trmm" };
        let owned = (0..b.owners()).map(|p| b.every(p, b.owners()));
        for b in owned.flat_map(|b| evenly(0..b.rows(), b.reach()).map(move |i| b.block(i, ..))) {
            let (m, n) = b.shape();
            self.task(kind, a.corner().0, volume([m, n, n])).run([a], [b], move |[a], [b]| {
                // The last tile on the diagonal of a matrix that is not square is longer than its triangle.
                let a = a[0].slice(..n, ..n);
                b.into_iter().for_each(|b| T::kernels().triangular(action, side, a, form, b));
            });
        }
    }

    /// Factors the lower triangle of a diagonal tile.
    pub fn potrf<T: Scalar>(self, a: Tiles<T>) {
        let (k, first) = (a.corner().0, a.corner().0 * a.tile_size());
        self.task("potrf", k, cube(a) / 3.0).run_with::<T, T, _, 0, 1>(
            [],
            [a],
            (),
            move |[], [mut a], ()| {
                T::kernels()
                    .potrf(a[0].view_mut())
                    .map_err(|column| Failure::not_positive_definite(first + column))
            },
        );
    }

    /// Inverts a triangular tile.
    pub fn trtri<T: Scalar>(self, a: Tiles<T>, form: Triangular) {
        self.task("trtri", a.corner().0, cube(a) / 3.0).run_with::<T, T, _, 0, 1>(
            [],
            [a],
            (),
            move |[], [mut a], ()| Ok(invert_tile(a[0].view_mut(), form)?),
        );
    }

    /// Replaces a lower triangular tile L by that triangle of `Lᴴ·L`.
    pub fn lauum<T: Scalar>(self, a: Tiles<T>) {
        self.task("lauum", a.corner().0, cube(a) / 3.0).run_with::<T, T, _, 0, 1>(
            [],
            [a],
            (),
            |[], [mut a], ()| Ok(gram_tile(a[0].view_mut())?),
        );
    }
}

/// Inverts a triangular tile.
pub(crate) fn invert_tile<T: Scalar>(
    mut a: MatMut<T>,
    form: Triangular,
) -> Result<(), OutOfMemory> {
    let kernels = T::kernels();
    with_tile(a.shape(), Layout::Rows, |mut inverse| {
        kernels.scale(T::ZERO, inverse.view_mut(), Part::Full);
        (0..a.rows()).for_each(|k| inverse[(k, k)] = T::ONE);
        kernels.triangular(Action::Solve, Side::Left, a.view(), form, inverse.view_mut());
        kernels.copy(inverse.view(), a.view_mut(), form.part());
    })
}

/// Replaces a lower triangular tile L by that triangle of `Lᴴ·L`.
pub(crate) fn gram_tile<T: Scalar>(mut a: MatMut<T>) -> Result<(), OutOfMemory> {
    let kernels = T::kernels();
    with_tile(a.shape(), Layout::Rows, |mut product| {
        kernels.scale(T::ZERO, product.view_mut(), Part::StrictlyUpper);
        kernels.copy(a.view(), product.view_mut(), Part::Lower);
        kernels.triangular(
            Action::Multiply,
            Side::Left,
            a.view().adjoint(),
            Triangular::UPPER,
            product.view_mut(),
        );
        kernels.copy(product.view(), a.view_mut(), Part::Lower);
        settle_diagonal(a.view_mut(), Symmetric::hermitian(Triangle::Lower));
    })
}

fn cube<T: Scalar>(a: Tiles<T>) -> f64 {
    volume([a.shape().0; 3])
}
