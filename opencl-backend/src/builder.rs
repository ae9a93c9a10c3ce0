//! The settings of an OpenCL runtime.

use std::path::PathBuf;
use std::time::Duration;

use tilerun_host_backend as host;

use crate::backend::OpenCl;
use crate::device::Device;
use crate::error::Error;
use crate::shared::Shared;
use crate::tuning::{self, Tuning, file};

/// Configures an OpenCL runtime.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Builder {
    device: Option<Device>,
    host: host::Builder,
    memory: Option<usize>,
    cache: Option<PathBuf>,
}

impl Builder {
    /// The first GPU, or else the first device, beside the host's default workers.
    pub fn new() -> Self {
        Self::default()
    }

    /// One of the [`devices`](crate::devices).
    pub fn device(self, device: Device) -> Self {
        Self { device: Some(device), ..self }
    }

    /// The workers that run all other tasks.
    pub fn host(self, host: host::Builder) -> Self {
        Self { host, ..self }
    }

    /// The most bytes of the device's memory that a scope keeps tiles in. The default is half of it.
    /// Either is cut to the largest buffer that the device allows.
    pub fn memory(self, bytes: usize) -> Self {
        Self { memory: Some(bytes), ..self }
    }

    /// The folder of the [tuned](Self::tune) parameters. The default is `tilerun` in the user's cache.
    pub fn cache(self, folder: impl Into<PathBuf>) -> Self {
        Self { cache: Some(folder.into()), ..self }
    }

    /// Opens the device. Kernels are built when a task first needs them.
    ///
    /// # Errors
    /// If there is no device, or it cannot be used.
    pub fn build(self) -> Result<OpenCl, Error> {
        Ok(self.open()?.0)
    }

    /// Searches the kernels' parameters for the device, and stores the best in the
    /// [cache](Self::cache), where later builds find them. They change no result.
    ///
    /// It starts no candidate after `budget`, but for the first of each precision. `progress` is told
    /// the part of the budget that has passed.
    ///
    /// # Errors
    /// As [`build`](Self::build), or if no candidate works, or the file cannot be written.
    pub fn tune(self, budget: Duration, mut progress: impl FnMut(f64)) -> Result<Tuning, Error> {
        let (device, path) = self.open()?;
        tuning::tune(&device, path, budget, &mut progress)
    }

    /// The back end, and the file of its parameters.
    fn open(self) -> Result<(OpenCl, Option<PathBuf>), Error> {
        let device = self.device.map_or_else(Device::preferred, Ok)?;
        let mut shared = Shared::open(device, self.memory)?;
        let path = file::path(self.cache.as_deref(), &shared.device);
        if let Some(path) = &path {
            match file::read(path, &shared.device) {
                Ok(tuned) => shared.tuned = tuned,
                Err(error) => shared.warn(format!("defaults replace {}: {error}", path.display())),
            }
        }
        Ok((OpenCl::new(shared, self.host), path))
    }
}
