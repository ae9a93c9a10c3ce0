//! Scheduling policies: which worker gets a task, and which task a worker takes first.
//!
//! A policy only answers questions, so the same one serves every back end. It cannot change a
//! result. If it panics the process aborts, since tasks that borrow the stack are in flight.
//!
//! ```
//! # mod tilerun { pub use tilerun_runtime as runtime; }
//! use tilerun::runtime::policy::{Policy, Rank, Task};
//!
//! struct LongestFirst;
//!
//! impl Policy for LongestFirst {
//!     fn name(&self) -> &str {
//!         "longest first"
//!     }
//!
//!     fn rank(&self, task: &Task) -> Rank {
//!         Rank::new(task.cost().log2() as i32, task.number())
//!     }
//! }
//! ```

use std::sync::Arc;

#[doc(inline)]
pub use crate::backend::{Data, Mode, Operand, Rank, Task};

/// Decides where and in which order tasks run. The defaults are those of [`Priority`].
pub trait Policy: Send + Sync + 'static {
    /// The name shown in traces and reports.
    fn name(&self) -> &str;

    /// Binds `task` to a worker as it is submitted, long before it may be ready. A worker runs
    /// the tasks bound to it in submission order, and none is stolen while the scope has the
    /// workers to itself.
    fn bind(&self, task: &Task, workers: usize) -> Option<usize> {
        let _ = (task, workers);
        None
    }

    /// The worker in whose queue an unbound task waits once it is ready, or `None` for the queue
    /// that all share. `releaser` finished its last predecessor, unless it was ready at once.
    fn place(&self, task: &Task, releaser: Option<usize>) -> Option<usize> {
        let _ = releaser;
        task.worker_hint()
    }

    /// The task's position in its queue.
    fn rank(&self, task: &Task) -> Rank {
        Rank::new(task.priority(), task.number())
    }

    /// Whether a task may be placed directly behind the predecessor whose output it uses, ahead
    /// of queued tasks of the same priority.
    fn follows_data(&self) -> bool {
        false
    }
}

/// Keeps a task near its data: behind the task whose output it uses, or else with the worker that
/// last wrote its first written operand. Higher priorities go first, then earlier submissions.
#[derive(Clone, Copy, Debug, Default)]
pub struct Locality;

impl Policy for Locality {
    fn name(&self) -> &str {
        "locality"
    }

    fn place(&self, task: &Task, releaser: Option<usize>) -> Option<usize> {
        task.worker_hint().or_else(|| task.output()?.last_writer()).or(releaser)
    }

    fn follows_data(&self) -> bool {
        true
    }
}

/// One queue: higher priorities first, then earlier submissions.
#[derive(Clone, Copy, Debug, Default)]
pub struct Priority;

impl Policy for Priority {
    fn name(&self) -> &str {
        "priority"
    }
}

/// One queue, in the order in which tasks became ready. Priorities and hints are ignored.
#[derive(Clone, Copy, Debug, Default)]
pub struct Fifo;

impl Policy for Fifo {
    fn name(&self) -> &str {
        "fifo"
    }

    fn place(&self, _: &Task, _: Option<usize>) -> Option<usize> {
        None
    }

    fn rank(&self, _: &Task) -> Rank {
        Rank::ARRIVAL
    }
}

/// A cyclic pipeline: a task runs on worker `key % workers`, in submission order. The key is its
/// [`place`](crate::TaskBuilder::place), or else its worker hint, or else its number.
#[derive(Clone, Copy, Debug, Default)]
pub struct Static;

impl Policy for Static {
    fn name(&self) -> &str {
        "static"
    }

    fn bind(&self, task: &Task, workers: usize) -> Option<usize> {
        Some(task.place().or(task.worker_hint()).unwrap_or(task.number() as usize) % workers)
    }
}

/// The names of the built-in policies, the default first.
pub const NAMES: &[&str] = &["locality", "priority", "fifo", "static"];

/// The built-in policy with one of the [`NAMES`].
pub fn by_name(name: &str) -> Option<Arc<dyn Policy>> {
    let all: [Arc<dyn Policy>; 4] =
        [Arc::new(Locality), Arc::new(Priority), Arc::new(Fifo), Arc::new(Static)];
    all.into_iter().find(|policy| policy.name() == name)
}
