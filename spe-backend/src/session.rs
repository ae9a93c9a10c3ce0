//! The simulation of one scope: who handles each task and each event.
//!
//! The program is itself part of the model. `submit` lets modelled time pass until the PPE is free
//! to insert the task, so the scheduler never sees a task that it has not paid for.

use tilerun_runtime::backend::{
    Done, Draft, Failure, Goal, Graph, Queue, Ready, Role, Session, Worker,
};
use tilerun_runtime::{Error, OutOfMemory};

use crate::clock::Event;
use crate::dispatcher::Dispatcher;
use crate::job_id::id_of;
use crate::jobs::Site;
use crate::ledger::Released;
use crate::placement::Placement;
use crate::spe::Spe;
use crate::time::{Nanos, seconds};
use crate::trace::Trace;
use crate::world::World;
use crate::{Builder, Report};

/// The most tasks in flight: one step of a QR factorization of order 4096. With more, their records
/// fall out of the host's caches, and the model runs more slowly.
const WINDOW: usize = 4096;

pub(crate) struct Simulation<'a> {
    settings: &'a Builder,
    placement: Placement<'a>,
    world: World<'a>,
    spes: Vec<Spe>,
    dispatcher: Dispatcher<'a>,
    /// The PPE's second thread, which runs the tasks that no SPE can.
    ppe: Worker,
    ppe_queue: Queue,
    ppe_running: Option<Done>,
}

impl<'a> Simulation<'a> {
    /// `graph` must have a worker for each SPE, and one more for the PPE.
    pub(crate) fn new(settings: &'a Builder, graph: &Graph) -> Result<Self, OutOfMemory> {
        let (machine, count) = (&settings.machine, settings.spes);
        Ok(Self {
            settings,
            placement: Placement::new(settings),
            world: World::new(machine, count),
            spes: (0..count).map(|spe| Spe::new(spe, settings, graph)).collect::<Result<_, _>>()?,
            dispatcher: Dispatcher::new(settings),
            ppe: graph.worker(count),
            ppe_queue: Queue::default(),
            ppe_running: None,
        })
    }

    pub(crate) fn report(&self) -> Report {
        let data_peak = self.spes.iter().map(|spe| spe.store.peak()).max().unwrap_or(0);
        Report {
            seconds: seconds(self.world.clock.now()),
            local_store_peak: self.settings.machine.reserve_kib * 1024 + data_peak,
            ..self.world.report
        }
    }

    /// Lets every processor do what it can without time passing.
    fn settle(&mut self, graph: &Graph) {
        loop {
            if let Some(released) = self.world.ledger.woken_tasks.pop_front() {
                self.route(released);
            } else if let Some(spe) = self.world.ledger.woken_spes.pop() {
                self.spes[spe].advance(graph, &mut self.world);
            } else {
                self.dispatcher.step(&mut self.spes, graph, &mut self.world);
                if self.world.ledger.woken_spes.is_empty() {
                    break;
                }
            }
        }
        if self.ppe_running.is_none()
            && let Some(task) = self.ppe_queue.pop()
        {
            let duration = self.begin_in_place(&task);
            self.ppe_running = Some(self.ppe.run(task));
            self.world.clock.after(duration, Event::PpeTaskEnd);
        }
    }

    /// Sends a released task on its way, once main memory is known to hold its operands.
    fn route(&mut self, released: Released) {
        let ledger = &mut self.world.ledger;
        if released.task.role() != Role::Work {
            return self.route_internal(released);
        }
        let job = &mut self.world.jobs[id_of(&released.task)];
        if let Some(spe) = job.site.spe() {
            job.ready = Some(released.task);
            return ledger.woken_spes.push(spe);
        }
        if let Some(missing) = job.uses.iter().find(|used| !ledger.has(used)) {
            return ledger.park_task(missing.data, released);
        }
        let Released { task, by } = released;
        match job.site {
            Site::Ppe => self.ppe_queue.push(self.settings.policy.rank(&task), task),
            Site::Apart => {
                self.begin_in_place(&task);
                self.end_in_place(self.ppe.run(task));
            }
            Site::Refused(misfit) if !self.ppe.is_cancelled(&task) => {
                self.end_in_place(self.ppe.fail(task, Error::Backend(misfit.into())));
            }
            Site::Refused(_) => self.end_in_place(self.ppe.cancel(task)),
            _ => self.dispatcher.enqueue(task, by, job.owner),
        }
    }

