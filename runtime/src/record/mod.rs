//! What a recorded run leaves: every task with its dependencies, and where and when it ran.
//!
//! ```
//! # mod tilerun { pub use tilerun_runtime as runtime; }
//! use tilerun::runtime::{Recorder, Runtime};
//!
//! let recorder = Recorder::new();
//! Runtime::inline().recording(&recorder).scope(|s| {
//!     let x = s.own(0);
//!     s.task("first").run(x.write(), |x| *x += 1);
//!     s.task("second").run(x.read(), |_| {});
//! })?;
//! assert_eq!(recorder.take().tasks[1].predecessors, [0]);
//! # Ok::<(), tilerun::runtime::Error>(())
//! ```
//!
//! All times are in nanoseconds.

pub(crate) mod log;
mod recorder;

pub use recorder::Recorder;

/// The schedule of one or more scopes, with time counted from the first submission.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Record {
    /// The back end's name.
    pub backend: String,
    /// The policy's name.
    pub policy: String,
    /// Whether the times were measured or modelled.
    pub clock: Clock,
    /// The rows of the schedule.
    pub tracks: Vec<Track>,
    /// The tasks in submission order, scope after scope.
    pub tasks: Vec<TaskRecord>,
    /// The movements of data.
    pub transfers: Vec<Transfer>,
}

/// Where times come from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Clock {
    /// They were measured.
    #[default]
    Wall,
    /// A model computed them.
    Modelled,
}

/// One row of a schedule.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Track {
    /// The rank that it belongs to.
    pub rank: usize,
    /// Such as `worker 0` or `SPE 3 DMA`.
    pub name: String,
    /// Whether tasks run on it. If not, it carries transfers.
    pub computes: bool,
    /// Whether it runs only tasks that no worker can, and so is not one of them.
    pub auxiliary: bool,
}

impl Track {
    /// A row on which tasks run.
    pub fn worker(rank: usize, name: impl Into<String>) -> Self {
        Self { rank, name: name.into(), computes: true, auxiliary: false }
    }

    /// A row for the tasks that no worker can run.
    pub fn auxiliary(rank: usize, name: impl Into<String>) -> Self {
        Self { auxiliary: true, ..Self::worker(rank, name) }
    }

    /// A row of transfers.
    pub fn channel(rank: usize, name: impl Into<String>) -> Self {
        Self { rank, name: name.into(), computes: false, auxiliary: false }
    }
}

/// One task of a [`Record`].
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct TaskRecord {
    /// Its kind.
    pub kind: String,
    /// Its indices.
    pub indices: Vec<u32>,
    /// Its priority.
    pub priority: i32,
    /// Its floating-point operations; 0 if none were given.
    pub cost: f64,
    /// Which scope it belongs to, counted from 0.
    pub scope: usize,
    /// When it was submitted. Under a modelled clock, when its scope began.
    pub submitted: u64,
    /// The positions of the tasks that it had to follow, ascending, finished by then or not.
    pub predecessors: Vec<usize>,
    /// The position of the task that last wrote its first written operand.
    pub previous_writer: Option<usize>,
    /// Where and when it ran; `None` if it was cancelled.
    pub run: Option<Run>,
}

/// Where and when a task ran.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Run {
    /// The position of its [`Track`].
    pub track: usize,
    /// When it began.
    pub start: u64,
    /// When it ended.
    pub end: u64,
    /// Whether it was taken from another worker's queue.
    pub stolen: bool,
}

/// One movement of data, such as a DMA or a message.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Transfer {
    /// Such as `get` or `send`.
    pub name: String,
    /// The position of the [`Track`] that shows it.
    pub track: usize,
    /// When it began.
    pub start: u64,
    /// When it ended.
    pub end: u64,
    /// How much it moved.
    pub bytes: u64,
    /// The position of the transfer whose data this one receives, to which an arrow joins it.
    pub source: Option<usize>,
}

impl Transfer {
    /// A transfer without a source.
    pub fn new(name: impl Into<String>, track: usize, start: u64, end: u64, bytes: u64) -> Self {
        Self { name: name.into(), track, start, end, bytes, source: None }
    }
}
