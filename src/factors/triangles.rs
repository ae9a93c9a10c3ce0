//! A matrix that is known only as the product of its two triangular factors.

use tilerun_algorithms::scaling::Scaling;

use super::health::{scaled_norm, scaled_rcond};
use super::in_tiles;
use crate::{MatMut, Result, Scalar, Side, TileMatrix, Transpose, Triangular, graph};

/// The product of two triangles of `tiles`, each taken as it is stored or as its adjoint.
pub(super) struct Triangles<'a, T: Scalar> {
    pub tiles: &'a TileMatrix<T>,
    pub factors: [(Triangular, Transpose); 2],
}

impl<T: Scalar> Triangles<'_, T> {
    /// The reciprocal condition number of the product, once it is scaled.
    pub fn rcond(&self, scaling: &Scaling<T::Real>) -> Result<T::Real> {
        let norm = scaled_norm([&scaling.rows, &scaling.cols], |x, op| self.apply(false, op, x))?;
        scaled_rcond(scaling, norm, |x, op| self.apply(true, op, x))
    }

    /// Multiplies x by the product or its inverse, or by the adjoint of that.
    fn apply(&self, inverse: bool, op: Transpose, x: &mut [T]) -> Result<()> {
        let (context, n, mut factors) = (self.tiles.context(), x.len(), self.factors);
        if inverse != (op == Transpose::No) {
            factors.reverse();
        }
        let apply = if inverse { graph::trsm } else { graph::trmm };
        in_tiles(context, MatMut::from_column(x), |x| {
            context.run([n, n, 1], |s| {
                let (tiles, x) = (self.tiles.share_ref(s), x.share(s));
                factors.into_iter().try_for_each(|(form, own)| match own == op {
                    true => apply(Side::Left, T::ONE, tiles.tiles(), form, x.tiles()),
                    false => {
                        let (adjoint, form) = (tiles.tiles().adjoint(), form.transposed());
                        apply(Side::Left, T::ONE, adjoint, form, x.tiles())
                    }
                })
            })
        })
    }
}
