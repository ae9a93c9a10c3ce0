//! The task graph of the numeric factorization.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use tilerun_runtime::{Buffer, Handle, Runtime, Scope, TaskBuilder, read_all};
use tilerun_tile_kernels::Scalar;

use super::analysis::{Batch, SparseAnalysis};
use super::matrix::SparseMatrix;
use super::steps::{Finished, Step, Workbench};
use super::tiling::{Tile, Tiling};
use crate::problem::{Context, Error, Failure, Result};
use crate::stream::Stream;
use crate::submit::costed;

/// The factor L of a sparse positive definite matrix.
pub struct SparseFactor<T: Scalar> {
    pub(super) runtime: Runtime,
    pub(super) tiling: Tiling,
    pub(super) data: Buffer<T>,
}

impl<T: Scalar> SparseFactor<T> {
    /// Factors `a`, which must have the pattern that was analysed.
    pub fn new(context: Context, analysis: &SparseAnalysis, a: &SparseMatrix<T>) -> Result<Self> {
        let analysed = &analysis.0.pattern;
        if !Arc::ptr_eq(analysed, &a.pattern) && *analysed != a.pattern {
            return Err(Error::Invalid("the matrix does not have the pattern that was analysed"));
        }
        let (batches, runtime) = (&analysis.0.batches, context.local().runtime());
        let alone = matches!(&batches[..], [batch] if batch.is_one_task()) && !runtime.streams();
        let tiling = Tiling::new(analysis.clone(), context.tile_size(), T::STRIP);
        let mut data = Buffer::recycled(tiling.starts[tiling.nodes().len()])?;
        let inline = alone.then(|| runtime.to_inline());
        inline.as_ref().unwrap_or(runtime).scope(|s| {
            let (tiling, values, segments) = (&tiling, &a.values[..], Vec::new());
            let mut graph = Graph { s, tiling, values, segments, rest: &mut data };
            for batch in batches {
                if batch.is_one_task() {
                    graph.whole(batch);
                } else {
                    tiling.tiles(batch.nodes.start).for_each(|tile| graph.tile(tile));
                }
            }
        })?;
        Ok(SparseFactor { runtime: runtime.clone(), tiling, data })
    }

    /// The analysis that the factor was made with.
    pub fn analysis(&self) -> &SparseAnalysis {
        &self.tiling.analysis
    }

    /// The diagonal of L.
    pub fn diagonal(&self) -> Vec<T> {
        let mut diagonal = Vec::with_capacity(self.analysis().permutation().len());
        for node in 0..self.tiling.nodes().len() {
            for j in 0..self.tiling.across(node) {
                let l = self.tiling.view(&self.data, Tile { node, i: j, j });
                diagonal.extend((0..l.cols()).map(|k| l.at(k, k)));
            }
        }
        diagonal
    }

    /// The nonzeros `(row, column, value)` of L, in no particular order.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, T)> {
        let stored = self.tiling.all_tiles().flat_map(|tile| {
            let (l, rows) = (self.tiling.view(&self.data, tile), self.tiling.rows(tile));
            self.tiling.cols(tile).enumerate().flat_map(move |(j, column)| {
                rows.iter().enumerate().map(move |(i, &row)| (row as usize, column, l.at(i, j)))
            })
        });
        stored.filter(|&(row, column, value)| row >= column && value != T::ZERO)
    }
}

impl SparseAnalysis {
    /// The memory of a factor with elements of type `T`, with the zeros that it stores.
    #[doc(hidden)]
    pub fn factor_bytes<T: Scalar>(&self, context: Context) -> usize {
        let tiling = Tiling::new(self.clone(), context.tile_size(), T::STRIP);
        tiling.starts[self.0.nodes.len()].saturating_mul(size_of::<T>())
    }
}

