//! A command queue, and the one buffer that it works on.
//!
//! The queue runs in order, so a command may reuse memory that an earlier one still needs. OpenCL
//! leaves it undefined what happens if two queues change one buffer at once, so transfers share it.

use std::ptr::{self, NonNull};
use std::sync::PoisonError;

use opencl3::command_queue::{CL_QUEUE_PROFILING_ENABLE, CommandQueue};
use opencl3::context::Context;
use opencl3::event::Event;
use opencl3::memory::{Buffer, CL_MEM_READ_ONLY, CL_MEM_READ_WRITE, ClMem};
use opencl3::types::{CL_BLOCKING, CL_NON_BLOCKING};
use tilerun_runtime::backend::now;

use crate::error::{Attempt, Error, Result};
use crate::kernels::{Address, Built, Launch, UNIT_BYTES};

/// The words in the first table: enough for most batches.
const TABLE_WORDS: usize = 1 << 16;

/// Bytes that go between the host's memory and the device's.
#[derive(Clone, Copy)]
pub(crate) struct Move {
    pub host: NonNull<u8>,
    pub address: Address,
    pub bytes: usize,
}

/// Commands, in the order in which they run.
#[derive(Default)]
pub(crate) struct Batch {
    pub downloads: Vec<Move>,
    pub uploads: Vec<Move>,
    pub launch: Option<Launch>,
}

impl Batch {
    pub fn is_empty(&self) -> bool {
        let moves = self.downloads.len() + self.uploads.len();
        moves == 0 && self.launch.as_ref().is_none_or(Launch::is_empty)
    }
}

/// What a command does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Command {
    Download { bytes: usize },
    Upload { bytes: usize },
    Table,
    Copy,
    Product,
}

/// When a command ran, on the clock of [`now`].
pub(crate) struct Interval {
    pub command: Command,
    pub start: u64,
    pub end: u64,
}

/// A batch that the device may still be working on. Dropping it waits for that.
pub(crate) struct Pending {
    queued: u64,
    events: Vec<(Command, Event)>,
    /// The device reads it from here.
    table: Vec<u32>,
}

pub(crate) struct Stream {
    queue: CommandQueue,
    memory: Buffer<u8>,
    /// The size of `memory`.
    pub units: Address,
    table: Buffer<u32>,
    table_words: usize,
}

fn buffer<T>(context: &Context, flags: u64, len: usize) -> Result<Buffer<T>> {
    // SAFETY: no memory of the host is given.
    unsafe { Buffer::create(context, flags, len, ptr::null_mut()) }.to("allocate memory")
}

impl Stream {
    pub fn open(context: &Context, units: Address) -> Result<Stream> {
        // Its successor came with OpenCL 2.0, which not every driver has.
        #[allow(deprecated)]
        let queue = CommandQueue::create_default(context, CL_QUEUE_PROFILING_ENABLE);
        let (queue, bytes) = (queue.to("make a queue")?, units as usize * UNIT_BYTES);
        let mut memory = buffer(context, CL_MEM_READ_WRITE, bytes)?;
        // A driver may put off an allocation, and its refusal, until the first use.
        // SAFETY: the write blocks, and the driver checks its bounds.
        unsafe { queue.enqueue_write_buffer(&mut memory, CL_BLOCKING, bytes - 1, &[0], &[]) }
            .to("allocate memory")?;
        let table = buffer(context, CL_MEM_READ_ONLY, TABLE_WORDS)?;
        Ok(Stream { queue, memory, units, table, table_words: TABLE_WORDS })
    }

