//! The ways that LU takes.

use tilerun_tile_kernels::{MatRef, STACK_TILE, Scalar};

use crate::blas::host::is_small;
use crate::problem::Pivoting;
use crate::tuning::bits;

/// The ways of `dense::lu`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LuRoute {
    /// The kernel, in place.
    Kernel,
    /// The graph on tiles.
    Tiles,
}

impl LuRoute {
    /// The way for A.
    #[inline]
    pub fn of<T: Scalar>(a: MatRef<T>, pivoting: Pivoting, tile: usize) -> Self {
        let ((m, n), small) = (a.shape(), is_small(&[a.rows(), a.cols()], tile));
        match a.is_column_major() {
            true if is_one_panel(a, pivoting) => Self::Tiles,
            true if small || (n <= tile && pivoting != Pivoting::Tournament) => Self::Kernel,
            false if small && m <= 2 * STACK_TILE => Self::Kernel,
            _ => Self::Tiles,
        }
    }
}

/// Whether A is so tall that the graph takes all its columns as one panel, where they lie.
#[inline]
pub(super) fn is_one_panel<T: Scalar>(a: MatRef<T>, pivoting: Pivoting) -> bool {
    let (m, n) = a.shape();
    let tall = m >= bits::TALL_LU.0 && (1..=m / bits::TALL_LU.1).contains(&n);
    tall && pivoting == Pivoting::Partial && a.is_column_major()
}
