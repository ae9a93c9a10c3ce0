//! The commands and their help. Each command's flags stand beside its code.

use crate::commands::{Bench, Convert, Eig, Factor, Info, Linpack, Solve, Spu, Svd, Trace, Tune};
use crate::failure::Result;
use crate::io::console;
use clap::{CommandFactory, Parser, Subcommand};

const AFTER_HELP: &str = "\
Examples:
  tilerun solve a.mtx b.csv -o x.csv
  tilerun factor cholesky --random 4000 --trace run.json
  tilerun trace run.json --svg run.svg
  tilerun convert a.csv a.npy

Exit status:
  0  Done
  1  The matrix defeats the method, or a check failed
  2  Bad usage or bad input";

/// Dense linear algebra on a dataflow task runtime.
///
/// Reads Matrix Market, NumPy .npy, Octave's text and delimited text, gzipped or not.
#[derive(Parser)]
#[command(name = "tilerun", version, after_help = AFTER_HELP)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    Solve(Solve),
    Factor(Factor),
    Eig(Eig),
    Svd(Svd),
    Linpack(Linpack),
    Bench(Bench),
    Trace(Trace),
    Spu(Spu),
    Convert(Convert),
    Info(Info),
    Tune(Tune),
    /// Print a shell's completion script
    #[command(after_help = "Example:\n  source <(tilerun completions bash)")]
    Completions {
        /// The shell to complete in
        shell: clap_complete::Shell,
    },
}

impl Command {
    pub fn run(self) -> Result<()> {
        match self {
            Self::Solve(command) => command.run(),
            Self::Factor(command) => command.run(),
            Self::Eig(command) => command.run(),
            Self::Svd(command) => command.run(),
            Self::Linpack(command) => command.run(),
            Self::Bench(command) => command.run(),
            Self::Trace(command) => command.run(),
            Self::Spu(command) => command.run(),
            Self::Convert(command) => command.run(),
            Self::Info(command) => command.run(),
            Self::Tune(command) => command.run(),
            Self::Completions { shell } => {
                // The generator panics when a write fails, so it gets a buffer.
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Cli::command(), "tilerun", &mut script);
                console::print(String::from_utf8_lossy(&script).trim_end())
            }
        }
    }
}
