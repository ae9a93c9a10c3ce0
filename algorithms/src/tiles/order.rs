//! The order in which the tiles of a matrix lie in memory.

use std::ops::Range;

use tilerun_runtime::OutOfMemory;

use super::grid::Grid;
use crate::problem::TileOrder;
use crate::workspace::reserved;

impl Grid {
    /// The numbers of the tiles from the first in memory to the last, unless they ascend.
    pub fn numbers_in(&self, order: TileOrder) -> Result<Option<Box<[usize]>>, OutOfMemory> {
        if order == TileOrder::Columns {
            return Ok(None);
        }
        let (mut numbers, down) = (reserved(self.len())?, self.down());
        by_halves(0..down, 0..self.across(), &mut |i, j| numbers.push(j * down + i));
        Ok(Some(numbers.into()))
    }
}

/// Visits one half of the longer side, and then the other. A square is halved by rows.
fn by_halves(rows: Range<usize>, cols: Range<usize>, visit: &mut impl FnMut(usize, usize)) {
    let halves = |all: &Range<usize>| {
        let middle = all.start + all.len() / 2;
        [all.start..middle, middle..all.end]
    };
    match (rows.len(), cols.len()) {
        (0, _) | (_, 0) => {}
        (1, 1) => visit(rows.start, cols.start),
        (m, n) if m >= n => {
            halves(&rows).into_iter().for_each(|i| by_halves(i, cols.clone(), visit))
        }
        _ => halves(&cols).into_iter().for_each(|j| by_halves(rows.clone(), j, visit)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn four_by_three_tiles_are_two_halves_of_a_column_and_a_square() {
        let (mut places, mut count) = ([[0; 3]; 4], 0..);
        by_halves(0..4, 0..3, &mut |i, j| places[i][j] = count.next().unwrap());
        assert_eq!(places, [[0, 2, 3], [1, 4, 5], [6, 8, 9], [7, 10, 11]]);
    }
}
