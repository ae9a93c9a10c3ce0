//! Where a schedule's time went, and how far it is from the best possible.

use std::fmt;

use tilerun_runtime::record::Record;

use crate::graph::critical_path;
use crate::schedule::{Kinds, duration, extent, runs};
use crate::text::{percent, printable, setting, task_name, time, track_name};

/// Tasks named at each end of a long critical path.
const PATH_ENDS: usize = 3;

/// The explanation of a schedule, which `Display` writes for people. Times are in nanoseconds.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// The tasks that ran.
    pub tasks: usize,
    /// The tasks that did not.
    pub cancelled: usize,
    /// The tracks on which tasks can run, but for auxiliary ones.
    pub workers: usize,
    /// From the first start to the last end.
    pub makespan: f64,
    /// The time of all tasks together.
    pub work: f64,
    /// The positions of the longest chain of dependent tasks, in order.
    pub critical_path: Vec<usize>,
    /// The time of that chain's tasks together.
    pub critical_time: f64,
    /// The tasks whose first written operand an earlier task had written.
    pub locality_chances: usize,
    /// Those of them that ran on the same worker as that task.
    pub locality_hits: usize,
    /// One for each kind of task, the most time first.
    pub kinds: Vec<KindSummary>,
    /// One for each track.
    pub tracks: Vec<TrackSummary>,
    setting: String,
    path_in_words: String,
}

/// The tasks of one kind.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct KindSummary {
    /// The kind.
    pub kind: String,
    /// How many ran.
    pub tasks: usize,
    /// Their time together.
    pub time: f64,
    /// Their floating-point operations together.
    pub flops: f64,
    /// The part of their time that is on the critical path.
    pub critical_time: f64,
}

/// One row of the schedule.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct TrackSummary {
    /// Its name, with its rank if there are several.
    pub name: String,
    /// Whether tasks can run on it.
    pub computes: bool,
    /// Whether it runs only tasks that no worker can.
    pub auxiliary: bool,
    /// The tasks that ran on it.
    pub tasks: usize,
    /// Those of them that it stole.
    pub steals: usize,
    /// Their time together.
    pub busy: f64,
    /// The transfers on it.
    pub transfers: usize,
    /// The bytes that they moved.
    pub bytes: u64,
}

impl Report {
    /// Explains `record`.
    pub fn new(record: &Record) -> Self {
        let (path, extent) = (critical_path(record), extent(record));
        let (kinds, tracks) = (summarize_kinds(record, &path), summarize_tracks(record));
        let same_worker: Vec<bool> = runs(record)
            .filter_map(|(_, task, run)| {
                Some(record.tasks[task.previous_writer?].run?.track == run.track)
            })
            .collect();
        let tasks = runs(record).count();
        Self {
            tasks,
            cancelled: record.tasks.len() - tasks,
            workers: tracks.iter().filter(|track| track.computes && !track.auxiliary).count(),
            makespan: (extent.end - extent.start) as f64,
            work: kinds.iter().map(|kind| kind.time).sum(),
            critical_time: kinds.iter().map(|kind| kind.critical_time).sum(),
            locality_chances: same_worker.len(),
            locality_hits: same_worker.iter().filter(|&&same| same).count(),
            setting: setting(record),
            path_in_words: path_in_words(record, &path),
            critical_path: path,
            kinds,
            tracks,
        }
    }

    /// No schedule of tasks this long on these workers has a shorter makespan.
    pub fn lower_bound(&self) -> f64 {
        self.limit().0
    }

    /// That bound, and what sets it.
    fn limit(&self) -> (f64, &str) {
        let auxiliary = self.tracks.iter().filter(|track| track.auxiliary);
        let shared = self.work - auxiliary.clone().map(|track| track.busy).sum::<f64>();
        let others = auxiliary.map(|track| (track.busy, &*track.name));
        let per_worker = (shared / self.workers.max(1) as f64, "work per worker");
        let longer = |a: (f64, _), b: (f64, _)| if b.0 > a.0 { b } else { a };
        others.fold(longer(per_worker, (self.critical_time, "critical path")), longer)
    }

    fn write_kinds(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let row = |kind: &KindSummary| {
            let has_rate = kind.flops > 0.0 && kind.time > 0.0;
            [
                printable(&kind.kind),
                kind.tasks.to_string(),
                time(kind.time),
                percent(kind.time, self.work),
                time(kind.time / kind.tasks as f64),
                if has_rate { format!("{:.1}", kind.flops / kind.time) } else { "-".to_owned() },
                percent(kind.critical_time, self.critical_time),
            ]
        };
        let header = ["kernel", "tasks", "time", "share", "mean", "Gflop/s", "of critical path"];
        table(f, header, self.kinds.iter().map(row))
    }

