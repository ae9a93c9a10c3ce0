//! Finding, starting and tuning an OpenCL device.

use super::{DeviceFlags, Offloaded};
use crate::failure::{Failure, Result};
use crate::io::console;
use crate::io::report::Report;
use serde_json::json;
use std::time::Duration;
use tilerun::opencl::{self, Builder, OpenCl, Search, Usage};
use tilerun::{Runtime, host};
use tilerun_formats::Size;
use tilerun_traces::printable;

fn refused(error: opencl::Error) -> Failure {
    Failure::Input(error.to_string())
}

/// The device with this number, or else the first whose name or platform contains `wanted`.
fn find(wanted: &str) -> Result<opencl::Device> {
    let devices = opencl::devices().map_err(refused)?;
    let is_named = |device: &&opencl::Device| {
        let names = format!("{}\n{}", device.name(), device.platform());
        names.to_lowercase().contains(&wanted.to_lowercase())
    };
    let found = wanted.parse().map_or(devices.iter().find(is_named), |k: usize| devices.get(k));
    found.cloned().ok_or_else(|| {
        let known = devices.iter().enumerate().map(|(k, device)| format!("{k}, {}", device.name()));
        let known = known.collect::<Vec<_>>().join("; ");
        Failure::Input(format!("--device {wanted}: there is no such device, only {known}"))
    })
}

fn builder(flags: &DeviceFlags) -> Result<Builder> {
    let mut builder = Builder::new();
    if let Some(size) = &flags.device_memory {
        let bytes = parse_size::parse_size(size).map_err(|_| {
            Failure::Input(format!("--device-memory {size}: it is no size, as 500MB or 2GiB are"))
        })?;
        builder = builder.memory(bytes.try_into().unwrap_or(usize::MAX));
    }
    Ok(match &flags.device {
        Some(wanted) => builder.device(find(wanted)?),
        None => builder,
    })
}

/// Adds every device to what `info` says.
pub fn list_devices(report: &mut Report) {
    let devices = opencl::devices().inspect_err(|why| _ = report.line("devices", why));
    let mut objects = Vec::new();
    for (number, device) in devices.unwrap_or_default().iter().enumerate() {
        let (name, platform, units) = (device.name(), device.platform(), device.compute_units());
        let kinds = [(device.is_gpu(), "gpu"), (device.is_cpu(), "cpu")];
        let kind = kinds.into_iter().find_map(|(is, kind)| is.then_some(kind)).unwrap_or("other");
        let (memory, types) =
            (Size(device.memory() as f64), if device.has_f64() { "f32 and f64" } else { "f32" });
        let text = format!("{name} ({platform}): {kind}, {units} compute units, {memory}, {types}");
        report.line(&format!("device {number}"), printable(&text));
        objects.push(json!({
            "name": name,
            "platform": platform,
            "kind": kind,
            "compute_units": units,
            "memory_bytes": device.memory(),
            "f64": device.has_f64(),
        }));
    }
    report.key("devices", objects);
}

pub fn tune(flags: &DeviceFlags, budget: Duration, report: &mut Report) -> Result<()> {
    let show = |done| console::shows_progress().then(|| console::progress("tuning", done));
    let tuning = builder(flags)?.tune(budget, |done| _ = show(done)).map_err(refused)?;
    report.line("device", printable(tuning.device.name())).key("device", tuning.device.name());
    let mut results = Vec::new();
    for search in &tuning.searches {
        let Search { precision, parameters, gflops, gflops_before, candidates, rejected, .. } =
            search;
        let rates = format!("{gflops:.1} Gflop/s in the kernel, from {gflops_before:.1}");
        report.line(precision, format!("{rates}; {candidates} candidates, {rejected} rejected"));
        report.line("", parameters);
        results.push(json!({
            "precision": precision,
            "parameters": parameters,
            "gflops": gflops,
            "gflops_before": gflops_before,
            "candidates": candidates,
            "rejected": rejected,
        }));
    }
    let file = tuning.path.display().to_string();
    report.line("stored in", printable(&file)).key("file", file).key("results", results);
    Ok(())
}

pub struct Device(OpenCl);

impl Device {
    pub fn start(flags: &DeviceFlags, host: host::Builder) -> Result<Self> {
        builder(flags)?.host(host).build().map(Self).map_err(refused)
    }

    pub fn runtime(&self) -> Runtime {
        self.0.runtime().clone()
    }

    fn warn(&self) {
        self.0.take_warnings().into_iter().for_each(console::warning);
    }

    /// What has run since the last call.
    pub fn take(&self) -> Offloaded {
        self.warn();
        let Usage { tasks, flops, host_flops, batches, bytes_in, bytes_out, .. } =
            self.0.take_usage();
        let share = if flops > 0.0 { flops / (flops + host_flops) } else { 0.0 };
        Offloaded { tasks, batches, share, bytes_in, bytes_out }
    }

    pub fn describe(&self, report: &mut Report) {
        let name = self.0.device().name();
        report.line("device", printable(name)).key("device", name);
    }
}

impl Drop for Device {
    fn drop(&mut self) {
        self.warn();
    }
}
