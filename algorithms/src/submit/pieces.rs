//! Work on the caller's memory, in pieces that do not depend on each other.

use std::ops::Range;
use std::sync::{Mutex, OnceLock};

use smallvec::SmallVec;
use tilerun_runtime::{Precision, Runtime};
use tilerun_tile_kernels::{Scalar, split};

use super::task::{flops, precision, volume};
use crate::problem::{Error, Result};
use crate::stream::Stream;
use crate::tuning::speed;
use crate::workspace::take_front;

/// The pieces of one operation. Each worker gets the same run of them from call to call, and so finds
/// their memory in its cache.
pub(crate) struct Pieces<F> {
    labels: Labels,
    bodies: SmallVec<[Body<F>; 2]>,
}

/// No two share a cache line, since each is taken by its own worker.
#[repr(align(64))]
struct Body<F>(Mutex<Option<F>>);

/// What a trace says of the pieces.
struct Labels {
    kind: &'static str,
    precision: Precision,
    flops_per_operation: f64,
    /// The indices and the operations of each.
    each: SmallVec<[([usize; 2], f64); 4]>,
    /// One for each, if the back end streams and they were described.
    streams: Vec<Stream>,
}

/// What a piece returns: nothing, or whether it failed.
pub(crate) trait Outcome {
    fn error(self) -> Option<Error>;
}

impl Outcome for () {
    fn error(self) -> Option<Error> {
        None
    }
}

impl Outcome for Result<()> {
    fn error(self) -> Option<Error> {
        self.err()
    }
}

impl<F: FnOnce() -> R + Send, R: Outcome> Pieces<F> {
    /// No pieces yet, of arithmetic on `T`.
    pub fn of<T: Scalar>(kind: &'static str) -> Self {
        let (precision, flops_per_operation) = (precision::<T>(), flops::<T>(1.0));
        let labels = Labels {
            kind,
            precision,
            flops_per_operation,
            each: SmallVec::new(),
            streams: Vec::new(),
        };
        Pieces { labels, bodies: SmallVec::new() }
    }

    /// Says what the next piece reads and writes, if `runtime` wants to know. Describe all or none.
    #[inline]
    pub fn describe(&mut self, runtime: &Runtime, stream: impl FnOnce() -> Stream) {
        if runtime.streams() {
            self.labels.streams.push(stream());
        }
    }

    /// Adds a piece of this many multiplications and additions.
    pub fn push(&mut self, indices: [usize; 2], operations: f64, body: F) {
        self.labels.each.push((indices, operations));
        self.bodies.push(Body(Mutex::new(Some(body))));
    }

    /// Runs them all, and gives the error of one that failed.
    pub fn run(self, runtime: &Runtime) -> Result<()> {
        let (bodies, failure) = (&self.bodies[..], OnceLock::new());
        let failed = &failure;
        let piece = move |k: usize| {
            let body = bodies[k].0.lock().ok().and_then(|mut body| body.take());
            if let Some(error) = body.and_then(|body| body().error()) {
                _ = failed.set(error);
            }
        };
        let workers = runtime.workers().min(bodies.len());
        if workers < bodies.len() || !runtime.fork(bodies, &piece) {
            self.labels.deal_out((runtime, workers), &piece)?;
        }
        failure.into_inner().map_or(Ok(()), Err)
    }
}

impl Labels {
    /// Short work is forked. For longer work the cost of tasks is lost in it, and they can be stolen.
    fn deal_out(
        &self,
        (runtime, workers): (&Runtime, usize),
        piece: &(dyn Fn(usize) + Sync),
    ) -> Result<()> {
        let (count, total) = (self.each.len(), self.each.iter().map(|each| each.1).sum::<f64>());
        let all = self.shares(workers, total);
        let shares = &all[..];
        let share = move |worker: usize| shares[worker].clone().for_each(piece);
        let is_short = total * self.flops_per_operation <= speed::FORKED_FLOPS * workers as f64;
        if (is_short || workers == 1) && runtime.fork(shares, &share) {
            return Ok(());
        }
        Ok(runtime.scope(|s| {
            // The calling thread's go last, or an idle worker would steal them before its own came.
            for (worker, share) in shares.iter().enumerate().rev() {
                for (k, &(indices, operations)) in share.clone().zip(&self.each[share.clone()]) {
                    let task = s.task(self.kind).indices(indices).precision(self.precision);
                    // The largest pieces of a triangle go first.
                    let task =
                        task.priority((8.0 * count as f64 * operations / total).round() as i32);
                    let task = task.cost(self.flops_per_operation * operations).worker(worker);
                    let task = match self.streams.get(k) {
                        Some(stream) => task.descriptor(|| stream.clone()),
                        None => task,
                    };
                    task.run((), move |()| piece(k));
                }
            }
        })?)
    }

    /// The pieces in runs of about equal work.
    fn shares(&self, workers: usize, total: f64) -> SmallVec<[Range<usize>; 8]> {
        let (mut end, mut before) = (0, 0.0);
        let share = |worker: usize| {
            let (start, limit) = (end, total * worker as f64 / workers as f64);
            while let Some(&(_, operations)) = self.each.get(end)
                && (worker == workers || before + operations / 2.0 < limit)
            {
                (end, before) = (end + 1, before + operations);
            }
            start..end
        };
        (1..=workers).map(share).collect()
    }
}

/// Calls `work(first, some)` on runs of `items`, side by side. Each item takes about `cost` divisions.
pub fn for_chunks<E: Send>(
    (runtime, kind): (&Runtime, &'static str),
    mut items: &mut [E],
    cost: usize,
    work: &(dyn Fn(usize, &mut [E]) + Sync),
) -> Result<()> {
    let worthwhile = items.len().saturating_mul(cost) / speed::SECULAR_WORK;
    let count = worthwhile.min(speed::TASKS_PER_WORKER * runtime.workers()).min(items.len());
    if count < 2 || runtime.workers() == 1 {
        work(0, items);
        return Ok(());
    }
    let mut pieces = Pieces::of::<f64>(kind);
    for part in split(0..items.len(), count, 1) {
        let some = take_front(&mut items, part.len());
        let operations = volume([part.len(), cost, speed::PRODUCTS_PER_DIVISION]);
        pieces.push([part.start, 0], operations, move || work(part.start, some));
    }
    pieces.run(runtime)
}
