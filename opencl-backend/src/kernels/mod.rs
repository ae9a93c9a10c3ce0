//! The kernels: one product, and three copies that bring every other case to it.

mod launch;
mod parameters;
mod program;
mod source;

pub(crate) use launch::{Address, Copying, Launch, Link, Product, TileCopy, UNIT_BYTES};
pub(crate) use parameters::{Parameters, Real, SIDE_STEP};
pub(crate) use program::{Built, Compiler, Kernels};
