//! The large factorizations on more workers than this machine has: recorded here, and simulated.

use std::num::NonZeroUsize;

use serde_json::json;
use tilerun::Runtime;
use tilerun::host::{self, DEFAULT_WINDOW};
use tilerun::runtime::{Error, Recorder};
use tilerun_host_backend::Host;
use tilerun_runtime::backend::{Backend, Graph, Session};
use tilerun_traces::Replay;

use crate::table::{Table, Target};
use crate::work::{FACTORIZATIONS, Operation, Work};
use crate::{Result, Settings};

/// One thread that claims to be many, so that the algorithms cut their tasks as they would for
/// many, and no task's time includes a wait for a core.
struct Understudy {
    host: Host,
    workers: usize,
}

impl Backend for Understudy {
    fn name(&self) -> &'static str {
        self.host.name()
    }

    fn policy_name(&self) -> &str {
        self.host.policy_name()
    }

    fn workers(&self) -> usize {
        self.workers
    }

    fn grain(&self) -> usize {
        self.host.grain()
    }

    fn open(
        &self,
        scope: &mut dyn FnMut(&mut Graph, &mut dyn Session),
    ) -> std::result::Result<(), Error> {
        self.host.open(scope)
    }
}

/// The recordings of each case, after one that pays for fresh pages.
const RECORDINGS: usize = 3;

pub fn many_workers(settings: &Settings) -> Result<Table> {
    let mut table = Table::new(
        "More workers (modelled)",
        "Speed-ups over one worker, simulated from the median times of three recordings on one thread, \
         with tasks cut for that many workers. Memory bandwidth and contention are not modelled. The ratio is the \
         speed-up per worker.",
        &[
            "tasks",
            "work, ms",
            "submission, ms",
            "critical path, ms",
            "speed-up",
            "with no window",
            "and free submission",
            "limit",
            "on the critical path",
        ],
    );
    let window = NonZeroUsize::try_from(DEFAULT_WINDOW)?;
    for (n, workers, least) in [(4096, 16, None), (4096, 64, Some(40.0)), (8192, 64, Some(58.0))] {
        for operation in
            FACTORIZATIONS.into_iter().chain([Operation::Tournament, Operation::TileQr])
        {
            let n = settings.order(n);
            let (mut work, recorder) = (Work::new(operation, (n, n)), Recorder::new());
            let host = host::Builder::new().threads(1).window(window.get()).build_backend();
            let runtime = Runtime::new(Understudy { host, workers }).recording(&recorder);
            let records = (0..=RECORDINGS).map(|_| work.time(&runtime).map(|_| recorder.take()));
            let records = records.collect::<Result<Vec<_>>>()?;
            work.check()?;
            let replay = Replay::typical(&records[1..], workers.try_into()?, window);
            let replay = replay.ok_or("the recordings have different tasks")?;
            let cells = json!([
                records[0].tasks.len().to_string(),
                replay.work / 1e6,
                replay.submission / 1e6,
                replay.critical_time / 1e6,
                replay.speedup(),
                replay.speedup_at(replay.without_window),
                replay.speedup_at(replay.without_submission),
                replay.limit().to_string(),
                replay.critical_shares(),
            ]);
            let target =
                least.map_or(Target::None, |least| Target::AtLeast(least / workers as f64));
            let case = format!("{operation} {n} on {workers}");
            table.push(case, cells, replay.speedup() / workers as f64, target);
        }
    }
    Ok(table)
}
