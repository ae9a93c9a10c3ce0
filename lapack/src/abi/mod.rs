//! The border with C and Fortran.

mod argument;
mod array;
mod entry;
mod export;
mod job;
mod loaded;
mod summary;
mod trace;
mod transpose;
mod workspaces;
mod xerbla;

pub use argument::{Argument, At, Int, Pointer, Site};
pub use array::{Array, Leading};
pub use entry::{Entry, Result, Stop, must_finish};
pub(crate) use export::{export, symbol};
pub use job::{Bounds, EigenJob, SvdJob};
pub use loaded::lapack_version;
pub use trace::shared_runtime;
pub use transpose::{Op, PlainOrAdjoint, UpdateOp};
pub use workspaces::{BareWorkspaces, Workspaces};
