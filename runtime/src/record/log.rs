//! What one scope notes while it runs: as little as will do, with the rest worked out afterwards.

use std::sync::OnceLock;
use std::time::Instant;

use super::{Clock, TaskRecord, Track, Transfer};
use crate::backend::{DataId, Task};
use crate::{Label, Runtime};

/// The wall clock of logs: nanoseconds since the process first asked.
pub fn now() -> u64 {
    static EPOCH: OnceLock<Instant> = OnceLock::new();
    EPOCH.get_or_init(Instant::now).elapsed().as_nanos() as u64
}

/// One task's time on a track.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    /// The task's [number](Task::number).
    pub task: u64,
    /// A position in [`Log::tracks`].
    pub track: usize,
    /// When it began.
    pub start: u64,
    /// When it ended.
    pub end: u64,
    /// Whether it was taken from another worker's queue.
    pub stolen: bool,
}

/// The record of one scope in the making, which its back end may add to.
///
/// It holds every task that the program submitted, discarded or not, so one rank's log can take
/// the spans of all. Wall times are those of [`now`]; modelled ones start from 0 in each scope.
#[derive(Debug)]
pub struct Log {
    /// Wall, unless the back end says otherwise.
    pub clock: Clock,
    /// One per worker, unless the back end says otherwise.
    pub tracks: Vec<Track>,
    /// Those of [`Worker::run_timed`](crate::backend::Worker::run_timed) arrive just before
    /// [`Session::close`](crate::backend::Session::close).
    pub spans: Vec<Span>,
    /// Their tracks and sources are positions in this log.
    pub transfers: Vec<Transfer>,
    pub(super) backend: &'static str,
    pub(super) policy: String,
    pub(super) submissions: Vec<Submission>,
    /// The operands of all tasks, each with whether it is written.
    operands: Vec<(DataId, bool)>,
}

#[derive(Debug)]
pub(super) struct Submission {
    label: Label,
    priority: i32,
    cost: f64,
    pub(super) time: u64,
    operands: std::ops::Range<usize>,
    after: Vec<u64>,
}

#[derive(Clone, Default)]
struct History {
    writer: Option<usize>,
    readers: Vec<usize>,
}

impl Log {
    pub(super) fn new(runtime: &Runtime) -> Self {
        let track = |worker| Track::worker(runtime.rank(), format!("worker {worker}"));
        Self {
            clock: Clock::Wall,
            tracks: (0..runtime.workers()).map(track).collect(),
            spans: Vec::new(),
            transfers: Vec::new(),
            backend: runtime.backend_name(),
            policy: runtime.policy_name().to_owned(),
            submissions: Vec::new(),
            operands: Vec::new(),
        }
    }

    pub(crate) fn submit(&mut self, task: &Task) {
        let first = self.operands.len();
        self.operands
            .extend(task.operands().iter().map(|operand| (operand.id(), operand.mode().writes())));
        self.submissions.push(Submission {
            label: task.label(),
            priority: task.priority(),
            cost: task.cost(),
            time: now(),
            operands: first..self.operands.len(),
            after: task.after().to_vec(),
        });
    }

    /// Appends the tasks, without their times. The dependencies are inferred anew, because the
    /// graph makes no edge from a task that has already finished.
    pub(super) fn replay(&self, scope: usize, tasks: &mut Vec<TaskRecord>) {
        let first = tasks.len();
        let handles = self.operands.iter().map(|(id, _)| id.index() + 1).max().unwrap_or(0);
        let mut histories = vec![History::default(); handles];
        for submission in &self.submissions {
            let operands = &self.operands[submission.operands.clone()];
            let output = operands.iter().find(|(_, written)| *written);
            let previous_writer = output.and_then(|(id, _)| histories[id.index()].writer);
            let mut predecessors: Vec<usize> =
                submission.after.iter().map(|&number| first + number as usize).collect();
            for &(id, written) in operands {
                let history = &mut histories[id.index()];
                predecessors.extend(history.writer);
                if written {
                    predecessors.append(&mut history.readers);
                    history.writer = Some(tasks.len());
                } else {
                    history.readers.push(tasks.len());
                }
            }
            predecessors.sort_unstable();
            predecessors.dedup();
            tasks.push(TaskRecord {
                kind: submission.label.kind().to_owned(),
                indices: submission.label.indices().to_vec(),
                priority: submission.priority,
                cost: submission.cost,
                scope,
                submitted: 0,
                predecessors,
                previous_writer,
                run: None,
            });
        }
    }
}
