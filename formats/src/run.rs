//! Runs of neighbouring entries, the unit in which readers deliver a matrix.

/// The way a run goes from its first entry.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    /// Down a column.
    Down,
    /// Along a row.
    Across,
}

/// Neighbouring entries of one row or column. An entry of a sparse file is a run of one.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Run<'a, T> {
    /// The row of the first entry, from 0.
    pub row: usize,
    /// The column of the first entry, from 0.
    pub col: usize,
    /// Where the other entries lie.
    pub direction: Direction,
    /// The entries.
    pub values: &'a [T],
}

impl<'a, T: Copy> Run<'a, T> {
    /// Each entry as (row, column, value).
    pub fn entries(self) -> impl Iterator<Item = (usize, usize, T)> + 'a {
        let down = usize::from(self.direction == Direction::Down);
        let place = move |(k, &value)| (self.row + k * down, self.col + k * (1 - down), value);
        self.values.iter().enumerate().map(place)
    }

    /// The same entries as a run of the transposed matrix.
    pub fn transposed(self) -> Self {
        let direction = match self.direction {
            Direction::Down => Direction::Across,
            Direction::Across => Direction::Down,
        };
        Self { row: self.col, col: self.row, direction, values: self.values }
    }
}

pub(crate) type Sink<'a, T> = &'a mut dyn FnMut(Run<'_, T>);

/// Cuts the values of a dense file, which arrive in pieces of any length, into runs.
pub(crate) struct Cutter {
    direction: Direction,
    /// The length of a whole row or column.
    length: usize,
    /// For a lower triangle, how far below the diagonal each column starts.
    below_diagonal: Option<usize>,
    line: usize,
    offset: usize,
}

impl Cutter {
    pub fn new(direction: Direction, length: usize, below_diagonal: Option<usize>) -> Self {
        Self { direction, length, below_diagonal, line: 0, offset: below_diagonal.unwrap_or(0) }
    }

    /// The caller gives no more values in all than the matrix stores.
    pub fn feed<T: Copy>(&mut self, mut values: &[T], sink: Sink<'_, T>) {
        while !values.is_empty() {
            let (run, rest) = values.split_at(values.len().min(self.length - self.offset));
            let run =
                Run { row: self.offset, col: self.line, direction: Direction::Down, values: run };
            sink(if self.direction == Direction::Down { run } else { run.transposed() });
            self.offset += run.values.len();
            if self.offset == self.length {
                self.line += 1;
                self.offset = self.below_diagonal.map_or(0, |below| self.line + below);
            }
            values = rest;
        }
    }
}
