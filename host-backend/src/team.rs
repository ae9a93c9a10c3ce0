//! The worker threads, and the boards on which they look for tasks.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, MutexGuard, OnceLock};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use tilerun_runtime::Policy;
use tilerun_runtime::backend::{Graph, abort_on_panic};

use crate::board::{Board, Seat};
use crate::sleep::{Beds, Published, spin_until};
use crate::{Builder, Topology, os};

/// As much as a main thread usually has, since a task may run on either.
const STACK_BYTES: usize = 8 << 20;
/// What the stacks must leave under a limit on memory. glibc gives a block above 32 MiB straight
/// back to the system, where any thread can have it.
const SPARE_BYTES: usize = 40 << 20;
/// Tasks that a thread runs for one scope before it looks at the others.
const TURN: usize = 64;
/// A thread leaves the caller's CPU at most this often, which makes the tens of microseconds of a
/// move negligible where there are more threads than CPUs.
const BETWEEN_MOVES: Duration = Duration::from_millis(10);

/// What the workers of a host share.
pub(crate) struct Team {
    pub(crate) policy: Arc<dyn Policy>,
    /// For each worker, the others in the order in which it steals from them.
    pub(crate) victims: Vec<Vec<usize>>,
    /// By worker. Bed 0 stays empty: a scope's own thread sleeps at its board.
    pub(crate) beds: Beds,
    /// The head of a list that only grows, to as many as scopes have been open at once. Threads
    /// poll the boards whether or not a scope is open, so opening one need not tell them.
    board: Board,
    /// Where the latest scope was opened. Linux often wakes a thread on its waker's CPU, in a
    /// virtual machine even if another is idle, and there it waits out a whole time slice. So
    /// threads sleep with this CPU out of their affinity masks, and leave it if they land there.
    callers_cpu: AtomicUsize,
    stopping: AtomicBool,
}

impl Team {
    fn new(policy: Arc<dyn Policy>, topology: &Topology, workers: usize) -> Self {
        let victims = (0..workers).map(|thief| topology.victims(thief, workers)).collect();
        let board = Board::new(workers);
        board.set_polled(true);
        Self {
            policy,
            victims,
            beds: Beds::new(workers),
            board,
            callers_cpu: AtomicUsize::new(os::current_cpu()),
            stopping: AtomicBool::new(false),
        }
    }

    pub(crate) fn workers(&self) -> usize {
        self.victims.len()
    }

    /// A board that no other scope has, and its graph.
    pub(crate) fn claim_board(&self) -> (&Board, MutexGuard<'_, Graph>) {
        let cpu = os::current_cpu();
        if self.callers_cpu.load(Relaxed) != cpu {
            self.callers_cpu.store(cpu, Relaxed);
        }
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

    fn polled_boards(&self) -> impl Iterator<Item = &Board> {
        std::iter::successors(Some(&self.board), |board| board.next.get().map(Box::as_ref))
            .filter(|board| board.is_polled())
    }

    fn seats(&self, worker: usize) -> impl Iterator<Item = Seat<'_>> {
        self.polled_boards().map(move |board| Seat::new(self, board, worker))
    }

    /// The life of a thread.
    fn serve(&self, worker: usize) {
        let stopping = || self.stopping.load(Relaxed);
        let called = || self.seats(worker).any(|seat| seat.has_work()) || stopping();
        let mut moved: Option<Instant> = None;
        while !stopping() {
            let cpu = self.callers_cpu.load(Relaxed);
            if cpu == os::current_cpu() && moved.is_none_or(|at| at.elapsed() > BETWEEN_MOVES) {
                os::avoiding(cpu, || ());
                moved = Some(Instant::now());
            }
            let ran: usize = self.seats(worker).map(|seat| seat.work(TURN)).sum();
            if ran == 0 && !spin_until(called) {
                os::avoiding(self.callers_cpu.load(Relaxed), || {
                    self.beds.sleep_unless(worker, called)
                });
            }
        }
    }
}

/// A team with its running threads, which end when this is dropped.
pub(crate) struct Threads {
    team: Arc<Team>,
    handles: Vec<JoinHandle<()>>,
}

impl Threads {
    /// Starts as many of the threads as the system allows, and makes a team of that size.
    pub(crate) fn start(settings: &Builder) -> Self {
        let topology = settings.topology.clone().unwrap_or_else(Topology::detect);
        let formed = Arc::new(OnceLock::<Arc<Team>>::new());
        let spawn = |worker| {
            let (formed, cpu) =
                (Arc::clone(&formed), settings.pin.then(|| topology.place_of(worker).cpu));
            let thread =
                thread::Builder::new().name(format!("tilerun-{worker}")).stack_size(STACK_BYTES);
            let serve = move || {
                cpu.into_iter().for_each(os::pin_to);
                abort_on_panic(|| formed.wait().serve(worker));
            };
            thread.spawn(serve).ok()
        };
        let mut spare = Vec::<u8>::new();
        let room = std::hint::black_box(&mut spare).try_reserve(SPARE_BYTES).is_ok();
        let handles: Vec<_> = (1..settings.threads).filter(|_| room).map_while(spawn).collect();
        drop(spare);
        let team = Team::new(Arc::clone(&settings.policy), &topology, handles.len() + 1);
        Self { team: Arc::clone(formed.get_or_init(|| Arc::new(team))), handles }
    }

    pub(crate) fn team(&self) -> &Team {
        &self.team
    }
}

impl Drop for Threads {
    fn drop(&mut self) {
        self.team.stopping.store(true, Relaxed);
        let published = Published::fence();
        for (handle, worker) in self.handles.drain(..).zip(1..) {
            self.team.beds.wake(published, worker);
            // A thread that panics aborts the process, so there is no error to pass on.
            let _ = handle.join();
        }
    }
}
