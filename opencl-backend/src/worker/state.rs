//! What the worker does with each task, and when it starts a batch.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::mpsc::Sender;

use tilerun_algorithms::descriptor::Descriptor;
use tilerun_host_backend::Guest;
use tilerun_runtime::backend::{Queue, Rank, Ready, Role, Storage};

use super::Message;
use super::job::Job;
use super::ledger::{Ledger, Share};
use super::memory::{Memory, Stop};
use crate::error::{Error, Result};
use crate::kernels::{Kernels, Launch};
use crate::shared::Shared;
use crate::stream::{Interval, Pending, Stream};

/// Behind the launch that runs waits about one full batch, in at most this many launches in all. More
/// would only hold up urgent tasks and downloads.
const LAUNCHES: usize = 6;
/// While the device has work, a launch waits until it would be this part of a full one.
const LEAST_PART: f64 = 1.0 / 32.0;

/// A batch that has been started.
struct Flight {
    number: u64,
    /// The cost of its tasks, if it is a launch.
    flops: Option<f64>,
    shares: Vec<Share>,
}

pub(super) struct State<'a> {
    shared: &'a Shared,
    stream: Stream,
    guest: Guest<'a>,
    watcher: Sender<Pending>,
    memory: Memory,
    ledger: Ledger,
    /// The device's tasks that have not been taken up, and their cost.
    ready: Queue,
    ready_flops: f64,
    /// The task with which the next batch starts.
    current: Option<Job>,
    /// The host's tasks whose operands are on their way.
    parked: Vec<Ready>,
    flights: VecDeque<Flight>,
    is_closing: bool,
    /// Once this is set, nothing that the device holds can be trusted.
    failure: Option<Error>,
}

impl<'a> State<'a> {
    pub fn new(
        shared: &'a Shared,
        stream: Stream,
        guest: Guest<'a>,
        watcher: Sender<Pending>,
        is_recording: bool,
    ) -> Self {
        State {
            memory: Memory::new(stream.units),
            ledger: Ledger::new(is_recording),
            shared,
            stream,
            guest,
            watcher,
            ready: Queue::default(),
            ready_flops: 0.0,
            current: None,
            parked: Vec::new(),
            flights: VecDeque::new(),
            is_closing: false,
            failure: None,
        }
    }

    pub fn is_over(&self) -> bool {
        self.is_closing && self.flights.is_empty()
    }

    pub fn end(self) -> (Ledger, Result<Stream>) {
        (self.ledger, self.failure.map_or(Ok(self.stream), Err))
    }

    pub fn receive(&mut self, message: Message) {
        match message {
            Message::Ready(task) if self.kernels_for(&task).is_some() => self.accept(task),
            Message::Ready(task) => self.park(task),
            Message::Ended(outcome) => self.land(outcome),
            Message::Close => {
                self.memory.download_all();
                self.is_closing = true;
            }
        }
    }

    /// The kernels of a task that the session gave to the device.
    fn kernels_for(&self, task: &Ready) -> Option<Arc<Kernels>> {
        self.shared.kernels_for(Descriptor::of(task)?, self.stream.units)
    }

    /// Queues a task of the device's. Its temporaries get memory on the host, to be evicted to.
    fn accept(&mut self, task: Ready) {
        if self.guest.worker().is_cancelled(&task) {
            return self.guest.finish(self.guest.worker().cancel(task));
        }
        match task.operands().iter().try_for_each(|operand| operand.data().bytes().map(drop)) {
            Ok(()) => {
                self.ready_flops += task.cost();
                self.ready.push(Rank::new(task.priority(), task.number()), task);
            }
            Err(error) => self.guest.finish(self.guest.worker().fail(task, error.into())),
        }
    }

    /// Asks for what a task of the host's reads, and drops what it writes.
    fn park(&mut self, task: Ready) {
        for operand in task.operands() {
            let is_wanted = match task.role() {
                Role::Release => operand.data().storage() != Storage::Temporary,
                _ => operand.mode().reads() || self.guest.worker().is_cancelled(&task),
            };
            if is_wanted {
                self.memory.download(operand.id());
            }
            if operand.mode().writes() {
                self.memory.forget(operand.id());
            }
        }
        self.parked.push(task);
    }

    fn land(&mut self, outcome: Result<Vec<Interval>>) {
        let flight = self.flights.pop_front().expect("each batch ends once");
        match outcome {
            Ok(intervals) => self.ledger.enter(intervals, &flight.shares),
            Err(error) => _ = self.failure.get_or_insert(error),
        }
        self.memory.ended(flight.number);
    }

