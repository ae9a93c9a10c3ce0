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
use crate::work::{FACTORIZATIONS, Work};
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

pub fn many_workers(settings: &Settings) -> Result<Table> {
    let mut table = Table::new(
        "More workers (modelled)",
        "Speed-ups over one worker, simulated from one recording on one thread, with tasks cut for \
         that many workers. Memory bandwidth and contention are not modelled. The ratio is the \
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
    let (n, window) = (settings.order(8192), NonZeroUsize::try_from(DEFAULT_WINDOW)?);
    for operation in FACTORIZATIONS {
        let mut work = Work::new(operation, (n, n));
        // Otherwise the first recording alone would pay for fresh pages.
        work.time(&settings.runtime)?;
        for workers in [16, 64] {
            let (host, recorder) = (
                host::Builder::new().threads(1).window(window.get()).build_backend(),
                Recorder::new(),
            );
            work.time(&Runtime::new(Understudy { host, workers }).recording(&recorder))?;
            let record = recorder.take();
            let replay = Replay::new(&record, workers.try_into()?, window);
            let cells = json!([
                record.tasks.len().to_string(),
                replay.work / 1e6,
                replay.submission / 1e6,
                replay.critical_time / 1e6,
                replay.speedup(),
                replay.speedup_at(replay.without_window),
                replay.speedup_at(replay.without_submission),
                replay.limit().to_string(),
                replay.critical_shares(),
            ]);
            let case = format!("{operation} {n} on {workers}");
            table.push(case, cells, replay.speedup() / workers as f64, Target::None);
        }
        work.check()?;
    }
    Ok(table)
}
