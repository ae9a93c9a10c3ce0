//! The flags of every command that computes with a given matrix, and what they set up.

use crate::engine::{Engine, EngineFlags};
use crate::failure::Result;
use crate::io::input::TextFlags;
use crate::io::output::Output;
use crate::io::report::{ReportFlags, Reporter};
use crate::matrix::original::RandomFlags;
use clap::Args;
use tilerun_formats::Options;

#[derive(Args)]
pub struct CommonFlags {
    #[command(flatten)]
    pub random: RandomFlags,
    #[command(flatten)]
    engine: EngineFlags,
    #[command(flatten)]
    report: ReportFlags,
    #[command(flatten)]
    text: TextFlags,
}

impl CommonFlags {
    /// Where to compute, where to report, and how to read. `result` is the command's own output.
    pub fn start(&self, result: Option<&Output>) -> Result<(Engine, Reporter, Options)> {
        let reporter = self.report.prepare(result)?;
        let engine = self.engine.start(reporter.needs_schedule())?;
        let mut options = self.text.options(engine.threads);
        options.finite = true;
        Ok((engine, reporter, options))
    }
}
