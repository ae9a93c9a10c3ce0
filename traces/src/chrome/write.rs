//! From a record to a trace.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::io::{self, BufWriter, Write};

use serde::Serialize;
use serde_json::json;
use tilerun_runtime::record::{Record, TaskRecord};

use super::{FORMAT, FORMAT_VERSION, Header, TaskArgs, TrackEntry, TransferArgs};
use crate::schedule::{ready_counts, runs};
use crate::text::{clock_name, task_name};

/// Arrows into one task, from the predecessors that ended last. A task can have hundreds, which
/// would hide the schedule and make up most of the file; its `args` list them all.
const ARROWS: usize = 3;

/// A thread of a process, in the format's terms.
#[derive(Clone, Copy, Default, Serialize)]
struct Row {
    pid: usize,
    tid: usize,
}

impl Row {
    /// Viewers cannot show events that overlap on one row, so a track may take several lanes.
    /// Numbers start from 1, since some viewers reserve 0 for the kernel.
    fn of(record: &Record, track: usize, lane: usize) -> Self {
        Self {
            pid: record.tracks[track].rank.saturating_add(1),
            tid: 1 + track + lane * record.tracks.len(),
        }
    }
}

#[derive(Serialize)]
struct Event<'a, A> {
    ph: &'a str,
    cat: &'a str,
    name: &'a str,
    #[serde(flatten)]
    row: Row,
    ts: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    dur: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    id: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    bp: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    args: Option<A>,
}

impl<'a, A> Event<'a, A> {
    fn new(ph: &'a str, cat: &'a str, name: &'a str, row: Row, time: u64, args: Option<A>) -> Self {
        Self { ph, cat, name, row, ts: microseconds(time), dur: None, id: None, bp: None, args }
    }

    fn slice(cat: &'a str, name: &'a str, slice: Slice, args: A) -> Self {
        let dur = Some(microseconds(slice.end - slice.start));
        Self { dur, ..Self::new("X", cat, name, slice.row, slice.start, Some(args)) }
    }
}

#[derive(Clone, Copy, Default)]
struct Slice {
    row: Row,
    start: u64,
    end: u64,
}

fn microseconds(nanoseconds: u64) -> f64 {
    nanoseconds as f64 / 1e3
}

struct Trace<'a, W: Write> {
    record: &'a Record,
    out: BufWriter<W>,
    events: usize,
}

