//! The Chrome trace format, which Perfetto opens.
//!
//! A trace holds the whole record: in `otherData`, and in the `args` of the events of the
//! categories `task`, `cancelled` and `transfer`. All other events are for viewers alone.

mod read;
mod write;

use serde::{Deserialize, Serialize};

pub use read::{ReadError, read_chrome};
pub use write::write_chrome;

/// The version of the traces that [`write_chrome`] writes, and the newest that [`read_chrome`] reads.
pub const FORMAT_VERSION: u32 = 1;
const FORMAT: &str = "tilerun";

#[derive(Serialize, Deserialize, Default)]
#[serde(default)]
struct Header {
    format: String,
    version: u32,
    backend: String,
    policy: String,
    clock: String,
    tasks: usize,
    transfers: usize,
    tracks: Vec<TrackEntry>,
}

#[derive(Serialize, Deserialize)]
struct TrackEntry {
    process: usize,
    name: String,
    computes: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    auxiliary: bool,
}

#[derive(Serialize, Deserialize)]
struct TaskArgs {
    id: usize,
    kind: String,
    indices: Vec<u32>,
    priority: i32,
    flops: f64,
    scope: usize,
    submitted_ns: u64,
    predecessors: Vec<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    previous_writer: Option<usize>,
    /// Absent if the task was cancelled.
    #[serde(skip_serializing_if = "Option::is_none")]
    track: Option<usize>,
    stolen: bool,
}

#[derive(Serialize, Deserialize)]
struct TransferArgs {
    id: usize,
    track: usize,
    bytes: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    source: Option<usize>,
}
