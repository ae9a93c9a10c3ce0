//! The memory of tasks, and the submitter's private knowledge of which are in flight.

use std::ptr::NonNull;

use super::task::prefetch;
use super::{Draft, Task};

/// Names a task to its graph, also after it has finished and its memory holds another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ticket {
    pub(super) slot: u32,
    pub(super) generation: u32,
}

impl Ticket {
    /// A small number that no other task in flight has, for a back end's own tables.
    pub fn slot(self) -> usize {
        self.slot as usize
    }
}

struct Slot {
    task: NonNull<Task>,
    /// That of the task in the slot if it is live, and otherwise that of the next one. Should it
    /// wrap around, an old ticket names an earlier task in flight, which costs a needless edge.
    generation: u32,
    /// Whether the task has been inserted, and not yet been seen to finish.
    live: bool,
}

#[derive(Default)]
pub(super) struct Slots {
    slots: Vec<Slot>,
    free: Vec<u32>,
}

impl Slots {
    /// Tasks that have a slot. Some may have finished without the submitter knowing yet.
    #[inline]
    pub(super) fn taken(&self) -> usize {
        self.slots.len() - self.free.len()
    }

    #[inline]
    pub(super) fn spare(&self) -> usize {
        self.free.len()
    }

    pub(super) fn grow(&mut self, count: usize) {
        for _ in 0..count {
            let slot = u32::try_from(self.slots.len()).expect("memory ends before slots do");
            let task = NonNull::from(Box::leak(Box::new(Task::vacant(slot))));
            self.slots.push(Slot { task, generation: 0, live: false });
            self.free.push(slot);
        }
    }

    /// A slot that still holds its previous task's fields. There must be one spare.
    #[inline]
    pub(super) fn take(&mut self) -> Draft {
        let slot = &self.slots[self.free.pop().expect("a spare slot") as usize];
        // Another core may have run the slot's last task, so ask for the next ones early.
        if let Some(&ahead) = self.free.iter().nth_back(1) {
            prefetch(self.slots[ahead as usize].task);
        }
        let mut draft = Draft(slot.task);
        draft.task_mut().generation = slot.generation;
        draft
    }

    #[inline]
    pub(super) fn mark_live(&mut self, slot: u32) {
        self.slots[slot as usize].live = true;
    }

    /// Notes that the task has finished, though its worker may not have let go of the slot.
    #[inline]
    pub(super) fn mark_finished(&mut self, slot: u32) {
        self.slots[slot as usize].live = false;
    }

    #[inline]
    pub(super) fn put_back(&mut self, index: u32) {
        let slot = &mut self.slots[index as usize];
        (slot.live, slot.generation) = (false, slot.generation.wrapping_add(1));
        self.free.push(index);
    }

    /// The task, unless it is known to have finished. Touches no line that a worker writes.
    #[inline]
    pub(super) fn live(&self, ticket: Ticket) -> Option<&Task> {
        let slot = self.slots.get(ticket.slot as usize)?;
        if !slot.live || slot.generation != ticket.generation {
            return None;
        }
        // SAFETY: a live task is shared, and is rewritten only after `put_back`, which takes `&mut`.
        Some(unsafe { slot.task.as_ref() })
    }
}

impl Drop for Slots {
    fn drop(&mut self) {
        // A token that was never given up must not dangle.
        if self.taken() == 0 {
            for slot in &self.slots {
                // SAFETY: `grow` leaked this box, and no token for it is left.
                drop(unsafe { Box::from_raw(slot.task.as_ptr()) });
            }
        }
    }
}
