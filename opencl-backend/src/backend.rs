//! The back end: a host's workers, and a device beside them.

use std::fmt;
use std::sync::Arc;

use tilerun_host_backend::{self as host, Host};
use tilerun_runtime::Runtime;
use tilerun_runtime::backend::{Backend, Fork, Graph, Session};

use crate::device::Device;
use crate::session::DeviceSession;
use crate::shared::Shared;
use crate::usage::Usage;

/// A runtime with an OpenCL device among its workers; made by [`Builder::build`](crate::Builder::build).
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

    fn fork(&self, fork: &Fork) -> bool {
        self.host.fork(fork)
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
