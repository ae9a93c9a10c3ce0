//! Norms of a matrix.

use tilerun_tile_kernels::{MatRef, Scalar};

use crate::blas::tiled;
use crate::layout::Source;
use crate::problem::{Context, Norm, Result, Structure};

/// A norm of the matrix that A stands for. It is NaN if an element is, and overflows or underflows
/// only if its true value does.
///
/// ```
/// # use tilerun::*;
/// let a = [[1.0, -2.0], [3.0, 4.0]];
/// assert_eq!(dense::norm(global(), Norm::One, a.as_matrix(), Structure::General)?, 6.0);
/// # Ok::<(), tilerun::Error>(())
/// ```
pub fn norm<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    norm: Norm,
    a: MatRef<T>,
    structure: Structure,
) -> Result<T::Real> {
    let source = Source::View(a, structure, context.into());
    source
        .context()
        .run([a.rows(), a.cols(), 1], |s| tiled::norm(norm, source.share(s).tiles(), structure))
}
