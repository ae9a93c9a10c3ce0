//! The flags that choose a back end, and the starting of it.

use super::mpi::{RankFlags, Ranks};
use super::opencl::{Device, DeviceFlags};
use super::spe::ModelFlags;
use super::state::{Engine, Pivots};
use crate::failure::{Failure, Result};
use clap::builder::{PossibleValuesParser, RangedU64ValueParser};
use clap::{Args, ValueEnum};
use std::num::{NonZeroU16, NonZeroUsize};
use tilerun::runtime::{Recorder, policy};
use tilerun::{DEFAULT_TILE_SIZE, Isa, host};

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum Backend {
    /// The cores of this machine
    #[default]
    Host,
    /// A software model of the Cell's SPEs
    Spe,
    /// The ranks that mpirun starts
    #[cfg_attr(not(feature = "mpi"), value(hide = true))]
    Mpi,
    /// An OpenCL device for products, beside the cores
    #[cfg_attr(not(feature = "opencl"), value(hide = true))]
    Opencl,
}

#[derive(Args)]
#[command(next_help_heading = "Runtime")]
pub struct EngineFlags {
    /// Where tasks run
    #[arg(long, value_enum, default_value_t)]
    backend: Backend,
    /// Worker threads [default: TILERUN_, OPENBLAS_, MKL_ or OMP_NUM_THREADS, or the CPUs allowed]
    #[arg(long, value_name = "N", value_parser = RangedU64ValueParser::<usize>::new().range(1..=host::MAX_THREADS as u64))]
    threads: Option<usize>,
    /// Which worker runs which task, and when; it changes no result
    #[arg(long, default_value = policy::NAMES[0], value_parser = PossibleValuesParser::new(policy::NAMES))]
    policy: String,
    /// The side of a tile; multiples of 16 are the fastest
    #[arg(long, value_name = "N", default_value_t = NonZeroUsize::new(DEFAULT_TILE_SIZE).unwrap())]
    tile_size: NonZeroUsize,
    /// How LU picks its pivots
    #[arg(long, value_enum, default_value_t)]
    pivoting: Pivots,
    /// The interleaved sets of tile rows that QR factors apart; on a PxQ grid, use P
    #[arg(long, value_name = "N", default_value = "1")]
    qr_domains: NonZeroU16,
    #[command(flatten)]
    model: ModelFlags,
    #[command(flatten)]
    ranks: RankFlags,
    #[command(flatten)]
    device: DeviceFlags,
}

impl EngineFlags {
    /// With `record`, each [`Timing`] carries its schedule.
    pub fn start(&self, record: bool) -> Result<Engine> {
        let isa = Isa::from_env().map_err(|error| Failure::Input(error.to_string()))?;
        let policy = policy::by_name(&self.policy).expect("the parser takes only known names");
        let threads = self.threads.unwrap_or_else(host::default_threads);
        let model = self.model.start(matches!(self.backend, Backend::Spe), &policy)?;
        let host = host::Builder::new().threads(threads).shared_policy(policy);
        let ranks = self.ranks.start(matches!(self.backend, Backend::Mpi), &host, self.threads)?;
        let device = self.device.start(matches!(self.backend, Backend::Opencl), &host)?;
        let (runtime, threads) = match (&model, ranks.as_ref().map(Ranks::runtime)) {
            (Some(model), _) => (model.runtime(), threads),
            (_, Some(runtime)) => (runtime.clone(), runtime.workers()),
            (None, None) => {
                (device.as_ref().map_or_else(|| host.build(), Device::runtime), threads)
            }
        };
        let recorder = if record { Recorder::new() } else { Recorder::counting() };
        Ok(Engine {
            runtime: runtime.recording(&recorder),
            recorder,
            tile_size: self.tile_size,
            pivots: self.pivoting,
            qr_domains: self.qr_domains.into(),
            isa,
            threads,
            model,
            ranks,
            device,
        })
    }
}
