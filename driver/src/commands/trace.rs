//! `tilerun trace`.

use crate::failure::{Failure, Result};
use crate::io::console;
use crate::io::output::{self, Output};
use crate::io::report::Report;
use crate::io::trace;
use clap::Args;
use serde_json::json;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use tilerun_traces::{Record, Replay, write_dot, write_svg};

const EXAMPLES: &str = "\
Example:
  tilerun factor cholesky --random 2048 --trace run.json
  tilerun trace run.json --svg run.svg
  tilerun trace run.json --replay 16,64";

const WINDOW: NonZeroUsize = NonZeroUsize::new(tilerun::host::DEFAULT_WINDOW).unwrap();

/// Explain a recorded schedule: kernels, idle time, locality and the critical path
///
/// A trace may take a quarter of the available memory. Past 16 MiB, a gzipped one may expand to 100
/// times its size.
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Trace {
    /// What --trace wrote, or - for standard input
    file: PathBuf,
    /// Draw the schedule as a Gantt chart
    #[arg(long, value_name = "OUT")]
    svg: Option<PathBuf>,
    /// Write the task graph as DOT
    #[arg(long, value_name = "OUT")]
    graph: Option<PathBuf>,
    /// Model the recorded tasks on these numbers of workers
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    replay: Vec<NonZeroUsize>,
    /// Print one JSON object in place of the report
    #[arg(long)]
    json: bool,
}

impl Trace {
    pub fn run(self) -> Result<()> {
        let svg = self.svg.as_deref().map(Output::new).transpose()?;
        let graph = self.graph.as_deref().map(Output::new).transpose()?;
        let displaced = output::take_stdout(&[svg.as_ref(), graph.as_ref()], self.json)?;
        let record = trace::read(&self.file)
            .map_err(|error| Failure::Input(format!("{}: {error}", self.file.display())))?;
        let files = [
            svg.map(|svg| svg.stage(|out| write_svg(out, &record))).transpose()?,
            graph.map(|graph| graph.stage(|out| write_dot(out, &record))).transpose()?,
        ];
        output::commit(files.into_iter().flatten())?;

        let found = tilerun_traces::Report::new(&record);
        let replays = self.replay.iter().map(|&workers| Replay::new(&record, workers, WINDOW));
        if displaced {
            Ok(())
        } else if self.json {
            let mut report = summary(&record, &found);
            if !self.replay.is_empty() {
                report.key("replay", replays.map(replay_summary).collect::<Vec<_>>());
            }
            report.print(true)
        } else {
            let text = replays.fold(found.to_string(), |text, replay| format!("{text}\n{replay}"));
            console::print(text.trim_end())
        }
    }
}

fn replay_summary(replay: Replay) -> serde_json::Value {
    let kinds = replay.critical_kinds.iter();
    let kinds: Vec<_> =
        kinds.map(|(kind, time)| json!({"kind": kind, "seconds": time / 1e9})).collect();
    json!({
        "modelled": true,
        "threads": replay.workers,
        "seconds": replay.makespan / 1e9,
        "speedup": replay.speedup(),
        "limit": replay.limit().to_string(),
        "submission_seconds": replay.submission / 1e9,
        "critical_path": kinds,
    })
}

fn summary(record: &Record, found: &tilerun_traces::Report) -> Report {
    let seconds = |nanoseconds: f64| nanoseconds / 1e9;
    let kinds: Vec<_> = found
        .kinds
        .iter()
        .map(|kind| json!({"kind": kind.kind, "tasks": kind.tasks, "seconds": seconds(kind.time)}))
        .collect();
    let mut report = Report::default();
    report
        .key("backend", &record.backend)
        .key("policy", &record.policy)
        .key("threads", found.workers);
    report.key("modelled", record.clock == tilerun::runtime::record::Clock::Modelled);
    report.key("tasks", found.tasks).key("kinds", kinds).key("seconds", seconds(found.makespan));
    report
        .key("work_seconds", seconds(found.work))
        .key("critical_path_seconds", seconds(found.critical_time));
    report.key("lower_bound_seconds", seconds(found.lower_bound()));
    report.key("locality", found.locality_hits as f64 / found.locality_chances as f64);
    report
}
