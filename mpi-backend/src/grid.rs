//! The process grid, which says where each tile lives.

use std::fmt;
use std::str::FromStr;

use tilerun_runtime::Home;

use crate::Error;

/// P×Q ranks, numbered row after row. Tile (i, j) belongs to the rank at (i mod P, j mod Q).
///
/// ```
/// use tilerun_mpi_backend::Grid;
/// use tilerun_runtime::Home;
///
/// let grid: Grid = "2x3".parse()?;
/// assert_eq!(grid, Grid::near_square(6));
/// assert_eq!(grid.rank_of(Home::new(3, 7)), 4);
/// # Ok::<(), tilerun_mpi_backend::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Grid {
    rows: usize,
    cols: usize,
}

impl Grid {
    /// A grid of `rows` by `cols` ranks, neither of which may be 0.
    pub fn new(rows: usize, cols: usize) -> Result<Self, Error> {
        let fits = rows.checked_mul(cols).is_some_and(|ranks| ranks > 0);
        fits.then_some(Self { rows, cols }).ok_or(Error::NotAGrid)
    }

    /// The squarest grid of `ranks` ranks, or of one, that is not tall. LU and QR send less when a
    /// column has few owners.
    pub fn near_square(ranks: usize) -> Self {
        let ranks = ranks.max(1);
        let rows = (1..=ranks.isqrt()).rfind(|&rows| ranks.is_multiple_of(rows)).unwrap_or(1);
        Self { rows, cols: ranks / rows }
    }

    /// P, the ranks among which a tile column is dealt.
    pub fn rows(self) -> usize {
        self.rows
    }

    /// Q, the ranks among which a tile row is dealt.
    pub fn cols(self) -> usize {
        self.cols
    }

    /// P·Q.
    pub fn ranks(self) -> usize {
        self.rows * self.cols
    }

    /// The rank that stores the data of `home`.
    #[inline]
    pub fn rank_of(self, home: Home) -> usize {
        home.row % self.rows * self.cols + home.col % self.cols
    }
}

impl FromStr for Grid {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let (rows, cols) = text.split_once(['x', 'X', '×']).ok_or(Error::NotAGrid)?;
        let side = |side: &str| side.parse().map_err(|_| Error::NotAGrid);
        Self::new(side(rows)?, side(cols)?)
    }
}

impl fmt::Display for Grid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}", self.rows, self.cols)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_default_grid_is_the_squarest_that_is_not_tall() {
        let grids = [1, 2, 4, 7, 12, 1024].map(|ranks| Grid::near_square(ranks).to_string());
        assert_eq!(grids, ["1x1", "1x2", "2x2", "1x7", "3x4", "32x32"]);
    }

    #[test]
    fn text_that_is_not_two_positive_numbers_is_no_grid() {
        for text in ["", "4", "0x2", "2x", "-1x2", "2x2x2", "9999999999x99999999999"] {
            assert_eq!(text.parse::<Grid>(), Err(Error::NotAGrid), "{text}");
        }
    }
}
