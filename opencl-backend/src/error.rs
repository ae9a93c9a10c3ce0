//! What can go wrong with a device.

use std::path::PathBuf;

use opencl3::error_codes::ClError;

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// Why a device cannot be used, or has failed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The system has no OpenCL library.
    #[error("there is no OpenCL library; on Debian, install ocl-icd-libopencl1 and a driver")]
    NoLibrary,
    /// No driver is installed, or none has a device.
    #[error("there is no OpenCL device; install a driver, such as Debian's pocl-opencl-icd")]
    NoDevice,
    /// The device lacks something that every use of it needs.
    #[error("the OpenCL device {device} {problem}")]
    #[non_exhaustive]
    Unusable {
        /// Its name.
        device: String,
        /// What is wrong with it.
        problem: &'static str,
    },
    /// A kernel could not be built for the device, or gave a wrong result.
    #[error("{0}")]
    Kernel(String),
    /// The driver refused a call, or a command failed.
    #[error("the OpenCL device could not {action}: {} ({code})", ClError(*code))]
    #[non_exhaustive]
    Driver {
        /// What was asked of it.
        action: &'static str,
        /// OpenCL's error code.
        code: i32,
    },
    /// The tuned parameters could not be stored.
    #[error("{}: cannot write: {reason}", path.display())]
    #[non_exhaustive]
    Store {
        /// Where they were to go.
        path: PathBuf,
        /// What the system said.
        reason: String,
    },
}

/// Says what a call that may fail was for.
pub(crate) trait Attempt<T> {
    fn to(self, action: &'static str) -> Result<T>;
}

impl<T> Attempt<T> for opencl3::Result<T> {
    fn to(self, action: &'static str) -> Result<T> {
        self.map_err(|ClError(code)| Error::Driver { action, code })
    }
}
