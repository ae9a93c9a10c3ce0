//! What each task cost the thread that submitted it, from the gaps between submissions.

use tilerun_runtime::record::{Record, TaskRecord};

/// The thread that opens a scope is its first worker.
const SUBMITTER: usize = 0;

/// The nanoseconds for each task. The first of a scope has no gap before it, and costs nothing.
pub(super) fn costs(record: &Record) -> Vec<u64> {
    record.tasks.chunk_by(|a, b| a.scope == b.scope).flat_map(scope_costs).collect()
}

fn scope_costs(tasks: &[TaskRecord]) -> Vec<u64> {
    let gaps = tasks.windows(2).map(|pair| pair[1].submitted.saturating_sub(pair[0].submitted));
    let mut costs: Vec<u64> = std::iter::once(0).chain(gaps).collect();
    let mut interrupted = Vec::new();
    for run in tasks.iter().filter_map(|task| task.run).filter(|run| run.track == SUBMITTER) {
        let next = tasks.partition_point(|task| task.submitted <= run.start);
        if let Some(cost) = costs.get_mut(next) {
            *cost = cost.saturating_sub(run.end - run.start);
            interrupted.push(next);
        }
    }
    // A thread that stopped to run tasks may have waited too, so such a gap is no measurement.
    let median = *costs.clone().select_nth_unstable(tasks.len() / 2).1;
    for at in interrupted {
        costs[at] = costs[at].min(median);
    }
    costs
}
