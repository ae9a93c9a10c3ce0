//! The worker threads, from their start to their end.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use tilerun_runtime::backend::abort_on_panic;

use crate::seat::Seat;
use crate::sleep::{Published, spin_watching};
use crate::team::Team;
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

/// A team with its running threads, which end when this is dropped.
pub(crate) struct Threads {
    team: Arc<Team>,
    handles: Vec<JoinHandle<()>>,
}

impl Threads {
    /// Starts as many of `workers` as the system allows, and makes a team of that size.
    pub(crate) fn start(settings: &Builder, workers: usize) -> Self {
        let topology = settings.topology.clone().unwrap_or_else(Topology::detect);
        let formed = Arc::new(OnceLock::<Arc<Team>>::new());
        let spawn = |worker| {
            let (formed, cpu) =
                (Arc::clone(&formed), settings.pin.then(|| topology.place_of(worker).cpu));
            let thread =
                thread::Builder::new().name(format!("tilerun-{worker}")).stack_size(STACK_BYTES);
            let life = move || {
                cpu.into_iter().for_each(os::pin_to);
                abort_on_panic(|| serve(formed.wait(), worker));
            };
            thread.spawn(life).ok()
        };
        let mut spare = Vec::<u8>::new();
        let room = std::hint::black_box(&mut spare).try_reserve(SPARE_BYTES).is_ok();
        // A thread inherits its masks of signals and CPUs.
        let spawn_all = || (1..workers).filter(|_| room).map_while(spawn).collect();
        let handles: Vec<_> = os::unbound(|| os::without_signals(spawn_all));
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

/// The life of a thread.
fn serve(team: &Team, worker: usize) {
    let seats = || team.polled_boards().map(|board| Seat::new(team, board, worker));
    let stopping = || team.stopping.load(Relaxed);
    let mailbox = &team.mailboxes[worker];
    let called = || mailbox.has_job() || seats().any(|seat| seat.has_work()) || stopping();
    let mut moved: Option<Instant> = None;
    while !stopping() {
        let cpu = team.callers_cpu.load(Relaxed);
        if cpu == os::current_cpu() && moved.is_none_or(|at| at.elapsed() > BETWEEN_MOVES) {
            os::avoiding(cpu, || ());
            moved = Some(Instant::now());
        }
        let forked = mailbox.serve(|fork| fork.run(worker));
        let ran: usize = seats().map(|seat| seat.work(TURN)).sum();
        if !forked && ran == 0 && !spin_watching(|| mailbox.has_job(), called) {
            os::avoiding(team.callers_cpu.load(Relaxed), || team.beds.sleep_unless(worker, called));
        }
    }
}
