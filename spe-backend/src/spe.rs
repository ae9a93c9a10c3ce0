//! The program of one SPE: take commands, fetch operands, compute, write back, report.
//!
//! An SPE has one thread, so it does all this between kernels. Only what it has already handed to
//! its DMA engine goes on meanwhile: transfers, and the report that is fenced behind a write-back.

use std::collections::VecDeque;
use std::ptr::NonNull;

use smallvec::SmallVec;
use tilerun_runtime::backend::{Done, Graph, Ready, Role, Worker};
use tilerun_runtime::{Error, OutOfMemory};
use tilerun_spu::Declined;

use crate::Builder;
use crate::clock::Event;
use crate::hardware::dma::{Command, Direction, QUADWORD, Tag};
use crate::hardware::mailbox::{INBOUND_WORDS, Mailbox, OUTBOUND_WORDS};
use crate::hardware::mfc::Mfc;
use crate::job_id::{JobId, id_of};
use crate::jobs::{Code, Job, Site};
use crate::ledger::Use;
use crate::store::{Key, Store};
use crate::stream::{Next, Progress};
use crate::time::Nanos;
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
    most_staged: usize,
    running: Option<Running>,
    /// Jobs that have ended, each with the tag of a write-back that its report waits for.
    unreported: VecDeque<(JobId, Option<Tag>)>,
}

struct Running {
    task: Done,
    /// False if the task was cancelled, and so wrote nothing.
    ran: bool,
    /// For a streamed task, when it began and how far it has come.
    stream: Option<(Nanos, Progress)>,
}

