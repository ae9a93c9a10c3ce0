//! The back end `opencl`: its flags, and what its device did.

#[cfg_attr(not(feature = "opencl"), path = "absent.rs")]
mod device;

pub use device::{Device, list_devices};

use crate::failure::{Failure, Result};
use crate::io::report::Report;
use clap::Args;
use std::time::Duration;
use tilerun::host;
use tilerun_formats::Size;

#[derive(Args)]
pub struct DeviceFlags {
    /// For opencl: a number from `tilerun info`, or part of a name [default: a GPU, or else the first]
    #[arg(long, value_name = "N|NAME")]
    device: Option<String>,
    /// For opencl: the most of the device's memory that tiles may take, as in 500MB [default: half]
    #[arg(long, value_name = "SIZE")]
    device_memory: Option<String>,
}

impl DeviceFlags {
    /// The device that the flags describe, if it is `wanted`. If not, they must be absent.
    pub fn start(&self, wanted: bool, host: &host::Builder) -> Result<Option<Device>> {
        match (wanted, self.device.is_some() || self.device_memory.is_some()) {
            (true, _) => Device::start(self, host.clone()).map(Some),
            (false, false) => Ok(None),
            (false, true) => {
                Err(Failure::Input("--device and --device-memory need --backend opencl".into()))
            }
        }
    }

    /// Tunes that device, and says what was found.
    pub fn tune(&self, budget: Duration, report: &mut Report) -> Result<()> {
        device::tune(self, budget, report)
    }
}

/// The device's part in one computation.
pub struct Offloaded {
    tasks: u64,
    batches: u64,
    /// Of the operations of all tasks.
    share: f64,
    bytes_in: u64,
    bytes_out: u64,
}

impl Offloaded {
    pub fn describe(&self, report: &mut Report) {
        let Self { tasks, batches, share, bytes_in, bytes_out } = *self;
        let (percent, [sent, returned]) =
            (100.0 * share, [bytes_in, bytes_out].map(|bytes| Size(bytes as f64)));
        report
            .line(
                "on the device",
                format!("{percent:.0}% of the flops, {tasks} tasks in {batches} batches"),
            )
            .line("moved", format!("{sent} to the device, {returned} back"))
            .key("device_tasks", tasks)
            .key("device_batches", batches)
            .key("device_share", share)
            .key("device_bytes_in", bytes_in)
            .key("device_bytes_out", bytes_out);
    }
}
