//! The memory of a graph's tasks: numbered slots that never move, and that every worker can find.

use std::cell::UnsafeCell;
use std::ptr::NonNull;
use std::sync::OnceLock;

use super::Task;
use super::lines::{LINE, prefetch_line};
use super::link::{Edge, Link, Links};

/// The slots of the first segment. Each later one doubles the total.
const FIRST: usize = 64;
const SEGMENTS: usize = (Edge::MAX_SLOTS / FIRST).ilog2() as usize + 1;

#[repr(C, align(64))]
struct Slot {
    link: Link,
    task: UnsafeCell<Task>,
}

// SAFETY: a task is reached only by raw pointer. Its `Draft` alone changes it, before any other thread
// can see it; later, only the holder of its one token touches its body, which is `Send`.
unsafe impl Sync for Slot {}

#[derive(Default)]
pub(super) struct Table {
    segments: [OnceLock<Box<[Slot]>>; SEGMENTS],
}

/// A slot's segment, and its place there.
#[inline]
fn locate(slot: usize) -> (usize, usize) {
    match (slot / FIRST).checked_ilog2() {
        None => (0, slot),
        Some(doublings) => (doublings as usize + 1, slot - (FIRST << doublings)),
    }
}

impl Table {
    /// Adds a segment to the `len` slots so far, and returns the new total. The table must never
    /// move again, since its tasks point to it.
    pub(super) fn grow(&self, len: usize) -> usize {
        let slots = len..len + len.max(FIRST);
        let vacant = |slot| Slot {
            link: Link::new(),
            task: UnsafeCell::new(Task::vacant(self.into(), slot as u32)),
        };
        self.segments[locate(len).0].get_or_init(|| slots.clone().map(vacant).collect());
        slots.end
    }

    #[inline]
    fn slot(&self, slot: u32) -> &Slot {
        let (segment, place) = locate(slot as usize);
        &self.segments[segment].get().expect("the slot exists")[place]
    }

    #[inline]
    pub(super) fn task(&self, slot: u32) -> NonNull<Task> {
        NonNull::from(&self.slot(slot).task).cast()
    }
}

impl Links for Table {
    #[inline]
    fn link(&self, slot: u32) -> &Link {
        &self.slot(slot).link
    }
}

/// Starts to fetch, for writing, the lines that releasing, running or rewriting `task` touches.
/// They are often in another core's cache, and would otherwise come one after the other.
#[inline]
pub(super) fn prefetch(task: NonNull<Task>) {
    (0..3).for_each(|line| prefetch_line(task.as_ptr().addr() + line * LINE, true));
}
