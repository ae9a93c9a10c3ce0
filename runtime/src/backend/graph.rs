//! The graph of one scope, as a back end drives it from the submitting thread.

mod scope_side;

use std::cell::OnceCell;
use std::sync::Arc;

use super::handles::Handles;
use super::link::Links;
use super::slots::Slots;
use super::table::prefetch;
use super::tracker::Predecessors;
use super::worker::Shared;
use super::{
    Data, DataId, Description, Draft, Log, Mode, Ready, Reuse, Role, Task, Ticket, Worker,
};
use crate::Error;
use crate::float::Environment;
use crate::operands::Request;

/// Finding the finished tasks takes cache lines from the workers. When it frees less than one slot
/// in this many, more are added, so that it stays rare.
const SPARE_PART: usize = 4;
/// A slot is prefetched this many submissions early, which covers a trip to another core.
const PREFETCH_DISTANCE: usize = 4;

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

/// How many tasks may still be in flight when submission goes on, after it has filled a `window`.
/// Draining an eighth at once spares the submitting thread a change of role for every task.
pub const fn drained(window: usize) -> usize {
    window - window.div_ceil(8)
}

/// Infers the dependencies of tasks. It owns no thread and no clock: a back end drives it.
pub struct Graph {
    handles: Handles,
    slots: Slots,
    shared: Arc<Shared>,
    /// Runs tasks for [`Self::run_now`].
    submitter: Worker,
    submitted: u64,
    /// By slot, kept from the first call of [`Self::successors`] in a scope.
    successors: OnceCell<Vec<Vec<(Ticket, Reuse)>>>,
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
            successors: OnceCell::new(),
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

    /// Whether `worker` is one of this graph's.
    #[inline]
    pub fn has_worker(&self, worker: &Worker) -> bool {
        worker.is_of(&self.shared)
    }

    /// Adds the task behind those it conflicts with. Returns it if it is ready at once.
    #[inline]
    pub fn insert(&mut self, task: Draft) -> Option<Ready> {
        self.insert_behind(task, None)
    }

    /// Like [`insert`](Self::insert), and also behind `previous`, whose failure does not cancel it.
    pub fn insert_behind(&mut self, mut draft: Draft, previous: Option<Ticket>) -> Option<Ready> {
        let Task { edges, operands, ticket, role, environment, .. } = draft.task_mut();
        let ticket = *ticket;
        let mut predecessors = Predecessors::new(edges, &self.slots);
        self.handles.track(ticket, operands, &mut predecessors);
        previous.into_iter().for_each(|from| predecessors.add(from, Reuse::None));
        if *role == Role::Work {
            *environment = Some(Environment::current());
            self.explicit.drain(..).for_each(|from| predecessors.add(from, Reuse::None));
        }
        predecessors.put_latest_last();

        self.slots.mark_inserted(ticket.slot);
        if let Some(successors) = self.successors.get_mut() {
            list_as_successor(successors, &draft);
        }
        let ready = self.shared.table.wait(ticket.slot, draft.edges.len(), |at| draft.edges[at]);
        ready.then_some(Ready(draft.0))
    }

    /// Drops a task that runs on another rank. It leaves no trace on its operands.
    pub fn discard(&mut self, task: Draft) {
        let done = self.submitter.drop_body(Ready(task.0));
        self.retire(done.ticket);
    }

    /// Runs a task without looking for dependencies, on a graph that never has one in flight.
    #[inline]
    pub(crate) fn run_now(&mut self, task: Draft) {
        let done = self.submitter.run_timed(Ready(task.0), false);
        self.retire(done.ticket);
    }

    /// Frees the slot of a task that was never inserted.
    #[inline]
    fn retire(&mut self, ticket: Ticket) {
        self.shared.table.skip(ticket);
        self.slots.put_back(ticket.slot);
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
    ///
    /// # Panics
    /// Perhaps, if its release has finished and the back end [shares memory](super::Backend::shares_memory).
    pub fn data(&self, id: DataId) -> &Data {
        self.handles.data(id).expect("the handle is in use")
    }

    /// An inserted task that has not finished, ready or not.
    pub fn task(&self, ticket: Ticket) -> Option<&Task> {
        let table = &self.shared.table;
        if !self.slots.is_live(ticket) || table.is_finished(ticket) {
            return None;
        }
        // SAFETY: an inserted task changes only within the cell of its body, which a `&Task` does not
        // expose, and no slot is reused without `&mut self`.
        Some(unsafe { table.task(ticket.slot).as_ref() })
    }

    /// The tasks that so far wait for an unfinished one, once per edge. One whose
    /// [`pending`](Task::pending) edges all start there can be placed behind it.
    pub fn successors(&self, ticket: Ticket) -> Vec<(&Task, Reuse)> {
        let lists = self.successors.get_or_init(|| {
            let mut lists = Vec::new();
            let tasks = self.slots.live().into_iter().filter_map(|ticket| self.task(ticket));
            tasks.for_each(|task| list_as_successor(&mut lists, task));
            lists
        });
        let list = self.task(ticket).and_then(|_| lists.get(ticket.slot())).into_iter().flatten();
        list.filter_map(|&(successor, reuse)| Some((self.task(successor)?, reuse))).collect()
    }

    /// An upper bound on the tasks in flight, which [`has_reached`](Self::has_reached) tightens.
    #[inline]
    pub fn in_flight(&self) -> usize {
        self.slots.len() - self.slots.spare()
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

    #[cold]
    fn find_slots(&mut self) {
        self.reclaim();
        let len = self.slots.len();
        if self.slots.spare() * SPARE_PART <= len {
            self.slots.add(len..self.shared.table.grow(len));
        }
    }

    #[inline]
    fn draft(&mut self, description: &Description, role: Role) -> Draft {
        if self.slots.spare() == 0 {
            self.find_slots();
        }
        let (table, ticket) = (&self.shared.table, self.slots.take());
        if let Some(slot) = self.slots.upcoming(PREFETCH_DISTANCE) {
            prefetch(table.task(slot));
        }
        let mut draft = Draft(table.task(ticket.slot));
        draft.task_mut().reset(ticket, description, role, self.submitted);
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
}

/// Starts the list of `task`, and adds the task to those of its predecessors.
fn list_as_successor(lists: &mut Vec<Vec<(Ticket, Reuse)>>, task: &Task) {
    lists.resize_with(lists.len().max(task.ticket.slot() + 1), Vec::new);
    lists[task.ticket.slot()].clear();
    for edge in task.unfinished_edges() {
        lists[edge.from().slot()].push((task.ticket, edge.reuse()));
    }
}
