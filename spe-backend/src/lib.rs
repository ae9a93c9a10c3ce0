//! Runs task graphs on a software model of the Cell's SPEs.
//!
//! No Cell is involved. Tasks really run, on the calling thread, but under the Cell's rules: an
//! offloaded task sees only copies of its operands in a local store, which arrive and leave by DMA.
//! A deterministic event simulation says how long that would have taken.
//!
//! ```
//! # mod tilerun { pub use {tilerun_runtime as runtime, tilerun_spe_backend as spe}; }
//! use tilerun::runtime::Home;
//! use tilerun::spe::{Builder, Machine};
//!
//! let model = Builder::new(Machine::named("ps3")?).build()?;
//! let mut values = vec![1.0_f64; 6 * 1024];
//! model.runtime().scope(|s| {
//!     for block in values.chunks_mut(1024) {
//!         let block = s.share_plain(block, Home::default());
//!         s.task("double").cost(1024.0).offload(block.write(), |x| {
//!             x.iter_mut().for_each(|x| *x *= 2.0);
//!         });
//!     }
//! })?;
//! assert_eq!(values[5000], 2.0);
//! assert_eq!(model.take_report().dma_bytes, 2 * 6 * 1024 * 8);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod clock;
mod cost;
mod dispatcher;
mod error;
mod hardware;
mod job_id;
mod jobs;
mod ledger;
mod machine;
mod map;
mod model;
mod placement;
mod programs;
mod report;
mod session;
mod spe;
mod store;
mod stream;
mod time;
mod trace;
mod world;

pub use error::{MachineError, Misfit};
pub use machine::Machine;
pub use map::Map;
pub use model::{Builder, Kernels, Model};
pub use report::Report;
