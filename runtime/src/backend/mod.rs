//! What a back end implements, and the graph that it drives.
//!
//! This interface may change in any release, so a back end of your own pins this crate with `=`.
//! Only what [`policy`](crate::policy) exports of it is stable.
//!
//! A task passes through three tokens, none of which can be copied:
//!
//! 1. The scope hands [`Session::submit`] a [`Draft`]. The back end may add [transfers] before
//!    it, and then [inserts](Graph::insert) it, or [discards](Graph::discard) it if it belongs to
//!    another rank.
//! 2. When its predecessors have finished, the task is [`Ready`]. A [`Worker`], on any thread,
//!    [runs](Worker::run) it in place or [on copies](Worker::run_in) of its operands. Or
//!    the back end does what its [descriptor](Task::descriptor) says, and [completes](Worker::complete) it.
//! 3. It is then [`Done`], and holds its operands until [`Worker::finish`] releases the successors.
//!
//! Besides the program's tasks the graph holds a few of its own; see [`Role`].
//!
//! [transfers]: Graph::draft_transfer

mod body;
mod data;
mod failure;
mod graph;
mod handles;
mod lines;
mod link;
mod pages;
mod queue;
mod slots;
mod table;
mod task;
mod tracker;
mod users;
mod worker;

pub use data::{Data, DataId, Mode, Operand, Storage};
pub use failure::Failure;
pub(crate) use failure::{drop_quietly, first_panic};
pub use graph::{Goal, Graph, drained};
pub(crate) use lines::LINE;
pub use lines::prefetch_line;
pub use queue::{Queue, Rank};
pub use slots::Ticket;
pub(crate) use task::{AnyDescriptor, Description};
pub use task::{Done, Draft, Ready, Reuse, Role, Task};
pub use worker::Worker;
pub(crate) use worker::{as_task, in_task};

pub use crate::float::as_submitter;
pub use crate::fork::Fork;
pub use crate::record::log::{Log, Span, now};
use crate::{Error, Home};

/// A chain this long makes the cost of a task small beside its work, and leaves tasks enough.
pub const DEFAULT_GRAIN: usize = 256;

/// Across ranks, a task goes to an input that is this many times as large as any of its outputs,
/// since those are cheaper to move there and back.
pub const TRAVEL_RATIO: usize = 4;

/// Somewhere to run tasks. The defaults describe one process with shared memory.
pub trait Backend: Send + Sync + 'static {
    /// A short name, such as `host`.
    fn name(&self) -> &'static str;

    /// The name of the scheduling policy.
    fn policy_name(&self) -> &str;

    /// How many tasks can run at once on this rank.
    fn workers(&self) -> usize;

    /// The most tile operations that one task should hold.
    fn grain(&self) -> usize {
        DEFAULT_GRAIN
    }

    /// Whether every task's closure runs on its operands where they lie.
    fn shares_memory(&self) -> bool {
        true
    }

    /// Whether tasks should carry their [descriptors](Task::descriptor). If not, none is made.
    fn reads_descriptors(&self) -> bool {
        false
    }

    /// Whether its workers, though they share no memory, take a task that borrows the caller's, given a
    /// descriptor of what the task reads and writes there.
    fn streams(&self) -> bool {
        false
    }

    /// How many processes submit the same tasks together.
    fn ranks(&self) -> usize {
        1
    }

    /// This process's rank.
    fn rank(&self) -> usize {
        0
    }

    /// The rank that stores the data of `home`.
    fn rank_of(&self, home: Home) -> usize {
        let _ = home;
        0
    }

    /// [Runs](Fork::run) each share of `fork` once, and returns when all have ended; or runs none and
    /// says so.
    fn fork(&self, fork: &Fork) -> bool {
        let _ = fork;
        false
    }

    /// Calls `scope` once, with an idle graph and the session that will drive it. `scope` does
    /// not unwind, and leaves the graph idle again, with its memory kept for the next one.
    fn open(&self, scope: &mut dyn FnMut(&mut Graph, &mut dyn Session)) -> Result<(), Error>;
}

/// A back end's side of one scope. It is called on the thread that opened the scope, and if it
/// panics the process aborts.
///
/// # Safety
/// The session must leave the graph that it is given in place, use a token or a [`Ticket`] only
/// with that graph and its workers, insert or discard each draft before it returns, and leave no
/// task in flight when it returns from [`close`](Self::close). Once a task of [`Role::Wait`] has
/// finished, its data must stay in place and unwritten until the session is next called.
pub unsafe trait Session {
    /// Takes the next task. To bound the tasks in flight, it may run some before it returns.
    fn submit(&mut self, graph: &mut Graph, task: Draft);

    /// Runs tasks until the graph [has reached](Graph::has_reached) `goal`.
    fn drive(&mut self, graph: &mut Graph, goal: Goal);

    /// The program has [no more use](crate::Scope::evict) for copies of `data`.
    fn evict(&mut self, graph: &mut Graph, data: DataId) {
        let _ = (graph, data);
    }

    /// The rank of `to` will read `data`, in tasks that other ranks may not hear of.
    fn send(&mut self, graph: &mut Graph, data: DataId, to: Home) {
        let _ = (graph, data, to);
    }

    /// While calls are `apart`, a rank may leave out those that need no message to or from it. Each
    /// task then runs at the home of its first written operand, and the calls must end with the same
    /// copies on the same ranks as they began with.
    fn set_apart(&mut self, apart: bool) {
        let _ = apart;
    }

    /// The scope's closure has panicked, so other ranks may submit tasks that this one never will.
    fn abandon(&mut self) {}

    /// Called last, when every task has finished. Returns the failure that the scope reports,
    /// given the first on this rank, and may complete the [log](Graph::log).
    fn close(&mut self, graph: &mut Graph, failure: Option<Failure>) -> Option<Failure> {
        let _ = graph;
        failure
    }
}

/// Runs scheduling code, and aborts the process if it panics: tasks that it had in hand would
/// never finish, and a scope may not return while they borrow its caller's stack.
#[inline]
pub fn abort_on_panic<R>(schedule: impl FnOnce() -> R) -> R {
    struct Abort;

    impl Drop for Abort {
        fn drop(&mut self) {
            eprintln!("tilerun: a back end or policy panicked with tasks in flight; aborting");
            std::process::abort();
        }
    }

    let abort = Abort;
    let result = schedule();
    std::mem::forget(abort);
    result
}
