//! A back end that has been started, with its settings.

use super::mpi::Ranks;
use super::opencl::Device;
use super::spe::Model;
use crate::io::report::Report;
use std::num::NonZeroUsize;
use tilerun::runtime::Recorder;
use tilerun::{Context, Isa, Runtime};

pub struct Engine {
    pub(super) runtime: Runtime,
    pub(super) recorder: Recorder,
    pub(super) tile_size: NonZeroUsize,
    pub(super) isa: Isa,
    /// The threads of this process, which also parse files.
    pub threads: usize,
    pub model: Option<Model>,
    pub(super) ranks: Option<Ranks>,
    pub(super) device: Option<Device>,
}

impl Engine {
    pub fn context(&self) -> Context<'_> {
        Context::new(&self.runtime, self.tile_size)
    }

    /// Adds what every result says about where it was computed.
    pub fn describe(&self, report: &mut Report) {
        let (backend, policy) = (self.runtime.backend_name(), self.runtime.policy_name());
        let (isa, workers, tile) = (self.isa.name(), self.runtime.workers(), self.tile_size);
        let plural = if workers == 1 { "" } else { "s" };
        report.line(
            "back end",
            format!(
                "{backend}, {workers} worker{plural}, {isa}, {policy} policy, {tile}×{tile} tiles"
            ),
        );
        report
            .key("backend", backend)
            .key("isa", isa)
            .key("threads", workers)
            .key("policy", policy)
            .key("tile_size", tile);
        self.ranks.iter().for_each(|ranks| ranks.describe(report));
        self.device.iter().for_each(|device| device.describe(report));
    }
}