    fn write_tracks(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let worker = |track: &TrackSummary| {
            let idle = percent((self.makespan - track.busy).max(0.0), self.makespan);
            [
                track.name.clone(),
                track.tasks.to_string(),
                time(track.busy),
                idle,
                track.steals.to_string(),
            ]
        };
        let workers = self.tracks.iter().filter(|track| track.computes);
        table(f, ["worker", "tasks", "busy", "idle", "steals"], workers.map(worker))?;
        let channel = |track: &TrackSummary| {
            [track.name.clone(), track.transfers.to_string(), track.bytes.to_string()]
        };
        let channels = self.tracks.iter().filter(|track| track.transfers > 0);
        table(f, ["channel", "transfers", "bytes"], channels.map(channel))
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.tasks == 0 {
            return writeln!(f, "No task ran; {} cancelled.", self.cancelled);
        }
        writeln!(
            f,
            "{} on {}: {}",
            count(self.tasks, "task"),
            count(self.workers, "worker"),
            self.setting
        )?;
        if self.cancelled > 0 {
            writeln!(f, "{} cancelled", count(self.cancelled, "more task"))?;
        }
        self.write_kinds(f)?;
        self.write_tracks(f)?;

        let (hits, chances) = (self.locality_hits, self.locality_chances);
        let share = percent(hits as f64, chances as f64);
        writeln!(
            f,
            "\nlocality       {hits} of {chances} ({share}) ran where their output was last written"
        )?;
        writeln!(
            f,
            "critical path  {} in {}",
            time(self.critical_time),
            count(self.critical_path.len(), "task")
        )?;
        writeln!(f, "               {}", self.path_in_words)?;
        let (_, limit) = self.limit();
        writeln!(f, "lower bound    {}, set by the {limit}", time(self.lower_bound()))?;
        write!(f, "makespan       {}", time(self.makespan))?;
        if self.lower_bound() > 0.0 {
            write!(f, ", {:.2} times the bound", self.makespan / self.lower_bound())?;
        }
        writeln!(f)
    }
}

fn summarize_kinds(record: &Record, path: &[usize]) -> Vec<KindSummary> {
    let kinds = Kinds::of(record);
    let named = |&kind: &&str| KindSummary { kind: kind.to_owned(), ..KindSummary::default() };
    let mut summaries: Vec<KindSummary> = kinds.names.iter().map(named).collect();
    for (at, task, _) in runs(record) {
        let (summary, time) = (&mut summaries[kinds.position(&task.kind)], duration(task) as f64);
        summary.tasks += 1;
        summary.time += time;
        summary.flops += task.cost;
        if path.binary_search(&at).is_ok() {
            summary.critical_time += time;
        }
    }
    summaries.retain(|summary| summary.tasks > 0);
    summaries.sort_by(|a, b| b.time.total_cmp(&a.time));
    summaries
}

fn summarize_tracks(record: &Record) -> Vec<TrackSummary> {
    let named = |at| TrackSummary {
        name: track_name(record, at),
        computes: record.tracks[at].computes,
        auxiliary: record.tracks[at].auxiliary,
        ..TrackSummary::default()
    };
    let mut summaries: Vec<TrackSummary> = (0..record.tracks.len()).map(named).collect();
    for (_, task, run) in runs(record) {
        let summary = &mut summaries[run.track];
        summary.tasks += 1;
        summary.steals += usize::from(run.stolen);
        summary.busy += duration(task) as f64;
    }
    for transfer in &record.transfers {
        let summary = &mut summaries[transfer.track];
        summary.transfers += 1;
        summary.bytes = summary.bytes.saturating_add(transfer.bytes);
    }
    summaries
}

fn path_in_words(record: &Record, path: &[usize]) -> String {
    let mut names: Vec<String> = path.iter().map(|&at| task_name(&record.tasks[at])).collect();
    if names.len() > 2 * PATH_ENDS + 1 {
        names.splice(PATH_ENDS..names.len() - PATH_ENDS, ["…".to_owned()]);
    }
    names.join(" → ")
}

fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// Writes a blank line and a table, unless it has no rows. All but the first column align right.
fn table<const N: usize>(
    f: &mut fmt::Formatter<'_>,
    header: [&str; N],
    rows: impl Iterator<Item = [String; N]>,
) -> fmt::Result {
    let lines: Vec<[String; N]> = std::iter::once(header.map(str::to_owned)).chain(rows).collect();
    if lines.len() == 1 {
        return Ok(());
    }
    let widths: [usize; N] = std::array::from_fn(|column| {
        lines.iter().map(|line| line[column].chars().count()).fold(0, usize::max)
    });
    writeln!(f)?;
    for line in &lines {
        // Padded by hand: a format's width is limited, and names come from a file.
        let padding = |column: usize| " ".repeat(widths[column] - line[column].chars().count());
        write!(f, "{}{}", line[0], padding(0))?;
        (1..N).try_for_each(|column| write!(f, "  {}{}", padding(column), line[column]))?;
        writeln!(f)?;
    }
    Ok(())
}
