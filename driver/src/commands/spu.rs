//! `tilerun spu`.

use crate::engine::machine;
use crate::failure::{Failure, Result};
use crate::io::console;
use crate::io::output::{self, Output};
use crate::io::report::Report;
use clap::Args;
use std::path::PathBuf;
use tilerun_spu::Kernel;

const EXAMPLES: &str = "\
Examples:
  tilerun spu sgemm
  tilerun spu dgemm --machine qs22 --json -o dgemm.bin";

/// List a generated SPU kernel, with each instruction's cycle and pipe
///
/// The cycles are those of a software model of the pipeline.
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Spu {
    /// sgemm, dgemm, cgemm, zgemm, ssyrk, strsm, spotrf, ssrfb, or a variant that --list names
    #[arg(required_unless_present = "list")]
    kernel: Option<String>,
    /// Name every kernel
    #[arg(long, exclusive = true)]
    list: bool,
    /// ps3, cell, qs20, qs22, or a file that describes a machine
    #[arg(long, value_name = "NAME|FILE", default_value = "cell")]
    machine: String,
    /// Write the raw machine code
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Print one JSON object in place of the listing
    #[arg(long)]
    json: bool,
}

impl Spu {
    pub fn run(self) -> Result<()> {
        let Some(name) = &self.kernel else { return Kernel::all().try_for_each(console::print) };
        let kernel = Kernel::named(name).ok_or_else(|| {
            Failure::Input(format!("no kernel is called '{name}'; tilerun spu --list names them"))
        })?;
        let (chip, clock_ghz) = machine(&self.machine)?.spu();
        let output = self.output.as_deref().map(Output::new).transpose()?;
        let is_displaced = output::take_stdout(&[output.as_ref()], self.json)?;

        let program = kernel.program(chip);
        output.map_or(Ok(()), |output| output.write(|out| out.write_all(program.code())))?;
        if is_displaced {
            return Ok(());
        }
        let (profile, registers) = (program.profile(), program.registers());
        let (cycles, stalls, dual) =
            (profile.cycles, profile.stall_cycles, profile.dual_issue_rate());
        let (code, data, micros) =
            (program.code().len(), program.data_bytes(), cycles as f64 / clock_ghz / 1e3);
        if !self.json {
            console::print(format_args!("{program}\n"))?;
        }
        let mut report = Report::default();
        report
            .line("kernel", format!("{kernel} on {}, in software; no Cell ran this", self.machine));
        report.key("kernel", name).key("machine", &self.machine);
        report.line("modelled time", format!("{cycles} cycles, {micros:.2} µs at {clock_ghz} GHz"));
        report.key("cycles", cycles).key("microseconds", micros);
        report.line("stalls", format!("{stalls} cycles")).key("stall_cycles", stalls);
        report
            .line("dual issue", format!("{:.1}% of the cycles", 100.0 * dual))
            .key("dual_issue_rate", dual);
        report.line("size", format!("{registers} registers, {code} bytes of code, {data} of data"));
        report.key("registers", registers).key("code_bytes", code).key("data_bytes", data);
        report.print(self.json)
    }
}
