//! Describing a task, and submitting it.

use std::any::Any;
use std::convert::Infallible;
use std::fmt;

use crate::backend::{AnyDescriptor, Description, Ticket};
use crate::operands::{Args, Lend};
use crate::{BoxError, Fault, Label, LibraryFault, Operands, Scope};

/// The arithmetic in which a task's cost is counted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Precision {
    /// `f32`, real or complex.
    Single,
    /// `f64`, real or complex.
    #[default]
    Double,
}

/// Names a submitted task, for [`TaskBuilder::after`]. Any other scope refuses it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TaskId {
    pub(crate) scope: u64,
    pub(crate) number: u64,
    pub(crate) ticket: Ticket,
}

/// A task that is being described; made by [`Scope::task`].
#[must_use = "a task is submitted by `run`, `try_run`, `offload` or `try_offload`"]
pub struct TaskBuilder<'a, 's> {
    scope: &'a Scope<'s>,
    description: Description,
    after: Vec<TaskId>,
    descriptor: Option<AnyDescriptor>,
}

impl<'a, 's> TaskBuilder<'a, 's> {
    #[inline]
    pub(crate) fn new(scope: &'a Scope<'s>, kind: &'static str) -> Self {
        Self { scope, description: Description::new(kind), after: Vec::new(), descriptor: None }
    }

    /// Up to four numbers that tell this task from others of its kind, in traces and errors.
    #[inline]
    pub fn indices<const N: usize>(mut self, indices: [usize; N]) -> Self {
        const { assert!(N <= Label::MAX_INDICES, "a task has at most four indices") };
        self.description.label = Label::new(self.description.label.kind(), &indices);
        self
    }

    /// Among ready tasks, a higher priority runs first. The default is 0.
    #[inline]
    pub fn priority(mut self, priority: i32) -> Self {
        self.description.priority = priority;
        self
    }

    /// The floating-point operations that the task does, for traces and for modelled time.
    #[inline]
    pub fn cost(mut self, flops: f64) -> Self {
        self.description.cost = flops;
        self
    }

    /// The precision of the [`cost`](Self::cost). The default is double.
    #[inline]
    pub fn precision(mut self, precision: Precision) -> Self {
        self.description.precision = precision;
        self
    }

    /// The bytes of memory that the body needs besides its operands and a small stack. A back end with
    /// local stores keeps that much free while the task runs.
    #[inline]
    pub fn scratch(mut self, bytes: usize) -> Self {
        self.description.scratch = bytes;
        self
    }

    /// Under the [static](crate::policy::Static) policy, the task runs on worker `key % workers`.
    #[inline]
    pub fn place(mut self, key: usize) -> Self {
        self.description.place = Some(key);
        self
    }

    /// Suggests worker `worker % workers`. An idle worker may still steal the task.
    #[inline]
    pub fn worker(mut self, worker: usize) -> Self {
        let wrapped = || (worker % self.scope.runtime().workers().max(1)) as u16;
        self.description.worker = Some(u16::try_from(worker).unwrap_or_else(|_| wrapped()));
        self
    }

    /// Runs the task after `earlier`, and cancels it if `earlier` fails or is cancelled.
    pub fn after(mut self, earlier: TaskId) -> Self {
        self.after.push(earlier);
        self
    }

    /// Says what the body computes, to a back end that may have its own code for that. For any other,
    /// `describe` is not called.
    #[inline]
    #[doc(hidden)]
    pub fn descriptor<D: Any + Send + Sync>(mut self, describe: impl FnOnce() -> D) -> Self {
        if self.scope.runtime().backend().reads_descriptors() {
            self.descriptor = Some(Box::new(describe()));
        }
        self
    }

    /// Submits `body`, which gets a reference to each of `operands` and runs where they lie.
    #[inline]
    pub fn run<O: Operands, F>(self, operands: O, body: F) -> TaskId
    where
        F: for<'x> FnOnce(Args<'x, O>) + Send + 's,
    {
        self.try_run(operands, move |args| {
            body(args);
            Ok::<(), Infallible>(())
        })
    }

    /// Like [`run`](Self::run). An error cancels the tasks that depend on this one, and the scope
    /// returns it as [`Error::Task`](crate::Error::Task).
    ///
    /// ```
    /// # mod tilerun { pub use tilerun_runtime::*; }
    /// let mut number = 0;
    /// let outcome = tilerun::Runtime::inline().scope(|s| {
    ///     let number = s.share(&mut number);
    ///     s.task("parse").try_run(number.write(), |n| "ten".parse().map(|read| *n = read));
    ///     s.task("count").run(number.write(), |n| *n += 1);
    /// });
    /// assert!(outcome.unwrap_err().downcast_ref::<std::num::ParseIntError>().is_some());
    /// assert_eq!(number, 0u32);
    /// ```
    #[inline]
    pub fn try_run<O: Operands, F, E: Into<BoxError>>(self, operands: O, body: F) -> TaskId
    where
        F: for<'x> FnOnce(Args<'x, O>) -> Result<(), E> + Send + 's,
    {
        // The operands' iterators may submit tasks, so they run while the scope is not borrowed.
        let mut requests = self.scope.spare_requests();
        let shape = operands.gather(&mut requests);
        let mut draft = self.scope.draft(&self.description, requests, &self.after);
        if let Some(descriptor) = self.descriptor {
            draft.set_descriptor(descriptor);
        }
        // SAFETY: what the body borrows outlives the scope, which waits for it. The graph calls it with the
        // operands just gathered, and only while the task holds the access that it declared.
        unsafe {
            draft.set_body(move |operands| {
                body(<O as Lend<'_>>::lend(shape, &mut &*operands)).map_err(Into::into)
            });
        }
        self.scope.submit(draft)
    }

    /// Like [`run`](Self::run), but if every operand is plain data a back end may run the task
    /// elsewhere, on copies. So that no reference slips past the copy, `body` borrows nothing.
    #[inline]
    pub fn offload<O: Operands, F>(mut self, operands: O, body: F) -> TaskId
    where
        F: for<'x> FnOnce(Args<'x, O>) + Copy + Send + 'static,
    {
        self.description.offloaded = true;
        self.run(operands, body)
    }

    /// Like [`offload`](Self::offload), for a body that can fail.
    #[inline]
    pub fn try_offload<O: Operands, F>(mut self, operands: O, body: F) -> TaskId
    where
        F: for<'x> FnOnce(Args<'x, O>) -> Result<(), Fault> + Copy + Send + 'static,
    {
        self.description.offloaded = true;
        self.try_run(operands, body)
    }

    /// Like [`try_offload`](Self::try_offload), for a task of the library's own.
    #[inline]
    #[doc(hidden)]
    pub fn try_offload_for_library<O: Operands, F>(mut self, operands: O, body: F) -> TaskId
    where
        F: for<'x> FnOnce(Args<'x, O>) -> Result<(), LibraryFault> + Copy + Send + 'static,
    {
        self.description.offloaded = true;
        self.try_run(operands, body)
    }
}

impl fmt::Debug for TaskBuilder<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TaskBuilder")
            .field("label", &self.description.label)
            .finish_non_exhaustive()
    }
}
