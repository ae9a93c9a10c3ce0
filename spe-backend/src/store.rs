//! A local store, managed as a software cache of whole operands and programs.
//!
//! A line is pinned while a task has room reserved in it. A dirty line is always pinned, by the
//! task that will write it next, so eviction never has to write back.

use tilerun_runtime::backend::DataId;
use tilerun_runtime::{Buffer, OutOfMemory};

use crate::Machine;
use crate::hardware::dma::{Direction, LINE, Tag};
use crate::job_id::JobId;
use crate::programs::ProgramId;

/// How many tasks have written a handle.
pub(crate) type Version = u64;

/// The alignment of a [`Buffer`], and so the most that a copy can have.
pub(crate) const MAX_ALIGNMENT: usize = 64;

/// What a line holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Key {
    Operand(DataId),
    /// One job's copy of an operand, which no other will find.
    Uncached(DataId, JobId),
    Program(ProgramId),
    Scratch(JobId),
}

/// A line that a job needs.
#[derive(Clone, Copy)]
pub(crate) struct Room {
    pub(crate) key: Key,
    pub(crate) bytes: usize,
}

impl Room {
    /// It is padded, so that lines start where DMA is fastest.
    pub(crate) fn new(key: Key, bytes: usize) -> Self {
        Self { key, bytes: bytes.max(1).div_ceil(LINE).saturating_mul(LINE) }
    }
}

/// A stretch of the local store that is in use.
pub(crate) struct Line {
    key: Key,
    pub(crate) start: usize,
    end: usize,
    pins: usize,
    last_use: u64,
    /// What it holds, or will once its get has ended.
    pub(crate) version: Option<Version>,
    /// Whether it is newer than main memory, and no put is under way.
    pub(crate) dirty: bool,
    /// The DMA that is filling or emptying it.
    pub(crate) transfer: Option<(Direction, Tag)>,
}

impl Line {
    fn is_evictable(&self) -> bool {
        self.pins == 0 && self.transfer.is_none()
    }
}

pub(crate) struct Store {
    /// A power of two of bytes, as an SPU addresses.
    pub(crate) memory: Buffer<u8>,
    /// Lines end before this. The reserve for the dispatcher, the host's kernels and the stack follows.
    capacity: usize,
    /// In the order of their addresses.
    lines: Vec<Line>,
    uses: u64,
    peak: usize,
}

impl Store {
    pub(crate) fn new(machine: &Machine) -> Result<Self, OutOfMemory> {
        let memory = Buffer::recycled(1024 * machine.local_store_kib.next_power_of_two())?;
        Ok(Self { memory, capacity: machine.data_bytes(), lines: Vec::new(), uses: 0, peak: 0 })
    }

    /// The most bytes that lines have taken at once.
    pub(crate) fn peak(&self) -> usize {
        self.peak
    }

    fn find(&mut self, key: Key) -> Option<&mut Line> {
        self.lines.iter_mut().find(|line| line.key == key)
    }

    /// A line that is reserved.
    pub(crate) fn line(&mut self, key: Key) -> &mut Line {
        self.find(key).expect("a pinned line stays")
    }

    /// Pins a line for each of `rooms`, or for none if there is no room yet.
    pub(crate) fn reserve(&mut self, rooms: impl Iterator<Item = Room> + Clone) -> bool {
        if self.try_reserve(rooms.clone()) {
            return true;
        }
        // With nothing else in the way, the task's own cached operands have split the free room.
        self.lines.iter().all(Line::is_evictable) && {
            self.lines.clear();
            self.try_reserve(rooms)
        }
    }

    fn try_reserve(&mut self, rooms: impl Iterator<Item = Room> + Clone) -> bool {
        let is_used = |line: &&mut Line| rooms.clone().any(|room| room.key == line.key);
        self.lines.iter_mut().filter(is_used).for_each(|line| line.pins += 1);
        let reserved =
            rooms.clone().all(|room| self.find(room.key).is_some() || self.allocate(room));
        if reserved {
            self.peak = self.peak.max(self.lines.iter().map(|line| line.end - line.start).sum());
        } else {
            self.lines.iter_mut().filter(is_used).for_each(|line| line.pins -= 1);
        }
        reserved
    }

    /// Adds a pinned line at the place whose present lines have been unused for longest.
    fn allocate(&mut self, Room { key, bytes: size }: Room) -> bool {
        let starts = [0].into_iter().chain(self.lines.iter().map(|line| line.end));
        let places = starts.enumerate().filter_map(|(first, start)| {
            let victims = self.lines[first..].iter().take_while(|line| line.start < start + size);
            let (mut newest, mut count) = (0, 0);
            for line in victims {
                line.is_evictable().then_some(())?;
                (newest, count) = (newest.max(line.last_use), count + 1);
            }
            (start + size <= self.capacity).then_some((newest, start, first, count))
        });
        let Some((_, start, first, count)) = places.min() else { return false };
        let line = Line {
            key,
            start,
            end: start + size,
            pins: 1,
            last_use: 0,
            version: None,
            dirty: false,
            transfer: None,
        };
        self.lines.splice(first..first + count, [line]);
        true
    }

    pub(crate) fn unpin(&mut self, key: Key) {
        self.uses += 1;
        let now = self.uses;
        let line = self.line(key);
        let is_cached = matches!(key, Key::Operand(_) | Key::Program(_));
        (line.pins, line.last_use) = (line.pins - 1, if is_cached { now } else { 0 });
    }

    /// Notes that every DMA with `tag` has ended.
    pub(crate) fn settle(&mut self, tag: Tag) {
        for line in &mut self.lines {
            line.transfer.take_if(|&mut (_, awaited)| awaited == tag);
        }
    }

    /// Drops the copy of a handle that no task will use again.
    pub(crate) fn forget(&mut self, data: DataId) {
        self.lines.retain(|line| line.key != Key::Operand(data) || !line.is_evictable());
    }
}
