//! What the workers of a host share: the boards on which they look for tasks, and their beds.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, MutexGuard};
use std::time::Duration;

use smallvec::SmallVec;
use tilerun_runtime::Policy;
use tilerun_runtime::backend::{Fork, Graph, abort_on_panic};

use crate::board::Board;
use crate::mailbox::Mailbox;
use crate::sleep::{Beds, Published, spin_watching};
use crate::{Topology, os};

/// How long a thread sleeps between looks at a share of its fork that is taking long.
const NAP: Duration = Duration::from_micros(50);

pub(crate) struct Team {
    pub(crate) policy: Arc<dyn Policy>,
    /// For each worker, the others in the order in which it steals from them.
    pub(crate) victims: Vec<Vec<usize>>,
    /// By worker. Bed 0 stays empty: a scope's own thread sleeps at its board.
    pub(crate) beds: Beds,
    /// By worker, too. The lifetime of a fork is erased.
    pub(crate) mailboxes: Box<[Mailbox<Fork<'static>>]>,
    /// The head of a list that only grows, to as many as scopes have been open at once. Threads
    /// poll the boards whether or not a scope is open, so opening one need not tell them.
    board: Board,
    /// Where the latest scope was opened. Linux often wakes a thread on its waker's CPU, in a
    /// virtual machine even if another is idle, and there it waits out a whole time slice. So
    /// threads sleep with this CPU out of their affinity masks, and leave it if they land there.
    pub(crate) callers_cpu: AtomicUsize,
    pub(crate) stopping: AtomicBool,
}

impl Team {
    pub(crate) fn new(policy: Arc<dyn Policy>, topology: &Topology, workers: usize) -> Self {
        let victims = (0..workers).map(|thief| topology.victims(thief, workers)).collect();
        let board = Board::new(workers);
        board.set_polled(true);
        Self {
            policy,
            victims,
            beds: Beds::new(workers),
            mailboxes: (0..workers).map(|_| Mailbox::new()).collect(),
            board,
            callers_cpu: AtomicUsize::new(os::current_cpu()),
            stopping: AtomicBool::new(false),
        }
    }

    pub(crate) fn workers(&self) -> usize {
        self.victims.len()
    }

    fn note_callers_cpu(&self) {
        let cpu = os::current_cpu();
        if self.callers_cpu.load(Relaxed) != cpu {
            self.callers_cpu.store(cpu, Relaxed);
        }
    }

    /// Offers each share to its worker. This thread runs the first, and then those that nobody took.
    pub(crate) fn fork(&self, fork: &Fork) {
        self.note_callers_cpu();
        let (job, others) = (std::ptr::from_ref(fork).cast(), 1..fork.shares());
        let wait = |has_ended: &dyn Fn() -> bool| {
            if !spin_watching(has_ended, || false) {
                std::thread::sleep(NAP);
            }
        };
        abort_on_panic(|| {
            // SAFETY: each that is posted is taken back below, and nothing unwinds past that.
            let post =
                |k: usize| self.mailboxes.get(k).filter(|mailbox| unsafe { mailbox.post(job) });
            let posted: SmallVec<[Option<&Mailbox<_>>; 8]> = others.clone().map(post).collect();
            let published = Published::fence();
            for worker in others.clone().take_while(|&worker| worker < self.workers()) {
                self.beds.wake(published, worker);
            }
            (0..fork.shares().min(1)).for_each(|first| fork.run(first));
            for (share, mailbox) in others.zip(posted) {
                if mailbox.is_none_or(|mailbox| mailbox.take_back(job, wait)) {
                    fork.run(share);
                }
            }
        });
    }

    /// A board that no other scope has, and its graph.
    pub(crate) fn claim_board(&self) -> (&Board, MutexGuard<'_, Graph>) {
        self.note_callers_cpu();
        let mut board = &self.board;
        loop {
            if let Some(graph) = board.claim() {
                if !std::ptr::eq(board, &self.board) {
                    board.set_polled(true);
                    // The scope at the first board is no longer alone, which can give its thread work.
                    self.board.submitter.wake(Published::fence(), 0);
                }
                return (board, graph);
            }
            board = board.next.get_or_init(|| Box::new(Board::new(self.workers())));
        }
    }

    /// Spares the threads a board that only a burst of scopes needed.
    pub(crate) fn close_board(&self, board: &Board) {
        board.set_polled(std::ptr::eq(board, &self.board));
    }

    /// Whether the scope at `board` is the only one open. Only that at the first board can be.
    pub(crate) fn is_alone(&self, board: &Board) -> bool {
        self.polled_boards().all(|polled| std::ptr::eq(polled, board))
    }

    pub(crate) fn polled_boards(&self) -> impl Iterator<Item = &Board> {
        std::iter::successors(Some(&self.board), |board| board.next.get().map(Box::as_ref))
            .filter(|board| board.is_polled())
    }
}
