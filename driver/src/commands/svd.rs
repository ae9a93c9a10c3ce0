//! `tilerun svd`.

use super::common::CommonFlags;
use crate::engine::Engine;
use crate::failure::{Failure, Result};
use crate::io::output::{FormatName, Output};
use crate::io::per_file::File;
use crate::io::report::{Report, Reporter};
use crate::matrix::original::Original;
use crate::number::{Number, Precision, with_number};
use clap::Args;
use std::path::PathBuf;
use tilerun::{Real, SingularValues, Structure};
use tilerun_formats::{Element, Format, Shape, write_dense};

const EXAMPLES: &str = "\
Examples:
  tilerun svd a.mtx -o s.csv
  tilerun svd a.csv --tolerance 1e-6
  tilerun svd --random 4000x1000 --json";

/// The values that are shown from each end when they go to no file.
const SHOWN: usize = 6;

/// Find the singular values of A, with its rank, 2-norm and condition number
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Svd {
    /// The matrix, or - for standard input
    #[arg(conflicts_with = "random")]
    a: Option<PathBuf>,
    /// Write the values, largest first, as one column to this file, or to - for standard output
    #[arg(short, long, value_name = "S")]
    output: Option<PathBuf>,
    /// The format of S, whatever the extension
    #[arg(long, requires = "output")]
    format: Option<FormatName>,
    /// The arithmetic, f64 or f32; complex input stays complex
    #[arg(long, value_enum, default_value_t, hide_possible_values = true)]
    precision: Precision,
    /// The rank counts the values above this [default: max(rows, cols)·epsilon·largest]
    #[arg(long, value_name = "SIZE", value_parser = parse_tolerance)]
    tolerance: Option<f64>,
    #[command(flatten)]
    common: CommonFlags,
}

fn parse_tolerance(text: &str) -> std::result::Result<f64, &'static str> {
    let size = text.parse().ok().filter(|size| (0.0..f64::INFINITY).contains(size));
    size.ok_or("expected a number that is not negative, such as 1e-8")
}

impl Svd {
    pub fn run(self) -> Result<()> {
        if self.precision == Precision::Mixed {
            return Err(Failure::Input(
                "--precision mixed refines a solution; singular values are in f64 or f32".into(),
            ));
        }
        let output =
            self.output.as_deref().map(|path| Output::for_matrix(path, self.format)).transpose()?;
        let (engine, reporter) = self.common.start(output.as_ref().map(|(output, _)| output))?;
        let options = self.common.options(File::Only, &engine)?;
        let original = self.common.random.open(self.a.as_deref(), false, &options)?;
        with_number!(self.precision, original.is_complex(), T => self.find::<T>(&engine, &original, &reporter, output))
    }

    fn find<T: Number<Real: Element>>(
        &self,
        engine: &Engine,
        original: &Original,
        reporter: &Reporter,
        output: Option<(Output, Format)>,
    ) -> Result<()> {
        let shape @ (rows, cols) = original.shape();
        let (long, short) = (rows.max(cols), rows.min(cols));
        // A matrix that is far from square has its QR factors beside it.
        let qr = engine.bytes::<T>((short, short)) + engine.q_bytes::<T>(shape);
        let beside = if long / 3 >= short / 2 { qr } else { 0.0 };
        // The size of each row, in tiles and whole, and the band that the matrix is reduced to.
        let band = (3 * engine.context().tile_size()).min(short);
        let lines = 2.0 * engine.bytes::<T>((rows, 1)) + engine.bytes::<T>((short, band));
        engine.require(original.name(), shape, engine.bytes::<T>(shape) + beside + lines)?;
        let a = original.load::<T>(engine, Structure::General)?;
        let (m, n) = (long as f64, short as f64);
        let flops = T::FLOPS * n * n * f64::min(4.0 * (m - n / 3.0), 2.0 * (m + n));
        let (singular, timing) =
            engine.measure("singular values", flops, || SingularValues::from_tiles(a))?;

        let mut report =
            Report::of_problem::<T>(shape, self.precision, "svd", "singular values", "");
        engine.describe(&mut report);
        timing.describe(&mut report);
        self.describe(&singular, &mut report);

        let values = singular.values();
        let mut files = Vec::new();
        if let Some((output, format)) = output {
            let fetch = |top: usize, _, piece: &mut [T::Real]| {
                piece.copy_from_slice(&values[top..][..piece.len()])
            };
            files.push(
                output.stage(|out| write_dense(out, format, Shape::Matrix(short, 1), fetch))?,
            );
        } else {
            show(&values.iter().map(|value| value.to_f64()).collect::<Vec<_>>(), &mut report);
        }
        reporter.finish(report, &timing.schedule, files)
    }

    fn describe<R: Real>(&self, singular: &SingularValues<R>, report: &mut Report) {
        let tolerance = self.tolerance.unwrap_or(singular.tolerance().to_f64());
        let (rank, count) = (singular.rank_above(R::from_f64(tolerance)), singular.values().len());
        let (norm, condition) = (singular.norm().to_f64(), singular.condition().to_f64());
        report.line("2-norm", format!("{norm:.6e}")).key("norm", norm);
        report.line("condition", format!("{condition:.3e}")).key("condition", condition);
        report.line("rank", format!("{rank} of {count}, counting values above {tolerance:.1e}"));
        report.key("rcond", condition.recip()).key("rank", rank).key("tolerance", tolerance);
    }
}

/// Both ends for people, and everything for scripts.
fn show(values: &[f64], report: &mut Report) {
    let hidden = SHOWN..values.len().saturating_sub(SHOWN);
    for (k, value) in values.iter().enumerate() {
        if !hidden.contains(&k) {
            report.line(if k == 0 { "values" } else { "" }, format!("{value:.6e}"));
        } else if k == hidden.start {
            report.line("", format!("… {} more; -o FILE writes them all", hidden.len()));
        }
    }
    report.key("values", values);
}
