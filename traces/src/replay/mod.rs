//! What a recorded graph would do on another number of workers. Every figure here is modelled.

mod simulation;
mod submission;

use std::fmt;
use std::num::NonZeroUsize;

use tilerun_runtime::record::Record;

use crate::Report;
use crate::schedule::duration;
use crate::text::{percent, printable, time};
use simulation::{Machine, Program};

/// Workers that are busy for this share of the time are themselves the limit.
const SATURATED: f64 = 0.9;
/// Kinds with less of the critical path than this are not named.
const NOTABLE_SHARE: f64 = 0.02;

/// A recorded graph, simulated on some number of workers. Times are in nanoseconds.
///
/// Each task takes as long to submit and to run as it did. One worker submits the tasks in order,
/// and runs some only when the window is full or all are submitted. An idle worker takes the ready
/// task of highest priority, and of those the earliest. Scopes follow one another without a gap.
///
/// Caches, memory bandwidth and contention for queues are not modelled, so a real machine is slower.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Replay {
    /// The simulated workers, with the one that submits.
    pub workers: usize,
    /// The time of all tasks together.
    pub work: f64,
    /// The time that it takes to submit them all.
    pub submission: f64,
    /// The time of the longest chain of dependent tasks.
    pub critical_time: f64,
    /// How that divides among the kinds of task, the most time first.
    pub critical_kinds: Vec<(String, f64)>,
    /// From the first submission to the last end.
    pub makespan: f64,
    /// The same with no bound on the tasks in flight.
    pub without_window: f64,
    /// The same if, besides, submission took no time.
    pub without_submission: f64,
}

/// What keeps a [`Replay`] from being faster.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// The workers are busy nine tenths of the time, or more.
    Workers,
    /// Workers wait for the tasks that others depend on.
    CriticalPath,
    /// Workers wait for the submitting thread.
    Submission,
    /// Tasks that could run lie beyond the window.
    Window,
}

impl Replay {
    /// Simulates `record` on `workers`, with at most `window` tasks submitted and unfinished.
    ///
    /// ```
    /// # let recorder = tilerun_runtime::Recorder::new();
    /// # let runtime = tilerun_runtime::Runtime::inline().recording(&recorder);
    /// runtime.scope(|s| s.task("greet").run((), |()| println!("hello")))?;
    /// let replay = tilerun_traces::Replay::new(&recorder.take(), 16.try_into()?, 4096.try_into()?);
    /// assert!(replay.speedup() <= 1.0 + 1e-9, "one task gains nothing from more workers");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn new(record: &Record, workers: NonZeroUsize, window: NonZeroUsize) -> Self {
        Self::with_costs(record, &submission::costs(record), workers, window)
    }

    /// The same for some recordings of one graph, in which each task takes its median times. An
    /// interrupt or a page fault then counts only if it is part of the task. There is no replay if
    /// there is no record, or their tasks differ in number.
    #[doc(hidden)]
    pub fn typical(
        records: &[Record],
        workers: NonZeroUsize,
        window: NonZeroUsize,
    ) -> Option<Self> {
        let mut record = records.first()?.clone();
        if records.iter().any(|other| other.tasks.len() != record.tasks.len()) {
            return None;
        }
        let median = |mut times: Vec<u64>| *times.select_nth_unstable(records.len() / 2).1;
        let (all, mut costs) = (Vec::from_iter(records.iter().map(submission::costs)), Vec::new());
        for (k, task) in record.tasks.iter_mut().enumerate() {
            costs.push(median(all.iter().map(|costs| costs[k]).collect()));
            let time = median(records.iter().map(|record| duration(&record.tasks[k])).collect());
            task.run.iter_mut().for_each(|run| run.end = run.start + time);
        }
        Some(Self::with_costs(&record, &costs, workers, window))
    }

    fn with_costs(
        record: &Record,
        costs: &[u64],
        workers: NonZeroUsize,
        window: NonZeroUsize,
    ) -> Self {
        let (report, program) = (Report::new(record), Program::new(record, costs));
        let mut critical_kinds: Vec<(String, f64)> =
            report.kinds.into_iter().map(|kind| (kind.kind, kind.critical_time)).collect();
        critical_kinds.retain(|&(_, time)| time > 0.0);
        critical_kinds.sort_by(|a, b| b.1.total_cmp(&a.1));

        let actual =
            Machine { workers: workers.get(), window: window.get(), submits_freely: false };
        let unbounded = Machine { window: usize::MAX, ..actual };
        Self {
            workers: workers.get(),
            work: report.work,
            submission: costs.iter().map(|&cost| cost as f64).sum(),
            critical_time: report.critical_time,
            critical_kinds,
            makespan: program.makespan(actual),
            without_window: program.makespan(unbounded),
            without_submission: program.makespan(Machine { submits_freely: true, ..unbounded }),
        }
    }

    /// How many times faster than one worker these are.
    pub fn speedup(&self) -> f64 {
        self.speedup_at(self.makespan)
    }

    /// The speed-up if the graph took `makespan`, such as [`critical_time`](Self::critical_time).
    #[doc(hidden)]
    pub fn speedup_at(&self, makespan: f64) -> f64 {
        if makespan > 0.0 { (self.work + self.submission) / makespan } else { 1.0 }
    }

    /// The cause that adds most to the makespan.
    pub fn limit(&self) -> Limit {
        let workers = self.workers as f64;
        if self.speedup() >= SATURATED * workers {
            return Limit::Workers;
        }
        let losses = [
            (Limit::Window, self.makespan - self.without_window),
            (Limit::Submission, self.without_window - self.without_submission),
            (Limit::CriticalPath, self.without_submission - self.work / workers),
        ];
        let largest = losses.into_iter().max_by(|a, b| a.1.total_cmp(&b.1));
        largest.map_or(Limit::Workers, |(limit, _)| limit)
    }

    /// The main kinds on the critical path, such as `getrf 71.0%, gemm 22.5%`.
    #[doc(hidden)]
    pub fn critical_shares(&self) -> String {
        let shares: Vec<String> = (self.critical_kinds.iter())
            .filter(|(_, time)| *time >= NOTABLE_SHARE * self.critical_time)
            .map(|(kind, time)| {
                format!("{} {}", printable(kind), percent(*time, self.critical_time))
            })
            .collect();
        shares.join(", ")
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Limit::Workers => "number of workers",
            Limit::CriticalPath => "critical path",
            Limit::Submission => "submitting thread",
            Limit::Window => "window",
        })
    }
}

impl fmt::Display for Replay {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (workers, speedup, limit) = (self.workers, self.speedup(), self.limit());
        writeln!(
            f,
            "replay on {workers} (modelled): speed-up {speedup:.1}, limited by the {limit}"
        )?;
        for (label, makespan) in [
            ("makespan", self.makespan),
            ("with no window", self.without_window),
            ("and free submission", self.without_submission),
        ] {
            writeln!(
                f,
                "  {label:21}{}, speed-up {:.1}",
                time(makespan),
                self.speedup_at(makespan)
            )?;
        }
        writeln!(f, "  submission alone     {}", time(self.submission))?;
        writeln!(
            f,
            "  critical path        {}: {}",
            time(self.critical_time),
            self.critical_shares()
        )
    }
}
