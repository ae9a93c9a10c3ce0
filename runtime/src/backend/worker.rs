//! Running a ready task, and releasing its successors.

use std::any::Any;
use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::ptr::NonNull;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crossbeam_utils::CachePadded;
use smallvec::SmallVec;

use super::failure::Failures;
use super::link::Links;
use super::table::{Table, prefetch};
use super::{Data, Done, Operand, Ready, Reuse, Role, Span, drop_quietly, now};
use crate::record::Recorder;
use crate::{Error, float};

/// The cost that a worker lets build up before it tells the recorder: milliseconds of arithmetic.
const REPORTED_FLOPS: u64 = 100_000_000;

thread_local! {
    static IN_TASK: Cell<bool> = const { Cell::new(false) };
}

/// Whether this thread is inside a task's body.
pub(crate) fn in_task() -> bool {
    IN_TASK.get()
}

/// Runs `body` inside a task, and catches its panic.
#[inline]
pub(crate) fn as_task<R>(body: impl FnOnce() -> R) -> std::thread::Result<R> {
    let outer = IN_TASK.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(body));
    IN_TASK.set(outer);
    outcome
}

/// What one worker leaves for the submitter, who seldom looks, so the line stays with the worker.
#[derive(Default)]
struct Outbox {
    has_finished: AtomicBool,
    finished: Mutex<Vec<u32>>,
    spans: Mutex<Vec<Span>>,
    unreported_flops: AtomicU64,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The part of a graph that its workers share.
#[repr(align(128))]
pub(super) struct Shared {
    pub(super) failures: Failures,
    /// The floating-point flags that tasks have raised, and their submitter had not.
    flags: AtomicU32,
    recording: AtomicBool,
    recorder: Mutex<Option<Recorder>>,
    outboxes: Box<[CachePadded<Outbox>]>,
    pub(super) table: Table,
}

impl Shared {
    pub(super) fn new(workers: usize) -> Self {
        let outboxes = (0..workers).map(|_| CachePadded::default()).collect();
        Self {
            failures: Failures::default(),
            flags: AtomicU32::new(0),
            recording: AtomicBool::new(false),
            recorder: Mutex::new(None),
            outboxes,
            table: Table::default(),
        }
    }

    pub(super) fn set_recording(&self, recording: bool) {
        if self.recording.load(Relaxed) != recording {
            self.recording.store(recording, Relaxed);
        }
    }

    /// Sets who is told the cost of finished tasks, and forgets what was left untold.
    pub(super) fn report_to(&self, recorder: Option<&Recorder>) {
        self.outboxes.iter().for_each(|outbox| outbox.unreported_flops.store(0, Relaxed));
        *lock(&self.recorder) = recorder.cloned();
    }

    #[inline]
    fn add_cost(&self, worker: usize, cost: f64) {
        let unreported = &self.outboxes[worker].unreported_flops;
        let mut flops = unreported.load(Relaxed).saturating_add(cost as u64);
        if flops >= REPORTED_FLOPS {
            lock(&self.recorder).iter().for_each(|recorder| recorder.add_flops(flops));
            flops = 0;
        }
        unreported.store(flops, Relaxed);
    }

    #[inline]
    fn add_flags(&self, flags: u32) {
        if flags & !self.flags.load(Relaxed) != 0 {
            self.flags.fetch_or(flags, Relaxed);
        }
    }

    /// Moves the flags of the finished tasks to this thread.
    #[inline]
    pub(super) fn raise_flags(&self) {
        if self.flags.load(Relaxed) != 0 {
            float::raise(self.flags.swap(0, Relaxed));
        }
    }

    /// Shows `each` the slots of the tasks that have finished since the last call. The
    /// submitter's own come last, and so are reused first.
    pub(super) fn drain_finished(&self, mut each: impl FnMut(u32)) {
        for outbox in self.outboxes.iter().rev().filter(|outbox| outbox.has_finished.load(Relaxed))
        {
            let mut finished = lock(&outbox.finished);
            outbox.has_finished.store(false, Relaxed);
            finished.drain(..).for_each(&mut each);
        }
    }

