//! The back end, and its settings.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use tilerun_host_backend::{self as host, Host};
use tilerun_runtime::Runtime;
use tilerun_runtime::backend::{Backend, Graph, Session};

use crate::device::Device;
use crate::error::Error;
use crate::session::DeviceSession;
use crate::shared::Shared;
use crate::tuning::{self, Tuning, file};
use crate::usage::Usage;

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

/// A runtime with an OpenCL device among its workers; made by [`Builder::build`].
#[derive(Clone)]
pub struct OpenCl {
    pub(crate) shared: Arc<Shared>,
    runtime: Runtime,
}

impl OpenCl {
    pub(crate) fn new(shared: Shared, host: host::Builder) -> Self {
        let shared = Arc::new(shared);
        let backend = WithDevice { shared: Arc::clone(&shared), host: host.build_backend() };
        Self { shared, runtime: Runtime::new(backend) }
    }

    /// The runtime.
    pub fn runtime(&self) -> &Runtime {
        &self.runtime
    }

    /// The device.
    pub fn device(&self) -> &Device {
        &self.shared.device
    }

    /// What the device has done in the scopes that have ended since the last call.
    pub fn take_usage(&self) -> Usage {
        self.shared.take_usage()
    }

    /// What has gone otherwise than asked since the last call: work that fell back to the host, less
    /// memory, or tuned parameters that were not used. Each warning is given once.
    pub fn take_warnings(&self) -> Vec<String> {
        self.shared.take_warnings()
    }
}

impl fmt::Debug for OpenCl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("OpenCl").field("device", self.device()).finish_non_exhaustive()
    }
}

struct WithDevice {
    shared: Arc<Shared>,
    host: Host,
}

impl Backend for WithDevice {
    fn name(&self) -> &'static str {
        "opencl"
    }

    fn policy_name(&self) -> &str {
        self.host.policy_name()
    }

    /// Those that run closures.
    fn workers(&self) -> usize {
        self.host.workers()
    }

    fn grain(&self) -> usize {
        self.host.grain()
    }

    fn reads_descriptors(&self) -> bool {
        true
    }

    fn open(
        &self,
        scope: &mut dyn FnMut(&mut Graph, &mut dyn Session),
    ) -> Result<(), tilerun_runtime::Error> {
        self.host.with_session(|graph, host| {
            std::thread::scope(|threads| {
                scope(graph, &mut DeviceSession::new(&self.shared, host, threads));
            });
        });
        Ok(())
    }
}
