//! `tilerun linpack`.

use crate::engine::EngineFlags;
use crate::failure::{Failure, Result};
use crate::io::report::ReportFlags;
use crate::matrix::original::Original;
use crate::matrix::random::Random;
use crate::number::{Number, Precision, with_number};
use crate::solver::check::{Fit, Residual};
use crate::solver::dense::System;
use crate::solver::method::Method;
use clap::Args;
use std::num::NonZeroUsize;
use tilerun::Matrix;

/// The scaled residual under which HPL passes a run.
const THRESHOLD: f64 = 16.0;

/// Run the Linpack benchmark: LU of a random system, with HPL's residual check
#[derive(Args)]
#[command(
    after_help = "Examples:\n  tilerun linpack 8000\n  tilerun linpack 8000 --precision mixed --json"
)]
pub struct Linpack {
    /// The order of the system
    n: NonZeroUsize,
    /// The arithmetic
    #[arg(long, value_enum, default_value_t)]
    precision: Precision,
    /// Which random system
    #[arg(long, default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    engine: EngineFlags,
    #[command(flatten)]
    report: ReportFlags,
}

impl Linpack {
    pub fn run(self) -> Result<()> {
        with_number!(self.precision, false, T => self.run_as::<T>())
    }

    fn run_as<T: Number>(&self) -> Result<()> {
        let reporter = self.report.prepare(None)?;
        let (engine, precision, n) =
            (&self.engine.start(reporter.needs_schedule())?, self.precision, self.n.get());
        let random = Random::general((n, n), self.seed);
        let original = &Original::Random(random);
        let system = System { engine, original, method: Some(Method::Lu), precision };
        system.admit::<T>(1)?;

        let mut b = Some(Matrix::from_fn(n, 1, |i, _| random.at(i, n))?);
        let mut solution = system.solve::<T>(&mut b)?;
        let order = n as f64;
        solution.timing.flops = (2.0 / 3.0 * order + 1.5) * order * order;
        let residual =
            Residual::of(engine, original, &solution.x, &b.expect("B was given"), Fit::Exact)?;
        // HPL's epsilon is the unit roundoff.
        let scaled = residual.backward / (precision.epsilon() / 2.0 * order);
        let passed = scaled < THRESHOLD;

        let mut report = solution.report(engine, (n, n), precision);
        residual.describe(&mut report);
        report.line(
            "HPL residual",
            format!("{scaled:.4}, {}", if passed { "PASSED" } else { "FAILED" }),
        );
        report
            .key("scaled_residual", scaled)
            .key("passed", passed)
            .key("rcond", solution.condition.rcond);
        let printed = reporter.finish(report, &solution.timing.schedule, Vec::new());
        if passed {
            printed
        } else {
            Err(Failure::Numerical(format!(
                "the scaled residual is {scaled:.4}, not under {THRESHOLD}"
            )))
        }
    }
}
