//! Facts that follow from a record, which several views of it need.

use std::collections::BTreeMap;
use std::ops::Range;

use tilerun_runtime::record::{Record, Run, TaskRecord};

/// The tasks that ran, with their positions.
pub(crate) fn runs(record: &Record) -> impl Iterator<Item = (usize, &TaskRecord, Run)> {
    record.tasks.iter().enumerate().filter_map(|(at, task)| Some((at, task, task.run?)))
}

pub(crate) fn duration(task: &TaskRecord) -> u64 {
    task.run.map_or(0, |run| run.end - run.start)
}

/// From the first start of a task or transfer to the last end.
pub(crate) fn extent(record: &Record) -> Range<u64> {
    let tasks = runs(record).map(|(_, _, run)| run.start..run.end);
    let transfers = record.transfers.iter().map(|transfer| transfer.start..transfer.end);
    tasks.chain(transfers).reduce(|a, b| a.start.min(b.start)..a.end.max(b.end)).unwrap_or(0..0)
}

/// Each time at which the number of tasks that are ready and not yet running changes, with the
/// new number.
pub(crate) fn ready_counts(record: &Record) -> Vec<(u64, i64)> {
    let mut changes = BTreeMap::<u64, i64>::new();
    for (_, task, run) in runs(record) {
        let ends = task.predecessors.iter().filter_map(|&at| Some(record.tasks[at].run?.end));
        *changes.entry(ends.fold(task.submitted, u64::max).min(run.start)).or_default() += 1;
        *changes.entry(run.start).or_default() -= 1;
    }
    let mut count = 0;
    let running_total = |(time, change)| {
        count += change;
        (time, count)
    };
    changes.into_iter().filter(|&(_, change)| change != 0).map(running_total).collect()
}

/// The kinds of task, in the order in which they first appear.
pub(crate) struct Kinds<'a> {
    pub(crate) names: Vec<&'a str>,
    positions: BTreeMap<&'a str, usize>,
}

impl<'a> Kinds<'a> {
    pub(crate) fn of(record: &'a Record) -> Self {
        let (mut names, mut positions) = (Vec::new(), BTreeMap::new());
        for task in &record.tasks {
            positions.entry(task.kind.as_str()).or_insert_with(|| {
                names.push(task.kind.as_str());
                names.len() - 1
            });
        }
        Self { names, positions }
    }

    pub(crate) fn position(&self, kind: &str) -> usize {
        self.positions[kind]
    }

    pub(crate) fn colour(&self, kind: &str) -> &'static str {
        /// Light enough for black text, and neighbours differ in both hue and brightness.
        const PALETTE: [&str; 10] = [
            "#b8c2cc", "#e8684a", "#5b9bd5", "#f6c344", "#58b98b", "#b48ad6", "#7fd6e0", "#f2a0bd",
            "#c49a6c", "#b5d56a",
        ];
        PALETTE[self.position(kind) % PALETTE.len()]
    }
}
