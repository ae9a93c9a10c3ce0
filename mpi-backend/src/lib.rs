//! Runs task graphs across MPI ranks. All but [`Grid`] needs the feature `mpi`.
//!
//! Every rank makes the same calls. Each keeps the tasks that are its own, runs them on the host
//! back end's workers, and works out from the operands' access modes what to send and receive.
//! No rank ever asks another for anything.
//!
//! | a task that | runs |
//! |---|---|
//! | is offloaded, on plain data | at the home of its first written operand |
//! | is the same, but reads an operand [much larger] than any that it writes | at that one's home |
//! | is any other | on every rank, each with its own version of what is not plain |
//!
//! [much larger]: tilerun_runtime::backend::TRAVEL_RATIO

#[cfg(feature = "mpi")]
mod backend;
#[cfg(feature = "mpi")]
mod channel;
#[cfg(feature = "mpi")]
mod directory;
mod error;
#[cfg(feature = "mpi")]
mod failure;
mod grid;
#[cfg(feature = "mpi")]
mod lockstep;
#[cfg(feature = "mpi")]
mod post;
#[cfg(feature = "mpi")]
mod session;
#[cfg(feature = "mpi")]
mod trace;

#[cfg(feature = "mpi")]
pub use backend::{Mpi, Traffic, default_threads};
pub use error::Error;
pub use grid::Grid;
/// The bindings whose communicators [`Mpi`] takes.
#[cfg(feature = "mpi")]
#[doc(no_inline)]
pub use mpi as bindings;
