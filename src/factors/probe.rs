//! A system with a known solution, which shows whether factors have kept the light rows of a matrix.

use tilerun_algorithms::scaling::Lines;

use super::{irregular, to_tiles, turned};
use crate::{MatRef, Matrix, Real, Result, Scalar, Structure, TileMatrix, graph};

#[derive(Debug)]
pub(super) struct Probe<T: Scalar> {
    x: Vec<T>,
    /// The matrix times `x`.
    b: Vec<T>,
}

impl<T: Scalar> Probe<T> {
    /// One equation for each of the `lines` of `a`, with unknowns of about these sizes.
    pub fn new(a: &TileMatrix<T>, lines: Lines, sizes: &[T::Real]) -> Result<Self> {
        let x: Vec<T> =
            sizes.iter().enumerate().map(|(k, &size)| irregular::<T>(k).scaled(size)).collect();
        let (context, count) =
            (a.context(), if lines == Lines::Rows { a.rows() } else { a.cols() });
        let known = to_tiles(context, MatRef::from_column(&x))?;
        let mut b = TileMatrix::zeros(context, count, 1, Structure::General)?;
        context.run([a.rows(), a.cols(), 1], |s| {
            let (a, x, b) = (a.share_ref(s), known.share_ref(s), b.share(s));
            graph::gemm(T::ONE, turned(&a, lines), x.tiles(), T::ZERO, b.tiles())
        })?;
        Ok(Probe { x, b: Matrix::from_tiles(&b)?.into_vec() })
    }

    /// The largest relative error in what `solve` leaves at the start of the right-hand side.
    pub fn error(&self, solve: impl FnOnce(&mut [T]) -> Result<()>) -> Result<T::Real> {
        let mut found = self.b.clone();
        solve(&mut found)?;
        let errors =
            self.x.iter().zip(found).map(|(&x, found)| (found - x).modulus() / x.modulus());
        Ok(errors.fold(T::Real::ZERO, Real::max_or_nan))
    }
}
