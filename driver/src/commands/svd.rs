//! `tilerun svd`.

use super::common::CommonFlags;
use super::spectral::{Check, Outputs, ValueFlags};
use crate::engine::{Engine, Timing};
use crate::failure::Result;
use crate::io::per_file::File;
use crate::io::report::{Report, Reporter};
use crate::matrix::original::Original;
use crate::matrix::whole::{svd_bytes, untiled, whole_bytes};
use crate::number::{Number, with_number};
use crate::solver::rank::{Rank, parse_tolerance, values_bytes};
use clap::Args;
use std::path::PathBuf;
use tilerun::{Extent, Norm, Real, SingularValues, Structure};
use tilerun_formats::Element;

const EXAMPLES: &str = "\
Examples:
  tilerun svd a.mtx -o s.csv
  tilerun svd a.npy -o s.npy --left u.npy --right v.npy
  tilerun svd a.csv --tolerance 1e-6
  tilerun svd --random 4000x1000 --json";

/// Find the singular values of A, largest first, with its rank, 2-norm and condition number
///
/// The vectors are those of the thin A = U·diag(S)·Vᴴ. The answer is checked against the original A.
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Svd {
    /// The matrix, or - for standard input
    #[arg(conflicts_with = "random")]
    a: Option<PathBuf>,
    #[command(flatten)]
    values: ValueFlags,
    /// Write the left singular vectors, a column for each value, to this file
    #[arg(long, value_name = "U", group = "files")]
    left: Option<PathBuf>,
    /// Likewise the right ones: V, and not its transpose
    #[arg(long, value_name = "V", group = "files")]
    right: Option<PathBuf>,
    /// The rank counts the values above this [default: max(rows, cols)·epsilon·largest]
    #[arg(long, value_name = "SIZE", value_parser = parse_tolerance)]
    tolerance: Option<f64>,
    #[command(flatten)]
    common: CommonFlags,
}

impl Svd {
    pub fn run(self) -> Result<()> {
        let outputs = self.values.prepare(&[self.left.as_deref(), self.right.as_deref()])?;
        let (engine, reporter) = self.common.start(outputs.all())?;
        let options = self.common.options(File::Only, &engine)?;
        let original = self.common.random.open(self.a.as_deref(), false, &options)?;
        with_number!(self.values.precision, original.is_complex(), T => match self.left.is_some() || self.right.is_some() {
            true => self.with_vectors::<T>(&engine, &original, &reporter, &outputs),
            false => self.values_alone::<T>(&engine, &original, &reporter, &outputs),
        })
    }

    fn values_alone<T: Number<Real: Element>>(
        &self,
        engine: &Engine,
        original: &Original,
        reporter: &Reporter,
        outputs: &Outputs,
    ) -> Result<()> {
        let shape @ (rows, cols) = original.shape();
        let (long, short) = (rows.max(cols), rows.min(cols));
        engine.require(original.name(), shape, values_bytes::<T>(engine, shape))?;
        let a = original.load::<T>(engine, Structure::General)?;
        let (m, n, norm) = (long as f64, short as f64, a.norm(Norm::Frobenius)?);
        let flops = T::FLOPS * n * n * f64::min(4.0 * (m - n / 3.0), 2.0 * (m + n));
        engine.advise_domains([true; 2]);
        let (singular, timing) =
            engine.measure("singular values", flops, || SingularValues::from_tiles(a))?;

        let check = Check::of_values::<T>(singular.values(), norm, None);
        let mut report = self.report::<T>(engine, shape, &timing, &singular, check)?;
        engine.describe_domains(&mut report);
        let files = outputs.stage::<T>(singular.values(), &[], &mut report)?;
        reporter.finish(report, &timing.schedule, files)
    }

    /// Finds both U and V, as the check needs both.
    fn with_vectors<T: Number<Real: Element>>(
        &self,
        engine: &Engine,
        original: &Original,
        reporter: &Reporter,
        outputs: &Outputs,
    ) -> Result<()> {
        let shape @ (rows, cols) = original.shape();
        engine.require(original.name(), shape, bytes_with_vectors::<T>(engine, shape))?;
        let a = untiled(original.load::<T>(engine, Structure::General)?)?;
        let (m, n) = (rows.max(cols) as f64, rows.min(cols) as f64);
        // The reduction and its undoing, without QR first or with it.
        let flops = T::FLOPS * n * n * f64::min(8.0 * m - 4.0 / 3.0 * n, 6.0 * m + 4.0 * n);
        let (svd, timing) = engine.measure("singular vectors", flops, || {
            tilerun::Svd::with(engine.context(), &a, Extent::Thin)
        })?;
        drop(a);

        let check = Check::of_singular_vectors(engine, original, svd.values(), (svd.u(), svd.v()))?;
        let mut report = self.report::<T>(engine, shape, &timing, svd.singular_values(), check)?;
        let files = outputs.stage(svd.values(), &[svd.u(), svd.v()], &mut report)?;
        reporter.finish(report, &timing.schedule, files)
    }

    /// Fails if the check does.
    fn report<T: Number>(
        &self,
        engine: &Engine,
        shape: (usize, usize),
        timing: &Timing,
        singular: &SingularValues<T::Real>,
        check: Check,
    ) -> Result<Report> {
        let precision = self.values.precision;
        let mut report = Report::of_problem::<T>(shape, precision, "svd", "singular values", "");
        engine.describe(&mut report);
        timing.describe(&mut report);
        check.conclude(shape, precision, "", &mut report)?;
        let tolerance = self.tolerance.unwrap_or(singular.tolerance().to_f64());
        let (count, full) =
            (singular.rank_above(Real::from_f64(tolerance)), singular.values().len());
        let (norm, condition) = (singular.norm().to_f64(), singular.condition().to_f64());
        report.line("2-norm", format!("{norm:.6e}")).key("norm", norm);
        report.line("condition", format!("{condition:.3e}")).key("condition", condition);
        report.key("rcond", condition.recip());
        Rank { count, full, tolerance }.describe(&mut report);
        Ok(report)
    }
}

/// The most that loading, solving or checking takes.
fn bytes_with_vectors<T: Number>(engine: &Engine, shape @ (rows, cols): (usize, usize)) -> f64 {
    let (long, short) = (rows.max(cols), rows.min(cols));
    let vectors = whole_bytes::<T>(long, short) + whole_bytes::<T>(short, short);
    vectors + svd_bytes::<T>(engine, shape).max(Check::bytes::<T>(engine, shape))
}
