//! The program of one SPE: take commands, fetch operands, compute, write back, report.
//!
//! An SPE has one thread, so it does all this between kernels. Only what it has already handed to
//! its DMA engine goes on meanwhile: transfers, and the report that is fenced behind a write-back.

use std::collections::VecDeque;

use smallvec::SmallVec;
use tilerun_runtime::OutOfMemory;
use tilerun_runtime::backend::{Done, Graph, Ready, Role, Worker};

use crate::Machine;
use crate::clock::Event;
use crate::hardware::dma::{Command, Direction, Tag};
use crate::hardware::mailbox::{INBOUND_WORDS, Mailbox, OUTBOUND_WORDS};
use crate::hardware::mfc::Mfc;
use crate::jobs::{JobId, Site, id_of};
use crate::ledger::Use;
use crate::store::Store;
use crate::world::World;

/// Double buffering: the task about to run and the one after it have room in the local store.
const STAGED: usize = 2;

pub(crate) struct Spe {
    index: usize,
    worker: Worker,
    pub(crate) store: Store,
    mfc: Mfc,
    pub(crate) inbound: Mailbox<INBOUND_WORDS>,
    pub(crate) outbound: Mailbox<OUTBOUND_WORDS>,
    /// The jobs bound to this SPE that it has yet to reach.
    bound: VecDeque<JobId>,
    /// Whether a launch is on its way, before which `bound` is not read.
    launching: bool,
    /// The jobs that it will run next, in order. The first `staged` have room reserved.
    queue: VecDeque<JobId>,
    staged: usize,
    running: Option<Running>,
    /// Jobs that have ended, each with the tag of a write-back that its report waits for.
    unreported: VecDeque<(JobId, Option<Tag>)>,
}

struct Running {
    task: Done,
    /// False if the task was cancelled, and so wrote nothing.
    ran: bool,
}

impl Spe {
    pub(crate) fn new(index: usize, machine: &Machine, graph: &Graph) -> Result<Self, OutOfMemory> {
        Ok(Self {
            index,
            worker: graph.worker(index),
            store: Store::new(machine.data_bytes())?,
            mfc: Mfc::new(index, index / machine.spes_per_chip, machine.data_bytes()),
            inbound: Mailbox::default(),
            outbound: Mailbox::default(),
            bound: VecDeque::new(),
            launching: false,
            queue: VecDeque::new(),
            staged: 0,
            running: None,
            unreported: VecDeque::new(),
        })
    }

    /// Adds a job to the SPE's static list. If the SPE had run out of work, the PPE launches it.
    pub(crate) fn bind(&mut self, id: JobId, world: &mut World) {
        if self.bound.is_empty() && self.queue.is_empty() && self.running.is_none() {
            self.launching = true;
            world.clock.after(world.machine.mailbox_latency(), Event::Launch { spe: self.index });
        }
        self.bound.push_back(id);
    }

    pub(crate) fn launch(&mut self) {
        self.launching = false;
    }

    /// Does whatever the SPE can do now.
    pub(crate) fn advance(&mut self, graph: &Graph, world: &mut World) {
        self.report(world);
        if self.running.is_some() {
            return;
        }
        self.stage(world);
        for position in 0..self.staged {
            self.fetch(self.queue[position], graph, world);
        }
        if self.staged > 0
            && self.has_operands(self.queue[0], world)
            && let Some(task) = world.jobs[self.queue[0]].ready.take()
        {
            self.queue.pop_front();
            self.staged -= 1;
            self.start(task, world);
        }
    }

    /// Takes new jobs, and reserves room for the first of them.
    fn stage(&mut self, world: &mut World) {
        while let Some(id) = self.inbound.read() {
            self.queue.push_back(id);
            world.undelivered -= 1;
        }
        // A bound job that is not ready could block one that it depends on, were that sent later.
        while let Some(&id) = self.bound.front()
            && !self.launching
            && self.queue.len() < STAGED
            && (world.undelivered == 0 || world.jobs[id].ready.is_some())
        {
            self.queue.extend(self.bound.pop_front());
        }
        while self.staged < self.queue.len().min(STAGED)
            && self.store.reserve(&world.jobs[self.queue[self.staged]].uses)
        {
            self.staged += 1;
        }
    }

    /// Starts a get for each operand of a staged job that is missing here and known to be in memory.
    fn fetch(&mut self, id: JobId, graph: &Graph, world: &mut World) {
        for position in 0..world.jobs[id].uses.len() {
            let used = world.jobs[id].uses[position];
            let line = self.store.line(used.data);
            if line.version == Some(used.version) {
                continue;
            }
            if !world.ledger.has(&used) {
                world.ledger.park_spe(used.data, self.index);
            } else if used.mode.reads() && line.transfer.is_none() {
                line.version = Some(used.version);
                let tag = self.mfc.next_tag();
                self.transfer(Direction::Get, tag, &used, graph, world);
            }
        }
    }

    fn has_operands(&mut self, id: JobId, world: &World) -> bool {
        world.jobs[id].uses.iter().all(|used| {
            let line = self.store.line(used.data);
            let is_still = match line.transfer {
                Some((direction, _)) => direction == Direction::Put && !used.mode.writes(),
                None => true,
            };
            // Even a value that is not read must have landed, or its put could overtake ours.
            is_still
                && (line.version == Some(used.version)
                    || !used.mode.reads() && world.ledger.has(used))
        })
    }

