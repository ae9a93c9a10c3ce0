//! Which version of each handle main memory is known to hold.
//!
//! The graph learns of a task's end at once, so that the same SPE can go on to a successor. Every
//! other processor must wait until the outputs are written back and announced. So the writes to a
//! handle are counted as they are submitted, and each use names the version that it needs.

use smallvec::SmallVec;
use tilerun_runtime::backend::{DataId, Mode, Operand, Ready, Storage};

use crate::hardware::dma::QUADWORD;
use crate::store::{Key, Room, Version};

/// One task's use of one handle.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Use {
    pub(crate) data: DataId,
    pub(crate) mode: Mode,
    /// The version that the task finds. If it writes, it leaves the next.
    pub(crate) version: Version,
    /// Whether the task writes, and no other needs the version that it finds.
    pub(crate) consumes: bool,
    /// The size of plain data, and 0 for any other.
    pub(crate) bytes: usize,
    /// How far into a quadword the data starts, and so its copy too.
    pub(crate) skew: usize,
    /// Names its copy in a local store. A streamed task has none.
    pub(crate) key: Option<Key>,
}

impl Use {
    pub(crate) fn room(&self) -> Option<Room> {
        Some(Room::new(self.key?, self.bytes.saturating_add(self.skew)))
    }
}

/// A task whose predecessors have ended, with the SPE that ran the last of them.
pub(crate) struct Released {
    pub(crate) task: Ready,
    pub(crate) by: Option<usize>,
}

#[derive(Default)]
struct Entry {
    submitted: Version,
    /// Whether a task has been submitted that reads the version `submitted`.
    read: bool,
    announced: Version,
    waiting_tasks: Vec<Released>,
    waiting_spes: SmallVec<[usize; 2]>,
}

#[derive(Default)]
pub(crate) struct Ledger {
    entries: Vec<Entry>,
    /// Tasks to look at, because they were just released or an operand was announced.
    pub(crate) woken_tasks: std::collections::VecDeque<Released>,
    /// SPEs that may be able to go on.
    pub(crate) woken_spes: Vec<usize>,
}

impl Ledger {
    fn entry(&mut self, data: DataId) -> &mut Entry {
        if data.index() >= self.entries.len() {
            self.entries.resize_with(data.index() + 1, Entry::default);
        }
        &mut self.entries[data.index()]
    }

    /// Notes the next use of a handle, in submission order.
    pub(crate) fn submit(&mut self, operand: &Operand, key: Option<Key>) -> Use {
        let (data, mode, entry) = (operand.data(), operand.mode(), self.entry(operand.id()));
        let (version, consumes) = (entry.submitted, mode.writes() && !entry.read);
        entry.submitted += Version::from(mode.writes());
        entry.read = !mode.writes();
        // Asking a temporary for its address would give it memory too early; it will be aligned.
        let skew = match data.storage() {
            Storage::Borrowed | Storage::ReadOnly => {
                data.bytes().map_or(0, |bytes| bytes.addr().get() % QUADWORD)
            }
            _ => 0,
        };
        let bytes = data.plain_bytes().unwrap_or(0);
        Use { data: operand.id(), mode, version, consumes, bytes, skew, key }
    }

    /// Whether main memory is known to hold what `used` needs.
    pub(crate) fn has(&self, used: &Use) -> bool {
        self.entries[used.data.index()].announced >= used.version
    }

    /// Whether main memory is known to hold every write submitted so far.
    pub(crate) fn is_current(&self, data: DataId) -> bool {
        self.entries.get(data.index()).is_none_or(|entry| entry.announced == entry.submitted)
    }

    /// Says that main memory holds what `used` wrote, and wakes whoever waits for the handle.
    pub(crate) fn announce(&mut self, used: &Use) {
        let entry = &mut self.entries[used.data.index()];
        entry.announced = entry.announced.max(used.version + 1);
        self.woken_tasks.extend(entry.waiting_tasks.drain(..));
        self.woken_spes.extend(entry.waiting_spes.drain(..));
    }

    pub(crate) fn park_task(&mut self, data: DataId, task: Released) {
        self.entry(data).waiting_tasks.push(task);
    }

    pub(crate) fn park_spe(&mut self, data: DataId, spe: usize) {
        let waiting = &mut self.entry(data).waiting_spes;
        if !waiting.contains(&spe) {
            waiting.push(spe);
        }
    }
}
