//! From a trace back to its record, trusting nothing in the file.

use std::borrow::Cow;
use std::io::{self, Read};

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::value::RawValue;
use tilerun_runtime::record::{Clock, Record, Run, TaskRecord, Track, Transfer};

use super::{FORMAT, FORMAT_VERSION, Header, TaskArgs, TransferArgs};
use crate::text::clock_name;

/// Why a trace could not be read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReadError {
    /// The reader failed.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The input is not JSON in the shape of a trace. The message has the line and column.
    #[error("not a Chrome trace: {0}")]
    Syntax(String),
    /// The input is a trace from another program.
    #[error("not a trace that tilerun wrote: `otherData.format` is not \"tilerun\"")]
    Foreign,
    /// The trace has a format version that this one does not read.
    #[error("the trace has format version {0}, and this tilerun reads version {FORMAT_VERSION}")]
    Version(u32),
    /// The trace contradicts itself.
    #[error("the trace is damaged: {0}")]
    Damaged(String),
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", expecting = "an object with `traceEvents`")]
struct File<'a> {
    #[serde(borrow)]
    other_data: Option<&'a RawValue>,
    #[serde(borrow)]
    trace_events: Vec<&'a RawValue>,
}

/// The part of the header that no version may change.
#[derive(Deserialize)]
struct Signature {
    format: String,
    version: u32,
}

#[derive(Deserialize)]
struct Event<'a> {
    #[serde(borrow, default)]
    cat: Cow<'a, str>,
    #[serde(borrow, default)]
    name: Cow<'a, str>,
    ts: Option<f64>,
    dur: Option<f64>,
    #[serde(borrow)]
    args: Option<&'a RawValue>,
}

/// Reads a trace that [`write_chrome`](super::write_chrome) wrote. Its events may have been
/// reordered, and others added. All of `input` is held in memory, so limit one that may be endless.
pub fn read_chrome(mut input: impl Read) -> Result<Record, ReadError> {
    let mut bytes = Vec::new();
    input.read_to_end(&mut bytes)?;
    // The format also allows a bare list of events, which other programs write.
    if bytes.trim_ascii_start().starts_with(b"[") {
        return Err(ReadError::Foreign);
    }
    let file: File<'_> =
        serde_json::from_slice(&bytes).map_err(|error| ReadError::Syntax(error.to_string()))?;
    let header = file.other_data.ok_or(ReadError::Foreign)?.get();
    match serde_json::from_str::<Signature>(header).ok().filter(|found| found.format == FORMAT) {
        None => Err(ReadError::Foreign),
        Some(Signature { version, .. }) if version != FORMAT_VERSION => {
            Err(ReadError::Version(version))
        }
        Some(_) => assemble(header, &file.trace_events).map_err(ReadError::Damaged),
    }
}

fn assemble(header: &str, events: &[&RawValue]) -> Result<Record, String> {
    let header: Header =
        serde_json::from_str(header).map_err(|error| format!("`otherData`: {error}"))?;
    let (mut tasks, mut transfers) = (Vec::new(), Vec::new());
    for (position, event) in events.iter().enumerate() {
        let mut read = || {
            let event: Event<'_> =
                serde_json::from_str(event.get()).map_err(|error| error.to_string())?;
            match &*event.cat {
                "task" | "cancelled" => tasks.push(event.task(&header)?),
                "transfer" => transfers.push(event.transfer(&header)?),
                _ => {}
            }
            Ok(())
        };
        read().map_err(|why: String| format!("event {position}: {why}"))?;
    }

    let mut record = Record::default();
    record.tasks = in_order("task", tasks, header.tasks)?;
    // Otherwise the order of scopes and that of dependencies could form a cycle.
    if !record.tasks.is_sorted_by_key(|task| task.scope) {
        return Err("its tasks are not in the order of their scopes".to_owned());
    }
    record.transfers = in_order("transfer", transfers, header.transfers)?;
    let clock =
        [Clock::Wall, Clock::Modelled].into_iter().find(|&clock| clock_name(clock) == header.clock);
    record.clock = clock.ok_or_else(|| format!("unknown clock {:?}", header.clock))?;
    (record.backend, record.policy) = (header.backend, header.policy);
    for entry in header.tracks {
        let track = match (entry.computes, entry.auxiliary) {
            (true, true) => Track::auxiliary,
            (true, false) => Track::worker,
            (false, _) => Track::channel,
        };
        record.tracks.push(track(entry.process, entry.name));
    }
    Ok(record)
}

/// The items by id, which must be each of `0..count` once.
fn in_order<T>(what: &str, mut items: Vec<(usize, T)>, count: usize) -> Result<Vec<T>, String> {
    items.sort_by_key(|&(id, _)| id);
    match items.iter().enumerate().find(|(position, (id, _))| position != id) {
        Some((position, &(id, _))) if id < position => Err(format!("{what} {id} appears twice")),
        Some((position, _)) => Err(format!("{what} {position} is missing")),
        None if items.len() != count => Err(format!("it has {} of {count} {what}s", items.len())),
        None => Ok(items.into_iter().map(|(_, item)| item).collect()),
    }
}

fn below(what: &str, position: usize, bound: usize) -> Result<usize, String> {
    if position < bound {
        Ok(position)
    } else {
        Err(format!("{what} {position} is not below {bound}"))
    }
}

impl Event<'_> {
    fn args<A: DeserializeOwned>(&self) -> Result<A, String> {
        serde_json::from_str(self.args.ok_or("no `args`")?.get())
            .map_err(|error| format!("`args`: {error}"))
    }

    /// The start and the end.
    fn time(&self) -> Result<(u64, u64), String> {
        /// Beyond this, which is 104 days, a float no longer counts single nanoseconds.
        const LONGEST: f64 = (1_u64 << 53) as f64;
        let nanoseconds = |name, microseconds: Option<f64>| {
            let time = microseconds
                .map(|time| (time * 1e3).round())
                .filter(|time| (0.0..LONGEST).contains(time));
            time.map(|time| time as u64)
                .ok_or(format!("`{name}` is missing, negative or too large"))
        };
        let start = nanoseconds("ts", self.ts)?;
        Ok((start, start + nanoseconds("dur", self.dur)?))
    }

    fn task(&self, header: &Header) -> Result<(usize, TaskRecord), String> {
        let args: TaskArgs = self.args()?;
        for &earlier in args.predecessors.iter().chain(&args.previous_writer) {
            below("predecessor", earlier, args.id)?;
        }
        let mut task = TaskRecord::default();
        // Even a cancelled task needs a track to be shown on.
        let track = below("track", args.track.unwrap_or(0), header.tracks.len())?;
        if args.track.is_some() {
            let mut run = Run::default();
            (run.start, run.end) = self.time()?;
            (run.track, run.stolen) = (track, args.stolen);
            task.run = Some(run);
        }
        (task.kind, task.indices, task.priority, task.cost) =
            (args.kind, args.indices, args.priority, args.flops);
        (task.scope, task.submitted) = (args.scope, args.submitted_ns);
        (task.predecessors, task.previous_writer) = (args.predecessors, args.previous_writer);
        Ok((args.id, task))
    }

    fn transfer(&self, header: &Header) -> Result<(usize, Transfer), String> {
        let (args, (start, end)): (TransferArgs, _) = (self.args()?, self.time()?);
        let track = below("track", args.track, header.tracks.len())?;
        let mut transfer = Transfer::new(&*self.name, track, start, end, args.bytes);
        transfer.source =
            args.source.map(|source| below("source", source, header.transfers)).transpose()?;
        Ok((args.id, transfer))
    }
}
