//! `tilerun factor`.

use super::common::CommonFlags;
use crate::engine::Engine;
use crate::failure::{Failure, Result};
use crate::io::console;
use crate::io::output::FormatName;
use crate::io::per_file::File;
use crate::io::report::{Report, Reporter};
use crate::matrix::algebra::cast;
use crate::matrix::original::Original;
use crate::matrix::random::Random;
use crate::matrix::whole::whole_bytes;
use crate::number::{Number, Precision, with_number};
use crate::solver::check::{Fit, Residual};
use crate::solver::factors::Factors;
use crate::solver::light_rows;
use crate::solver::method::Method;
use crate::solver::rank::Revealing;
use crate::solver::store::Destination;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};
use std::path::PathBuf;
use tilerun::Matrix;

const EXAMPLES: &str = "\
Examples:
  tilerun factor cholesky a.mtx -o factors/
  tilerun solve --factors factors/ b.csv -o x.csv
  tilerun factor qr --random 8000x1000 --json";

/// Random vectors on which the factors must act as A does. One would nearly always show a fault.
const PROBES: usize = 4;

/// A band of delimited text may reach into a second tile row.
const GATHERED_TILES: usize = 2;

/// Any seed but the default one, whose matrix would start with the probes.
const PROBE_SEED: u64 = u64::MAX;

/// Factor A, and check the factors against it
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Factor {
    /// The factorization
    #[arg(value_parser = method_parser())]
    method: Method,
    /// The matrix, or - for standard input
    #[arg(conflicts_with = "random")]
    a: Option<PathBuf>,
    /// Write the factors to this folder, for `tilerun solve --factors`
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// The format of the factors
    #[arg(long, default_value = "npy", requires = "output")]
    format: FormatName,
    /// The arithmetic, f64 or f32; complex input stays complex
    #[arg(long, value_enum, default_value_t, hide_possible_values = true)]
    precision: Precision,
    #[command(flatten)]
    common: CommonFlags,
}

/// Knows the methods that only `solve` has, so as to say that.
fn method_parser() -> impl TypedValueParser<Value = Method> {
    let own = Method::value_variants().iter().filter_map(Method::to_possible_value);
    let others = Revealing::value_variants().iter().filter_map(Revealing::to_possible_value);
    PossibleValuesParser::new(own.chain(others.map(|name| name.hide(true)))).try_map(|name| {
        Method::from_str(&name, false).map_err(|_| {
            format!(
                "only cholesky, lu and qr have stored factors; use `tilerun solve --method {name}`"
            )
        })
    })
}

impl Factor {
    pub fn run(self) -> Result<()> {
        if self.precision == Precision::Mixed {
            return Err(Failure::Input(
                "--precision mixed refines a solution; factors are in f64 or f32".into(),
            ));
        }
        let (engine, reporter) = self.common.start(None)?;
        let options = self.common.options(File::Only, &engine)?;
        let original = self.common.random.open(
            self.a.as_deref(),
            self.method == Method::Cholesky,
            &options,
        )?;
        self.method.check_shape(&original)?;
        with_number!(self.precision, original.is_complex(), T => self.factor::<T>(&engine, &original, &reporter))
    }

    fn factor<T: Number>(
        &self,
        engine: &Engine,
        original: &Original,
        reporter: &Reporter,
    ) -> Result<()> {
        let (method, precision, shape) = (self.method, self.precision, original.shape());
        engine.require(original.name(), shape, self.peak_bytes::<T>(engine, original))?;
        let destination = self
            .output
            .as_deref()
            .map(|folder| Destination::new(folder, self.format))
            .transpose()?;

        let a = method.load::<T>(engine, original)?;
        // The QR of a wide matrix takes no care of light rows.
        if method == Method::Qr && shape.0 >= shape.1 {
            light_rows::admit(engine, original.name(), &a)?;
        }
        let (factors, timing) =
            engine.measure(method.name(), method.factor_flops::<T>(shape), || {
                Factors::new(engine, method, a)
            })?;
        let timing = timing.of_factorization();
        let mut report = Report::of_problem::<T>(shape, precision, method, method.name(), "");
        method.describe(engine, &mut report);
        engine.describe(&mut report);
        timing.describe(&mut report);
        if let Some(condition) = factors.condition()? {
            condition.describe(&mut report, String::new);
        }
        if destination.is_some() && !factors.survive_storage()? {
            console::warning(
                "Q and R lose the light rows of this matrix, which LU or a fresh solve keeps",
            );
        }

        let random = Random::general((shape.1, PROBES), PROBE_SEED);
        let probes = Matrix::from_fn(shape.1, PROBES, |i, j| random.at::<T>(i, j))?;
        let images = factors.times(&probes)?;
        let files =
            destination.as_ref().map_or(Ok(Vec::new()), |to| to.stage(&factors, precision))?;
        // The original takes the place of the factors in memory.
        drop(factors);
        let residual = Residual::of::<T::Wide>(
            engine,
            original,
            &cast(&probes)?,
            &cast(&images)?,
            Fit::Exact,
        )?;
        residual.judge(shape, precision, method.advice())?;
        report.line(
            "backward error",
            format!("{:.1e}, on {PROBES} probe vectors", residual.backward),
        );
        report.key("residual", residual.backward);
        reporter.finish(report, &timing.schedule, files)
    }

    fn peak_bytes<T: Number>(&self, engine: &Engine, original: &Original) -> f64 {
        let (rows, cols) = original.shape();
        let beside = match (self.method, &self.output) {
            (Method::Qr, Some(_)) => engine.bytes::<T>((rows.max(cols), rows.min(cols))),
            (Method::Qr, None) => engine.bytes::<T>((rows.min(cols), cols)),
            _ => 0.0,
        };
        // Ranks gather a few tile columns, or tile rows, at a time while they write.
        let gathers = engine.context().runtime().ranks() > 1 && self.output.is_some();
        let lines = GATHERED_TILES.saturating_mul(engine.context().tile_size());
        let gathered =
            if gathers { whole_bytes::<T>(rows.max(cols), rows.min(cols).min(lines)) } else { 0.0 };
        Method::peak_bytes::<T>(Some(self.method), engine, original, self.precision, PROBES)
            + beside
            + gathered
    }
}
