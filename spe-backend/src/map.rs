//! Fixed assignments of tiles to SPEs.

use tilerun_runtime::Home;

/// Gives each tile to one SPE, which runs every task whose first output it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Map {
    /// Each SPE has an equal stretch of adjacent tile columns.
    Block,
    /// Tile columns are dealt out in turn.
    Cyclic,
    /// Tile rows and columns are both dealt out, over a grid of SPEs that is as square as can be.
    Cyclic2d,
}

impl Map {
    /// The SPE of a tile, in a matrix of `columns` tile columns.
    pub(crate) fn owner(self, Home { row, col }: Home, columns: usize, spes: usize) -> usize {
        match self {
            Self::Block => (col / columns.div_ceil(spes)).min(spes - 1),
            Self::Cyclic => col % spes,
            Self::Cyclic2d => {
                let down = (1..=spes.isqrt()).rfind(|&down| spes.is_multiple_of(down)).unwrap_or(1);
                row % down + col % (spes / down) * down
            }
        }
    }
}
