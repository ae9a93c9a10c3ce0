//! `tilerun bench`: the rates of the library's routines on matrices in tiles, and the cost of a task.

mod cholesky;

use crate::engine::{Engine, EngineFlags, Timing};
use crate::failure::{Failure, Result};
use crate::io::report::{Report, ReportFlags};
use crate::matrix::original::{Original, parse_shape};
use crate::matrix::random::Random;
use crate::number::{Number, Precision, with_number};
use crate::solver::dense::System;
use crate::solver::factors::Factors;
use crate::solver::method::Method;
use clap::{Args, ValueEnum};
use std::hint::black_box;
use std::num::NonZeroUsize;
use tilerun::{Handle, Scope, Side, Structure, Symmetric, Triangle, Triangular, graph};

const EXAMPLES: &str = "\
Examples:
  tilerun bench cholesky --sizes 512,2048,8192
  tilerun bench qr --sizes 16000x500 --precision f32
  tilerun bench tasks --threads 2";

/// The tiles on a side of the graph that `bench tasks` runs.
const GRAPH_SIDE: usize = 64;

/// Runs of that graph, as many as the OpenMP program under `benches/tasks` makes.
const GRAPH_RUNS: usize = 15;

/// The work over which a size is repeated: some tenths of a second. It is a count and not a time,
/// so that all ranks agree on it.
const FLOPS_PER_SIZE: f64 = 3e10;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Routine {
    #[value(alias = "potrf")]
    Cholesky,
    #[value(alias = "getrf")]
    Lu,
    #[value(alias = "geqrf")]
    Qr,
    Gemm,
    #[value(alias = "hemm")]
    Symm,
    #[value(alias = "herk")]
    Syrk,
    #[value(alias = "her2k")]
    Syr2k,
    Trmm,
    Trsm,
    /// Empty tasks on the graph of a Cholesky factorization of 64×64 tiles
    Tasks,
}

/// Measure the rate of a routine, or the cost of a task
///
/// Each figure is the median of several runs on random matrices that are already in tiles. A
/// trace is that of the last size.
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Bench {
    /// What to time
    routine: Routine,
    /// Orders of the matrix, or MxN for qr
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "256,512,1024,2048,4096", value_parser = parse_shape)]
    sizes: Vec<(usize, usize)>,
    /// The arithmetic; mixed times a whole solve, by cholesky or lu
    #[arg(long, value_enum, default_value_t)]
    precision: Precision,
    /// Use complex matrices
    #[arg(long)]
    complex: bool,
    /// Runs of each size [default: more for smaller sizes]
    #[arg(long, value_name = "N")]
    repeat: Option<NonZeroUsize>,
    #[command(flatten)]
    engine: EngineFlags,
    #[command(flatten)]
    report: ReportFlags,
}

impl Routine {
    fn method(self) -> Option<Method> {
        match self {
            Self::Cholesky => Some(Method::Cholesky),
            Self::Lu => Some(Method::Lu),
            Self::Qr => Some(Method::Qr),
            _ => None,
        }
    }
}

impl Bench {
    pub fn run(self) -> Result<()> {
        let reporter = self.report.prepare(None)?;
        let engine = self.engine.start(reporter.needs_schedule())?;
        let mut report = Report::default();
        report.key("routine", self.routine.to_possible_value().expect("none is hidden").get_name());
        engine.describe(&mut report);
        let timing = match self.routine {
            Routine::Tasks => self.tasks(&engine, &mut report)?,
            _ => {
                with_number!(self.precision, self.complex, T => self.table::<T>(&engine, &mut report))?
            }
        };
        reporter.finish(report, &timing.schedule, Vec::new())
    }

    /// The median of `runs`, unless the user has said how many.
    fn median(&self, runs: usize, run: impl Fn() -> Result<Timing>) -> Result<Timing> {
        let runs = self.repeat.map_or(runs, NonZeroUsize::get);
        let mut timings = (0..runs).map(|_| run()).collect::<Result<Vec<_>>>()?;
        timings.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        Ok(timings.swap_remove(runs / 2))
    }

    fn tasks(&self, engine: &Engine, report: &mut Report) -> Result<Timing> {
        let empty_cholesky = |s: &Scope| cholesky::submit(s, GRAPH_SIDE, || black_box(()));
        let graph =
            || engine.context().runtime().scope(empty_cholesky).map_err(tilerun::Error::from);
        let timing = self.median(GRAPH_RUNS, || Ok(engine.measure("tasks", 0.0, graph)?.1))?;
        let Timing { seconds, tasks, .. } = timing;
        let each = seconds * 1e9 / tasks as f64;
        report.line("time", format!("{each:.0} ns per task, {tasks} tasks"));
        report.key("ns_per_task", each).key("seconds", seconds).key("tasks", tasks);
        Ok(timing)
    }

