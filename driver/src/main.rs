//! The `tilerun` command.
//!
//! A command opens its matrix as an [`original::Original`], which can be loaded into tiles any
//! number of times, and does all arithmetic on it through an [`engine::Engine`]. Only thin matrices,
//! such as right-hand sides and probe vectors, are held whole.

#![forbid(unsafe_code)]

mod algebra;
mod check;
mod cli;
mod commands;
mod console;
mod engine;
mod factors;
mod failure;
mod input;
mod memory;
mod method;
mod model;
mod number;
mod original;
mod output;
mod place;
mod ranks;
mod report;
mod solver;
mod sparse;
mod store;
mod symmetry;

use clap::Parser;
use failure::Failure;
use std::process::ExitCode;

fn main() -> ExitCode {
    let job = ranks::Job::join();
    let cli = match cli::Cli::try_parse() {
        Ok(cli) => cli,
        Err(usage) => {
            place::leads().then(|| usage.print());
            return ExitCode::from(usage.exit_code() as u8);
        }
    };
    let (status, message) = match job.conclude(cli.command.run()) {
        Ok(()) | Err(Failure::ClosedPipe | Failure::Elsewhere) => return ExitCode::SUCCESS,
        Err(Failure::Numerical(message)) => (1, message),
        Err(Failure::Input(message)) => (2, message),
    };
    console::error(message);
    ExitCode::from(status)
}
