//! The back end `spe`: its flags, and what its model of the Cell says about a computation.

use crate::failure::{Failure, Result};
use crate::io::report::Report;
use clap::{Args, ValueEnum};
use serde::Serialize;
use serde_json::json;
use std::fs::File;
use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use tilerun::Runtime;
use tilerun::runtime::Policy;
use tilerun::spe::{self, Machine};
use tilerun_formats::Size;

/// A description is a few dozen lines, so a longer file was named by mistake.
const MAX_DESCRIPTION_BYTES: u64 = 1 << 20;

#[derive(Clone, Copy, Default, Serialize, ValueEnum)]
#[serde(rename_all = "lowercase")]
enum Kernels {
    /// The host's, at the published times
    #[default]
    Host,
    /// Generated SPU programs, executed and timed
    Spu,
}

#[derive(Clone, Copy, ValueEnum)]
enum Map {
    /// Adjacent tile columns
    Block,
    /// Tile columns in turn
    Cyclic,
    /// Tile rows and columns in turn
    #[value(name = "cyclic-2d")]
    Cyclic2d,
}

#[derive(Args)]
pub struct ModelFlags {
    /// For spe: ps3, cell, qs20, qs22, or a file that describes a machine [default: cell]
    #[arg(long, value_name = "NAME|FILE")]
    machine: Option<String>,
    /// For spe: how many of the machine's SPEs to use [default: all]
    #[arg(long, value_name = "N")]
    spes: Option<usize>,
    /// For spe: the code for tile operations [default: host]
    #[arg(long, value_enum)]
    kernels: Option<Kernels>,
    /// For spe: give each tile to one SPE, which runs the tasks that write it
    #[arg(long, value_enum)]
    map: Option<Map>,
    /// For spe: fetch no operands while an SPE computes
    #[arg(long)]
    no_prefetch: bool,
    /// For spe: keep no operands in a local store between tasks
    #[arg(long)]
    no_cache: bool,
}

impl ModelFlags {
    /// The model that the flags describe, if it is `wanted`. If not, they must be absent.
    pub fn start(&self, wanted: bool, policy: &Arc<dyn Policy>) -> Result<Option<Model>> {
        if !wanted {
            let given = [
                (self.machine.is_some() || self.spes.is_some(), "--machine and --spes need"),
                (self.kernels.is_some(), "--kernels needs"),
                (self.map.is_some(), "--map needs"),
                (self.no_prefetch, "--no-prefetch needs"),
                (self.no_cache, "--no-cache needs"),
            ];
            return match given.into_iter().find(|(is_given, _)| *is_given) {
                Some((_, flags)) => Err(Failure::Input(format!("{flags} --backend spe"))),
                None => Ok(None),
            };
        }
        let name = self.machine.clone().unwrap_or_else(|| "cell".into());
        let builder = self.builder(machine(&name)?).shared_policy(Arc::clone(policy));
        let model = builder.build().map_err(|error| bad_machine(&name, &error))?;
        let kernels = self.kernels.unwrap_or_default();
        Ok(Some(Model { model, name, kernels, loaded_bytes: AtomicUsize::new(0) }))
    }

    fn builder(&self, machine: Machine) -> spe::Builder {
        let spes = self.spes.unwrap_or(machine.spes());
        let builder =
            spe::Builder::new(machine).spes(spes).prefetch(!self.no_prefetch).cache(!self.no_cache);
        let builder = builder.kernels(match self.kernels.unwrap_or_default() {
            Kernels::Host => spe::Kernels::Host,
            Kernels::Spu => spe::Kernels::Spu,
        });
        match self.map {
            None => builder,
            Some(Map::Block) => builder.map(spe::Map::Block),
            Some(Map::Cyclic) => builder.map(spe::Map::Cyclic),
            Some(Map::Cyclic2d) => builder.map(spe::Map::Cyclic2d),
        }
    }
}

/// A built-in machine, or the one that a file describes.
pub fn machine(name: &str) -> Result<Machine> {
    read_machine(name).map_err(|error| bad_machine(name, &*error))
}

fn bad_machine(name: &str, cause: &dyn std::error::Error) -> Failure {
    Failure::Input(format!("machine {name}: {cause}"))
}

