//! The kernels: one product, and three copies that bring every other case to it.

mod entries;
mod launch;
mod parameters;
mod program;
mod source;

pub(crate) use entries::{Address, Copying, Link, Product, TileCopy, UNIT_BYTES};
pub(crate) use launch::Launch;
pub(crate) use parameters::{Parameters, Real, SIDE_STEP};
pub(crate) use program::{Built, Compiler, Kernels};
