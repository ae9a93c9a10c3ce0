//! What a command has to say, as lines for people or as one JSON object, and its schedule.

use crate::failure::Result;
use crate::io::console;
use crate::io::output::{self, Output, Staged};
use crate::number::{Number, Precision};
use clap::{Args, ValueEnum};
use serde::Serialize;
use serde_json::{Map, Value};
use std::fmt::{Display, Write};
use std::path::PathBuf;
use tilerun::runtime::record::Record;

#[derive(Default)]
pub struct Report {
    text: String,
    object: Map<String, Value>,
}

impl Report {
    /// A report that starts with the problem. `method` is its value in JSON, and `title` the same
    /// for people, who also get `detail`.
    pub fn of_problem<T: Number>(
        (rows, cols): (usize, usize),
        precision: Precision,
        method: impl Serialize,
        title: &str,
        detail: &str,
    ) -> Self {
        let mut report = Self::default();
        let field = if T::COMPLEX { "complex" } else { "real" };
        let arithmetic = precision.to_possible_value().expect("no precision is hidden");
        report.line("matrix", format!("{rows}×{cols}, {field}"));
        report.line("method", format!("{title} in {} precision{detail}", arithmetic.get_name()));
        report.key("rows", rows).key("cols", cols).key("complex", T::COMPLEX);
        report.key("method", method).key("precision", precision);
        report
    }

    /// Adds a line for people.
    pub fn line(&mut self, label: &str, text: impl Display) -> &mut Self {
        writeln!(self.text, "{label:<16}{text}").expect("a string takes any text");
        self
    }

    /// Adds a key for scripts. A number that is not finite becomes `null`.
    pub fn key(&mut self, key: &str, value: impl Serialize) -> &mut Self {
        self.object.insert(key.into(), serde_json::to_value(value).expect("keys are strings"));
        self
    }

    pub fn object(&self) -> &Map<String, Value> {
        &self.object
    }

    pub fn print(self, json: bool) -> Result<()> {
        if json {
            console::print(tilerun_traces::printable(&Value::Object(self.object).to_string()))
        } else {
            console::print(self.text.trim_end())
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Reporting")]
pub struct ReportFlags {
    /// Print one JSON object in place of the report
    #[arg(long)]
    json: bool,
    /// Write the schedule as a Chrome trace, for Perfetto or `tilerun trace`
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    /// Write the task graph as DOT
    #[arg(long, value_name = "FILE")]
    graph: Option<PathBuf>,
}

/// Where a command's findings go.
pub struct Reporter {
    json: bool,
    trace: Option<Output>,
    graph: Option<Output>,
    /// A file goes to standard output, so the report does not.
    displaced: bool,
}

impl ReportFlags {
    /// Checks the paths. `results` are the command's own outputs.
    pub fn prepare<'a>(&self, results: impl IntoIterator<Item = &'a Output>) -> Result<Reporter> {
        let trace = self.trace.as_deref().map(Output::new).transpose()?;
        let graph = self.graph.as_deref().map(Output::new).transpose()?;
        let mut outputs: Vec<_> = results.into_iter().map(Some).collect();
        outputs.extend([trace.as_ref(), graph.as_ref()]);
        let displaced = output::take_stdout(&outputs, self.json)?;
        Ok(Reporter { json: self.json, trace, graph, displaced })
    }
}

impl Reporter {
    pub fn needs_schedule(&self) -> bool {
        self.trace.is_some() || self.graph.is_some()
    }

    /// Puts `files` and the schedule in place together, and prints the report.
    pub fn finish(&self, report: Report, schedule: &Record, mut files: Vec<Staged>) -> Result<()> {
        if let Some(trace) = &self.trace {
            files.push(trace.stage(|out| tilerun_traces::write_chrome(out, schedule))?);
        }
        if let Some(graph) = &self.graph {
            files.push(graph.stage(|out| tilerun_traces::write_dot(out, schedule))?);
        }
        output::commit(files)?;
        if self.displaced { Ok(()) } else { report.print(self.json) }
    }
}
