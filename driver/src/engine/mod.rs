//! Where the arithmetic runs. Each back end but the host has a module, with its flags and its part
//! of the report.

mod admission;
mod flags;
mod mpi;
mod opencl;
mod spe;
mod state;
mod timing;

pub use admission::thin_bytes;
pub use flags::{Backend, EngineFlags};
pub use mpi::Job;
pub use opencl::{DeviceFlags, list_devices};
pub use spe::machine;
pub use state::Engine;
pub use timing::Timing;