    /// A release or a wait. No write to its operand is submitted after it while it is in flight.
    fn route_internal(&mut self, released: Released) {
        let (ledger, data) = (&mut self.world.ledger, released.task.operands()[0].id());
        if !ledger.is_current(data) {
            return ledger.park_task(data, released);
        }
        if released.task.role() == Role::Release {
            self.spes.iter_mut().for_each(|spe| spe.store.forget(data));
        }
        self.ppe.finish(self.ppe.run(released.task), |task, _| {
            ledger.woken_tasks.push_back(Released { task, by: None });
        });
    }

    fn begin_in_place(&mut self, task: &Ready) -> Nanos {
        if self.ppe.is_cancelled(task) { 0 } else { self.world.begin(task) }
    }

    fn end_in_place(&mut self, task: Done) {
        let id = id_of(&task);
        let job = &mut self.world.jobs[id];
        job.outputs.extend(job.uses.iter().copied().filter(|used| used.mode.writes()));
        self.ppe.finish(task, |successor, _| job.released.push(successor));
        self.world.announce(id, None);
    }

    /// Handles the next event and its consequences. False if there is none.
    fn tick(&mut self, graph: &Graph) -> bool {
        let world = &mut self.world;
        let Some(event) = world.clock.tick() else { return false };
        match event {
            Event::Launch { spe } => self.spes[spe].launch(),
            Event::Command { spe, job } => self.spes[spe].inbound.write(job),
            Event::DmaEnd { spe, slot } => self.spes[spe].end_dma(slot, world),
            Event::StepEnd { spe } => self.spes[spe].end_step(world),
            Event::KernelEnd { spe } => self.spes[spe].end_kernel(graph, world),
            Event::Completion { spe } => self.dispatcher.notice_completion(spe),
            Event::Progress { spe, job } => world.announce(job, Some(spe)),
            Event::DispatcherFree => self.dispatcher.end_step(),
            Event::PpeTaskEnd => {
                let task = self.ppe_running.take().expect("only a running task ends");
                self.end_in_place(task);
            }
        }
        self.world.ledger.woken_spes.extend(event.spe());
        self.settle(graph);
        true
    }

    fn run_until(&mut self, graph: &mut Graph, reached: impl Fn(&Self, &mut Graph) -> bool) {
        while !reached(self, graph) {
            assert!(self.tick(graph), "the modelled machine has stopped with tasks in flight");
        }
    }
}

// SAFETY: a simulation serves only the graph that it was made with, inserts every draft at once,
// and adds no task in `close`. It runs only when called, and a wait finishes only after the puts of
// its data.
unsafe impl Session for Simulation<'_> {
    fn submit(&mut self, graph: &mut Graph, task: Draft) {
        if graph.log().is_some() {
            self.world.trace.get_or_insert_with(|| Trace::new(self.spes.len()));
        }
        if task.role() == Role::Work {
            let job = self.placement.job(&task, graph, &mut self.world);
            let site = job.site;
            self.run_until(graph, |this, _| {
                this.world.jobs.len() < WINDOW
                    && !(site == Site::AnySpe && this.dispatcher.is_busy())
            });
            self.world.jobs.push(job);
            if let Site::Bound { spe } = site {
                self.spes[spe].bind(id_of(&task), &mut self.world);
            } else if site == Site::AnySpe {
                self.world.undelivered += 1;
                self.dispatcher.charge(&mut self.world);
            }
        }
        let ready = graph.insert(task);
        self.world.ledger.woken_tasks.extend(ready.map(|task| Released { task, by: None }));
        self.settle(graph);
    }

    fn drive(&mut self, graph: &mut Graph, goal: Goal) {
        if goal == Goal::End {
            // The graph is done before the last write-backs are.
            while self.tick(graph) {}
        } else {
            self.run_until(graph, |_, graph| graph.has_reached(goal));
        }
    }

    fn close(&mut self, graph: &mut Graph, failure: Option<Failure>) -> Option<Failure> {
        if let Some(log) = graph.log() {
            self.world.trace.take().unwrap_or_else(|| Trace::new(self.spes.len())).write_to(log);
        }
        failure
    }
}
