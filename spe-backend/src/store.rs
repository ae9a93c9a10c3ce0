//! A local store, managed as a software cache of whole operands.
//!
//! A line is pinned while a task has room reserved in it. A dirty line is always pinned, by the
//! task that will write it next, so eviction never has to write back.

use tilerun_runtime::backend::DataId;
use tilerun_runtime::{Buffer, OutOfMemory};

use crate::hardware::dma::{Direction, Tag};
use crate::ledger::{Use, Version};

/// Lines start at multiples of this, where DMA is fastest.
const GRANULE: usize = 128;
/// The alignment of a [`Buffer`], and so the most that a copy can have.
pub(crate) const MAX_ALIGNMENT: usize = 64;

/// The bytes of local store that an operand takes.
pub(crate) fn footprint(used: &Use) -> usize {
    used.bytes.saturating_add(used.skew).max(1).div_ceil(GRANULE).saturating_mul(GRANULE)
}

/// The room of one handle.
pub(crate) struct Line {
    data: DataId,
    start: usize,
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
    /// The local address of the operand.
    pub(crate) fn address(&self, used: &Use) -> usize {
        self.start + used.skew
    }

    fn is_evictable(&self) -> bool {
        self.pins == 0 && self.transfer.is_none()
    }
}

pub(crate) struct Store {
    /// The part that holds data; the reserve for code and stack is only subtracted.
    pub(crate) memory: Buffer<u8>,
    /// In the order of their addresses.
    lines: Vec<Line>,
    uses: u64,
    peak: usize,
}

impl Store {
    pub(crate) fn new(bytes: usize) -> Result<Self, OutOfMemory> {
        Ok(Self { memory: Buffer::recycled(bytes)?, lines: Vec::new(), uses: 0, peak: 0 })
    }

    /// The most bytes that lines have taken at once.
    pub(crate) fn peak(&self) -> usize {
        self.peak
    }

    fn find(&mut self, data: DataId) -> Option<&mut Line> {
        self.lines.iter_mut().find(|line| line.data == data)
    }

    /// The line of a handle that has room reserved.
    pub(crate) fn line(&mut self, data: DataId) -> &mut Line {
        self.find(data).expect("a pinned line stays")
    }

    /// Pins a line for each of `uses`, or for none if there is no room yet.
    pub(crate) fn reserve(&mut self, uses: &[Use]) -> bool {
        if self.try_reserve(uses) {
            return true;
        }
        // With nothing else in the way, the task's own cached operands have split the free room.
        self.lines.iter().all(Line::is_evictable) && {
            self.lines.clear();
            self.try_reserve(uses)
        }
    }

    fn try_reserve(&mut self, uses: &[Use]) -> bool {
        let is_used = |line: &&mut Line| uses.iter().any(|used| used.data == line.data);
        self.lines.iter_mut().filter(is_used).for_each(|line| line.pins += 1);
        let reserved =
            uses.iter().all(|used| self.find(used.data).is_some() || self.allocate(used));
        if reserved {
            self.peak = self.peak.max(self.lines.iter().map(|line| line.end - line.start).sum());
        } else {
            self.lines.iter_mut().filter(is_used).for_each(|line| line.pins -= 1);
        }
        reserved
    }

    /// Adds a pinned line at the place whose present lines have been unused for longest.
    fn allocate(&mut self, used: &Use) -> bool {
        let size = footprint(used);
        let starts = [0].into_iter().chain(self.lines.iter().map(|line| line.end));
        let places = starts.enumerate().filter_map(|(first, start)| {
            let victims = self.lines[first..].iter().take_while(|line| line.start < start + size);
            let (mut newest, mut count) = (0, 0);
            for line in victims {
                line.is_evictable().then_some(())?;
                (newest, count) = (newest.max(line.last_use), count + 1);
            }
            (start + size <= self.memory.len()).then_some((newest, start, first, count))
        });
        let Some((_, start, first, count)) = places.min() else { return false };
        let line = Line {
            data: used.data,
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

    pub(crate) fn unpin(&mut self, data: DataId) {
        self.uses += 1;
        let now = self.uses;
        let line = self.line(data);
        (line.pins, line.last_use) = (line.pins - 1, now);
    }

    /// Notes that every DMA with `tag` has ended.
    pub(crate) fn settle(&mut self, tag: Tag) {
        for line in &mut self.lines {
            line.transfer.take_if(|&mut (_, awaited)| awaited == tag);
        }
    }

    /// Drops the copy of a handle that no task will use again.
    pub(crate) fn forget(&mut self, data: DataId) {
        self.lines.retain(|line| line.data != data || !line.is_evictable());
    }
}
