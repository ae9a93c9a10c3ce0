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
mod model;
mod number;
mod original;
mod output;
mod report;
mod solver;
mod sparse;
mod store;
mod symmetry;

use clap::Parser;
use std::process::ExitCode;

fn main() -> ExitCode {
    match cli::Cli::parse().command.run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.report(),
    }
}
