//! The steps that finish one tile of the factor, and the tiles that each step reads.

use std::ops::Range;

use tilerun_runtime::Buffer;
use tilerun_runtime::backend::Mode;
use tilerun_tile_kernels::{
    Action, Layout, MatMut, MatRef, Part, STACK_TILE, Scalar, Side, TileShape, Triangular, chunks,
    kernels,
};

use super::tiling::{Contribution, TALLEST_STRIP, Tile, Tiling, cut};
use crate::problem::{Failure, Result};
use crate::stream::{Extent, Sweep};
use crate::tuning::bits;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Step {
    /// Takes the entries of A, less the contributions of other supernodes.
    Assemble,
    /// Subtracts the products of the tiles to its left.
    Update,
    /// Factors a tile on the diagonal, or divides by the one above.
    Factor,
}

impl Step {
    /// The steps of a tile, in order.
    pub fn all(tile: Tile) -> impl Iterator<Item = Step> {
        let steps = [Step::Assemble, Step::Update, Step::Factor];
        steps.into_iter().filter(move |&step| step != Step::Update || tile.j > 0)
    }

    pub fn kind(self, tile: Tile) -> &'static str {
        match (self, tile.i == tile.j) {
            (Step::Assemble, _) => "assemble",
            (Step::Update, true) => "herk",
            (Step::Update, false) => "gemm",
            (Step::Factor, true) => "potrf",
            (Step::Factor, false) => "trsm",
        }
    }

    /// Calls `read` with each other tile that this step reads, and counts the step's operations.
    pub fn survey(self, tiling: &Tiling, tile: Tile, read: &mut dyn FnMut(Tile)) -> f64 {
        let (Tile { node, i, j }, shape) = (tile, tiling.shape(tile));
        let (area, width) = ((shape.rows * shape.cols) as f64, shape.cols as f64);
        let triangle = if i == j { width * width } else { 0.0 };
        match self {
            Step::Assemble => {
                let one = |Contribution { source: node, rows, cols }| {
                    let area = (rows.len() * cols.len()) as f64;
                    for (i, _) in cut(rows, tiling.side).chain(cut(cols, tiling.side)) {
                        (0..tiling.across(node)).for_each(|j| read(Tile { node, i, j }));
                    }
                    2.0 * area * tiling.nodes().width(node) as f64
                };
                tiling.contributions(tile).map(one).sum()
            }
            Step::Update => {
                (0..j).for_each(|k| [i, j].into_iter().for_each(|i| read(Tile { node, i, j: k })));
                (2.0 * area - triangle) * (j * tiling.side) as f64
            }
            Step::Factor => {
                if i != j {
                    read(Tile { node, i: j, j });
                }
                (area - 2.0 / 3.0 * triangle) * width
            }
        }
    }

    /// What this step reads and writes, in order.
    pub fn sweeps(self, tiling: &Tiling, tile: Tile) -> Vec<Sweep> {
        let TileShape { rows, cols, .. } = tiling.shape(tile);
        let block = |rows: usize, cols| Extent {
            rows,
            cols,
            steps: [1, rows.next_multiple_of(TALLEST_STRIP)],
        };
        let product = |rows, cols, terms| {
            let factors = [block(rows, terms), block(cols, terms).transposed(), block(rows, cols)];
            Sweep::Product(factors, Mode::Write)
        };
        match self {
            Step::Assemble => {
                let one = |Contribution { source, rows, cols }| {
                    product(rows.len(), cols.len(), tiling.nodes().width(source))
                };
                let entries = Sweep::Pass(block(rows, cols), Mode::Overwrite);
                [entries].into_iter().chain(tiling.contributions(tile).map(one)).collect()
            }
            Step::Update => vec![product(rows, cols, tile.j * tiling.side)],
            Step::Factor => {
                chunks(0..cols, STACK_TILE).map(|j| product(rows, j.len(), j.end)).collect()
            }
        }
    }
}

/// The parts of the factor that a task may read.
pub(super) struct Finished<'t, T> {
    pub tiling: &'t Tiling,
    /// What other tasks wrote, by ascending place in the buffer.
    pub others: &'t [(usize, &'t [T])],
    /// What this task has written, which comes after those.
    pub own: (usize, &'t [T]),
}

impl<'t, T: Scalar> Finished<'t, T> {
    fn tile(&self, tile: Tile) -> MatRef<'t, T> {
        let offset = self.tiling.offset(tile);
        let (start, data) = match offset >= self.own.0 {
            true => self.own,
            false => self.others[self.others.partition_point(|other| other.0 <= offset) - 1],
        };
        MatRef::from_tile(&data[offset - start..], self.tiling.shape(tile))
    }
}

/// What a task needs to run steps, besides the factor.
pub(super) struct Workbench<'t, T: Scalar> {
    values: &'t [T],
    /// For each row of L that is in the present tile, where it begins there.
    places: Buffer<usize>,
    product: Buffer<T>,
}

impl<'t, T: Scalar> Workbench<'t, T> {
    pub fn new(tiling: &Tiling, values: &'t [T]) -> Result<Self, Failure> {
        let places = Buffer::recycled(tiling.analysis.permutation().len())?;
        Ok(Workbench {
            values,
            places,
            product: Buffer::recycled(bits::SPARSE_ROWS * tiling.side)?,
        })
    }

