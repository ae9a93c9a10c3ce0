//! Starting ranks, all on this machine.

use std::process::{Command, Output};

use tilerun::host;
use tilerun::mpi::bindings::topology::SimpleCommunicator;
use tilerun::mpi::bindings::{Threading, initialize_with_threading};
use tilerun::mpi::{Grid, Mpi};

/// Set for the ranks, to their grid.
const GRID: &str = "TILERUN_TEST_GRID";
/// A job that takes this many seconds has hung.
const PATIENCE: &str = "300";

/// If this is `tcp`, ranks talk over the loopback interface, and not through shared memory.
const TRANSPORT: &str = "TILERUN_TEST_TRANSPORT";

/// `mpirun` for `ranks` ranks.
pub fn mpirun(ranks: usize) -> Command {
    let mut command = Command::new("mpirun");
    command.args(["--allow-run-as-root", "--oversubscribe", "--bind-to", "none"]);
    let is_tcp = std::env::var(TRANSPORT).is_ok_and(|name| name == "tcp");
    command.args([
        "--mca",
        "pml",
        "ob1",
        "--mca",
        "btl",
        if is_tcp { "self,tcp" } else { "self,vader" },
    ]);
    command.args(["--mca", "btl_tcp_if_include", "lo"]);
    command.args(["--mca", "oob_tcp_if_include", "lo", "--timeout", PATIENCE]);
    command.args(["-n", &ranks.to_string()]);
    command
}

/// In a test, starts a job on each of `grids` and returns their output. In a rank of such a job,
/// calls `body` and returns nothing.
pub fn jobs(
    test: &str,
    grids: &[&str],
    body: impl FnOnce(&SimpleCommunicator, Grid),
) -> Vec<Output> {
    if let Ok(grid) = std::env::var(GRID) {
        let (universe, _) = initialize_with_threading(Threading::Funneled).unwrap();
        body(&universe.world(), grid.parse().unwrap());
        return Vec::new();
    }
    let start = |grid: &&str| {
        let mut job = mpirun(grid.parse::<Grid>().unwrap().ranks());
        job.env(GRID, grid).arg(std::env::current_exe().unwrap());
        job.args(["--exact", test, "--include-ignored", "--nocapture"])
            .output()
            .expect("mpirun is installed")
    };
    grids.iter().map(start).collect()
}

/// Checks that `body` passes on every rank of each of `grids`.
pub fn passes(test: &str, grids: &[&str], body: impl FnOnce(&SimpleCommunicator, Grid)) {
    for (job, grid) in jobs(test, grids, body).iter().zip(grids) {
        let passed = String::from_utf8_lossy(&job.stdout).matches("1 passed").count();
        let all = job.status.success() && passed == grid.parse::<Grid>().unwrap().ranks();
        assert!(all, "on {grid}: {}", String::from_utf8_lossy(&job.stderr));
    }
}

/// The back end with this many `threads` on each rank.
pub fn backend(world: &SimpleCommunicator, grid: Grid, threads: usize) -> Mpi {
    Mpi::with(world, Some(grid), host::Builder::new().threads(threads)).unwrap()
}

/// The full name of the test in which it stands.
macro_rules! this_test {
    () => {{
        fn here() {}
        let path = std::any::type_name_of_val(&here);
        path.strip_prefix("mpi::").and_then(|path| path.strip_suffix("::here")).unwrap()
    }};
}
pub(crate) use this_test;