/// Writes `record` as a Chrome trace: a process for each rank, a row for each track, an event for
/// each task and transfer, arrows for dependencies, marks for steals, and the count of ready tasks.
pub fn write_chrome(out: impl Write, record: &Record) -> io::Result<()> {
    let tracks = record.tracks.iter();
    let header = Header {
        format: FORMAT.to_owned(),
        version: FORMAT_VERSION,
        backend: record.backend.clone(),
        policy: record.policy.clone(),
        clock: clock_name(record.clock).to_owned(),
        tasks: record.tasks.len(),
        transfers: record.transfers.len(),
        tracks: tracks
            .map(|track| TrackEntry {
                process: track.rank,
                name: track.name.clone(),
                computes: track.computes,
                auxiliary: track.auxiliary,
            })
            .collect(),
    };
    let mut trace = Trace { record, out: BufWriter::new(out), events: 0 };
    let header = serde_json::to_string(&header)?;
    write!(trace.out, r#"{{"displayTimeUnit":"ns","otherData":{header},"traceEvents":["#)?;
    trace.names()?;
    trace.tasks()?;
    trace.dependencies()?;
    trace.transfers()?;
    trace.ready_counts()?;
    trace.out.write_all(b"\n]}\n")?;
    trace.out.flush()
}

impl<W: Write> Trace<'_, W> {
    fn emit(&mut self, event: Event<'_, impl Serialize>) -> io::Result<()> {
        self.out.write_all(if self.events == 0 { b"\n" } else { b",\n" })?;
        self.events += 1;
        Ok(serde_json::to_writer(&mut self.out, &event)?)
    }

    fn metadata(&mut self, name: &str, row: Row, args: serde_json::Value) -> io::Result<()> {
        self.emit(Event::new("M", "__metadata", name, row, 0, Some(args)))
    }

    fn name_lane(&mut self, track: usize, lane: usize) -> io::Result<()> {
        let (row, name) = (Row::of(self.record, track, lane), &self.record.tracks[track].name);
        let name = if lane == 0 { name.clone() } else { format!("{name} +{lane}") };
        self.metadata("thread_name", row, json!({ "name": name }))?;
        self.metadata("thread_sort_index", row, json!({ "sort_index": track }))
    }

    fn names(&mut self) -> io::Result<()> {
        let record = self.record;
        let mut named = BTreeSet::new();
        for (at, track) in record.tracks.iter().enumerate() {
            if named.insert(track.rank) {
                let name = format!(
                    "{} rank {} ({} time)",
                    record.backend,
                    track.rank,
                    clock_name(record.clock)
                );
                self.metadata("process_name", Row::of(record, at, 0), json!({ "name": name }))?;
            }
            self.name_lane(at, 0)?;
        }
        Ok(())
    }

    fn slice_of(&self, task: &TaskRecord) -> Option<Slice> {
        task.run.map(|run| Slice {
            row: Row::of(self.record, run.track, 0),
            start: run.start,
            end: run.end,
        })
    }

    fn tasks(&mut self) -> io::Result<()> {
        for (id, task) in self.record.tasks.iter().enumerate() {
            let (name, stolen) = (task_name(task), task.run.is_some_and(|run| run.stolen));
            let args = TaskArgs {
                id,
                kind: task.kind.clone(),
                indices: task.indices.clone(),
                priority: task.priority,
                flops: if task.cost.is_finite() { task.cost } else { 0.0 },
                scope: task.scope,
                submitted_ns: task.submitted,
                predecessors: task.predecessors.clone(),
                previous_writer: task.previous_writer,
                track: task.run.map(|run| run.track),
                stolen,
            };
            let Some(slice) = self.slice_of(task) else {
                let row = Row::of(self.record, 0, 0);
                self.emit(Event::new("i", "cancelled", &name, row, task.submitted, Some(args)))?;
                continue;
            };
            self.emit(Event::slice("task", &name, slice, args))?;
            if stolen {
                self.emit(Event::new("i", "steal", "steal", slice.row, slice.start, None::<()>))?;
            }
        }
        Ok(())
    }

    /// A viewer ties each end of an arrow to the slice that contains it, so both are midpoints.
    fn arrow(&mut self, name: &str, from: Slice, to: Slice) -> io::Result<()> {
        let id = Some(self.events);
        let end = |ph, slice: Slice| {
            Event::new(ph, name, name, slice.row, slice.start.midpoint(slice.end), None::<()>)
        };
        self.emit(Event { id, ..end("s", from) })?;
        self.emit(Event { id, bp: Some("e"), ..end("f", to) })
    }

    fn dependencies(&mut self) -> io::Result<()> {
        let record = self.record;
        for (_, task, _) in runs(record) {
            let mut sources: Vec<Slice> = task
                .predecessors
                .iter()
                .filter_map(|&at| self.slice_of(&record.tasks[at]))
                .collect();
            sources.sort_by_key(|source| Reverse(source.end));
            let target = self.slice_of(task).unwrap_or_default();
            sources
                .into_iter()
                .take(ARROWS)
                .try_for_each(|source| self.arrow("dependency", source, target))?;
        }
        Ok(())
    }

    /// Gives each transfer the first lane of its track that is free when it starts.
    fn lay_out_transfers(&mut self) -> io::Result<Vec<Slice>> {
        let record = self.record;
        let mut by_start: Vec<_> = record.transfers.iter().enumerate().collect();
        by_start.sort_by_key(|(_, transfer)| transfer.start);
        // A track that computes keeps its first lane for tasks.
        let first_lane = |computes| vec![if computes { u64::MAX } else { 0 }];
        let mut free_from: Vec<_> =
            record.tracks.iter().map(|track| first_lane(track.computes)).collect();
        let mut slices = vec![Slice::default(); by_start.len()];
        for (at, transfer) in by_start {
            let lanes = &mut free_from[transfer.track];
            let lane = lanes.iter().position(|&free| free <= transfer.start).unwrap_or(lanes.len());
            if lane == lanes.len() {
                lanes.push(0);
                self.name_lane(transfer.track, lane)?;
            }
            lanes[lane] = transfer.end;
            slices[at] = Slice {
                row: Row::of(record, transfer.track, lane),
                start: transfer.start,
                end: transfer.end,
            };
        }
        Ok(slices)
    }

    fn transfers(&mut self) -> io::Result<()> {
        let slices = self.lay_out_transfers()?;
        for (id, transfer) in self.record.transfers.iter().enumerate() {
            let args = TransferArgs {
                id,
                track: transfer.track,
                bytes: transfer.bytes,
                source: transfer.source,
            };
            self.emit(Event::slice("transfer", &transfer.name, slices[id], args))?;
            if let Some(source) = transfer.source {
                // A receive may be posted long before its send, and an arrow cannot point back.
                let (from, to) = (slices[source], slices[id]);
                let late = Slice { start: to.start.max(from.start).min(to.end), ..to };
                self.arrow(
                    "message",
                    Slice { end: from.end.min(to.end).max(from.start), ..from },
                    late,
                )?;
            }
        }
        Ok(())
    }

    fn ready_counts(&mut self) -> io::Result<()> {
        for (time, count) in ready_counts(self.record) {
            let row = Row::of(self.record, 0, 0);
            self.emit(Event::new(
                "C",
                "ready",
                "ready",
                row,
                time,
                Some(json!({ "tasks": count })),
            ))?;
        }
        Ok(())
    }
}