    /// Runs one step on `tile`, which is stored in `data`.
    pub fn run(
        &mut self,
        step: Step,
        (tile, data): (Tile, &mut [T]),
        finished: &Finished<T>,
    ) -> Result<(), Failure> {
        let (Tile { node, i, j }, tiling, kernels) = (tile, finished.tiling, kernels::<T>());
        let shape = tiling.shape(tile);
        match step {
            Step::Assemble => self.assemble(tile, data, finished),
            Step::Update => {
                for k in 0..j {
                    let [a, b] = [i, j].map(|i| finished.tile(Tile { node, i, j: k }));
                    let (b, c) = (b.slice(..shape.cols, ..), MatMut::from_tile(data, shape));
                    let part = if i == j { Part::Lower } else { Part::Full };
                    kernels.gemm(-T::ONE, a, b.adjoint(), T::ONE, c, part);
                }
            }
            Step::Factor => {
                let whole = MatMut::from_tile(data, shape);
                let (mut top, below) = whole.split_at_row(if i == j { shape.cols } else { 0 });
                let l = if i == j {
                    let columns = &tiling.analysis.permutation()[tiling.cols(tile)];
                    let failure = |k: usize| Failure::not_positive_definite(columns[k]);
                    kernels.potrf(top.view_mut()).map_err(failure)?;
                    top.view()
                } else {
                    finished.tile(Tile { node, i: j, j }).slice(..shape.cols, ..)
                };
                let u = l.adjoint();
                kernels.triangular(Action::Solve, Side::Right, u, Triangular::UPPER, below);
            }
        }
        Ok(())
    }

    fn assemble(&mut self, tile: Tile, data: &mut [T], finished: &Finished<T>) {
        let tiling = finished.tiling;
        let (rows, cols) = (tiling.rows(tile), tiling.cols(tile));
        for (k, &row) in rows.iter().enumerate() {
            self.places[row as usize] = k / T::STRIP * T::STRIP * cols.len() + k % T::STRIP;
        }
        data.fill(T::ZERO);
        let span = rows[0]..=rows[rows.len() - 1];
        for (k, column) in cols.clone().enumerate() {
            for entry in tiling.analysis.0.entries[column].iter().filter(|e| span.contains(&e.row))
            {
                let value = self.values[entry.index];
                data[self.places[entry.row as usize] + k * T::STRIP] =
                    if entry.mirrored { value.conj() } else { value };
            }
        }

        for Contribution { source, rows, cols: across } in tiling.contributions(tile) {
            for (p, down) in cut(rows, tiling.side) {
                for (q, across) in cut(across.clone(), tiling.side).filter(|&(q, _)| q <= p) {
                    let parts = [(p, down.clone()), (q, across)];
                    self.subtract(finished, source, parts, (cols.start, data));
                }
            }
        }
    }

    /// Subtracts some rows of tile row `p` of `node`, times the adjoint of some of tile row `q`,
    /// from the tile in `data`, whose first column is `left`.
    fn subtract(
        &mut self,
        finished: &Finished<T>,
        node: usize,
        [(p, down), (q, across)]: [(usize, Range<usize>); 2],
        (left, data): (usize, &mut [T]),
    ) {
        let tiling = finished.tiling;
        let [rows, cols] = [p, q].map(|i| tiling.rows(Tile { node, i, j: 0 }));
        // The kernel wants its rows to begin with a strip, so a few more are formed than are used.
        for top in (down.start / T::STRIP * T::STRIP..down.end).step_by(bits::SPARSE_ROWS) {
            let end = down.end.min(top + bits::SPARSE_ROWS);
            let across = across.start..if p == q { across.end.min(end) } else { across.end };
            let shape = TileShape { rows: end - top, cols: across.len(), layout: Layout::Columns };
            for j in 0..tiling.across(node) {
                let a = finished.tile(Tile { node, i: p, j }).slice(top..end, ..);
                let b = finished.tile(Tile { node, i: q, j }).slice(across.clone(), ..);
                let beta = if j == 0 { T::ZERO } else { T::ONE };
                let product = MatMut::from_tile(&mut self.product, shape);
                kernels().gemm(-T::ONE, a, b.adjoint(), beta, product, Part::Full);
            }
            let strips = self.product.chunks_exact(T::STRIP * shape.cols);
            for (first, strip) in (top..end).step_by(T::STRIP).zip(strips) {
                let used = first.max(down.start)..end.min(first + T::STRIP);
                let (strip, cols) = (&strip[used.start - first..], &cols[across.clone()]);
                scatter(strip, (&rows[used], cols), &self.places, (left, data));
            }
        }
    }
}

/// Adds one strip of a product, which has these rows and columns of L, to the tile in `data`.
#[inline]
fn scatter<T: Scalar>(
    strip: &[T],
    (rows, cols): (&[u32], &[u32]),
    places: &[usize],
    (left, data): (usize, &mut [T]),
) {
    let mut offsets = [0; TALLEST_STRIP];
    offsets.iter_mut().zip(rows).for_each(|(offset, &row)| *offset = places[row as usize]);
    let mut add = |height: usize| {
        for (from, &column) in strip.chunks(T::STRIP).zip(cols) {
            let to = &mut data[(column as usize - left) * T::STRIP..];
            offsets[..height].iter().zip(&from[..height]).for_each(|(&at, &x)| to[at] += x);
        }
    };
    // With a constant height the loop is unrolled, and the offsets stay in registers.
    if rows.len() == T::STRIP { add(T::STRIP) } else { add(rows.len()) }
}
