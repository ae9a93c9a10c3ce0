//! Runs the products of a task graph on an OpenCL device, and the rest on the host's cores.
//!
//! The device is one more worker. It takes the real products of tiles, in `f32` and `f64`, and keeps
//! their tiles until the host needs them or the scope ends.
//!
//! It has run only on the CPU device of PoCL, and on no GPU.

#![cfg(feature = "opencl")]

mod backend;
mod builder;
mod device;
#[cfg(test)]
mod device_tests;
mod error;
mod kernels;
mod placement;
mod session;
mod shared;
mod stream;
mod tuning;
mod usage;
mod worker;

pub use backend::OpenCl;
pub use builder::Builder;
pub use device::{Device, devices};
pub use error::Error;
pub use tuning::{Search, Tuning};
pub use usage::Usage;
