//! Where the arithmetic runs: the back end that the flags choose, and the measuring of work on it.

use crate::failure::{Failure, Result};
use crate::model::{Model, ModelFlags, Modelled};
use crate::number::Number;
use crate::ranks::{RankFlags, Ranks, Sent};
use crate::report::Report;
use crate::{console, memory};
use clap::builder::{PossibleValuesParser, RangedU64ValueParser};
use clap::{Args, ValueEnum};
use std::num::NonZeroUsize;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};
use tilerun::runtime::record::Record;
use tilerun::runtime::{Recorder, policy};
use tilerun::{Context, DEFAULT_TILE_SIZE, Isa, Runtime, host};
use tilerun_formats::Size;

/// How often the progress bar moves.
const TICK: Duration = Duration::from_millis(100);

/// About what the library and the runtime keep for each tile, beside its elements.
const BYTES_PER_TILE: f64 = 256.0;

/// The library pads a tile to whole strips of this height.
const STRIP_BYTES: f64 = 64.0;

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
}

#[derive(Args)]
#[command(next_help_heading = "Runtime")]
pub struct EngineFlags {
    /// Where tasks run
    #[arg(long, value_enum, default_value_t)]
    backend: Backend,
    /// Worker threads [default: TILERUN_NUM_THREADS, OMP_NUM_THREADS, or the CPUs allowed]
    #[arg(long, value_name = "N", value_parser = RangedU64ValueParser::<usize>::new().range(1..=host::MAX_THREADS as u64))]
    threads: Option<usize>,
    /// Which worker runs which task, and when; it changes no result
    #[arg(long, default_value = policy::NAMES[0], value_parser = PossibleValuesParser::new(policy::NAMES))]
    policy: String,
    /// The side of a tile; multiples of 16 are the fastest
    #[arg(long, value_name = "N", default_value_t = NonZeroUsize::new(DEFAULT_TILE_SIZE).unwrap())]
    tile_size: NonZeroUsize,
    #[command(flatten)]
    model: ModelFlags,
    #[command(flatten)]
    ranks: RankFlags,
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
        let (runtime, threads) = match (&model, ranks.as_ref().map(Ranks::runtime)) {
            (Some(model), _) => (model.runtime(), threads),
            (_, Some(runtime)) => (runtime.clone(), runtime.workers()),
            (None, None) => (host.build(), threads),
        };
        let recorder = if record { Recorder::new() } else { Recorder::counting() };
        Ok(Engine {
            runtime: runtime.recording(&recorder),
            recorder,
            tile_size: self.tile_size,
            isa,
            threads,
            model,
            ranks,
        })
    }
}

pub struct Engine {
    runtime: Runtime,
    recorder: Recorder,
    tile_size: NonZeroUsize,
    isa: Isa,
    /// The threads of this process, which also parse files.
    pub threads: usize,
    pub model: Option<Model>,
    ranks: Option<Ranks>,
}

/// The measure of one computation.
pub struct Timing {
    pub seconds: f64,
    /// The textbook's count for the problem, whatever the algorithm did.
    pub flops: f64,
    pub tasks: u64,
    pub schedule: Record,
    pub model: Option<Modelled>,
    sent: Option<Sent>,
}

impl Engine {
    pub fn context(&self) -> Context<'_> {
        Context::new(&self.runtime, self.tile_size)
    }

    /// Times `work`, which is expected to take `flops`, and shows its progress as `label`.
    pub fn measure<R, E>(
        &self,
        label: &str,
        flops: f64,
        work: impl FnOnce() -> std::result::Result<R, E>,
    ) -> std::result::Result<(R, Timing), E> {
        // Loading and checking are no part of the schedule.
        self.recorder.take();
        self.model.as_ref().map(Model::take);
        let sent = || self.ranks.as_ref().map(Ranks::sent);
        let sent_before = sent();
        let (recorder, tasks_before, flops_before) =
            (&self.recorder, self.recorder.tasks(), self.recorder.flops());
        let (result, seconds) = std::thread::scope(|scope| {
            let (_running, ended) = mpsc::channel::<()>();
            let share = flops / self.runtime.ranks() as f64;
            if console::shows_progress() && flops > 0.0 {
                scope.spawn(move || {
                    while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                        console::progress(
                            label,
                            ((recorder.flops() - flops_before) / share).min(0.99),
                        );
                    }
                    console::end_progress();
                });
            }
            let start = Instant::now();
            (work(), start.elapsed().as_secs_f64())
        });
        Ok((
            result?,
            Timing {
                seconds,
                flops,
                tasks: recorder.tasks() - tasks_before,
                schedule: recorder.take(),
                model: self.model.as_ref().map(Model::take),
                sent: sent().zip(sent_before).map(|(now, before)| now.since(before)),
            },
        ))
    }

    /// The bytes that this process needs for a general matrix in tiles.
    pub fn bytes<T: Number>(&self, (rows, cols): (usize, usize)) -> f64 {
        let (rows, cols) = (rows.max(1) as f64, cols.max(1) as f64);
        let tile = (self.tile_size.get() as f64).min(rows.max(cols));
        let strip = STRIP_BYTES / size_of::<T>() as f64;
        let padding = (tile / strip).ceil() * strip / tile;
        let elements = rows * cols * padding * size_of::<T>() as f64 / self.runtime.ranks() as f64;
        elements + (rows / tile).ceil() * (cols / tile).ceil() * BYTES_PER_TILE
    }

    /// Refuses work on `name` that needs more `bytes` than there are.
    pub fn require(&self, name: &str, (rows, cols): (usize, usize), bytes: f64) -> Result<()> {
        let available = Size(memory::available().unwrap_or(isize::MAX as u64) as f64);
        if Size(bytes) <= available {
            return Ok(());
        }
        let needed = Size(bytes);
        Err(Failure::Input(format!(
            "{name}: the {rows}×{cols} matrix needs {needed} of memory, but {available} is available"
        )))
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
    }
}

impl Timing {
    pub fn gflops(&self) -> f64 {
        self.flops / self.seconds / 1e9
    }

    /// The same for the making of a factor object; see [`Modelled::set_norm_apart`].
    pub fn of_factorization(mut self) -> Self {
        self.model.iter_mut().for_each(Modelled::set_norm_apart);
        self
    }

    pub fn describe(&self, report: &mut Report) {
        let Self { seconds, tasks, .. } = *self;
        report.line("time", format!("{seconds:.6} s, {:.1} Gflop/s, {tasks} tasks", self.gflops()));
        report.key("seconds", seconds).key("gflops", self.gflops()).key("tasks", tasks);
        self.model.iter().for_each(|model| model.describe(self.flops, report));
        self.sent.iter().for_each(|sent| sent.describe(report));
    }
}
