//! The product on one block of registers, from which every kernel is built.

use super::view::{Storage, Vector, View};
use crate::generator::{Body, Builder, Routine};

/// The sides of a product, in elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Block {
    pub rows: usize,
    pub cols: usize,
    pub depth: usize,
}

/// What is done to a block of C.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Update {
    Add,
    Subtract,
    /// Only on and below the diagonal.
    SubtractLower,
}

/// Vectors of a block, each with the row and column of its first element.
pub(super) type Sums = Vec<((usize, usize), Vector)>;

impl Block {
    pub const fn new(rows: usize, cols: usize, depth: usize) -> Self {
        Self { rows, cols, depth }
    }

    /// Loads a block of `c`: all of it, or the vectors that reach the lower triangle.
    pub fn load(self, body: &mut Body, c: View, lower: bool) -> Sums {
        let lanes = c.storage.scalar.lanes();
        let all = (0..self.cols).flat_map(|j| (0..self.rows).step_by(lanes).map(move |i| (i, j)));
        let wanted = all.filter(|&(i, j)| !lower || i + lanes > j);
        wanted.map(|(i, j)| ((i, j), c.load(body, i, j))).collect()
    }

    /// Adds `A·B` to `sums`, or subtracts it: a column of A times an element of B at a time.
    pub fn multiply(self, body: &mut Body, [a, b]: [View; 2], sums: &mut Sums, subtract: bool) {
        for k in 0..self.depth {
            for ((i, j), sum) in sums.iter_mut() {
                let factors = [a.load(body, *i, k), b.splat(body, k, *j)];
                *sum = a.storage.scalar.multiply_add(body, *sum, factors, subtract);
            }
        }
    }

    pub fn update(self, body: &mut Body, [a, b, c]: [View; 3], update: Update) {
        let old = self.load(body, c, update == Update::SubtractLower);
        let mut sums = old.clone();
        self.multiply(body, [a, b], &mut sums, update != Update::Add);
        for (((i, j), sum), (_, old)) in sums.into_iter().zip(old) {
            match update {
                Update::SubtractLower => c.store_lower(body, (i, j), old, sum),
                _ => c.store(body, i, j, sum),
            }
        }
    }

    /// A loop of such updates, on the kernel's `operands` A, B and C.
    pub fn routine(
        self,
        builder: &mut Builder,
        operands: [u8; 3],
        [a, b, c]: [Storage; 3],
        update: Update,
    ) -> Routine<3> {
        builder.routine(operands, |body, [p, q, r]| {
            self.update(body, [a.from(p), b.from(q), c.from(r)], update);
        })
    }

    /// The first row, column and term of each such block in `whole`. The terms change slowest, so that
    /// no iteration waits for the stores of the one before.
    pub fn within(self, whole: Block) -> impl Iterator<Item = [usize; 3]> {
        let starts = |len, step| (0..len).step_by(step);
        starts(whole.depth, self.depth).flat_map(move |k| {
            starts(whole.cols, self.cols)
                .flat_map(move |j| starts(whole.rows, self.rows).map(move |i| [i, j, k]))
        })
    }
}

/// The offsets in A, B and C of the product that begins at a row, a column and a term.
pub(super) fn offsets([a, b, c]: [Storage; 3]) -> impl Fn([usize; 3]) -> [usize; 3] + Copy {
    move |[i, j, k]| [a.at(i, k), b.at(k, j), c.at(i, j)]
}
