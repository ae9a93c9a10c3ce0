//! The graph of one scope, as its submitting thread sees it.

use std::sync::Arc;

use super::handles::Handles;
use super::slots::Slots;
use super::task::Edge;
use super::worker::Shared;
use super::{
    Data, DataId, Description, Draft, Failure, Mode, Ready, Reuse, Role, Task, Ticket, Worker,
};
use crate::operands::Request;
use crate::record::{Log, Recorder};
use crate::{Error, Refusal, Runtime, TaskId};

/// Slots are added this many at a time. Finding the finished tasks takes cache lines from the
/// workers, so it is done at most once in so many submissions.
const SLOT_BATCH: usize = 32;

/// How far [`Session::drive`](super::Session::drive) must bring the graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    /// This task has finished.
    Finished(Ticket),
    /// At most this many tasks are in flight.
    InFlight(usize),
    /// The scope submits nothing more, and every task has finished.
    End,
}

/// Infers the dependencies of tasks. It owns no thread and no clock: a back end drives it.
pub struct Graph {
    handles: Handles,
    slots: Slots,
    shared: Arc<Shared>,
    /// Runs tasks for [`Self::run_now`].
    submitter: Worker,
    submitted: u64,
    /// Of the task about to be inserted.
    predecessors: Vec<(Ticket, Reuse)>,
    /// The tasks that the program's draft was submitted `after`.
    explicit: Vec<Ticket>,
    log: Option<Log>,
    pub(crate) spare_requests: Vec<Vec<Request>>,
}

// SAFETY: the pointers inside lead to memory that the graph owns. Data that is not `Send` is only
// declared within a scope, which borrows the graph on one thread.
unsafe impl Send for Graph {}

impl Graph {
    /// An idle graph for `workers` workers, of which there is at least one.
    pub fn new(workers: usize) -> Self {
        let shared = Arc::new(Shared::new(workers.max(1)));
        Self {
            handles: Handles::new(),
            slots: Slots::default(),
            submitter: Worker::new(Arc::clone(&shared), 0),
            shared,
            submitted: 0,
            predecessors: Vec::new(),
            explicit: Vec::new(),
            log: None,
            spare_requests: Vec::new(),
        }
    }

    /// The means for worker `index` to run this graph's tasks, in this scope and later ones.
    ///
    /// # Panics
    /// If the graph was made for fewer workers.
    pub fn worker(&self, index: usize) -> Worker {
        Worker::new(Arc::clone(&self.shared), index)
    }

    /// Adds the task behind those it conflicts with. Returns it if it is ready at once.
    #[inline]
    pub fn insert(&mut self, task: Draft) -> Option<Ready> {
        self.insert_behind(task, None)
    }

    /// Like [`insert`](Self::insert), and also behind `previous`, whose failure does not cancel it.
    pub fn insert_behind(&mut self, task: Draft, previous: Option<Ticket>) -> Option<Ready> {
        let predecessors = &mut self.predecessors;
        self.handles.track(&task, &self.slots, |ticket, reuse| match predecessors.last_mut() {
            // Neighbouring operands often come from one task. Other repeats only cost an edge.
            Some(last) if last.0 == ticket => last.1 = last.1.max(reuse),
            _ => predecessors.push((ticket, reuse)),
        });
        predecessors.extend(previous.map(|ticket| (ticket, Reuse::None)));
        if task.role == Role::Work {
            predecessors.extend(self.explicit.drain(..).map(|ticket| (ticket, Reuse::None)));
        }

        let mut added = 0;
        for (ticket, reuse) in predecessors.drain(..) {
            let Some(predecessor) = self.slots.live(ticket) else { continue };
            if predecessor.edges.add_successor(Edge::new(task.0, reuse)) {
                added += 1;
            } else {
                self.slots.mark_finished(ticket.slot);
            }
        }
        self.slots.mark_live(task.slot);
        task.edges.seal(added).then_some(Ready(task.0))
    }

    /// Drops a task that runs on another rank. It leaves no trace on its operands.
    pub fn discard(&mut self, task: Draft) {
        let done = self.submitter.drop_body(Ready(task.0));
        self.slots.put_back(done.slot);
    }

    /// Runs a task without looking for dependencies, on a graph that never has one in flight.
    pub(crate) fn run_now(&mut self, task: Draft) {
        let done = self.submitter.run_timed(Ready(task.0), false);
        self.slots.put_back(done.slot);
    }

    /// A task without a body that reads or writes `data`, to be inserted like any other. While it
    /// is [`Ready`] the back end has that access to the data's [bytes](Data::bytes), for as long
    /// as the transfer takes.
    pub fn draft_transfer(&mut self, kind: &'static str, data: DataId, mode: Mode) -> Draft {
        self.draft_internal(kind, Role::Transfer, data, mode)
    }

    /// A [release](Role::Release) of the memory that holds a temporary or a copy of remote data,
    /// which leaves the handle in use: its next task gets memory anew.
    ///
    /// # Panics
    /// If the handle is of another kind.
    pub fn draft_eviction(&mut self, data: DataId) -> Draft {
        assert!(
            self.data(data).storage().is_lazy(),
            "only temporary or remote data can be evicted"
        );
        self.draft_internal("evict", Role::Release, data, Mode::Overwrite)
    }

    /// How many handles the scope has.
    pub fn handle_count(&self) -> usize {
        self.handles.len()
    }

    /// Every handle of the scope.
    pub fn data_ids(&self) -> impl Iterator<Item = DataId> + use<> {
        (0..self.handles.len() as u32).map(DataId)
    }

    /// The data behind a handle.
    pub fn data(&self, id: DataId) -> &Data {
        self.handles.data(id)
    }

