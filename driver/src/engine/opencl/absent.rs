//! What takes the place of the device in a build without OpenCL.

use super::{DeviceFlags, Offloaded};
use crate::failure::{Failure, Result};
use crate::io::report::Report;
use std::time::Duration;
use tilerun::{Runtime, host};

fn absent() -> Failure {
    Failure::Input("this tilerun was built without OpenCL; build it with --features opencl".into())
}

pub fn list_devices(_: &mut Report) {}

pub fn tune(_: &DeviceFlags, _: Duration, _: &mut Report) -> Result<()> {
    Err(absent())
}

pub enum Device {}

impl Device {
    pub fn start(_: &DeviceFlags, _: host::Builder) -> Result<Self> {
        Err(absent())
    }

    pub fn runtime(&self) -> Runtime {
        match *self {}
    }

    pub fn take(&self) -> Offloaded {
        match *self {}
    }

    pub fn describe(&self, _: &mut Report) {
        match *self {}
    }
}
