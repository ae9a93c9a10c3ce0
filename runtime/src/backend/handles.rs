//! The submitter's table of a scope's handles: which are valid, and who last used each.

use std::panic::{self, AssertUnwindSafe};
use std::ptr::NonNull;
use std::sync::atomic::{AtomicU32, Ordering};

use bumpalo::Bump;

use super::slots::Slots;
use super::{Data, DataId, Mode, Operand, Reuse, Storage, Task, Ticket};
use crate::Refusal;
use crate::operands::Request;

/// Keys are dealt to tables in blocks of 2³², and a scope may use half a block.
const MAX_HANDLES: u64 = 1 << 31;
/// Entries kept between scopes: the tiles of a matrix of order 16,384.
const KEPT_ENTRIES: usize = 1 << 16;

fn next_block() -> u64 {
    static BLOCKS: AtomicU32 = AtomicU32::new(0);
    let block = BLOCKS.fetch_update(Ordering::Relaxed, Ordering::Relaxed, |n| n.checked_add(1));
    u64::from(block.expect("a process makes fewer than 2³² graphs")) << 32
}

struct Entry {
    data: NonNull<Data>,
    writer: Option<Ticket>,
    /// Since the last writer. Finished ones are dropped whenever the list would have to grow.
    readers: Vec<Ticket>,
    /// The last task to name the handle, and whether that task writes it.
    named: (u64, bool),
    storage: Storage,
    plain: bool,
    released: bool,
}

pub(crate) struct Handles {
    /// The key of the scope's first handle. No two scopes of a process share a key, so one
    /// comparison tells both that a handle is ours and that its type is the one declared.
    first_key: u64,
    /// The first `len` are this scope's; the rest are kept for the memory of their lists.
    entries: Vec<Entry>,
    len: usize,
    /// Counts calls of `resolve`.
    stamp: u64,
    arena: Bump,
    to_free: Vec<NonNull<Data>>,
    pub(super) has_other_ranks: bool,
}

impl Handles {
    pub(super) fn new() -> Self {
        Self {
            first_key: next_block(),
            entries: Vec::new(),
            len: 0,
            stamp: 0,
            arena: Bump::new(),
            to_free: Vec::new(),
            has_other_ranks: false,
        }
    }

    /// A number that no other scope has.
    #[inline]
    pub(crate) fn scope_key(&self) -> u64 {
        self.first_key
    }

    pub(super) fn len(&self) -> usize {
        self.len
    }

    pub(crate) fn declare(&mut self, data: Data) -> u64 {
        assert!((self.len as u64) < MAX_HANDLES - 1, "a scope has fewer than 2³¹ handles");
        let (storage, plain) = (data.storage(), data.plain_bytes().is_some());
        let needs_freeing = data.needs_freeing();
        let data = NonNull::from(self.arena.alloc(data));
        if needs_freeing {
            self.to_free.push(data);
        }
        let readers = Vec::new();
        let entry = Entry {
            data,
            writer: None,
            readers,
            named: (0, false),
            storage,
            plain,
            released: false,
        };
        match self.entries.get_mut(self.len) {
            Some(old) => {
                old.readers.clear();
                *old = Entry { readers: std::mem::take(&mut old.readers), ..entry };
            }
            None => self.entries.push(entry),
        }
        self.len += 1;
        self.first_key + self.len as u64 - 1
    }

    pub(crate) fn own<T>(&mut self, value: T) -> u64 {
        let value: *mut T = self.arena.alloc(value);
        self.declare(Data::owned(value))
    }

    #[inline]
    pub(super) fn id(&self, key: u64) -> Option<DataId> {
        let index = key.wrapping_sub(self.first_key);
        (index < self.len as u64).then_some(DataId(index as u32))
    }

    pub(super) fn data(&self, id: DataId) -> &Data {
        // SAFETY: the arena keeps the data until `clear`, which takes `&mut self`.
        unsafe { self.entries[..self.len][id.index()].data.as_ref() }
    }

    /// An operand that has passed no check.
    pub(super) fn operand(&self, id: DataId, mode: Mode) -> Operand {
        Operand { data: self.entries[..self.len][id.index()].data, id, mode }
    }

    /// Marks the handle released. False if it already was.
    pub(super) fn release(&mut self, id: DataId) -> bool {
        !std::mem::replace(&mut self.entries[id.index()].released, true)
    }

