//! `tilerun tune`.

use crate::engine::DeviceFlags;
use crate::failure::Result;
use crate::io::report::Report;
use clap::{Args, ValueEnum};
use std::time::Duration;

#[derive(Clone, Copy, Default, ValueEnum)]
enum Tunable {
    /// An OpenCL device
    #[default]
    Opencl,
}

/// Search the kernels' parameters for a device, and store the best
///
/// Later runs on that device use them. They change its speed, and no result.
#[derive(Args)]
#[command(after_help = "Example:\n  tilerun tune --backend opencl --seconds 300")]
pub struct Tune {
    /// Whose kernels to tune
    #[arg(long, value_enum, default_value_t)]
    backend: Tunable,
    /// The time after which no further candidate is tried
    #[arg(long, value_name = "N", default_value_t = 120)]
    seconds: u64,
    #[command(flatten)]
    device: DeviceFlags,
    /// Print one JSON object in place of the report
    #[arg(long)]
    json: bool,
}

impl Tune {
    pub fn run(self) -> Result<()> {
        let (Tunable::Opencl, mut report) = (self.backend, Report::default());
        self.device.tune(Duration::from_secs(self.seconds), report.key("backend", "opencl"))?;
        report.print(self.json)
    }
}
