//! `tilerun info`.

use crate::engine::{Backend, EngineFlags, list_devices};
use crate::failure::Result;
use crate::io::report::Report;
use crate::process::memory;
use clap::{Args, ValueEnum};
use serde_json::json;
use std::collections::BTreeSet;
use tilerun::Isa;
use tilerun::host::{Place, Topology};
use tilerun_formats::Size;

/// Show the instruction set, workers, topology, back ends and devices
#[derive(Args)]
#[command(after_help = "Example:\n  TILERUN_ISA=avx2 tilerun info --json")]
pub struct Info {
    /// Print one JSON object in place of the report
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    engine: EngineFlags,
}

impl Info {
    pub fn run(self) -> Result<()> {
        let mut report = Report::default();
        report.line("version", env!("CARGO_PKG_VERSION")).key("version", env!("CARGO_PKG_VERSION"));
        self.engine.start(false)?.describe(&mut report);

        let backends = Backend::value_variants().iter().filter_map(Backend::to_possible_value);
        let backends = backends.filter(|backend| !backend.is_hide_set());
        let backends: Vec<_> = backends.map(|backend| backend.get_name().to_owned()).collect();
        report.line("back ends", backends.join(", ")).key("backends", backends);
        let isas: Vec<_> = Isa::available().map(Isa::name).collect();
        report.line("kernels", isas.join(", ")).key("isas", isas);

        let topology = Topology::detect();
        let count = |group: fn(&Place) -> usize| {
            topology.places().iter().map(group).collect::<BTreeSet<_>>().len()
        };
        let [cpus, cores, l2, l3, nodes] = [
            |p: &Place| p.cpu,
            |p: &Place| p.core,
            |p: &Place| p.l2,
            |p: &Place| p.l3,
            |p: &Place| p.node,
        ]
        .map(count);
        report.line("topology", format!("CPUs: {cpus}, cores: {cores}, L2 caches: {l2}, L3 caches: {l3}, NUMA nodes: {nodes}"));
        report.key(
            "topology",
            json!({"cpus": cpus, "cores": cores, "l2": l2, "l3": l3, "nodes": nodes}),
        );
        if let Some(bytes) = memory::available() {
            report
                .line("memory", format!("{} available", Size(bytes as f64)))
                .key("memory_bytes", bytes);
        }
        list_devices(&mut report);
        report.print(self.json)
    }
}
