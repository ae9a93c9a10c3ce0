//! This process as one rank of an MPI job.
//!
//! A rank that fails alone drops its back end, which fails the next scope of every other. All then
//! meet in [`Job::conclude`], and end with the failure of the first rank that had one of its own.

use super::Sent;
use crate::failure::{Failure, Result};
use crate::io::report::Report;
use crate::process::memory::CGROUP_LIST;
use crate::process::place::{PLACE, Place};
use std::cell::RefCell;
use std::path::Path;
use tilerun::mpi::bindings::environment::{Universe, processor_name};
use tilerun::mpi::bindings::topology::SimpleCommunicator;
use tilerun::mpi::bindings::traits::Communicator;
use tilerun::mpi::bindings::{Threading, initialize_with_threading};
use tilerun::mpi::{self, Mpi};
use tilerun::{Runtime, host};

thread_local! {
    /// Joins the ranks before and after the back end that the flags describe. Ranks that cannot work
    /// together all have the same error here.
    static CONTROL: RefCell<std::result::Result<Mpi, mpi::Error>> =
        const { RefCell::new(Err(mpi::Error::NotRunning)) };
}

fn refused(error: mpi::Error) -> Failure {
    Failure::Input(error.to_string())
}

/// For each other rank on this host, the list of its cgroups. It is collective.
fn neighbours(control: &Mpi) -> Option<Vec<String>> {
    let host = format!("{:?}\n", processor_name());
    let cgroups = std::fs::read_to_string(Path::new("/").join(CGROUP_LIST)).unwrap_or_default();
    let mut all = control.exchange((host.clone() + &cgroups).as_bytes()).ok()?;
    all.remove(control.runtime().rank());
    let here = all.iter().filter_map(|theirs| theirs.strip_prefix(host.as_bytes()));
    Some(here.map(|list| String::from_utf8_lossy(list).into()).collect())
}

/// Keeps MPI running, if the command line asks for it.
pub struct Job {
    _universe: Option<Universe>,
}

impl Job {
    /// It comes before the parser, so that even bad usage is reported once.
    pub fn join() -> Self {
        let words: Vec<_> = std::env::args_os().take_while(|word| word != "--").collect();
        let wanted = words
            .windows(2)
            .any(|pair| pair[1] == "--backend=mpi" || (pair[0] == "--backend" && pair[1] == "mpi"));
        let universe = wanted.then(|| initialize_with_threading(Threading::Funneled)).flatten();
        let universe = universe.map(|(universe, _)| universe);
        if let Some(universe) = &universe {
            let world = universe.world();
            let control = Mpi::with(&world, None, host::Builder::new().threads(1));
            let (rank, ranks) = (world.rank() as usize, world.size() as usize);
            let neighbours = control.as_ref().ok().and_then(neighbours).unwrap_or_default();
            PLACE.get_or_init(|| Place { rank, ranks, neighbours });
            CONTROL.set(control);
        }
        Self { _universe: universe }
    }

    /// The outcome of the whole job, given that of this rank.
    pub fn conclude(&self, outcome: Result<()>) -> Result<()> {
        let Ok(control) = CONTROL.replace(Err(mpi::Error::NotRunning)) else { return outcome };
        let own = match &outcome {
            Err(Failure::Numerical(message) | Failure::Breakdown(message)) => format!("1{message}"),
            Err(Failure::Input(message)) => format!("2{message}"),
            Ok(()) | Err(Failure::ClosedPipe | Failure::Elsewhere) => String::new(),
        };
        let all = control.exchange(own.as_bytes()).map_err(refused)?;
        let mut failures = all.iter().enumerate().filter_map(|(rank, text)| {
            let (status, message) = text.split_first()?;
            Some((rank, status, String::from_utf8_lossy(message)))
        });
        let Some((rank, status, message)) = failures.next() else { return Ok(()) };
        let message = if rank == 0 { message.into() } else { format!("rank {rank}: {message}") };
        Err(if *status == b'1' { Failure::Numerical(message) } else { Failure::Input(message) })
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        // Before MPI is finalised. After a panic, this ends the job.
        CONTROL.set(Err(mpi::Error::NotRunning));
    }
}

/// The ranks on which a command computes.
pub struct Ranks(Mpi);

impl Ranks {
    pub fn start(grid: Option<&str>, host: host::Builder, threads: Option<usize>) -> Result<Self> {
        let parse = |text: &str| {
            text.parse().map_err(|error| Failure::Input(format!("--grid {text}: {error}")))
        };
        let grid = grid.map(parse).transpose()?;
        let control = CONTROL.with_borrow(|control| control.clone()).map_err(refused)?;
        // What follows would wait for a rank that has failed already. An empty scope does not.
        control.runtime().scope(|_| ()).map_err(tilerun::Error::from)?;

        let world = SimpleCommunicator::world();
        let suited = mpi::default_threads(&world).map_err(refused)?;
        Mpi::with(&world, grid, host.threads(threads.unwrap_or(suited))).map(Self).map_err(refused)
    }

    pub fn runtime(&self) -> Runtime {
        self.0.runtime()
    }

    /// The process rows and columns.
    pub fn grid(&self) -> [usize; 2] {
        [self.0.grid().rows(), self.0.grid().cols()]
    }

    /// Waits for all ranks, so that a measurement starts and ends for all at once.
    pub fn sent(&self) -> Sent {
        // If a rank has left, the next scope says so again.
        let _ = self.runtime().scope(|_| ());
        let traffic = self.0.traffic();
        Sent { messages: traffic.messages, bytes: traffic.bytes }
    }

    pub fn describe(&self, report: &mut Report) {
        let grid = self.0.grid();
        report
            .line("ranks", format!("{}, on a {}×{} grid", grid.ranks(), grid.rows(), grid.cols()));
        report.key("ranks", grid.ranks()).key("grid", [grid.rows(), grid.cols()]);
    }
}
