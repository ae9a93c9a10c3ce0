//! List scheduling behind one submitting thread, event by event.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use tilerun_runtime::backend::drained;
use tilerun_runtime::record::Record;

use crate::schedule::duration;

#[derive(Clone, Copy)]
pub(super) struct Machine {
    pub(super) workers: usize,
    pub(super) window: usize,
    pub(super) submits_freely: bool,
}

struct Job {
    submission: u64,
    duration: u64,
    priority: i32,
    predecessors: usize,
    /// Positions within the scope.
    successors: Vec<usize>,
}

/// The jobs of each scope.
pub(super) struct Program(Vec<Vec<Job>>);

impl Program {
    /// `costs` has the time to submit each task.
    pub(super) fn new(record: &Record, costs: &[u64]) -> Self {
        let (mut scopes, mut first) = (Vec::new(), 0);
        for tasks in record.tasks.chunk_by(|a, b| a.scope == b.scope) {
            let mut jobs: Vec<Job> = Vec::with_capacity(tasks.len());
            for (at, task) in tasks.iter().enumerate() {
                let before =
                    task.predecessors.iter().filter_map(|before| before.checked_sub(first));
                before.clone().for_each(|before| jobs[before].successors.push(at));
                jobs.push(Job {
                    submission: costs[first + at],
                    duration: duration(task),
                    priority: task.priority,
                    predecessors: before.count(),
                    successors: Vec::new(),
                });
            }
            first += tasks.len();
            scopes.push(jobs);
        }
        Self(scopes)
    }

    pub(super) fn makespan(&self, machine: Machine) -> f64 {
        self.0.iter().map(|jobs| Simulation::new(jobs, machine).run() as f64).sum()
    }
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Event {
    Finished { job: usize, by_submitter: bool },
    Submitted,
}

struct Simulation<'a> {
    jobs: &'a [Job],
    machine: Machine,
    now: u64,
    events: BinaryHeap<Reverse<(u64, Event)>>,
    /// What each job still waits for: its predecessors, and its own submission.
    waits: Vec<usize>,
    ready: BinaryHeap<(i32, Reverse<usize>)>,
    submitted: usize,
    in_flight: usize,
    draining: bool,
    submitter_is_idle: bool,
    idle_others: usize,
}

impl<'a> Simulation<'a> {
    fn new(jobs: &'a [Job], machine: Machine) -> Self {
        Self {
            jobs,
            machine,
            now: 0,
            events: BinaryHeap::new(),
            waits: jobs.iter().map(|job| job.predecessors + 1).collect(),
            ready: BinaryHeap::new(),
            submitted: 0,
            in_flight: 0,
            draining: false,
            submitter_is_idle: true,
            idle_others: machine.workers - 1,
        }
    }

    fn run(mut self) -> u64 {
        loop {
            self.submit();
            // Workers choose only when all that happens at this moment is known.
            if self.events.peek().is_none_or(|Reverse((time, _))| *time > self.now) {
                self.start_jobs();
            }
            let Some(Reverse((time, event))) = self.events.pop() else { return self.now };
            self.now = time;
            self.handle(event);
        }
    }

    fn submit(&mut self) {
        let next = self.jobs.get(self.submitted);
        if let Some(job) = next.filter(|_| self.submitter_is_idle && !self.draining) {
            self.submitter_is_idle = false;
            let cost = if self.machine.submits_freely { 0 } else { job.submission };
            self.schedule(cost, Event::Submitted);
        }
    }

    fn start_jobs(&mut self) {
        while (self.idle_others > 0 || self.submitter_is_idle)
            && let Some((_, Reverse(job))) = self.ready.pop()
        {
            let by_submitter = self.idle_others == 0;
            if by_submitter {
                self.submitter_is_idle = false;
            } else {
                self.idle_others -= 1;
            }
            self.schedule(self.jobs[job].duration, Event::Finished { job, by_submitter });
        }
    }

    fn handle(&mut self, event: Event) {
        let window = self.machine.window;
        match event {
            Event::Submitted => {
                self.release(self.submitted);
                self.submitted += 1;
                self.in_flight += 1;
                self.draining = self.in_flight >= window;
                self.submitter_is_idle = true;
            }
            Event::Finished { job, by_submitter } => {
                self.jobs[job].successors.iter().for_each(|&successor| self.release(successor));
                self.in_flight -= 1;
                self.draining &= self.in_flight > drained(window);
                self.submitter_is_idle |= by_submitter;
                self.idle_others += usize::from(!by_submitter);
            }
        }
    }

    fn release(&mut self, job: usize) {
        self.waits[job] -= 1;
        if self.waits[job] == 0 {
            self.ready.push((self.jobs[job].priority, Reverse(job)));
        }
    }

    fn schedule(&mut self, delay: u64, event: Event) {
        self.events.push(Reverse((self.now.saturating_add(delay), event)));
    }
}