    /// An inserted task that has not finished, ready or not.
    pub fn task(&self, ticket: Ticket) -> Option<&Task> {
        self.slots.live(ticket).filter(|task| !task.edges.is_finished())
    }

    /// The tasks that so far wait for an unfinished one, once per edge. One whose
    /// [`pending`](Task::pending) edges all start there can be placed behind it.
    pub fn successors(&self, ticket: Ticket) -> Vec<(&Task, Reuse)> {
        let edges = self.task(ticket).map(|task| task.edges.successors()).unwrap_or_default();
        // SAFETY: the successors were in flight just now, and no slot is reused without `&mut self`.
        edges
            .into_iter()
            .map(Edge::split)
            .map(|(task, reuse)| (unsafe { task.as_ref() }, reuse))
            .collect()
    }

    /// An upper bound on the tasks in flight, which [`has_reached`](Self::has_reached) tightens.
    #[inline]
    pub fn in_flight(&self) -> usize {
        self.slots.taken()
    }

    /// Whether `goal` holds now.
    pub fn has_reached(&mut self, goal: Goal) -> bool {
        let limit = match goal {
            Goal::Finished(ticket) => return self.task(ticket).is_none(),
            Goal::InFlight(limit) => limit,
            Goal::End => 0,
        };
        if self.in_flight() > limit {
            self.reclaim();
        }
        self.in_flight() <= limit
    }

    /// Makes the scope fail with `error`, unless a task before task `number` does.
    pub fn report(&mut self, number: u64, error: Error) {
        self.shared.failures.report(number, error);
    }

    /// The scope's log, if it is being recorded.
    pub fn log(&mut self) -> Option<&mut Log> {
        self.log.as_mut()
    }

    fn reclaim(&mut self) {
        self.shared.drain_finished(|slot| self.slots.put_back(slot));
    }

    #[inline]
    fn draft(&mut self, description: &Description, role: Role) -> Draft {
        if self.slots.spare() == 0 {
            self.reclaim();
            self.slots.grow(SLOT_BATCH.saturating_sub(self.slots.spare()));
        }
        let mut draft = self.slots.take();
        draft.task_mut().reset(description, role, self.submitted);
        draft
    }

    fn draft_internal(
        &mut self,
        kind: &'static str,
        role: Role,
        data: DataId,
        mode: Mode,
    ) -> Draft {
        let operand = self.handles.operand(data, mode);
        let mut draft = self.draft(&Description::new(kind), role);
        draft.task_mut().operands.push(operand);
        draft
    }

    #[inline]
    pub(crate) fn draft_task(
        &mut self,
        description: &Description,
        requests: &[Request],
        after: &[TaskId],
    ) -> Draft {
        let mut draft = self.draft(description, Role::Work);
        self.submitted += 1;
        let task = draft.task_mut();
        let mut verdict = self.handles.resolve(requests, task);
        self.explicit.clear();
        for earlier in after {
            if earlier.scope == self.handles.scope_key() {
                self.explicit.push(earlier.ticket);
                task.after.push(earlier.number);
            } else {
                verdict = verdict.and(Err(Refusal::Foreign));
            }
        }
        if let Err(reason) = verdict {
            task.refused = true;
            self.report(task.number, Error::Refused { task: description.label, reason });
        }
        if let Some(log) = &mut self.log {
            log.submit(task);
        }
        draft
    }

    /// A task of the scope's own, if the program's tasks could make the same request.
    pub(crate) fn draft_checked(
        &mut self,
        kind: &'static str,
        role: Role,
        request: Request,
    ) -> Result<Draft, Error> {
        let mut draft = self.draft(&Description::new(kind), role);
        match self.handles.resolve(&[request], draft.task_mut()) {
            Ok(()) => Ok(draft),
            Err(reason) => {
                let task = draft.label();
                self.discard(draft);
                Err(Error::Refused { task, reason })
            }
        }
    }

    /// The release of a handle, unless it has been released before or is another scope's.
    pub(crate) fn draft_release(&mut self, key: u64) -> Option<Draft> {
        let Some(id) = self.handles.id(key) else {
            let task = Description::new("release").label;
            self.report(self.submitted, Error::Refused { task, reason: Refusal::Foreign });
            return None;
        };
        let first = self.handles.release(id);
        first.then(|| self.draft_internal("release", Role::Release, id, Mode::Overwrite))
    }

    #[inline]
    pub(crate) fn handles(&mut self) -> &mut Handles {
        &mut self.handles
    }

    pub(crate) fn begin(&mut self, runtime: &Runtime) {
        self.handles.has_other_ranks = runtime.ranks() > 1;
        self.log = runtime.recorder.as_ref().and_then(|recorder| recorder.start_log(runtime));
        self.shared.set_recording(self.log.is_some());
    }

    /// Gathers what the workers left once every task has finished: spans, and the first failure.
    pub(crate) fn collect(&mut self) -> Option<Failure> {
        if let Some(log) = &mut self.log {
            self.shared.drain_spans(&mut log.spans);
        }
        self.shared.failures.take()
    }

    /// Leaves the graph idle. Returns the panic of a destructor, if there was one.
    pub(crate) fn end(&mut self, runtime: &Runtime) -> std::thread::Result<()> {
        super::abort_on_panic(|| assert!(self.has_reached(Goal::End), "a task outlived its scope"));
        drop(self.shared.failures.take());
        let submitted = std::mem::take(&mut self.submitted);
        if let Some(recorder) = &runtime.recorder {
            Recorder::add(recorder, submitted, self.log.take());
        }
        // SAFETY: no task is in flight.
        unsafe { self.handles.clear() }
    }
}
