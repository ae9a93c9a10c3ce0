//! The ways that QR takes in LAPACK's format. Those of tile QR are the nodes of its tree.

use tilerun_tile_kernels::{Layout, STACK_TILE, Scalar};

use crate::blas::host::is_small;
use crate::tuning::bits;

/// The ways of `dense::qr`, and of the functions that apply or form its Q.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum QrRoute {
    /// Kernels, with no tasks.
    Kernel,
    /// The graph, on tiles of the caller's memory.
    InPlace,
    /// The graph, on a copy in tiles.
    Tiles,
}

impl QrRoute {
    /// The way to factor A. A single panel is copied a leaf at a time, which then stays in cache.
    #[inline]
    pub fn of((m, n): (usize, usize), tile: usize) -> Self {
        match n {
            _ if m.max(n) <= STACK_TILE.min(tile) => Self::Kernel,
            _ if n <= tile => Self::InPlace,
            _ => Self::Tiles,
        }
    }

    /// The way to apply Q to a C of this shape, from the left.
    #[inline]
    pub fn of_product((m, n): (usize, usize), tile: usize) -> Self {
        match n {
            _ if is_small(&[m, n], tile) => Self::Kernel,
            ..bits::THIN => Self::InPlace,
            _ => Self::Tiles,
        }
    }

    pub(super) fn layout(self) -> Option<Layout> {
        (self == Self::Tiles).then_some(Layout::Rows)
    }
}

/// The ways of one panel of that graph.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PanelRoute {
    /// Applied eight reflectors at a time, which wastes no arithmetic but needs it in cache.
    Cached,
    /// Applied as products of whole tiles.
    Products,
    /// Factored by leaves of this many tiles, and applied as products.
    Leaves(usize),
}

impl PanelRoute {
    /// The way for a panel of this shape.
    pub fn of<T: Scalar>((m, n): (usize, usize), tile: usize) -> Self {
        let (row, (fewest, most)) = (n * size_of::<T>(), bits::LEAF_TILES);
        let leaf = (bits::LEAF_BYTES / (tile.min(m) * row).max(1)).clamp(fewest, most);
        match m * row {
            _ if m > bits::WHOLE_PANEL_ROWS.max(2 * leaf * tile) => Self::Leaves(leaf),
            bytes if bytes <= bits::CACHED_PANEL_BYTES => Self::Cached,
            bytes if bytes <= bits::WHOLE_PANEL_BYTES || m <= 2 * leaf * tile => Self::Products,
            _ => Self::Leaves(leaf),
        }
    }
}
