//! The back end `mpi`. Every rank runs the whole command, and the first one speaks for all.

#[cfg_attr(not(feature = "mpi"), path = "absent.rs")]
mod job;

pub use job::{Job, Ranks, is_alone, is_elsewhere, leads};

use crate::failure::{Failure, Result};
use crate::report::Report;
use clap::Args;
use tilerun::host;
use tilerun_formats::Size;

#[derive(Args)]
pub struct RankFlags {
    /// For mpi: the process grid [default: near square]
    #[arg(long, value_name = "PxQ")]
    grid: Option<String>,
}

impl RankFlags {
    /// The ranks that the flags describe, if they are `wanted`. If not, the flags must be absent.
    pub fn start(
        &self,
        wanted: bool,
        host: &host::Builder,
        threads: Option<usize>,
    ) -> Result<Option<Ranks>> {
        match (wanted, self.grid.as_deref()) {
            (true, grid) => Ranks::start(grid, host.clone(), threads).map(Some),
            (false, None) => Ok(None),
            (false, Some(_)) => Err(Failure::Input("--grid needs --backend mpi".into())),
        }
    }
}

/// What all ranks together have sent.
#[derive(Clone, Copy)]
pub struct Sent {
    pub messages: u64,
    pub bytes: u64,
}

impl Sent {
    pub fn since(self, before: Self) -> Self {
        Self { messages: self.messages - before.messages, bytes: self.bytes - before.bytes }
    }

    pub fn describe(&self, report: &mut Report) {
        let Self { messages, bytes } = *self;
        report.line("sent", format!("{} in {messages} messages", Size(bytes as f64)));
        report.key("bytes_sent", bytes).key("messages", messages);
    }
}
