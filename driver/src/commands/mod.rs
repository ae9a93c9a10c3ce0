//! One module for each command.

mod bench;
mod common;
mod convert;
mod eig;
mod factor;
mod info;
mod linpack;
mod solve;
mod spectral;
mod spu;
mod svd;
mod trace;
mod tune;

pub use bench::Bench;
pub use convert::Convert;
pub use eig::Eig;
pub use factor::Factor;
pub use info::Info;
pub use linpack::Linpack;
pub use solve::Solve;
pub use spu::Spu;
pub use svd::Svd;
pub use trace::Trace;
pub use tune::Tune;