fn read_machine(name: &str) -> std::result::Result<Machine, Box<dyn std::error::Error>> {
    if Machine::NAMES.contains(&name) {
        return Ok(Machine::named(name)?);
    }
    let file = File::open(name).map_err(|error| {
        format!("it is none of {}, and no file to read: {error}", Machine::NAMES.join(", "))
    })?;
    let text = io::read_to_string(file.take(MAX_DESCRIPTION_BYTES))?;
    if text.len() as u64 == MAX_DESCRIPTION_BYTES {
        return Err("the file is too long to be the description of a machine".into());
    }
    Ok(text.parse()?)
}

pub struct Model {
    model: spe::Model,
    name: String,
    kernels: Kernels,
    /// The size of the matrix that was last read into tiles.
    loaded_bytes: AtomicUsize,
}

impl Model {
    pub fn runtime(&self) -> Runtime {
        self.model.runtime().clone()
    }

    /// Notes that `bytes` were put into tiles as they were read, where a Cell would convert them.
    pub fn note_load(&self, bytes: usize) {
        self.loaded_bytes.store(bytes, Ordering::Relaxed);
    }

    /// What has run since the last call.
    pub fn take(&self) -> Modelled {
        let loaded_bytes = self.loaded_bytes.load(Ordering::Relaxed);
        Modelled {
            machine: self.name.clone(),
            kernels: self.kernels,
            spes: self.model.runtime().workers(),
            scopes: self.model.take_reports(),
            load_seconds: self.model.machine().conversion_seconds(loaded_bytes),
            norm_seconds: None,
        }
    }
}

/// The model's measure of one computation.
pub struct Modelled {
    machine: String,
    kernels: Kernels,
    spes: usize,
    scopes: Vec<spe::Report>,
    load_seconds: f64,
    /// The time of the scopes that were set apart, if any were.
    norm_seconds: Option<f64>,
}

impl Modelled {
    /// A factor object also takes a norm, to judge the condition by. Published rates are for the
    /// factorization alone, which is the scope with the most work.
    pub fn set_norm_apart(&mut self) {
        self.scopes.sort_by(|a, b| b.flops.total_cmp(&a.flops));
        let others = self.scopes.drain(self.scopes.len().min(1)..);
        self.norm_seconds = Some(others.sum::<spe::Report>().seconds);
    }

    /// The modelled rate of a computation that counts as `flops`.
    pub fn gflops(&self, flops: f64) -> f64 {
        self.total().gflops(flops)
    }

    fn total(&self) -> spe::Report {
        self.scopes.iter().copied().sum()
    }

    pub fn describe(&self, flops: f64, report: &mut Report) {
        let (Self { machine, spes, kernels, .. }, total) = (self, self.total());
        let spe::Report { seconds, dma_bytes, local_store_peak, spe_tasks, ppe_tasks, .. } = total;
        let (gflops, conversion) =
            (total.gflops(flops), self.load_seconds + total.conversion_seconds);
        let busy = total.spe_seconds / (seconds * *spes as f64);
        let mut object = json!({
            "machine": machine,
            "spes": spes,
            "kernels": kernels,
            "seconds": seconds,
            "gflops": gflops,
            "dma_bytes": dma_bytes,
            "local_store_peak": local_store_peak,
            "spe_tasks": spe_tasks,
            "spu_tasks": total.spu_tasks,
            "ppe_tasks": ppe_tasks,
            "spe_busy": busy,
            "dispatch_seconds": total.dispatch_seconds,
            "conversion_seconds": conversion,
        });
        let mut apart = format!("{conversion:.6} s to convert to tiles");
        if let Some(norm) = self.norm_seconds {
            object["norm_seconds"] = norm.into();
            apart += &format!(", {norm:.6} s for the norm");
        }
        report
            .key("model", object)
            .line("model", format!("{machine}, in software; no Cell ran this"));
        if seconds > 0.0 {
            let (moved, peak) = (Size(dma_bytes as f64), local_store_peak / 1024);
            let programs = match (kernels, total.spu_tasks) {
                (Kernels::Host, _) => String::new(),
                (Kernels::Spu, count) => {
                    format!(" ({count} as SPU programs, {} as the host's code)", spe_tasks - count)
                }
            };
            report
                .line(
                    "modelled time",
                    format!("{seconds:.6} s, {gflops:.1} Gflop/s, SPEs {:.0}% busy", 100.0 * busy),
                )
                .line("modelled apart", apart)
                .line(
                    "modelled work",
                    format!("{spe_tasks} tasks on SPEs{programs}, {ppe_tasks} on the PPE"),
                )
                .line(
                    "modelled DMA",
                    format!("{moved}; at most {peak} KiB of a local store in use"),
                );
        }
    }
}