    /// Gives `task` those of the requested operands that it may have, and says why if not all.
    #[inline]
    pub(super) fn resolve(&mut self, requests: &[Request], task: &mut Task) -> Result<(), Refusal> {
        self.stamp += 1;
        task.operands.reserve(requests.len());
        let mut verdict = Ok(());
        for &Request { key, mode } in requests {
            let Some(id) = self.id(key) else {
                verdict = verdict.and(Err(Refusal::Foreign));
                continue;
            };
            let entry = &mut self.entries[id.index()];
            if let Err(reason) = entry.admit(mode, self.stamp, self.has_other_ranks) {
                verdict = verdict.and(Err(reason));
                if reason == Refusal::Aliased {
                    // The task meant to write the handle, so its failure must reach later readers.
                    task.operands.retain(|operand| operand.id != id);
                    task.operands.push(Operand { data: entry.data, id, mode: Mode::Write });
                }
                continue;
            }
            task.movable &= entry.plain;
            task.lazy |= entry.storage.is_lazy();
            task.operands.push(Operand { data: entry.data, id, mode });
        }
        verdict
    }

    /// Notes `task` as the latest user of its operands, and tells `depends` whom it must follow.
    #[inline]
    pub(super) fn track(
        &mut self,
        task: &Task,
        slots: &Slots,
        mut depends: impl FnMut(Ticket, Reuse),
    ) {
        let ticket = task.ticket();
        for operand in task.operands() {
            let entry = &mut self.entries[operand.id.index()];
            // Read-only data has no writer to order against, unless a back end keeps copies of it
            // and so needs the release to come last.
            if entry.storage == Storage::ReadOnly && !entry.plain {
                continue;
            }
            entry.writer = entry.writer.filter(|&writer| slots.live(writer).is_some());
            if operand.mode.writes() {
                if let Some(writer) = entry.writer.replace(ticket) {
                    depends(writer, Reuse::Writes);
                }
                let readers =
                    entry.readers.drain(..).filter(|&reader| slots.live(reader).is_some());
                readers.for_each(|reader| depends(reader, Reuse::None));
            } else {
                if let Some(writer) = entry.writer {
                    depends(writer, Reuse::Reads);
                }
                entry.add_reader(ticket, slots);
            }
        }
    }

    /// Ends the scope: drops what it owns, and makes its keys foreign to the next.
    ///
    /// # Safety
    /// No task may be in flight.
    pub(super) unsafe fn clear(&mut self) -> std::thread::Result<()> {
        let mut dropped = Ok(());
        for data in self.to_free.drain(..) {
            // SAFETY: the arena still holds the data, and nobody uses it again.
            let free = || unsafe { data.as_ref().free() };
            dropped = dropped.and(panic::catch_unwind(AssertUnwindSafe(free)));
        }
        if self.len > KEPT_ENTRIES {
            (self.entries, self.to_free, self.arena) = Default::default();
        }
        self.arena.reset();
        self.first_key += std::mem::take(&mut self.len) as u64 + 1;
        if self.first_key & MAX_HANDLES != 0 {
            self.first_key = next_block();
        }
        dropped
    }
}

impl Entry {
    #[inline]
    fn admit(&mut self, mode: Mode, stamp: u64, has_other_ranks: bool) -> Result<(), Refusal> {
        if self.released {
            Err(Refusal::Released)
        } else if self.storage == Storage::ReadOnly && mode.writes() {
            Err(Refusal::ReadOnly)
        } else if self.storage == Storage::Remote && !has_other_ranks {
            Err(Refusal::Remote)
        } else if self.named.0 == stamp && (self.named.1 || mode.writes()) {
            self.named.1 = true;
            Err(Refusal::Aliased)
        } else {
            self.named = (stamp, mode.writes());
            Ok(())
        }
    }

    #[inline]
    fn add_reader(&mut self, reader: Ticket, slots: &Slots) {
        if self.readers.len() == self.readers.capacity() {
            self.readers.retain(|&earlier| earlier == reader || slots.live(earlier).is_some());
            // Room for as many again keeps the cost of this sweep constant per reader.
            self.readers.reserve(self.readers.len());
        }
        self.readers.push(reader);
    }
}
