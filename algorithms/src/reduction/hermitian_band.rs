//! The reduction of a Hermitian tile matrix in two stages: to a band one tile wide, which ranks
//! share, and from there to three diagonals by chasing bulges.

use std::ops::Range;

use tilerun_tile_kernels::{MatMut, MatRef, Part, Real, Scalar, kernels};

use super::condensed::Condensed;
use super::domains::clear_by_domains;
use super::reflector::Reflector;
use crate::problem::Result;
use crate::tiles::Tiles;
use crate::workspace::filled;

/// The lower triangle of a Hermitian band, with room for a bulge below it.
pub(crate) struct HermitianBand<T> {
    order: usize,
    width: usize,
    /// Each column has twice the width, from the diagonal down.
    columns: Vec<T>,
}

impl<T: Scalar> HermitianBand<T> {
    /// Reduces an A that has both of its triangles, and is not empty.
    pub fn of(a: Tiles<T>, domains: usize) -> Result<Self> {
        for k in 1..a.cols() {
            clear_by_domains(a.block(k.., k - 1..), domains, true)?;
        }
        let (order, side) = (a.shape().0, a.tile_size());
        let width = side.min(order);
        let mut band = Self { order, width, columns: filled(2 * width * (order + 1), T::ZERO)? };
        for k in 0..a.cols() {
            for (i, part) in (k..a.rows()).zip([Part::Lower, Part::Upper]) {
                a.at(i, k).wait(|tile| {
                    let [rows, cols] = [(i, tile.rows()), (k, tile.cols())]
                        .map(|(at, len)| at * side..at * side + len);
                    kernels().copy(tile, band.block(rows, cols), part);
                })?;
                a.at(i, k).evict();
            }
        }
        Ok(band)
    }

    /// At most `width` rows. What the block has above the diagonal of the matrix is other elements.
    fn block(&mut self, rows: Range<usize>, cols: Range<usize>) -> MatMut<'_, T> {
        let stride = 2 * self.width - 1;
        let data = &mut self.columns[rows.start + cols.start * stride..];
        MatMut::from_strides(data, rows.len(), cols.len(), (1, stride)).expect("it is in the band")
    }

    /// A real tridiagonal matrix with the same eigenvalues.
    pub fn into_tridiagonal(mut self) -> Result<Condensed> {
        let (n, b) = (self.order, self.width);
        let (mut t, mut v, mut w) =
            (Condensed::zeros(n)?, filled(b, T::ZERO)?, filled(b, T::ZERO)?);
        for sweep in 0..n {
            // Clearing a column makes a bulge below its rows, whose first column is cleared next.
            let (mut col, mut rows) = (sweep, sweep + 1..n.min(sweep + 1 + b));
            while !rows.is_empty() {
                let below = rows.end..n.min(rows.end + b);
                self.clear(col, [rows.clone(), below.clone()], &mut v[..rows.len()], &mut w);
                (col, rows) = (rows.start, below);
            }
            [t.diagonal[sweep], t.beside[sweep]] =
                [0, 1].map(|k| self.columns[2 * b * sweep + k].re().to_f64());
        }
        t.beside[n - 1] = 0.0;
        Ok(t)
    }

    /// Reflects `rows`, and the same columns, so that only the first is left of them in column `col`.
    fn clear(&mut self, col: usize, [rows, below]: [Range<usize>; 2], v: &mut [T], w: &mut [T]) {
        let (kernels, one, zero) = (kernels::<T>(), T::ONE, T::ZERO);
        let mut column = self.block(rows.clone(), col..col + 1);
        let x = column.run_mut(0, 0);
        v.copy_from_slice(x);
        let Reflector { beta, tau, .. } = Reflector::new(v);
        x.fill(zero);
        x[0] = T::from_real(Real::from_f64(beta));

        let column = MatRef::from_column(v);
        let mut reflect = |mut c: MatMut<T>, v: MatRef<T>, tau: T| {
            let mut w = MatMut::from_column(&mut w[..c.rows()]);
            kernels.gemm(tau, c.view(), v, zero, w.view_mut(), Part::Full);
            kernels.gemm(-one, w.view(), v.adjoint(), one, c.view_mut(), Part::Full);
        };
        let left = self.block(rows.clone(), col + 1..rows.start);
        reflect(left.transposed(), column.conjugated(), tau.conj());
        reflect(self.block(below, rows.clone()), column, tau);

        // From both sides it is A - v·wᴴ - w·vᴴ.
        let (mut a, w) = (self.block(rows.clone(), rows), &mut w[..v.len()]);
        w.fill(zero);
        kernels.symv(tau, (a.view(), true), column, MatMut::from_column(w));
        let half = (tau.conj() * kernels.inner_product(v, w)).scaled(Real::from_f64(0.5));
        kernels.axpy(-half, v, w, false);
        for (x, y) in [(column, MatRef::from_column(w)), (MatRef::from_column(w), column)] {
            kernels.gemm(-one, x, y.adjoint(), one, a.view_mut(), Part::Lower);
        }
    }
}
