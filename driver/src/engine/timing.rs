//! Measuring a computation, and showing its progress.

use super::mpi::{Ranks, Sent};
use super::opencl::{Device, Offloaded};
use super::spe::{Model, Modelled};
use super::state::Engine;
use crate::io::console;
use crate::io::report::Report;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};
use tilerun::runtime::record::Record;

/// How often the progress bar moves.
const TICK: Duration = Duration::from_millis(100);

/// The measure of one computation.
pub struct Timing {
    pub seconds: f64,
    /// The textbook's count for the problem, whatever the algorithm did.
    pub flops: f64,
    pub tasks: u64,
    pub schedule: Record,
    pub model: Option<Modelled>,
    sent: Option<Sent>,
    offloaded: Option<Offloaded>,
}

impl Engine {
    /// Times `work`, which is expected to take `flops`, and shows its progress as `label`.
    pub fn measure<R, E>(
        &self,
        label: &str,
        flops: f64,
        work: impl FnOnce() -> Result<R, E>,
    ) -> Result<(R, Timing), E> {
        // Loading and checking are no part of the schedule.
        self.recorder.take();
        self.model.as_ref().map(Model::take);
        self.device.as_ref().map(Device::take);
        let sent = || self.ranks.as_ref().map(Ranks::sent);
        let sent_before = sent();
        let (recorder, tasks_before, flops_before) =
            (&self.recorder, self.recorder.tasks(), self.recorder.flops());
        let (result, seconds) = std::thread::scope(|scope| {
            let (_running, ended) = mpsc::channel::<()>();
            let share = flops / self.runtime.ranks() as f64;
            if console::shows_progress() && flops > 0.0 {
                scope.spawn(move || {
                    while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                        console::progress(
                            label,
                            ((recorder.flops() - flops_before) / share).min(0.99),
                        );
                    }
                    console::end_progress();
                });
            }
            let start = Instant::now();
            (work(), start.elapsed().as_secs_f64())
        });
        Ok((
            result?,
            Timing {
                seconds,
                flops,
                tasks: recorder.tasks() - tasks_before,
                schedule: recorder.take(),
                model: self.model.as_ref().map(Model::take),
                sent: sent().zip(sent_before).map(|(now, before)| now.since(before)),
                offloaded: self.device.as_ref().map(Device::take),
            },
        ))
    }
}

impl Timing {
    pub fn gflops(&self) -> f64 {
        self.flops / self.seconds / 1e9
    }

    /// The same for the making of a factor object; see [`Modelled::set_norm_apart`].
    pub fn of_factorization(mut self) -> Self {
        self.model.iter_mut().for_each(Modelled::set_norm_apart);
        self
    }

    pub fn describe(&self, report: &mut Report) {
        let Self { seconds, tasks, .. } = *self;
        report.line("time", format!("{seconds:.6} s, {:.1} Gflop/s, {tasks} tasks", self.gflops()));
        report.key("seconds", seconds).key("gflops", self.gflops()).key("tasks", tasks);
        self.model.iter().for_each(|model| model.describe(self.flops, report));
        self.sent.iter().for_each(|sent| sent.describe(report));
        self.offloaded.iter().for_each(|offloaded| offloaded.describe(report));
    }
}
