//! The ways that Cholesky's factorization takes.

use tilerun_tile_kernels::{MatRef, STACK_TILE, Scalar};

use crate::tuning::bits;

/// The ways of `dense::cholesky`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CholeskyRoute {
    /// The kernel, in place. It wants columns, and turns a matrix that fits its stack by itself.
    Kernel,
    /// The kernel, on a copy in columns.
    Copied,
    /// The graph on tiles.
    Tiles,
}

impl CholeskyRoute {
    /// The way for the lower triangle of A.
    #[inline]
    pub fn of<T: Scalar>(a: MatRef<T>, tile: usize) -> Self {
        match a.rows() {
            n if n / bits::CHOLESKY_HALF_TILES > tile / 2 => Self::Tiles,
            n if n <= STACK_TILE || a.is_column_major() => Self::Kernel,
            _ => Self::Copied,
        }
    }
}
