//! The back end over a communicator.

use std::fmt;
use std::num::NonZeroUsize;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bytemuck::pod_read_unaligned;
use mpi::environment::{Threading, processor_name, threading_support};
use mpi::traits::Communicator;
use tilerun_host_backend::{Builder, Host, Topology};
use tilerun_runtime::backend::{Backend, Graph, Session, now};
use tilerun_runtime::{Home, Runtime};
use tilerun_tile_kernels::Isa;

use crate::channel::check_thread;
use crate::lockstep::{Intent, Lockstep};
use crate::session::RankSession;
use crate::{Error, Grid};

/// What the ranks have sent on behalf of tasks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Traffic {
    /// The number of messages.
    pub messages: u64,
    /// The bytes in them.
    pub bytes: u64,
}

/// The ranks of a communicator as a back end. Clones share it.
///
/// Making it, each scope on it, and dropping its last clone or runtime are collective: every rank
/// must do them, in the same order. Once one rank has dropped it, the scopes of the others fail
/// with [`Error::Left`]. Ranks that submit different tasks within a scope end the job, with a
/// message. Use and drop it on the thread that initialised MPI, unless the
/// thread level is `MPI_THREAD_MULTIPLE`.
///
/// ```no_run
/// # mod tilerun { pub use {tilerun_mpi_backend as mpi, tilerun_runtime as runtime}; }
/// use tilerun::mpi::Mpi;
/// use tilerun::mpi::bindings::{Threading, initialize_with_threading};
/// use tilerun::runtime::Home;
///
/// let (universe, _) = initialize_with_threading(Threading::Funneled).unwrap();
/// let runtime = Mpi::new(&universe.world())?.runtime();
/// let twice = runtime.scope(|s| {
///     let [x, y] = [0, 1].map(|col| s.temporary::<u32>(1, Home::new(0, col)));
///     s.task("set").offload(x.overwrite(), |x| x[0] = 21);
///     s.task("double").offload((y.overwrite(), x.read()), |(y, x)| y[0] = 2 * x[0]);
///     s.wait(y, |y| y[0])
/// })??;
/// assert_eq!(twice, 42);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Mpi(Arc<Ranks>);

struct Ranks {
    host: Host,
    grid: Grid,
    rank: usize,
    /// Locked for the length of a scope.
    channel: Mutex<Lockstep>,
    sent: Mutex<Traffic>,
}

/// The workers that suit this rank: the host's default, but with the CPUs shared out among the
/// ranks that may use the same ones. It is collective.
pub fn default_threads(communicator: &impl Communicator) -> Result<usize, Error> {
    let channel = Lockstep::new(communicator)?;
    let cpus: Vec<_> = Topology::detect().places().iter().map(|place| place.cpu).collect();
    let place = format!("{:?} {cpus:?}", processor_name()).into_bytes();
    let sharers = channel.gather(&place, true).into_iter().filter(|other| *other == place).count();
    let share = || (tilerun_host_backend::default_threads() / sharers).max(1);
    Ok(tilerun_host_backend::threads_from_env().unwrap_or_else(share))
}

impl Mpi {
    /// The ranks of `communicator` on a near-square grid, with the [`default_threads`].
    pub fn new(communicator: &impl Communicator) -> Result<Self, Error> {
        Self::with(communicator, None, Builder::new().threads(default_threads(communicator)?))
    }

