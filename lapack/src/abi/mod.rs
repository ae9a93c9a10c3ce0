//! The border with C and Fortran.

mod argument;
mod array;
mod columns;
mod entry;
mod export;
mod integers;
mod job;
pub mod kind;
mod loaded;
mod spelling;
mod summary;
mod trace;
mod transpose;
mod vector;
mod workspaces;
mod xerbla;

pub use argument::{Argument, At, NO_LAYOUT, Site};
pub use array::{Array, Leading};
pub use columns::Columns;
pub use entry::{Entry, Result, Stop, must_finish};
pub use export::Declaration;
pub(crate) use export::{export, routine, symbol};
pub use integers::Integers;
pub use job::{Bounds, EigenJob, SvdJob};
pub use kind::{Code, Int, Pointer};
pub use loaded::lapack_version;
pub use spelling::{Interface, Spelling};
pub use trace::shared_runtime;
pub use transpose::{Op, PlainOrAdjoint, UpdateOp};
pub use vector::{Count, Increment, Vector};
pub use workspaces::{BareWorkspaces, Workspaces};
