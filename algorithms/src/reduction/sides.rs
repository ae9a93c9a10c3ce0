//! Right-hand sides for a matrix that has been scaled.

use tilerun_tile_kernels::{MatMut, Part, Real, Scalar, kernels};

use super::scaling::normalizing_scale;
use super::work::Work;
use crate::problem::Result;
use crate::workspace::filled;

/// Replaces B by X for an `m × n` matrix A, where `solve` does that for `scale·A` and a column-major
/// copy. Its row i is row `place(i)` of X. The rows below X are taken for residuals.
pub fn solve_scaled<T: Scalar>(
    ((m, n), scale): ((usize, usize), f64),
    mut b: MatMut<T>,
    place: impl Fn(usize) -> usize,
    solve: impl FnOnce(MatMut<T>) -> Result<()>,
) -> Result<()> {
    // Each column of B has a scale of its own, and one that is not finite spoils no other.
    let (mut x, mut scales) = (Work::new(b.rows(), b.cols())?, filled(b.cols(), 1.0)?);
    kernels().copy(b.view().slice(..m, ..), x.view_mut().slice(..m, ..), Part::Full);
    for (j, own) in scales.iter_mut().enumerate() {
        let (column, rest) = x.column(j).split_at_mut(m);
        rest.fill(T::ZERO);
        *own = normalizing_scale(kernels().largest_part(column)).unwrap_or(1.0);
        kernels().combination(T::from_real(Real::from_f64(*own)), column, &[]);
    }
    solve(x.view_mut())?;
    for (j, own) in scales.into_iter().enumerate() {
        // The quotient of two scales may overflow where X does not, but its root cannot.
        let (root, x) = ((scale.log2() - own.log2()) / 2.0, x.column(j));
        let [first, second, residual] =
            [root.floor().exp2(), root.ceil().exp2(), 1.0 / own].map(Real::from_f64);
        (0..n).for_each(|i| b[(place(i), j)] = x[i].scaled(first).scaled(second));
        (n..m).for_each(|i| b[(i, j)] = x[i].scaled(residual));
    }
    Ok(())
}
