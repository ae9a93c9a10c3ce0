//! The state that every processor of one simulation reaches.

use tilerun_runtime::backend::Task;

use crate::clock::Clock;
use crate::hardware::bus::Bus;
use crate::job_id::{JobId, id_of};
use crate::jobs::{Jobs, Site};
use crate::ledger::{Ledger, Released};
use crate::programs::Library;
use crate::time::{Nanos, seconds};
use crate::trace::Trace;
use crate::{Machine, Report};

pub(crate) struct World<'a> {
    pub(crate) machine: &'a Machine,
    pub(crate) clock: Clock,
    pub(crate) bus: Bus,
    pub(crate) jobs: Jobs,
    pub(crate) ledger: Ledger,
    pub(crate) library: Library,
    pub(crate) report: Report,
    /// `None` unless the scope is recorded.
    pub(crate) trace: Option<Trace>,
    /// How many jobs that the PPE schedules have yet to reach an SPE's queue.
    pub(crate) undelivered: usize,
}

impl<'a> World<'a> {
    pub(crate) fn new(machine: &'a Machine, spes: usize) -> Self {
        Self {
            machine,
            clock: Clock::default(),
            bus: Bus::new(machine, spes.div_ceil(machine.spes_per_chip)),
            jobs: Jobs::default(),
            ledger: Ledger::default(),
            library: Library::default(),
            report: Report::default(),
            trace: None,
            undelivered: 0,
        }
    }

    /// Counts and records a task that starts now, and returns for how long it holds its processor.
    pub(crate) fn begin(&mut self, task: &Task) -> Nanos {
        let (now, duration) = (self.clock.now(), self.count(task));
        self.record(task, now..now.saturating_add(duration));
        duration
    }

    /// Adds a task to the report, and returns its time on the clock.
    pub(crate) fn count(&mut self, task: &Task) -> Nanos {
        let (job, report) = (&self.jobs[id_of(task)], &mut self.report);
        let mut duration = job.duration;
        report.flops += task.cost();
        match job.site {
            Site::Apart => report.conversion_seconds += seconds(std::mem::take(&mut duration)),
            Site::Ppe => {
                report.ppe_seconds += seconds(duration);
                report.ppe_tasks += 1;
            }
            _ => {
                report.spe_seconds += seconds(duration);
                report.spe_tasks += 1;
            }
        }
        duration
    }

    pub(crate) fn record(&mut self, task: &Task, time: std::ops::Range<Nanos>) {
        if let Some(trace) = &mut self.trace {
            let site = self.jobs[id_of(task)].site;
            trace.task(task, site.spe(), time, matches!(site, Site::Sent { stolen: true, .. }));
        }
    }

    /// Makes the end of a job known to all; `by` is the SPE that ran it.
    pub(crate) fn announce(&mut self, id: JobId, by: Option<usize>) {
        let job = self.jobs.remove(id);
        job.outputs.iter().for_each(|output| self.ledger.announce(output));
        self.ledger.woken_tasks.extend(job.released.into_iter().map(|task| Released { task, by }));
    }
}
