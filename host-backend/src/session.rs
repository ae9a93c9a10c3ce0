//! What the thread that opened a scope does: submit tasks, and run them while it waits.

use tilerun_runtime::backend::{
    Done, Draft, Goal, Graph, Ready, Role, Session, Ticket, Worker, as_submitter, drained,
};

use crate::board::Board;
use crate::seat::Seat;
use crate::sleep::spin_until;
use crate::team::Team;
use crate::{DEFAULT_WINDOW, Guest};

/// A task's memory grows with its operands, by some 50 bytes each. So the default window is also
/// full when it holds about this many for each worker.
const OPERANDS_PER_WORKER: u64 = 5 << 10;
/// However many operands they have, there is room for this many tasks for each worker.
const TASKS_PER_WORKER: u64 = 64;

/// One scope on a [`Host`](crate::Host), seen from the thread that opened it.
///
/// A back end that adds transfers to the graph wraps this. Since nobody else completes them, it
/// uses [`insert`](Self::insert) and [`work`](Self::work), which never wait, and not the methods
/// of [`Session`].
pub struct HostSession<'a> {
    seat: Seat<'a>,
    /// The one that was asked for, if any.
    window: Option<usize>,
    /// The tasks submitted so far, and their operands.
    submitted: (u64, u64),
    /// For each worker, the last task bound to it. Empty until the policy binds one.
    last_bound: Vec<Option<Ticket>>,
}

impl<'a> HostSession<'a> {
    pub(crate) fn new(team: &'a Team, board: &'a Board, window: Option<usize>) -> Self {
        Self { seat: Seat::new(team, board, 0), window, submitted: (0, 0), last_bound: Vec::new() }
    }

    /// The most tasks that should be in flight.
    pub fn window(&self) -> usize {
        self.window.unwrap_or(DEFAULT_WINDOW)
    }

    /// Whether this many tasks fill the window, if each has as many operands as the mean so far.
    #[inline]
    fn is_full(&self, in_flight: usize) -> bool {
        let ((tasks, operands), workers) = (self.submitted, self.seat.team.workers() as u64);
        in_flight >= self.window()
            || (self.window.is_none()
                && in_flight as u64 > TASKS_PER_WORKER * workers
                && in_flight as u64 * operands > OPERANDS_PER_WORKER * workers * tasks)
    }

    /// Adds `task` to the graph, however many are in flight, and queues it once it is ready.
    ///
    /// # Panics
    /// If `graph` is not the one that came with this session.
    #[inline]
    pub fn insert(&mut self, graph: &mut Graph, mut task: Draft) {
        assert!(graph.has_worker(self.worker()), "the graph is another session's");
        let (policy, workers) = (&self.seat.team.policy, self.seat.team.workers());
        let mut previous = None;
        if task.role() == Role::Work
            && let Some(worker) = policy.bind(&task, workers).map(|worker| worker % workers)
        {
            // An edge from the worker's previous task keeps its tasks in order, with no waiting.
            self.last_bound.resize(workers, None);
            previous = self.last_bound[worker].replace(task.ticket());
            task.bind(worker);
        }
        if let Some(ready) = graph.insert_behind(task, previous) {
            self.seat.dispatch(ready, None);
        }
    }

    /// Adds a worker to this scope. `deliver` is called, on any thread, with each of its tasks that
    /// becomes ready. It must be dropped after they have finished, and before the scope ends.
    pub fn invite(&self, deliver: impl Fn(Ready) + Send + 'static) -> Guest<'a> {
        Guest::new(self.seat, Box::new(deliver))
    }

    /// Like [`insert`](Self::insert), for a task of any role that goes to the guest.
    pub fn insert_for_guest(&mut self, graph: &mut Graph, mut task: Draft) {
        assert!(graph.has_worker(self.worker()), "the graph is another session's");
        task.bind(self.seat.team.workers());
        if let Some(ready) = graph.insert(task) {
            self.seat.dispatch(ready, None);
        }
    }

    /// Runs up to `limit` ready tasks on this thread, and returns how many there were.
    pub fn work(&self, limit: usize) -> usize {
        as_submitter(|| self.seat.work(limit))
    }

    /// A transfer that has become ready, in the order in which they did.
    pub fn take_transfer(&self) -> Option<Ready> {
        self.seat.board.transfers.pop()
    }

    /// This thread's worker, which turns a ready transfer into a done one.
    pub fn worker(&self) -> &Worker {
        self.seat.worker()
    }

    /// Finishes a transfer, and queues the tasks that waited for it.
    pub fn finish(&self, transfer: Done) {
        self.seat.finish(transfer);
    }
}

// SAFETY: `insert` takes every draft at once, and only for the graph that the board's workers serve.
unsafe impl Session for HostSession<'_> {
    fn submit(&mut self, graph: &mut Graph, task: Draft) {
        self.submitted = (self.submitted.0 + 1, self.submitted.1 + task.operands().len() as u64);
        self.insert(graph, task);
        let tasks = graph.in_flight();
        if self.is_full(tasks) {
            self.drive(graph, Goal::InFlight(drained(tasks)));
        }
    }

    fn drive(&mut self, graph: &mut Graph, goal: Goal) {
        let seat = self.seat;
        while !graph.has_reached(goal) {
            let share = match goal {
                Goal::Finished(_) => 1,
                Goal::InFlight(limit) => (graph.in_flight() - limit).div_ceil(seat.team.workers()),
                Goal::End => usize::MAX,
            };
            if self.work(share) == 0 {
                let mut called = || seat.has_work() || graph.has_reached(goal);
                if !spin_until(&mut called) {
                    seat.board.submitter.sleep_unless(0, called);
                    if graph.has_reached(goal) {
                        seat.hand_over();
                    }
                }
            }
        }
    }
}
