//! Makes recorded schedules visible: as a Chrome trace, a Gantt chart, a DOT graph or a report.
//! A [`Replay`] models them on more workers.
//!
//! ```
//! use tilerun_runtime::{Recorder, Runtime};
//! use tilerun_traces::{Report, read_chrome, write_chrome};
//!
//! let recorder = Recorder::new();
//! Runtime::inline().recording(&recorder).scope(|s| {
//!     s.task("greet").run((), |()| println!("hello"));
//! })?;
//!
//! let mut json = Vec::new();
//! write_chrome(&mut json, &recorder.take())?;
//! let report = Report::new(&read_chrome(&json[..])?);
//! assert_eq!(report.kinds[0].kind, "greet");
//! println!("{report}");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The functions here expect the positions inside a [`Record`] to be in range, and panic if they
//! are not. Those from a [`Recorder`](tilerun_runtime::Recorder) or from [`read_chrome`] are.

mod chrome;
mod graph;
mod replay;
mod report;
mod schedule;
mod svg;
mod text;

pub use chrome::{FORMAT_VERSION, ReadError, read_chrome, write_chrome};
pub use graph::write_dot;
pub use replay::{Limit, Replay};
pub use report::{KindSummary, Report, TrackSummary};
pub use svg::write_svg;
#[doc(hidden)]
pub use text::printable;
pub use tilerun_runtime::record::Record;
