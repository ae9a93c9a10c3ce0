//! The submitter's private knowledge of which slots are free and which tasks are in flight.

use std::ops::Range;

/// Names a task to its graph, also after it has finished and its memory holds another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ticket {
    pub(super) slot: u32,
    /// Counts the tasks that the slot has held. A ticket would have to be kept for exactly 2³² of
    /// them to name the wrong one.
    pub(super) generation: u32,
}

impl Ticket {
    /// Names no task, and so is never live.
    pub(super) const NONE: Self = Self { slot: u32::MAX, generation: 0 };

    /// A small number that no other task in flight has, for a back end's own tables.
    pub fn slot(self) -> usize {
        self.slot as usize
    }
}

#[derive(Clone, Copy, Default)]
struct Slot {
    /// That of the task in the slot, or else that of the next one.
    generation: u32,
    /// Greater for a task that was inserted later; 0 if the slot holds no inserted task.
    order: u64,
}

#[derive(Default)]
pub(super) struct Slots {
    slots: Vec<Slot>,
    free: Vec<u32>,
    inserted: u64,
}

impl Slots {
    #[inline]
    pub(super) fn len(&self) -> usize {
        self.slots.len()
    }

    #[inline]
    pub(super) fn spare(&self) -> usize {
        self.free.len()
    }

    pub(super) fn add(&mut self, new: Range<usize>) {
        self.slots.resize(new.end, Slot::default());
        self.free.splice(..0, new.rev().map(|slot| slot as u32));
    }

    /// The ticket of a new task. There must be a spare slot.
    #[inline]
    pub(super) fn take(&mut self) -> Ticket {
        let slot = self.free.pop().expect("a spare slot");
        Ticket { slot, generation: self.slots[slot as usize].generation }
    }

    /// The slot that will be taken after `skipped` others.
    #[inline]
    pub(super) fn upcoming(&self, skipped: usize) -> Option<u32> {
        self.free.iter().nth_back(skipped).copied()
    }

    #[inline]
    pub(super) fn mark_inserted(&mut self, slot: u32) {
        self.inserted += 1;
        self.slots[slot as usize].order = self.inserted;
    }

    #[inline]
    pub(super) fn put_back(&mut self, index: u32) {
        let slot = &mut self.slots[index as usize];
        *slot = Slot { generation: slot.generation.wrapping_add(1), order: 0 };
        self.free.push(index);
    }

    /// The task's place in the order of insertion, unless it is known to have finished or was
    /// never inserted. This touches no line that a worker writes.
    #[inline]
    pub(super) fn order(&self, ticket: Ticket) -> Option<u64> {
        let slot = self.slots.get(ticket.slot as usize)?;
        (slot.generation == ticket.generation && slot.order != 0).then_some(slot.order)
    }

    #[inline]
    pub(super) fn is_live(&self, ticket: Ticket) -> bool {
        self.order(ticket).is_some()
    }

    /// The tasks that are not known to have finished, in the order of their insertion.
    pub(super) fn live(&self) -> Vec<Ticket> {
        let tickets = self
            .slots
            .iter()
            .zip(0..)
            .map(|(entry, slot)| Ticket { slot, generation: entry.generation });
        let mut live: Vec<Ticket> = tickets.filter(|&ticket| self.is_live(ticket)).collect();
        live.sort_by_key(|&ticket| self.order(ticket));
        live
    }
}