    /// The same on `grid`, if one is given, and with the workers that `host` describes.
    ///
    /// The back end talks on a duplicate of the communicator, so the application may go on using
    /// its own. How tasks are cut depends on the number of workers, so every rank gets as many as
    /// the rank that asked for fewest. Ranks with different instruction sets are refused.
    pub fn with(
        communicator: &impl Communicator,
        grid: Option<Grid>,
        host: Builder,
    ) -> Result<Self, Error> {
        // Starts the clock of traces on every rank before any can record.
        now();
        let channel = Lockstep::new(communicator)?;
        let (rank, ranks) = (channel.rank, channel.ranks);
        let (grid, asked) =
            (grid.unwrap_or(Grid::near_square(ranks)), host.clone().build_backend());
        let settings = [asked.workers(), asked.grain(), grid.rows(), grid.cols()];
        let all = channel.gather(bytemuck::bytes_of(&settings), true);
        let all = all.iter().map(|bytes| pod_read_unaligned::<[usize; 4]>(bytes));
        let workers = all.clone().map(|theirs| theirs[0]).min().unwrap_or(1);
        if all.clone().any(|theirs| theirs[1..] != settings[1..]) {
            return Err(Error::Unalike);
        }
        let names = channel.gather(Isa::current().name().as_bytes(), true);
        if let Some(rank) = names.iter().position(|name| *name != names[0]) {
            let [first, other] = [0, rank].map(|rank| String::from_utf8_lossy(&names[rank]).into());
            return Err(Error::InstructionSets { first, rank, other });
        }
        if grid.ranks() != ranks {
            return Err(Error::WrongSize { grid, ranks });
        }
        if workers > 1 && threading_support() < Threading::Funneled {
            return Err(Error::Threading("MPI_THREAD_FUNNELED"));
        }
        let (host, channel) = (host.threads(workers).build_backend(), Mutex::new(channel));
        Ok(Self(Arc::new(Ranks { host, grid, rank, channel, sent: Mutex::default() })))
    }

    /// A runtime on these ranks.
    pub fn runtime(&self) -> Runtime {
        Runtime::from_shared(self.0.clone())
    }

    /// The process grid.
    pub fn grid(&self) -> Grid {
        self.0.grid
    }

    /// What all ranks together have sent in the scopes that have ended.
    pub fn traffic(&self) -> Traffic {
        *self.0.sent.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Splits messages at fewer bytes than MPI demands, so that small data can test that. It is
    /// collective.
    #[doc(hidden)]
    pub fn split_messages_at(&self, bytes: NonZeroUsize) -> Result<(), Error> {
        self.0.channel(Intent::Exchange).map(|channel| channel.split_at(bytes))
    }

    /// Every rank's `bytes`, in the order of the ranks. It is collective, and lets ranks agree on
    /// what only some of them know, such as that a file could not be read. Until all
    /// have called it, their scopes fail with [`Error::Left`].
    pub fn exchange(&self, bytes: &[u8]) -> Result<Vec<Vec<u8>>, Error> {
        Ok(self.0.channel(Intent::Exchange)?.gather(bytes, true))
    }
}

impl fmt::Debug for Mpi {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Ranks { grid, rank, .. } = &*self.0;
        f.debug_struct("Mpi").field("grid", grid).field("rank", rank).finish_non_exhaustive()
    }
}

impl Ranks {
    fn channel(&self, intent: Intent) -> Result<MutexGuard<'_, Lockstep>, Error> {
        check_thread()?;
        let channel = self.channel.try_lock().map_err(|_| Error::Busy)?;
        channel.meet(intent).map(|()| channel)
    }
}

impl Backend for Ranks {
    fn name(&self) -> &'static str {
        "mpi"
    }

    fn policy_name(&self) -> &str {
        self.host.policy_name()
    }

    fn workers(&self) -> usize {
        self.host.workers()
    }

    fn grain(&self) -> usize {
        self.host.grain()
    }

    fn shares_memory(&self) -> bool {
        self.ranks() == 1
    }

    fn ranks(&self) -> usize {
        self.grid.ranks()
    }

    fn rank(&self) -> usize {
        self.rank
    }

    fn rank_of(&self, home: Home) -> usize {
        self.grid.rank_of(home)
    }

    fn open(
        &self,
        scope: &mut dyn FnMut(&mut Graph, &mut dyn Session),
    ) -> Result<(), tilerun_runtime::Error> {
        if self.ranks() == 1 {
            return self.host.open(scope);
        }
        let channel = self.channel(Intent::Scope);
        let channel = channel.map_err(|error| tilerun_runtime::Error::Backend(error.into()))?;
        let Traffic { messages, bytes } = self.host.with_session(|graph, host| {
            let mut session = RankSession::new(host, &channel, self.grid);
            scope(graph, &mut session);
            session.sent()
        });
        let all = channel.gather(bytemuck::bytes_of(&[messages, bytes]), true);
        let mut sent = self.sent.lock().unwrap_or_else(PoisonError::into_inner);
        for [messages, bytes] in all.iter().map(|two| pod_read_unaligned::<[u64; 2]>(two)) {
            *sent = Traffic { messages: sent.messages + messages, bytes: sent.bytes + bytes };
        }
        Ok(())
    }
}
