//! Which of the processes that run the command this one is.

use std::sync::OnceLock;

/// Set once this process has joined a job.
pub static PLACE: OnceLock<Place> = OnceLock::new();

pub struct Place {
    pub rank: usize,
    pub ranks: usize,
    /// For each other rank on this host, the list of its cgroups.
    pub neighbours: Vec<String>,
}

/// Whether this process prints and writes files.
pub fn leads() -> bool {
    PLACE.get().is_none_or(|place| place.rank == 0)
}

/// How many processes run the command.
pub fn ranks() -> usize {
    PLACE.get().map_or(1, |place| place.ranks)
}