    /// Acts on the messages so far. Says whether there may be more to do without another.
    pub fn advance(&mut self) -> bool {
        if self.failure.is_none() {
            let waits = |task: &mut Ready| {
                task.operands().iter().any(|operand| self.memory.is_in_transit(operand.id()))
            };
            self.parked.extract_if(.., |task| !waits(task)).for_each(|t| self.guest.hand_back(t));
            // Downloads go on their own, so that their tasks need not wait for a kernel behind them.
            self.start(None, Vec::new(), 0.0);
        }
        // One at a time, so that the next can take the tasks that this one releases.
        let goes_on = self.failure.is_none() && self.wants_launch() && self.launch();
        // No task may end while the device can still reach its operands.
        if let Some(failure) = self.failure.clone().filter(|_| self.flights.is_empty()) {
            let current = self.current.take().map(|job| job.task);
            let ready = std::iter::from_fn(|| self.ready.pop());
            for task in self.parked.drain(..).chain(current).chain(ready) {
                refuse(&self.guest, task, &failure);
            }
        }
        goes_on
    }

    fn wants_launch(&self) -> bool {
        let (full, queued) = (self.shared.batch.0, self.flights.iter().filter_map(|f| f.flops));
        let (launches, flops) = (queued.clone().count(), queued.skip(1).sum::<f64>());
        let pays = self.current.is_some() || self.ready_flops >= LEAST_PART * full;
        launches == 0 || (launches < LAUNCHES && flops < full && pays)
    }

    fn next_job(&mut self) -> Option<Job> {
        self.current.take().or_else(|| {
            let task = self.ready.pop()?;
            self.ready_flops -= task.cost();
            Some(Job { kernels: self.kernels_for(&task).expect("it had them"), task, taken: 0 })
        })
    }

    /// Gathers a batch of ready tasks, and starts it. Says whether another might follow at once.
    fn launch(&mut self) -> bool {
        let (mut launch, mut shares, mut tasks) = (None, Vec::new(), Vec::new());
        let (mut flops, mut tiles, mut stop) = (0.0, 0, None);
        while stop.is_none()
            && (flops < self.shared.batch.0 || tiles < self.shared.batch.1)
            && let Some(mut job) = self.next_job()
        {
            let launch = launch.get_or_insert_with(|| Launch::new(Arc::clone(&job.kernels)));
            let before = job.taken;
            stop = match Arc::ptr_eq(&launch.kernels, &job.kernels) {
                true => job.plan(&mut self.memory, launch).err(),
                false => Some(Stop::Full),
            };
            if job.taken > before {
                shares.push(Share { task: job.task.number(), steps: job.taken - before });
            }
            (flops, tiles) = (flops + job.task.cost(), tiles + job.written());
            match stop {
                None => tasks.push(job.task),
                Some(_) => self.current = Some(job),
            }
        }
        let goes_on = launch.is_some() && !matches!(stop, Some(Stop::InTransit));
        self.start(launch, shares, flops);
        if self.failure.is_some() {
            self.parked.append(&mut tasks);
        }
        for task in tasks {
            self.ledger.usage.tasks += 1;
            self.ledger.usage.flops += task.cost();
            self.guest.finish(self.guest.worker().complete(task));
        }
        goes_on
    }

    /// Starts what the memory has gathered, if that is anything.
    fn start(&mut self, launch: Option<Launch>, shares: Vec<Share>, flops: f64) {
        let flops = launch.is_some().then_some(flops);
        let (batch, number) = self.memory.take(launch);
        if batch.is_empty() {
            return;
        }
        // SAFETY: a tile is uploaded for a ready task, and downloaded only if the device wrote it last.
        // From then on a task of the host's that would conflict, or a release, comes here first, and is
        // parked while the tile is in transit. The scope ends after the last batch. `Memory` has given
        // each tile of the launch its room.
        match unsafe { self.stream.start(&self.shared.context, batch) } {
            Ok(pending) => {
                self.flights.push_back(Flight { number, flops, shares });
                self.watcher.send(pending).expect("the watcher ends after this thread");
            }
            Err(error) => _ = self.failure.get_or_insert(error),
        }
    }
}

/// Ends a task whose operands may have been lost with the device.
fn refuse(guest: &Guest, task: Ready, failure: &Error) {
    if task.role() == Role::Release {
        return guest.hand_back(task);
    }
    task.operands().iter().for_each(|operand| operand.data().poison());
    let error = tilerun_runtime::Error::Backend(failure.clone().into());
    guest.finish(guest.worker().fail(task, error));
}
