//! A scope's handles: their keys, and the rules for naming them in a task.

use std::sync::atomic::{AtomicU32, Ordering};

use bumpalo::Bump;

use super::pages::{Entry, Pages};
use super::slots::Slots;
use super::tracker::{Predecessors, Tracker};
use super::{Data, DataId, Mode, Operand, Storage, Task, Ticket};
use crate::operands::Request;
use crate::{Refusal, Runtime};

/// Keys are dealt to graphs in blocks of 2³², and a scope may use half a block.
const MAX_HANDLES: u64 = 1 << 31;

fn next_block() -> u64 {
    static BLOCKS: AtomicU32 = AtomicU32::new(0);
    let block = BLOCKS.fetch_update(Ordering::Relaxed, Ordering::Relaxed, |n| n.checked_add(1));
    u64::from(block.expect("a process makes fewer than 2³² graphs")) << 32
}

pub(super) struct Handles {
    /// The key of the scope's first handle. No two scopes of a process share a key, so one
    /// comparison tells both that a handle is ours and that its type is the one declared.
    first_key: u64,
    pages: Pages,
    tracker: Tracker,
    /// Counts calls of `resolve`.
    stamp: u64,
    has_other_ranks: bool,
    /// A back end that moves data keeps tables by `DataId`, and may ask about any of them.
    forgets_released: bool,
}

impl Handles {
    pub(super) fn new() -> Self {
        Self {
            first_key: next_block(),
            pages: Pages::default(),
            tracker: Tracker::default(),
            stamp: 0,
            has_other_ranks: false,
            forgets_released: false,
        }
    }

    pub(super) fn begin(&mut self, runtime: &Runtime) {
        (self.has_other_ranks, self.forgets_released) =
            (runtime.ranks() > 1, runtime.shares_memory());
    }

    /// A number that no other scope has.
    #[inline]
    pub(super) fn scope_key(&self) -> u64 {
        self.first_key
    }

    pub(super) fn len(&self) -> usize {
        self.pages.len()
    }

    /// Adds the data that `make` makes, and returns its key.
    #[inline]
    pub(super) fn declare(&mut self, slots: &Slots, make: impl FnOnce(&Bump) -> Data) -> u64 {
        let index = self.pages.len() as u64;
        assert!(index < MAX_HANDLES - 1, "a scope has fewer than 2³¹ handles");
        if self.forgets_released {
            self.pages.reuse(|users| users.are_finished(slots));
        }
        self.pages.push(make);
        self.first_key + index
    }

    #[inline]
    pub(super) fn id(&self, key: u64) -> Option<DataId> {
        let index = key.wrapping_sub(self.first_key);
        (index < self.pages.len() as u64).then_some(DataId(index as u32))
    }

    pub(super) fn data(&self, id: DataId) -> Option<&Data> {
        self.pages.get(id).map(Entry::data)
    }

    /// An operand that has passed no check.
    pub(super) fn operand(&self, id: DataId, mode: Mode) -> Operand {
        Operand { data: self.pages.get(id).expect("the handle is in use").data, id, mode }
    }

    /// Marks the handle released. False if it already was.
    pub(super) fn release(&mut self, id: DataId) -> bool {
        self.pages.release(id)
    }

    /// Gives `task` those of the requested operands that it may have, and says why if not all.
    #[inline]
    pub(super) fn resolve(&mut self, requests: &[Request], task: &mut Task) -> Result<(), Refusal> {
        self.stamp += 1;
        task.operands.reserve(requests.len());
        let mut verdict = Ok(());
        for request in requests {
            if let Err(reason) = self.admit(request, task) {
                verdict = verdict.and(Err(reason));
            }
        }
        verdict
    }

    #[inline]
    fn admit(&mut self, &Request { key, mode }: &Request, task: &mut Task) -> Result<(), Refusal> {
        let id = self.id(key).ok_or(Refusal::Foreign)?;
        let entry =
            self.pages.get_mut(id).filter(|entry| !entry.released).ok_or(Refusal::Released)?;
        match entry.storage {
            Storage::ReadOnly if mode.writes() => return Err(Refusal::ReadOnly),
            Storage::Remote if !self.has_other_ranks => return Err(Refusal::Remote),
            storage => task.lazy |= storage.is_lazy(),
        }
        task.movable &= entry.plain;
        let named = 2 * self.stamp + u64::from(mode.writes());
        if entry.named / 2 == self.stamp && (entry.named | named) % 2 == 1 {
            entry.named |= 1;
            write_once(task, Operand { data: entry.data, id, mode: Mode::Write });
            return Err(Refusal::Aliased);
        }
        entry.named = named;
        task.operands.push(Operand { data: entry.data, id, mode });
        Ok(())
    }

    /// See [`Tracker::track`].
    #[inline]
    pub(super) fn track(
        &mut self,
        task: Ticket,
        operands: &[Operand],
        predecessors: &mut Predecessors<'_>,
    ) {
        self.tracker.track(task, operands, &mut self.pages, predecessors);
    }

    /// Ends the scope: drops what it owns, and makes its keys foreign to the next.
    ///
    /// # Safety
    /// No task may be in flight.
    pub(super) unsafe fn clear(&mut self) -> std::thread::Result<()> {
        self.first_key += self.pages.len() as u64 + 1;
        if self.first_key & MAX_HANDLES != 0 {
            self.first_key = next_block();
        }
        self.tracker.clear();
        // SAFETY: by the contract.
        unsafe { self.pages.clear() }
    }
}

/// Leaves `written` as the task's one use of its handle. The task is refused, but it meant to write
/// the handle, so its failure must reach later readers.
#[cold]
fn write_once(task: &mut Task, written: Operand) {
    task.operands.retain(|operand| operand.id != written.id);
    task.operands.push(written);
}
