//! What a kernel can be asked to do with one tile.

use tilerun_tile_kernels::Part;

/// The device's memory is dealt out in units of this size, which aligns any vector.
pub(crate) const UNIT_BYTES: usize = 128;

/// Where a tile starts in the device's memory, in units.
pub(crate) type Address = u32;

/// How the kernels name a part.
pub(super) fn code(part: Part) -> u32 {
    match part {
        Part::Full => 0,
        Part::Lower | Part::StrictlyLower => 1,
        Part::Upper | Part::StrictlyUpper => 2,
    }
}

/// The three copy kernels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Copying {
    /// Pads, and may transpose.
    General,
    /// Mirrors `part`.
    Symmetric,
    /// As the first, with zeros outside `part`. A strict part gets ones on its diagonal.
    Triangular,
}

impl Copying {
    pub(super) const KERNELS: [&str; 3] = ["general", "symmetric", "triangular"];
}

/// How one square tile is made of another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TileCopy {
    pub kernel: Copying,
    /// The columns of the source, as it is stored.
    pub from_cols: usize,
    pub transposed: bool,
    /// The rows and columns of the copy that are not padding.
    pub shape: (usize, usize),
    pub part: Part,
    /// The rows, and the columns, of the copy.
    pub side: usize,
}

/// A tile of `C = alpha·A·Bᵀ + beta·C`.
#[derive(Clone, Copy)]
pub(crate) struct Product {
    pub c: Address,
    pub shape: (usize, usize),
    pub part: Part,
    pub alpha: f64,
    pub beta: f64,
}

/// A pair of padded tiles, and how many of their columns to multiply.
#[derive(Clone, Copy)]
pub(crate) struct Link {
    pub a: Address,
    pub b: Address,
    pub depth: u32,
}
