//! The Cell's SPU in software, and a generator of tile kernels for it.
//!
//! A [`Kernel`] is a short program for the generator, which schedules it for a [`Chip`] and gives
//! its machine code as a [`Program`]. A [`Core`] runs that out of a local store, and a [`Pipeline`]
//! says in which cycle each instruction issues.
//!
//! ```
//! use tilerun_spu::{Chip, Kernel};
//!
//! let program = Kernel::named("sgemm").unwrap().program(Chip::Cell);
//! assert!(program.profile().cycles < 66_000);
//! ```

#![forbid(unsafe_code)]

mod float;
mod generator;
mod interpreter;
mod isa;
mod kernels;
mod listing;
mod pipeline;
mod program;

pub use interpreter::{Core, Illegal, Quad};
pub use isa::{Instruction, Op, Pipe};
pub use kernels::{Declined, Gemm, Kernel, Operand, Scalar};
pub use pipeline::{Chip, Issue, Pipeline};
pub use program::{Profile, Program};