/// Submits tasks from the left of L to its right. The buffer is lent out segment by segment on the way.
struct Graph<'a, 's, T> {
    s: &'a Scope<'s>,
    tiling: &'s Tiling,
    values: &'s [T],
    /// The place and the handle of each segment so far.
    segments: Vec<(usize, Handle<'s, [T]>)>,
    rest: &'s mut [T],
}

impl<'a, 's, T: Scalar> Graph<'a, 's, T> {
    /// One task for all of a batch.
    fn whole(&mut self, batch: &Batch) {
        let (tiling, Range { start, end }) = (self.tiling, batch.nodes.clone());
        self.lend(tiling.starts[start], tiling.starts[end] - tiling.starts[start]);
        let steps = || {
            let tiles = tiling.tiles_of(start..end);
            tiles.flat_map(|tile| Step::all(tile).map(move |step| (tile, step)))
        };
        let (inputs, _) = self.survey(steps().take(if batch.leaves { 0 } else { usize::MAX }));
        let task = costed::<T>(self.s, "supernodes", batch.work).indices([start, end]);
        let task = task.descriptor(|| {
            Stream::new::<T>(steps().flat_map(|(tile, step)| step.sweeps(tiling, tile)))
        });
        self.submit(task, inputs, move |bench, others, (first, data)| {
            for tile in tiling.tiles_of(start..end) {
                let (done, rest) = data.split_at_mut(tiling.offset(tile) - first);
                let finished = Finished { tiling, others, own: (first, done) };
                let data = &mut rest[..tiling.storage(tile)];
                Step::all(tile).try_for_each(|step| bench.run(step, (tile, data), &finished))?;
            }
            Ok(())
        });
    }

    /// One task for each step of a tile.
    fn tile(&mut self, tile: Tile) {
        let tiling = self.tiling;
        self.lend(tiling.offset(tile), tiling.storage(tile));
        for step in Step::all(tile) {
            let (inputs, operations) = self.survey([(tile, step)].into_iter());
            let task = costed::<T>(self.s, step.kind(tile), operations)
                .indices([tile.node, tile.i, tile.j])
                .descriptor(|| Stream::new::<T>(step.sweeps(tiling, tile)));
            self.submit(task, inputs, move |bench, others, (first, data)| {
                bench.run(step, (tile, data), &Finished { tiling, others, own: (first, &[]) })
            });
        }
    }

    fn lend(&mut self, start: usize, len: usize) {
        let segment;
        (segment, self.rest) = std::mem::take(&mut self.rest).split_at_mut(len);
        self.segments.push((start, self.s.share(segment)));
    }

    /// The segments that `steps` read, apart from the newest, and their operations.
    fn survey(&self, steps: impl Iterator<Item = (Tile, Step)>) -> (Vec<usize>, f64) {
        let mut inputs = Vec::new();
        let mut read = |tile| {
            let offset = self.tiling.offset(tile);
            let after = self.segments.partition_point(|segment| segment.0 <= offset);
            if after < self.segments.len() && inputs.last() != Some(&(after - 1)) {
                inputs.push(after - 1);
            }
        };
        let operations = steps.map(|(tile, step)| step.survey(self.tiling, tile, &mut read)).sum();
        inputs.sort_unstable();
        inputs.dedup();
        (inputs, operations)
    }

    /// Submits `body`, which writes the newest segment. It gets each segment with its place.
    fn submit(
        &self,
        task: TaskBuilder<'a, 's>,
        inputs: Vec<usize>,
        body: impl FnOnce(&mut Workbench<T>, &[(usize, &[T])], (usize, &mut [T])) -> Result<(), Failure>
        + Send
        + 's,
    ) {
        let (tiling, values) = (self.tiling, self.values);
        let (first, output) = self.segments[self.segments.len() - 1];
        let (starts, inputs): (Vec<_>, Vec<_>) = inputs.iter().map(|&k| self.segments[k]).unzip();
        let task = task.place(self.segments.len());
        task.try_run((output.write(), read_all(inputs)), move |(data, inputs)| {
            let others: Vec<_> = starts.into_iter().zip(inputs).collect();
            Workbench::new(tiling, values)
                .and_then(|mut bench| body(&mut bench, &others, (first, data)))
                .map_err(|Failure(fault)| fault)
        });
    }
}

impl<T: Scalar> fmt::Debug for SparseFactor<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("SparseFactor");
        fields.field("analysis", self.analysis()).field("stored", &self.data.len());
        fields.finish_non_exhaustive()
    }
}