impl Spe {
    pub(crate) fn new(
        index: usize,
        settings: &Builder,
        graph: &Graph,
    ) -> Result<Self, OutOfMemory> {
        let machine = &settings.machine;
        Ok(Self {
            index,
            worker: graph.worker(index),
            store: Store::new(machine)?,
            mfc: Mfc::new(index, index / machine.spes_per_chip, machine.data_bytes()),
            inbound: Mailbox::default(),
            outbound: Mailbox::default(),
            bound: VecDeque::new(),
            launching: false,
            queue: VecDeque::new(),
            staged: 0,
            most_staged: if settings.prefetch { STAGED } else { 1 },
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
            return self.stream(world);
        }
        self.stage(world);
        for position in 0..self.staged {
            self.fetch(self.queue[position], graph, world);
        }
        if self.staged > 0
            && !self.mfc.is_full()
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
        while self.staged < self.queue.len().min(self.most_staged)
            && self.store.reserve(world.jobs[self.queue[self.staged]].rooms())
        {
            self.staged += 1;
        }
    }

    /// Starts a get for all that a staged job needs, that is missing here and known to be in memory.
    fn fetch(&mut self, id: JobId, graph: &Graph, world: &mut World) {
        if let Some(key @ Key::Program(program)) =
            world.jobs[id].program_room().map(|room| room.key)
            && self.store.line(key).version.replace(0).is_none()
        {
            let tag = self.mfc.next_tag();
            self.transfer((Direction::Get, tag), key, world.library.image(program), world);
        }
        for position in 0..world.jobs[id].uses.len() {
            let used = world.jobs[id].uses[position];
            let line = used.key.map(|key| self.store.line(key));
            if line.as_ref().is_some_and(|line| line.version == Some(used.version)) {
                continue;
            }
            if !world.ledger.has(&used) {
                world.ledger.park_spe(used.data, self.index);
            } else if let Some(line) =
                line.filter(|line| used.mode.reads() && line.transfer.is_none())
            {
                line.version = Some(used.version);
                let tag = self.mfc.next_tag();
                self.move_operand((Direction::Get, tag), &used, graph, world);
            }
        }
    }

    fn has_operands(&mut self, id: JobId, world: &World) -> bool {
        let job = &world.jobs[id];
        let has_code =
            job.program_room().is_none_or(|room| self.store.line(room.key).transfer.is_none());
        has_code
            && job.uses.iter().all(|used| {
                let Some(line) = used.key.map(|key| self.store.line(key)) else {
                    return world.ledger.has(used);
                };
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
        // A temporary gets its main memory now, so that no write-back can fail later.
        let memory =
            task.operands().iter().try_for_each(|operand| operand.data().bytes().map(drop));
        let ran = memory.is_ok() && !self.worker.is_cancelled(&task);
        let job = &mut world.jobs[id_of(&task)];
        if ran && let Some(plan) = job.take_plan() {
            let progress =
                Progress::new(plan, job.duration, self.scratch(job).unwrap_or(0), &mut self.mfc);
            world.count(&task);
            let stream = Some((world.clock.now(), progress));
            self.running = Some(Running { task: self.worker.run(task), ran, stream });
            return self.stream(world);
        }
        let duration = if ran { world.begin(&task) } else { 0 };
        let task = match memory {
            Ok(()) if ran => self.run_on_copies(task, world),
            Ok(()) => self.worker.cancel(task),
            Err(error) => self.worker.fail(task, error.into()),
        };
        self.running = Some(Running { task, ran, stream: None });
        world.clock.after(duration, Event::KernelEnd { spe: self.index });
    }

    fn scratch(&mut self, job: &Job) -> Option<usize> {
        job.scratch_room().map(|room| self.store.line(room.key).start)
    }

    /// Runs the task's program. Its body runs if it has none, or if that declines: the body can say
    /// which pivot failed, and has the host's infinities.
    fn run_on_copies(&mut self, task: Ready, world: &mut World) -> Done {
        let job = &world.jobs[id_of(&task)];
        let offsets: SmallVec<[usize; 4]> = (task.operands().iter())
            .filter_map(|operand| job.uses.iter().find(|used| used.data == operand.id()))
            .filter_map(|used| Some(self.store.line(used.key?).start + used.skew))
            .collect();
        if let Code::Program(call, room) = &job.code {
            let operands = call.operands.iter().map(|&position| offsets[position]);
            let addresses: SmallVec<[usize; 5]> = operands.chain(self.scratch(job)).collect();
            let at = self.store.line(room.key).start;
            match call.kernel.run(world.machine.chip, (&mut self.store.memory, at), &addresses) {
                Ok(()) => {
                    world.report.spu_tasks += 1;
                    return self.worker.complete(task);
                }
                Err(Declined::Illegal(word)) => {
                    return self.worker.fail(task, Error::Backend(word.into()));
                }
                Err(_) => {}
            }
        }
        self.worker.run_in(task, &mut self.store.memory, &offsets)
    }

    /// Goes on with a streamed task, until it must wait.
    fn stream(&mut self, world: &mut World) {
        while let Some(running) = &mut self.running
            && let Some((start, progress)) = &mut running.stream
        {
            match progress.next(self.most_staged, &self.mfc) {
                Next::Transfer(commands) => self.enqueue(commands, world),
                Next::Compute(time) => world.clock.after(time, Event::StepEnd { spe: self.index }),
                Next::Wait => return,
                Next::Finish => {
                    world.record(&running.task, *start..world.clock.now());
                    running.stream = None;
                    world.clock.after(0, Event::KernelEnd { spe: self.index });
                }
            }
        }
    }

    pub(crate) fn end_step(&mut self, world: &mut World) {
        let stream = self.running.as_mut().and_then(|running| running.stream.as_mut());
        let puts = stream.expect("only a streamed task has steps").1.end_step();
        self.enqueue(puts, world);
    }

    pub(crate) fn end_kernel(&mut self, graph: &Graph, world: &mut World) {
        let Running { task, ran, .. } = self.running.take().expect("only a running kernel ends");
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

        let (job, uses) = (&world.jobs[id], world.jobs[id].uses.clone());
        let inputs = uses.iter().filter(|used| !used.mode.writes()).filter_map(Use::room);
        inputs
            .chain(job.program_room())
            .chain(job.scratch_room())
            .for_each(|room| self.store.unpin(room.key));
        self.stage(world);
        let tag = self.mfc.next_tag();
        for used in uses.iter().filter(|used| used.mode.writes()) {
            let Some(key) = used.key else {
                world.jobs[id].outputs.push(*used);
                continue;
            };
            let line = self.store.line(key);
            let is_valid = ran || line.version == Some(used.version);
            line.version = is_valid.then_some(used.version + 1);
            line.dirty |= ran;
            if !(is_valid && self.will_consume(used, world)) {
                if std::mem::take(&mut self.store.line(key).dirty) {
                    self.move_operand((Direction::Put, tag), used, graph, world);
                }
                world.jobs[id].outputs.push(*used);
            }
            self.store.unpin(key);
        }
        self.unreported.push_back((id, self.mfc.pending(tag)));
    }

    /// Whether the only task that needs what `written` left is staged here, and will write it too.
    fn will_consume(&self, written: &Use, world: &World) -> bool {
        let mut next = self.queue.iter().take(self.staged).flat_map(|&id| &world.jobs[id].uses);
        next.any(|next| {
            next.key == written.key && next.version == written.version + 1 && next.consumes
        })
    }

    fn move_operand(
        &mut self,
        how: (Direction, Tag),
        used: &Use,
        graph: &Graph,
        world: &mut World,
    ) {
        // A temporary without memory has no value to get, and its task fails when it starts.
        if let (Some(key), Ok(main)) = (used.key, graph.data(used.data).bytes()) {
            self.transfer(how, key, main, world);
        }
    }

    /// Fills or empties a line. Its copy of `main` lies at the same place in a quadword.
    fn transfer(
        &mut self,
        (direction, tag): (Direction, Tag),
        key: Key,
        main: NonNull<[u8]>,
        world: &mut World,
    ) {
        let local = self.store.line(key).start + main.addr().get() % QUADWORD;
        self.enqueue(Command::covering(direction, tag, local, main), world);
        self.store.line(key).transfer = self.mfc.pending(tag).map(|tag| (direction, tag));
    }

    /// Each chip reads its own copy of main memory, so a put goes to them all.
    fn enqueue(&mut self, commands: impl IntoIterator<Item = Command>, world: &mut World) {
        let (chip, chips) = (self.mfc.chip(), world.bus.chips());
        for command in commands {
            let copies = if command.direction == Direction::Put { chips } else { 1 };
            for (memory, command) in (chip..).zip(std::iter::repeat_n(command, copies)) {
                self.mfc.enqueue(command, memory % chips, &mut world.bus, &mut world.clock);
            }
        }
    }

    /// The bytes move only now, so a kernel that did not wait for them would compute on garbage.
    pub(crate) fn end_dma(&mut self, slot: usize, world: &mut World) {
        let request = self.mfc.complete(slot, &mut world.bus, &mut world.clock);
        let (command, is_local) = (request.command, request.memory == self.mfc.chip());
        // The chips' copies of memory are always equal, so one stands for them all.
        if is_local {
            // SAFETY: a get serves a task that has not ended, and a put one whose end has not been
            // announced; the data's release and the end of the scope wait for both. Only written
            // data is put, and no task or `wait` runs during an event. Programs outlive all commands.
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
