//! The `tilerun` command.
//!
//! A command opens its matrix as an [`Original`](matrix::original::Original), which can be loaded
//! into tiles any number of times, and does all arithmetic on it through an [`engine::Engine`]. Only
//! thin matrices, such as right-hand sides and probe vectors, are held whole.
//!
//! Each folder uses only those after it: [`commands`], [`solver`], [`matrix`], [`engine`], [`io`],
//! [`process`].

#![forbid(unsafe_code)]

mod cli;
mod commands;
mod engine;
mod failure;
mod io;
mod matrix;
mod number;
mod process;
mod solver;

use clap::Parser;
use failure::Failure;
use io::console;
use process::place;
use std::process::ExitCode;

fn main() -> ExitCode {
    let job = engine::Job::join();
    let cli = match cli::Cli::try_parse() {
        Ok(cli) => cli,
        Err(usage) => {
            place::leads().then(|| usage.print());
            return ExitCode::from(usage.exit_code() as u8);
        }
    };
    let (status, message) = match job.conclude(cli.command.run()) {
        Ok(()) | Err(Failure::ClosedPipe | Failure::Elsewhere) => return ExitCode::SUCCESS,
        Err(Failure::Numerical(message) | Failure::Breakdown(message)) => (1, message),
        Err(Failure::Input(message)) => (2, message),
    };
    console::error(message);
    ExitCode::from(status)
}