    pub(super) fn drain_spans(&self, into: &mut Vec<Span>) {
        self.outboxes.iter().for_each(|outbox| into.append(&mut lock(&outbox.spans)));
    }
}

/// Runs and finishes the tasks of one [`Graph`](super::Graph), under a worker's index.
pub struct Worker {
    shared: Arc<Shared>,
    index: usize,
}

impl Worker {
    pub(super) fn new(shared: Arc<Shared>, index: usize) -> Self {
        assert!(index < shared.outboxes.len(), "the graph has no worker {index}");
        Self { shared, index }
    }

    #[inline]
    pub(super) fn is_of(&self, shared: &Arc<Shared>) -> bool {
        Arc::ptr_eq(&self.shared, shared)
    }

    /// Whether `task` depends on a failure, so that running it will only drop its body.
    #[inline]
    pub fn is_cancelled(&self, task: &Ready) -> bool {
        self.shared.failures.cancels(task)
    }

    /// Runs `task` on its operands where they lie. A panic is caught, and fails the task.
    #[inline]
    pub fn run(&self, task: Ready) -> Done {
        match task.role {
            Role::Release => self.free(task),
            _ if self.is_cancelled(&task) => self.cancel(task),
            Role::Wait | Role::Transfer => Done(task.0),
            Role::Work => {
                if task.lazy
                    && let Err(error) =
                        task.operands.iter().try_for_each(|operand| operand.data().materialize())
                {
                    return self.fail(task, error.into());
                }
                self.call_body(&task, task.operands());
                Done(task.0)
            }
        }
    }

    /// Like [`run`](Self::run); if the scope is recorded, logs the time on this worker's track.
    #[inline]
    pub fn run_timed(&self, task: Ready, stolen: bool) -> Done {
        let timed = self.shared.recording.load(Relaxed) && task.role == Role::Work;
        let start = (timed && !self.is_cancelled(&task)).then(now);
        let done = self.run(task);
        if let Some(start) = start {
            let span = Span { task: done.number, track: self.index, start, end: now(), stolen };
            lock(&self.shared.outboxes[self.index].spans).push(span);
        }
        done
    }

    /// Runs a movable task on copies of its operands: the `i`th starts at `offsets[i]` in `memory`.
    /// The body sees nothing else, and the originals are not touched.
    ///
    /// # Panics
    /// If the task is not movable, or a copy is out of bounds, misaligned, or written while it
    /// overlaps another.
    pub fn run_in(&self, task: Ready, memory: &mut [u8], offsets: &[usize]) -> Done {
        if self.is_cancelled(&task) {
            return self.cancel(task);
        }
        assert!(
            task.movable && offsets.len() == task.operands.len(),
            "{} cannot move",
            task.label()
        );
        let placed = || task.operands.iter().zip(offsets);
        let end = |operand: &Operand, offset: usize| {
            offset.saturating_add(operand.data().plain_bytes().unwrap_or(0))
        };
        for (i, (operand, &offset)) in placed().enumerate() {
            assert!(end(operand, offset) <= memory.len(), "a copy of an operand is out of bounds");
            let overlaps = |(j, (other, &start)): (usize, (&Operand, &usize))| {
                i != j && offset.max(start) < end(operand, offset).min(end(other, start))
            };
            let clash = operand.mode.writes() && placed().enumerate().any(overlaps);
            assert!(!clash, "the copy of a written operand overlaps another");
        }
        let base = memory.as_mut_ptr();
        let copies: Vec<Data> = placed()
            .map(|(operand, &offset)| operand.data().relocated(base.wrapping_add(offset)))
            .collect();
        let operands: Vec<Operand> = (task.operands.iter().zip(&copies))
            .map(|(operand, copy)| Operand { data: NonNull::from(copy), ..*operand })
            .collect();
        self.call_body(&task, &operands);
        Done(task.0)
    }

    /// Drops the body of `task` unrun, since the back end has done what its
    /// [descriptor](super::Task::descriptor) says, and counts its cost.
    pub fn complete(&self, task: Ready) -> Done {
        self.shared.add_cost(self.index, task.cost());
        self.drop_body(task)
    }

