//! Which of the processes that run the command this one is.

use std::sync::OnceLock;

/// This process's rank, and the number of ranks, once it has joined a job.
pub static PLACE: OnceLock<(usize, usize)> = OnceLock::new();

/// Whether this process prints and writes files.
pub fn leads() -> bool {
    PLACE.get().is_none_or(|&(rank, _)| rank == 0)
}

/// Whether no other process runs the command.
pub fn is_alone() -> bool {
    PLACE.get().is_none_or(|&(_, ranks)| ranks == 1)
}
