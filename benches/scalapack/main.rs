//! Times Cholesky, LU and QR on the ranks of `mpirun`, one thread each, beside ScaLAPACK on the
//! same matrix. Each library's factors then solve a system whose answer is known.

mod ours;
mod peer;

use std::error::Error;
use std::num::NonZeroUsize;
use std::time::Instant;

use clap::{Parser, ValueEnum};
use tilerun::mpi::bindings::collective::SystemOperation;
use tilerun::mpi::bindings::topology::SimpleCommunicator;
use tilerun::mpi::bindings::traits::CommunicatorCollectives;
use tilerun::mpi::{Grid, Mpi, bindings};
use tilerun::{Context, DEFAULT_TILE_SIZE, Pivoting, host};

/// The largest error allowed in a solution of ones. The matrices have conditions near n or less.
const TOLERANCE: f64 = 1e-7;

/// Times tilerun beside ScaLAPACK
#[derive(Parser)]
struct Args {
    /// The order of the matrix
    #[arg(long, default_value_t = 4096)]
    size: usize,
    /// What to time
    #[arg(long, value_delimiter = ',', default_value = "cholesky,lu,qr")]
    routines: Vec<Routine>,
    /// tilerun's process grid [default: near square]
    #[arg(long)]
    grid: Option<Grid>,
    /// The side of tilerun's tiles
    #[arg(long, default_value_t = NonZeroUsize::new(DEFAULT_TILE_SIZE).unwrap())]
    tile_size: NonZeroUsize,
    /// The domains of tilerun's QR
    #[arg(long, default_value = "1")]
    qr_domains: NonZeroUsize,
    /// Tournament pivoting in tilerun's LU
    #[arg(long)]
    tournament: bool,
    /// Submit all tasks before any runs, and print the processor time that the slowest rank took for
    /// that. The tiles must be so small that a rank's copies stay under 8 MiB
    #[arg(long, conflicts_with = "blocks")]
    submission: bool,
    /// ScaLAPACK's block sizes. Each is tried on every grid; with none, tilerun runs alone
    #[arg(long, value_delimiter = ',', num_args = 0.., default_value = "32,48,64,96,128,192,256")]
    blocks: Vec<usize>,
    /// Timed runs of tilerun and of ScaLAPACK's best setting, in turns. The fastest counts
    #[arg(long, default_value_t = 3)]
    rounds: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum Routine {
    Cholesky,
    Lu,
    Qr,
}

/// A system whose solution is all ones.
#[derive(Clone, Copy)]
struct Problem {
    routine: Routine,
    n: usize,
}

impl Problem {
    fn entry(self, i: usize, j: usize) -> f64 {
        let positive = self.routine == Routine::Cholesky;
        let (row, col) = if positive { (i.max(j), i.min(j)) } else { (i, j) };
        let mix = |x: u64| (x ^ x >> 31).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let bits = mix(mix(mix((row * self.n + col + 1) as u64)));
        let random = (bits >> 11) as f64 / (1u64 << 53) as f64 - 0.5;
        if positive && i == j { random + self.n as f64 } else { random }
    }

    fn row_sum(self, i: usize) -> f64 {
        (0..self.n).map(|j| self.entry(i, j)).sum()
    }

    fn gflops(self, seconds: f64) -> f64 {
        let thirds = match self.routine {
            Routine::Cholesky => 1.0,
            Routine::Lu => 2.0,
            Routine::Qr => 4.0,
        };
        thirds / 3.0 * (self.n as f64).powi(3) / seconds / 1e9
    }
}

/// The time that the slowest rank takes for `work`.
fn time(work: impl FnOnce()) -> f64 {
    SimpleCommunicator::world().barrier();
    let start = Instant::now();
    work();
    longest(start.elapsed().as_secs_f64())
}

/// The greatest of the ranks' times.
fn longest(own: f64) -> f64 {
    let mut longest = 0.0;
    SimpleCommunicator::world().all_reduce_into(&own, &mut longest, SystemOperation::max());
    longest
}

/// Checks this rank's part of a solution.
fn check(library: &str, mut solution: impl Iterator<Item = f64>) {
    assert!(solution.all(|x| (x - 1.0).abs() < TOLERANCE), "{library} gave a wrong solution");
}

fn main() -> Result<(), Box<dyn Error>> {
    let args = Args::parse();
    let universe = bindings::initialize().ok_or("MPI is already initialised")?;
    let host = host::Builder::new().threads(1);
    let host = if args.submission { host.window(usize::MAX) } else { host };
    let mpi = Mpi::with(&universe.world(), args.grid, host)?;
    let runtime = mpi.runtime();
    let context = Context::new(&runtime, args.tile_size).with_qr_domains(args.qr_domains);
    let pivoting = if args.tournament { Pivoting::Tournament } else { Pivoting::Partial };
    let ours = |problem| ours::run(problem, (context, pivoting), &mpi);
    let (grid, is_first) = (mpi.grid(), mpi.runtime().rank() == 0);
    let say = |line: String| is_first.then(|| println!("{line}"));
    say(format!("n = {}; ScaLAPACK on OpenBLAS's {} kernels", args.size, peer::start()));

    let grids = (1..=grid.ranks()).filter(|&rows| grid.ranks().is_multiple_of(rows));
    let grids = grids.flat_map(|rows| Grid::new(rows, grid.ranks() / rows));
    let settings: Vec<_> =
        grids.flat_map(|grid| args.blocks.iter().map(move |&block| (grid, block))).collect();
    for &routine in &args.routines {
        let problem = Problem { routine, n: args.size };
        if args.submission {
            let mut least = f64::INFINITY;
            for _ in 0..args.rounds {
                least = least.min(ours(problem)?.submitting);
            }
            say(format!("{routine:?}: {:.1} ms to submit on {grid}", least * 1e3));
            continue;
        }
        let tried = settings.iter().map(|&setting| (peer::run(problem, setting), setting));
        let mut theirs = tried.min_by(|a, b| a.0.total_cmp(&b.0));
        let (mut seconds, mut sent) = (f64::INFINITY, 0.0);
        for _ in 0..args.rounds {
            let run = ours(problem)?;
            (seconds, sent) = (seconds.min(run.seconds), run.bytes as f64);
            theirs = theirs.map(|(best, setting)| (best.min(peer::run(problem, setting)), setting));
        }
        let (rate, matrices) = (problem.gflops(seconds), sent / (8 * args.size.pow(2)) as f64);
        let peer = theirs.map_or(String::new(), |(best, (grid, block))| {
            let (rate, ratio) = (problem.gflops(best), best / seconds);
            format!("; ScaLAPACK {rate:.1} on {grid}, block {block}; ratio {ratio:.2}")
        });
        say(format!(
            "{routine:?}: tilerun {rate:.1} GFLOP/s on {grid}, sent {matrices:.3}·n² words{peer}"
        ));
    }
    Ok(())
}
