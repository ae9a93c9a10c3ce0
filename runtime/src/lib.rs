//! A dataflow task runtime.
//!
//! A program opens a [`Scope`], shares its data as [`Handle`]s, and submits tasks that say which
//! handles they read and write. The result is that of running the tasks in submission order; a
//! back end runs those that do not conflict at the same time.
//!
//! ```
//! use tilerun_runtime::Runtime;
//!
//! let (mut x, mut y) = (3, 4);
//! Runtime::inline().scope(|s| {
//!     let (x, y) = (s.share(&mut x), s.share(&mut y));
//!     s.task("double").run(x.write(), |x| *x *= 2);
//!     s.task("add").run((x.read(), y.write()), |(x, y)| *y += *x);
//! })?;
//! assert_eq!(y, 10);
//! # Ok::<(), tilerun_runtime::Error>(())
//! ```
//!
//! This crate owns no thread. [`backend`] is for those who write a back end, [`policy`] for those
//! who write a scheduling policy, and [`record`] holds what a recorded run leaves.

pub mod backend;
mod builder;
#[cfg(doctest)]
mod compile_fail;
mod error;
mod float;
mod fork;
mod handle;
mod inline;
mod memory;
pub mod operands;
pub mod policy;
pub mod record;
mod runtime;
mod scope;

pub use builder::{Precision, TaskBuilder, TaskId};
pub use bytemuck::Pod;
pub use error::{BoxError, Error, Fault, Label, LibraryFault, OutOfMemory, Refusal};
pub use float::without_exceptions;
pub use handle::{Handle, Home};
pub use memory::{Buffer, POOL_CAP_BYTES, trim_pool, with_scratch};
pub use operands::{Operands, overwrite_all, read_all, write_all};
pub use policy::Policy;
pub use record::Recorder;
pub use runtime::Runtime;
pub use scope::Scope;
