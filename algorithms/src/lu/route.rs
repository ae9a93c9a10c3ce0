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
    /// The kernel's steps, each shared among pieces of whole rows.
    Tall,
    /// The graph on tiles.
    Tiles,
}

impl LuRoute {
    /// The way for A.
    #[inline]
    pub fn of<T: Scalar>(a: MatRef<T>, pivoting: Pivoting, tile: usize) -> Self {
        let ((m, n), small) = (a.shape(), is_small(&[a.rows(), a.cols()], tile));
        let tall = m >= 2 * bits::TALL_LU_ROWS && (1..=m / bits::TALL_LU).contains(&n);
        match a.is_column_major() {
            true if tall && pivoting == Pivoting::Partial => Self::Tall,
            true if small || n <= tile => Self::Kernel,
            false if small && m <= 2 * STACK_TILE => Self::Kernel,
            _ => Self::Tiles,
        }
    }
}