    fn start(&mut self, task: Ready, world: &mut World) {
        let operands = task.operands();
        // A temporary gets its main memory now, so that no write-back can fail later.
        let memory = operands.iter().try_for_each(|operand| operand.data().bytes().map(drop));
        let ran = memory.is_ok() && !self.worker.is_cancelled(&task);
        let duration = if ran { world.begin(&task) } else { 0 };
        let uses = &world.jobs[id_of(&task)].uses;
        let offsets: SmallVec<[usize; 4]> = (operands.iter())
            .filter_map(|operand| uses.iter().find(|used| used.data == operand.id()))
            .map(|used| self.store.line(used.data).address(used))
            .collect();
        let task = match memory {
            Ok(()) => self.worker.run_in(task, &mut self.store.memory, &offsets),
            Err(error) => self.worker.fail(task, error.into()),
        };
        self.running = Some(Running { task, ran });
        world.clock.after(duration, Event::KernelEnd { spe: self.index });
    }

    pub(crate) fn end_kernel(&mut self, graph: &Graph, world: &mut World) {
        let Running { task, ran } = self.running.take().expect("only a running kernel ends");
        let id = id_of(&task);
        self.worker.finish(task, |successor, _| {
            let waiting =
                (successor.role() == Role::Work).then(|| &mut world.jobs[id_of(&successor)]);
            match waiting.and_then(|job| Some((job.site.spe()?, job))) {
                Some((spe, job)) => {
                    job.ready = Some(successor);
                    world.ledger.woken_spes.push(spe);
                }
                None => world.jobs[id].released.push(successor),
            }
        });

        let uses = world.jobs[id].uses.clone();
        uses.iter().filter(|used| !used.mode.writes()).for_each(|used| self.store.unpin(used.data));
        self.stage(world);
        let tag = self.mfc.next_tag();
        for used in uses.iter().filter(|used| used.mode.writes()) {
            let line = self.store.line(used.data);
            let is_valid = ran || line.version == Some(used.version);
            line.version = is_valid.then_some(used.version + 1);
            line.dirty |= ran;
            if !(is_valid && self.will_consume(used, world)) {
                if std::mem::take(&mut self.store.line(used.data).dirty) {
                    self.transfer(Direction::Put, tag, used, graph, world);
                }
                world.jobs[id].outputs.push(*used);
            }
            self.store.unpin(used.data);
        }
        self.unreported.push_back((id, self.mfc.pending(tag)));
    }

    /// Whether the only task that needs what `written` left is staged here, and will write it too.
    fn will_consume(&self, written: &Use, world: &World) -> bool {
        let mut next = self.queue.iter().take(self.staged).flat_map(|&id| &world.jobs[id].uses);
        next.any(|next| {
            next.data == written.data && next.version == written.version + 1 && next.consumes
        })
    }

    /// Moves an operand. Each chip reads its own copy of main memory, so a put goes to them all.
    fn transfer(
        &mut self,
        direction: Direction,
        tag: Tag,
        used: &Use,
        graph: &Graph,
        world: &mut World,
    ) {
        // A temporary without memory has no value to get, and its task fails when it starts.
        let Ok(main) = graph.data(used.data).bytes() else { return };
        let (line, chip, chips) = (self.store.line(used.data), self.mfc.chip(), world.bus.chips());
        let copies = if direction == Direction::Put { chips } else { 1 };
        for memory in (chip..chip + copies).map(|memory| memory % chips) {
            for command in Command::covering(direction, tag, line.address(used), main) {
                self.mfc.enqueue(command, memory, &mut world.bus, &mut world.clock);
            }
        }
        line.transfer = self.mfc.pending(tag).map(|tag| (direction, tag));
    }

    /// The bytes move only now, so a kernel that did not wait for them would compute on garbage.
    pub(crate) fn end_dma(&mut self, slot: usize, world: &mut World) {
        let request = self.mfc.complete(slot, &mut world.bus, &mut world.clock);
        let (command, is_local) = (request.command, request.memory == self.mfc.chip());
        // The chips' copies of memory are always equal, so one stands for them all.
        if is_local {
            // SAFETY: a get serves a task that has not ended, and a put one whose end has not been
            // announced; the data's release and the end of the scope wait for both. Only written
            // data is put, and no task or `wait` runs during an event.
            unsafe { command.perform(&mut self.store.memory) };
        }
        world.report.dma_bytes += command.bytes() as u64;
        world.report.dma_commands += 1;
        if let Some(trace) = &mut world.trace {
            let name = match command.direction {
                Direction::Get => "get",
                Direction::Put if is_local => "put",
                Direction::Put => "remote put",
            };
            trace.transfer(name, self.index, request.start..world.clock.now(), command.bytes());
        }
        if self.mfc.pending(command.tag).is_none() {
            self.store.settle(command.tag);
            for (_, awaited) in &mut self.unreported {
                awaited.take_if(|awaited| *awaited == command.tag);
            }
        }
    }

    /// Reports the jobs whose outputs have landed: to the PPE, or if bound, by DMA to every SPE.
    fn report(&mut self, world: &mut World) {
        while let Some(&(job, None)) = self.unreported.front() {
            let spe = self.index;
            if let Site::Bound { .. } = world.jobs[job].site {
                world.clock.after(world.machine.dma_start(), Event::Progress { spe, job });
            } else if self.outbound.is_full() {
                return;
            } else {
                self.outbound.write(job);
                world.clock.after(world.machine.mailbox_latency(), Event::Completion { spe });
            }
            self.unreported.pop_front();
        }
    }
}
