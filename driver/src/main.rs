//! The `tilerun` command.

#![forbid(unsafe_code)]

mod cli;
mod commands;
mod console;
mod failure;
mod input;
mod memory;
mod output;

use clap::Parser;
use std::process::ExitCode;

fn main() -> ExitCode {
    match cli::Cli::parse().command.run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.report(),
    }
}
