//! Why the back end cannot be used.

use crate::Grid;

/// Why a grid or a back end could not be made, or a scope not opened.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The text is not a grid.
    #[error("a grid is two positive numbers, such as 2x3")]
    NotAGrid,
    /// The grid and the communicator differ in size.
    #[error("a {grid} grid needs {} ranks, but there are {ranks}", grid.ranks())]
    #[non_exhaustive]
    WrongSize {
        /// The grid that was asked for.
        grid: Grid,
        /// The size of the communicator.
        ranks: usize,
    },
    /// The ranks asked for different things.
    #[error("the ranks differ in their grid or grain")]
    Unalike,
    /// The ranks would round differently, and so disagree on what each computes for itself.
    #[error(
        "rank 0 uses the instruction set {first}, but rank {rank} uses {other}; set TILERUN_ISA \
         on every rank to one that all have"
    )]
    #[non_exhaustive]
    InstructionSets {
        /// The name of that of rank 0.
        first: String,
        /// The first rank that has another.
        rank: usize,
        /// The name of that one.
        other: String,
    },
    /// The communicator joins two groups.
    #[error("the back end needs an intracommunicator")]
    Intercommunicator,
    /// MPI is not running.
    #[error("MPI has not been initialised, or has been finalised")]
    NotRunning,
    /// MPI was initialised for less than the threads in use.
    #[error("MPI must be initialised with the thread level {0} or higher for this")]
    Threading(&'static str),
    /// Another rank will not take part, perhaps because it has failed on its own.
    #[error("rank {rank} has left the computation")]
    #[non_exhaustive]
    Left {
        /// The first such rank.
        rank: usize,
    },
    /// The back end is in use.
    #[error("an MPI back end serves one scope at a time")]
    Busy,
}
