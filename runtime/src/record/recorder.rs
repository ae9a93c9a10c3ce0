//! Collecting the logs of scopes, and joining them into one record.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use super::log::Log;
use super::{Clock, Record, Run, Transfer};
use crate::Runtime;

/// Collects the scopes of a [recording](Runtime::recording) runtime. Clones share what they hold.
#[derive(Clone, Debug)]
pub struct Recorder(Arc<Collected>);

#[derive(Debug, Default)]
struct Collected {
    tasks: AtomicU64,
    flops: AtomicU64,
    /// `None` if tasks are only counted.
    logs: Option<Mutex<Vec<Log>>>,
}

impl Recorder {
    /// A recorder of every task. It takes about 200 bytes for each, and 8 for each operand.
    pub fn new() -> Self {
        Self(Arc::new(Collected { logs: Some(Mutex::default()), ..Collected::default() }))
    }

    /// A recorder that only counts tasks and their cost.
    pub fn counting() -> Self {
        Self(Arc::default())
    }

    /// How many tasks were submitted to the scopes that have ended.
    pub fn tasks(&self) -> u64 {
        self.0.tasks.load(Ordering::Relaxed)
    }

    /// The [cost](crate::TaskBuilder::cost) of the tasks that have run on this rank, in open scopes
    /// too, for another thread to show as progress. It leaves out up to 10⁸ per worker and scope.
    ///
    /// ```
    /// let recorder = tilerun_runtime::Recorder::counting();
    /// tilerun_runtime::Runtime::inline().recording(&recorder).scope(|s| {
    ///     s.task("work").cost(1e9).run((), |()| assert_eq!(recorder.flops(), 0.0));
    ///     assert_eq!(recorder.flops(), 1e9);
    /// })?;
    /// # Ok::<(), tilerun_runtime::Error>(())
    /// ```
    pub fn flops(&self) -> f64 {
        self.0.flops.load(Ordering::Relaxed) as f64
    }

    /// Takes the scopes that have ended since the last call.
    ///
    /// Modelled scopes are laid end to end. Measured ones have no place on that axis, so they are
    /// left out of a record that has both.
    pub fn take(&self) -> Record {
        let take = |logs: &Mutex<_>| {
            std::mem::take(&mut *logs.lock().unwrap_or_else(PoisonError::into_inner))
        };
        let mut logs: Vec<Log> = self.0.logs.as_ref().map(take).unwrap_or_default();
        let mut record = Record::default();
        if logs.iter().any(|log| log.clock == Clock::Modelled) {
            record.clock = Clock::Modelled;
            logs.retain(|log| log.clock == Clock::Modelled);
        }
        // Small steps of a computation run inline; the record is named for the rest.
        if let Some(widest) =
            logs.iter().max_by_key(|log| (log.tracks.len(), log.submissions.len()))
        {
            (record.backend, record.policy) = (widest.backend.to_owned(), widest.policy.clone());
        }
        let origin = logs.iter().flat_map(times).min().unwrap_or(0);
        let mut modelled_end = 0;
        for (scope, log) in logs.iter().enumerate() {
            match log.clock {
                Clock::Wall => append(&mut record, scope, log, |time| time - origin),
                Clock::Modelled => {
                    append(&mut record, scope, log, |time| time + modelled_end);
                    modelled_end += times(log).max().unwrap_or(0);
                }
            }
        }
        record
    }

    pub(crate) fn start_log(&self, runtime: &Runtime) -> Option<Log> {
        self.0.logs.as_ref().map(|_| Log::new(runtime))
    }

    pub(crate) fn add_flops(&self, flops: u64) {
        self.0.flops.fetch_add(flops, Ordering::Relaxed);
    }

    pub(crate) fn add(&self, tasks: u64, log: Option<Log>) {
        self.0.tasks.fetch_add(tasks, Ordering::Relaxed);
        if let (Some(logs), Some(log)) = (&self.0.logs, log) {
            logs.lock().unwrap_or_else(PoisonError::into_inner).push(log);
        }
    }
}

impl Default for Recorder {
    fn default() -> Self {
        Self::new()
    }
}

fn submission_times(log: &Log) -> impl Iterator<Item = u64> {
    log.submissions.iter().map(|task| if log.clock == Clock::Wall { task.time } else { 0 })
}

/// Every time in `log`.
fn times(log: &Log) -> impl Iterator<Item = u64> {
    let spans = log.spans.iter().flat_map(|span| [span.start, span.end]);
    let transfers = log.transfers.iter().flat_map(|transfer| [transfer.start, transfer.end]);
    submission_times(log).chain(spans).chain(transfers)
}

fn append(record: &mut Record, scope: usize, log: &Log, shift: impl Fn(u64) -> u64) {
    let mut position = |track| {
        record.tracks.iter().position(|known| known == track).unwrap_or_else(|| {
            record.tracks.push(Clone::clone(track));
            record.tracks.len() - 1
        })
    };
    let tracks: Vec<usize> = log.tracks.iter().map(&mut position).collect();

    let first = record.tasks.len();
    log.replay(scope, &mut record.tasks);
    let tasks = &mut record.tasks[first..];
    for (task, time) in tasks.iter_mut().zip(submission_times(log)) {
        task.submitted = shift(time);
    }
    for span in &log.spans {
        let (start, end) = (shift(span.start), shift(span.end));
        tasks[span.task as usize].run =
            Some(Run { track: tracks[span.track], start, end, stolen: span.stolen });
    }

    let first = record.transfers.len();
    record.transfers.extend(log.transfers.iter().map(|transfer| Transfer {
        track: tracks[transfer.track],
        start: shift(transfer.start),
        end: shift(transfer.end),
        source: transfer.source.map(|source| first + source),
        ..transfer.clone()
    }));
}
