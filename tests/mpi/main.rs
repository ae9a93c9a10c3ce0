//! The MPI back end on real ranks. Each test starts this program again under `mpirun`, with only
//! itself selected.

mod algebra;
mod failures;
mod graphs;
mod launch;
