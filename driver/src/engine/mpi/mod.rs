//! The back end `mpi`. Every rank runs the whole command, and the first one speaks for all.

#[cfg_attr(not(feature = "mpi"), path = "absent.rs")]
mod job;
mod sent;

pub use job::{Job, Ranks};
pub use sent::Sent;

use crate::failure::{Failure, Result};
use clap::Args;
use tilerun::host;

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
