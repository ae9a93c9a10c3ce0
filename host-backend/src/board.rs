//! The ready tasks of one scope.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use crossbeam_utils::CachePadded;
use tilerun_runtime::backend::{Graph, Queue, Ready, Worker};

use crate::sleep::Beds;

/// What one worker has at a board.
pub(crate) struct Desk {
    /// Tasks that the policy placed here, which others may steal.
    pub(crate) placed: Queue,
    /// Tasks that the policy bound to this worker.
    pub(crate) bound: Queue,
    pub(crate) worker: Worker,
}

/// Gives a ready task to a [`Guest`](crate::Guest).
pub(crate) type Deliver = Box<dyn Fn(Ready) + Send>;

/// What a guest has at a board. As a worker it comes after the host's own.
pub(crate) struct GuestDesk {
    pub(crate) deliver: Mutex<Option<Deliver>>,
    pub(crate) worker: Worker,
}

impl GuestDesk {
    #[cold]
    pub(crate) fn deliver(&self, task: Ready) {
        let deliver = self.deliver.lock().unwrap_or_else(PoisonError::into_inner);
        deliver.as_ref().expect("a guest stays until its tasks have finished")(task);
    }
}

/// The queues of one scope at a time. A board outlives its scopes, so a worker that is still
/// looking at it when one ends touches nothing that has gone.
pub(crate) struct Board {
    /// Locked by the scope that has the board.
    graph: CachePadded<Mutex<Graph>>,
    polled: AtomicBool,
    pub(crate) common: Queue,
    pub(crate) desks: Box<[Desk]>,
    /// Ready transfers, which the back end that added them takes.
    pub(crate) transfers: Queue,
    pub(crate) guest: GuestDesk,
    /// The one bed of the thread that opened the scope.
    pub(crate) submitter: Beds,
    pub(crate) next: OnceLock<Box<Board>>,
}

impl Board {
    pub(crate) fn new(workers: usize) -> Self {
        let graph = Graph::new(workers + 1);
        let desk = |index| Desk {
            placed: Queue::default(),
            bound: Queue::default(),
            worker: graph.worker(index),
        };
        Self {
            desks: (0..workers).map(desk).collect(),
            guest: GuestDesk { deliver: Mutex::new(None), worker: graph.worker(workers) },
            graph: CachePadded::new(Mutex::new(graph)),
            polled: AtomicBool::new(false),
            common: Queue::default(),
            transfers: Queue::default(),
            submitter: Beds::new(1),
            next: OnceLock::new(),
        }
    }

    pub(crate) fn claim(&self) -> Option<MutexGuard<'_, Graph>> {
        self.graph.try_lock().ok()
    }

    pub(crate) fn is_polled(&self) -> bool {
        self.polled.load(Relaxed)
    }

    pub(crate) fn set_polled(&self, polled: bool) {
        if self.is_polled() != polled {
            self.polled.store(polled, Relaxed);
        }
    }
}