    fn table<T: Number>(&self, engine: &Engine, report: &mut Report) -> Result<Timing> {
        report.key("precision", self.precision).key("complex", T::COMPLEX);
        self.routine.method().iter().for_each(|method| method.describe(engine, report));
        let modelled = if engine.model.is_some() { "  modelled Gflop/s" } else { "" };
        report.line("size", format!("{:>10} {:>9} {:>8}{modelled}", "seconds", "Gflop/s", "tasks"));
        let (mut results, mut last) = (Vec::new(), None);
        for &shape @ (rows, cols) in &self.sizes {
            // The first run warms the caches and the threads, and tells the work.
            let runs = (FLOPS_PER_SIZE / self.once::<T>(engine, shape)?.flops).clamp(3.0, 99.0);
            let timing = self.median(runs as usize, || self.once::<T>(engine, shape))?;
            let Timing { seconds, tasks, .. } = timing;
            let modelled = timing.model.as_ref().map(|model| model.gflops(timing.flops));
            let modelled = modelled.map_or(String::new(), |rate| format!(" {rate:>17.1}"));
            report.line(
                &format!("{rows}×{cols}"),
                format!("{seconds:>10.6} {:>9.1} {tasks:>8}{modelled}", timing.gflops()),
            );

            let mut result = Report::default();
            timing.describe(result.key("rows", rows).key("cols", cols));
            result.object().iter().for_each(|(key, value)| _ = report.key(key, value));
            results.push(result.object().clone());
            last = Some(timing);
        }
        report.key("results", results);
        Ok(last.expect("the parser takes no empty list"))
    }

    fn once<T: Number>(&self, engine: &Engine, shape: (usize, usize)) -> Result<Timing> {
        let Some(method) = self.routine.method() else { return self.product::<T>(engine, shape) };
        let original =
            &Original::Random(Random { shape, seed: 0, definite: method == Method::Cholesky });
        let system = System { engine, original, method: Some(method), precision: self.precision };
        system.admit::<T>(1)?;
        if self.precision == Precision::Mixed {
            return Ok(system.solve::<T>(&mut None)?.timing);
        }
        let a = method.load::<T>(engine, original)?;
        Ok(engine
            .measure(method.name(), method.factor_flops::<T>(shape), || {
                Factors::new(engine, method, a)
            })?
            .1
            .of_factorization())
    }

    fn product<T: Number>(
        &self,
        engine: &Engine,
        shape @ (n, cols): (usize, usize),
    ) -> Result<Timing> {
        if n != cols || self.precision == Precision::Mixed {
            return Err(Failure::Input(
                "products are timed on square matrices, in f64 or f32".into(),
            ));
        }
        engine.require("--sizes", shape, 3.0 * engine.bytes::<T>(shape))?;
        // A dominant diagonal keeps the triangular solve in range.
        let random = |seed| {
            Original::Random(Random { shape, seed, definite: seed == 0 })
                .load::<T>(engine, Structure::General)
        };
        let (a, b, mut c) = (random(0)?, random(1)?, random(2)?);
        let halved = matches!(self.routine, Routine::Syrk | Routine::Trmm | Routine::Trsm);
        let flops = T::FLOPS * (n as f64).powi(3) * if halved { 1.0 } else { 2.0 };
        let (one, form) = (T::ONE, Symmetric::hermitian(Triangle::Lower));
        let run = || {
            engine.context().run([n; 3], |s| {
                let (a, b, c) = (a.share_ref(s), b.share_ref(s), c.share(s));
                let (a, b, c) = (a.tiles(), b.tiles(), c.tiles());
                match self.routine {
                    Routine::Symm => graph::symm(Side::Left, one, a, form, b, one, c),
                    Routine::Syrk => graph::syrk(one, b, one, c, form),
                    Routine::Syr2k => graph::syr2k(one, a, b, one, c, form),
                    Routine::Trmm => graph::trmm(Side::Left, one, a, Triangular::LOWER, c),
                    Routine::Trsm => graph::trsm(Side::Left, one, a, Triangular::LOWER, c),
                    _ => graph::gemm(one, a, b, one, c),
                }
            })
        };
        Ok(engine.measure("multiplying", flops, run)?.1)
    }
}
