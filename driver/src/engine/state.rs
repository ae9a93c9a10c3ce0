//! A back end that has been started, with its settings.

use super::mpi::Ranks;
use super::opencl::Device;
use super::spe::Model;
use crate::io::console;
use crate::io::report::Report;
use clap::ValueEnum;
use serde::Serialize;
use std::num::NonZeroUsize;
use std::sync::Once;
use tilerun::runtime::Recorder;
use tilerun::{Context, Isa, Pivoting, Runtime};

/// The values of `--pivoting`.
#[derive(Clone, Copy, Default, PartialEq, ValueEnum, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Pivots {
    /// The largest element of each column
    #[default]
    Partial,
    /// One reduction for each panel and not for each column, which suits many ranks
    Tournament,
    /// The diagonal, which is stable only for special matrices
    None,
}

pub struct Engine {
    pub(super) runtime: Runtime,
    pub(super) recorder: Recorder,
    pub(super) tile_size: NonZeroUsize,
    pub(super) pivots: Pivots,
    pub(super) qr_domains: NonZeroUsize,
    pub(super) isa: Isa,
    /// The threads of this process, which also parse files.
    pub threads: usize,
    pub model: Option<Model>,
    pub(super) ranks: Option<Ranks>,
    pub(super) device: Option<Device>,
}

impl Engine {
    pub fn context(&self) -> Context<'_> {
        Context::new(&self.runtime, self.tile_size).with_qr_domains(self.qr_domains)
    }

    pub fn pivoting(&self) -> Pivoting {
        match self.pivots {
            Pivots::Partial => Pivoting::Partial,
            Pivots::Tournament => Pivoting::Tournament,
            Pivots::None => Pivoting::None,
        }
    }

    /// Adds how LU picked its pivots.
    pub fn describe_pivoting(&self, report: &mut Report) {
        if let Some(value) =
            self.pivots.to_possible_value().filter(|_| self.pivots != Pivots::Partial)
        {
            report.line("pivoting", value.get_name());
        }
        report.key("pivoting", self.pivots);
    }

    /// Adds the domains of QR.
    pub fn describe_domains(&self, report: &mut Report) {
        if self.qr_domains.get() > 1 {
            report.line("QR domains", self.qr_domains);
        }
        report.key("qr_domains", self.qr_domains);
    }

    /// Says which `--qr-domains` suits the grid, unless the given one does. Reflectors may run down
    /// the columns of the matrix, along its rows, or both.
    pub fn advise_domains(&self, [down, along]: [bool; 2]) {
        static ADVISED: Once = Once::new();
        let Some([rows, cols]) = self.ranks.as_ref().map(Ranks::grid) else { return };
        let owners = [if down { rows } else { 1 }, if along { cols } else { 1 }];
        let suits = |domains: &usize| owners.iter().all(|&count| domains.is_multiple_of(count));
        if let Some(least) = (1..).find(suits).filter(|_| !suits(&self.qr_domains.get())) {
            ADVISED.call_once(|| {
                console::note(format!("on a {rows}×{cols} grid, use --qr-domains {least}, so that each rank reflects its own tiles"));
            });
        }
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
