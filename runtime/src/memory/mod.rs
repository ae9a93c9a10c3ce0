//! Aligned buffers, and the pools that spare them the cost of fresh pages.

mod block;
mod buffer;
mod pool;

pub(crate) use block::ALIGNMENT;
pub use buffer::{Buffer, with_scratch};
pub use pool::{POOL_CAP_BYTES, trim_pool};
