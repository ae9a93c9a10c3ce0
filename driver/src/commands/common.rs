//! The flags of every command that computes with a given matrix, and what they set up.

use crate::engine::{Engine, EngineFlags};
use crate::failure::Result;
use crate::io::input::TextFlags;
use crate::io::output::Output;
use crate::io::per_file::File;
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
    /// Where to compute, and where to report. `results` are the command's own outputs.
    pub fn start<'a>(
        &self,
        results: impl IntoIterator<Item = &'a Output>,
    ) -> Result<(Engine, Reporter)> {
        let reporter = self.report.prepare(results)?;
        Ok((self.engine.start(reporter.needs_schedule())?, reporter))
    }

    /// How to read a file.
    pub fn options(&self, file: File, engine: &Engine) -> Result<Options> {
        let mut options = self.text.options(file, engine.threads)?;
        options.finite = true;
        Ok(options)
    }
}