    /// Drops the body of `task` unrun, and cancels what depends on it.
    pub fn cancel(&self, task: Ready) -> Done {
        self.shared.failures.spoil(&task);
        self.drop_body(task)
    }

    /// Like [`cancel`](Self::cancel), with `error` as the task's failure.
    pub fn fail(&self, task: Ready, error: Error) -> Done {
        self.shared.failures.report(task.number, error);
        self.cancel(task)
    }

    /// Ends `task`, and hands `released` each successor that waited for nothing else.
    #[inline]
    pub fn finish(&self, task: Done, mut released: impl FnMut(Ready, Reuse)) {
        if task.role == Role::Work {
            task.written().for_each(|data| data.set_last_writer(self.index));
        }
        let (table, ticket) = (&self.shared.table, task.ticket);
        let mut waiters = SmallVec::<[(u32, usize); 32]>::new();
        for (slot, count) in table.finish(ticket) {
            prefetch(table.task(slot));
            waiters.push((slot, count));
        }
        for &(slot, count) in waiters.iter().rev() {
            let waiter = table.task(slot);
            // SAFETY: the waiter is ours until it joins another list, after which `wait` reads no edge.
            let edge = |at: usize| unsafe { waiter.as_ref().edges[at] };
            if table.wait(slot, count - 1, edge) {
                let ours = (0..count).map(edge).filter(|edge| edge.from() == ticket);
                released(
                    Ready(waiter),
                    ours.map(|edge| edge.reuse()).fold(Reuse::None, Reuse::max),
                );
            }
        }
        // From here on the submitter may reuse the slot, or end the scope.
        let outbox = &self.shared.outboxes[self.index];
        let mut finished = lock(&outbox.finished);
        finished.push(ticket.slot);
        outbox.has_finished.store(true, Relaxed);
    }

    pub(super) fn drop_body(&self, task: Ready) -> Done {
        self.consume(&task, None);
        Done(task.0)
    }

    fn free(&self, task: Ready) -> Done {
        self.guarded(&task, || {
            // SAFETY: a release follows every use of its operand, and only lazy data is used again.
            unsafe { task.operands[0].data().free() };
            Ok(())
        });
        Done(task.0)
    }

    /// Calls the body in the floating-point environment of its submitter, and counts its cost.
    #[inline]
    fn call_body(&self, task: &Ready, operands: &[Operand]) {
        let call = || self.consume(task, Some(operands));
        match task.environment {
            Some(environment) => self.shared.add_flags(environment.run(call)),
            None => call(),
        }
        self.shared.add_cost(self.index, task.cost());
    }

    /// Calls the body on `operands`, or drops it. The caller must then give up the token.
    #[inline]
    fn consume(&self, task: &Ready, operands: Option<&[Operand]>) {
        self.guarded(task, || {
            #[cfg(feature = "tracing")]
            let _span = operands.map(|_| {
                tracing::trace_span!("task", kind = task.label().kind(), indices = ?task.label().indices()).entered()
            });
            // SAFETY: the token proves that the scope is still open and that the task holds its
            // operands, for which `run_in` may substitute checked copies. Each caller gives the
            // token up after this call, so the body is unconsumed.
            let result = unsafe { (*task.body.get()).consume(operands) };
            result.map_err(|source| Error::Task { task: task.label(), source })
        });
    }

    /// Runs the program's code on behalf of `task`, which fails if that fails or panics.
    #[inline]
    fn guarded(&self, task: &Ready, code: impl FnOnce() -> Result<(), Error>) {
        let error = match as_task(code) {
            Ok(Ok(())) => return,
            Ok(Err(error)) => error,
            Err(panic) => Error::Panicked { task: task.label(), message: message(panic) },
        };
        self.shared.failures.report(task.number, error);
        self.shared.failures.spoil(task);
    }
}

fn message(panic: Box<dyn Any + Send>) -> String {
    let text = panic.downcast_ref::<String>().map(String::as_str);
    let message = text.or(panic.downcast_ref().copied()).unwrap_or("(not a message)").to_owned();
    drop_quietly(panic);
    message
}