    /// Starts `batch`. If that fails, none of it is still running.
    ///
    /// # Safety
    /// Until the result is dropped, the host's bytes of each move must stay valid, nothing else may
    /// write them, and nothing else may read those of a download. The addresses of the launch must
    /// hold tiles of the sizes that it says, within this stream's memory.
    pub unsafe fn start(&mut self, context: &Context, batch: Batch) -> Result<Pending> {
        let mut pending = Pending { queued: now(), events: Vec::new(), table: Vec::new() };
        let Stream { queue, memory, .. } = self;
        for Move { host, address, bytes } in joined(batch.downloads) {
            // SAFETY: by the contract.
            let event = unsafe {
                let host = NonNull::slice_from_raw_parts(host, bytes).as_mut();
                queue.enqueue_read_buffer(memory, CL_NON_BLOCKING, offset(address), host, &[])
            };
            pending.events.push((Command::Download { bytes }, event.to("send a tile")?));
        }
        for Move { host, address, bytes } in joined(batch.uploads) {
            // SAFETY: by the contract.
            let event = unsafe {
                let host = NonNull::slice_from_raw_parts(host, bytes).as_ref();
                queue.enqueue_write_buffer(memory, CL_NON_BLOCKING, offset(address), host, &[])
            };
            pending.events.push((Command::Upload { bytes }, event.to("receive a tile")?));
        }
        if let Some(launch) = &batch.launch {
            let calls;
            (pending.table, calls) = launch.table();
            if !calls.is_empty() {
                self.write_table(context, &mut pending)?;
            }
            for call in calls {
                // SAFETY: by the contract.
                let event = unsafe { self.call(call.built, call.start, call.entries) };
                let command = if call.is_product { Command::Product } else { Command::Copy };
                pending.events.push((command, event.to("start a kernel")?));
            }
        }
        self.queue.flush().to("start its commands")?;
        Ok(pending)
    }

    fn write_table(&mut self, context: &Context, pending: &mut Pending) -> Result<()> {
        if pending.table.len() > self.table_words {
            // The driver keeps the old one for as long as a command uses it.
            let words = pending.table.len().next_power_of_two();
            (self.table, self.table_words) = (buffer(context, CL_MEM_READ_ONLY, words)?, words);
        }
        // SAFETY: `pending` keeps the words as they are until the command has ended.
        let event = unsafe {
            self.queue.enqueue_write_buffer(
                &mut self.table,
                CL_NON_BLOCKING,
                0,
                &pending.table,
                &[],
            )
        };
        pending.events.push((Command::Table, event.to("receive a table")?));
        Ok(())
    }

    /// # Safety
    /// The table must have this many valid entries for the kernel, from `start` on.
    unsafe fn call(&self, built: &Built, start: u32, entries: usize) -> opencl3::Result<Event> {
        let kernel = built.kernel.lock().unwrap_or_else(PoisonError::into_inner);
        let (all, group) = (entries * built.groups * built.items, built.items);
        // SAFETY: every kernel has these arguments, and was built for such work-groups.
        unsafe {
            kernel.set_arg(0, &self.memory.get())?;
            kernel.set_arg(1, &self.table.get())?;
            kernel.set_arg(2, &start)?;
            self.queue.enqueue_nd_range_kernel(kernel.get(), 1, ptr::null(), &all, &group, &[])
        }
    }
}

fn offset(address: Address) -> usize {
    address as usize * UNIT_BYTES
}

/// The same moves, with those that are adjacent in both memories as one.
fn joined(mut moves: Vec<Move>) -> Vec<Move> {
    moves.sort_unstable_by_key(|part| part.address);
    moves.dedup_by(|next, run| {
        let adjacent = offset(run.address) + run.bytes == offset(next.address)
            && run.host.addr().get() + run.bytes == next.host.addr().get();
        run.bytes += if adjacent { next.bytes } else { 0 };
        adjacent
    });
    moves
}

impl Pending {
    /// Waits for the batch, and says when each of its commands ran.
    pub fn wait(self) -> Result<Vec<Interval>> {
        let (Some((_, first)), Some((_, last))) = (self.events.first(), self.events.last()) else {
            return Ok(Vec::new());
        };
        let waited = last.wait();
        for (_, event) in &self.events {
            let code = event.command_execution_status().to("report on a command")?.0;
            if code < 0 {
                return Err(Error::Driver { action: "complete a command", code });
            }
        }
        waited.to("complete a command")?;
        let (origin, ended) = (first.profiling_command_queued().to("time a command")?, now());
        let on_host = |time: u64| (self.queued + time.saturating_sub(origin)).min(ended);
        let interval = |(command, event): &(Command, Event)| {
            let (start, end) = (event.profiling_command_start()?, event.profiling_command_end()?);
            Ok(Interval { command: *command, start: on_host(start), end: on_host(end.max(start)) })
        };
        self.events.iter().map(interval).collect::<opencl3::Result<_>>().to("time a command")
    }
}

impl Drop for Pending {
    fn drop(&mut self) {
        // A command that has failed is over too. The last may fail while others still run.
        self.events.iter().rev().for_each(|(_, event)| drop(event.wait()));
    }
}
