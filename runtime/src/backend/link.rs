//! The release of dependencies: the one place where the submitter and the workers race.
//!
//! A task waits in the list of one unfinished predecessor at a time. The worker that finishes that
//! predecessor looks through the task's other edges, and either finds them all finished, and so
//! owns a ready task, or moves it to the list of the next one that is not. An edge thus costs a
//! load, where a counter of predecessors would cost two atomic updates of other cores' lines.
//!
//! One word holds a slot's generation and the head of its list. Finishing takes the list and
//! advances the generation in one swap, so a waiter is either in the list that the worker takes, or
//! fails to join it and sees, with everything that the predecessor wrote, that it has finished.

use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
#[cfg(not(tilerun_loom))]
use std::sync::atomic::{AtomicU32, AtomicU64};

#[cfg(tilerun_loom)]
use loom::sync::atomic::{AtomicU32, AtomicU64};

use super::{Reuse, Ticket};

/// Ends a list. No slot has this number.
const NOBODY: u32 = u32::MAX;

/// A predecessor, with what the task does with its output.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    slot_and_reuse: u32,
    generation: u32,
}

impl Edge {
    /// Leaves two bits of a word for the reuse.
    pub(super) const MAX_SLOTS: usize = 1 << 30;

    #[inline]
    pub(super) fn new(from: Ticket, reuse: Reuse) -> Self {
        Self { slot_and_reuse: from.slot << 2 | reuse as u32, generation: from.generation }
    }

    #[inline]
    pub(super) fn from(self) -> Ticket {
        Ticket { slot: self.slot_and_reuse >> 2, generation: self.generation }
    }

    #[inline]
    pub(super) fn reuse(self) -> Reuse {
        [Reuse::None, Reuse::Reads, Reuse::Writes, Reuse::Writes][self.slot_and_reuse as usize & 3]
    }
}

/// The part of a slot that any thread may touch at any time.
pub(super) struct Link {
    /// The generation of the unfinished task that is or will be here, above its first waiter.
    state: AtomicU64,
    /// The next waiter in the list that this slot's task is in.
    next: AtomicU32,
    /// How many of its edges, from the first, were not yet seen to have finished.
    unchecked: AtomicU32,
}

#[inline]
fn state(generation: u32, first_waiter: u32) -> u64 {
    u64::from(generation) << 32 | u64::from(first_waiter)
}

impl Link {
    pub(super) fn new() -> Self {
        Self {
            state: AtomicU64::new(state(0, NOBODY)),
            next: AtomicU32::new(NOBODY),
            unchecked: AtomicU32::new(0),
        }
    }
}

/// The protocol, over any table of links.
pub(super) trait Links {
    fn link(&self, slot: u32) -> &Link;

    #[inline]
    fn is_finished(&self, task: Ticket) -> bool {
        (self.link(task.slot).state.load(Acquire) >> 32) as u32 != task.generation
    }

    /// Makes the task in `slot` wait for the last of its first `count` edges that is unfinished.
    /// If there is none it returns true, and the task is ready. Otherwise the task is no longer the
    /// caller's and may even have finished, which is why no reference to its edges is held.
    #[inline]
    fn wait(&self, slot: u32, count: usize, edge: impl Fn(usize) -> Edge) -> bool {
        let waiter = self.link(slot);
        for at in (0..count).rev() {
            let predecessor = edge(at).from();
            let join = |seen: u64| {
                ((seen >> 32) as u32 == predecessor.generation).then(|| {
                    waiter.next.store(seen as u32, Relaxed);
                    waiter.unchecked.store(at as u32 + 1, Relaxed);
                    state(predecessor.generation, slot)
                })
            };
            if self.link(predecessor.slot).state.fetch_update(Release, Acquire, join).is_ok() {
                return false;
            }
        }
        true
    }

    /// Marks `task` finished, and yields the slots that waited for it, the latest first, each with
    /// the count of its edges up to and including the one to `task`.
    #[inline]
    fn finish(&self, task: Ticket) -> impl Iterator<Item = (u32, usize)> {
        let finished = state(task.generation.wrapping_add(1), NOBODY);
        let mut next = self.link(task.slot).state.swap(finished, AcqRel) as u32;
        std::iter::from_fn(move || {
            let slot = Some(next).filter(|&slot| slot != NOBODY)?;
            next = self.link(slot).next.load(Relaxed);
            Some((slot, self.link(slot).unchecked.load(Relaxed) as usize))
        })
    }

    /// Like [`finish`](Self::finish), for a task that nothing can have waited for.
    #[inline]
    fn skip(&self, task: Ticket) {
        self.link(task.slot).state.store(state(task.generation.wrapping_add(1), NOBODY), Release);
    }
}

#[cfg(all(test, tilerun_loom))]
mod tests {
    use loom::cell::UnsafeCell;
    use loom::sync::Arc;
    use loom::thread;

    use super::{Edge, Link, Links, Reuse, Ticket};

    /// Tasks 0 and 1 each write a value. Tasks 2 and 3 read both, and wait in opposite orders.
    struct Square {
        links: [Link; 4],
        values: [UnsafeCell<u32>; 2],
    }

    impl Links for Square {
        fn link(&self, slot: u32) -> &Link {
            &self.links[slot as usize]
        }
    }

    impl Square {
        /// If the reader is ready, its slot and the sum that it read.
        fn try_reader(&self, slot: u32, count: usize) -> Option<(u32, u32)> {
            let edge = |at| {
                Edge::new(Ticket { slot: (at as u32 + slot) % 2, generation: 0 }, Reuse::Reads)
            };
            // SAFETY: loom fails the test if a read races with its write.
            let read = |value: &UnsafeCell<u32>| value.with(|value| unsafe { *value });
            self.wait(slot, count, edge).then(|| (slot, self.values.iter().map(read).sum()))
        }

        fn run_writer(&self, slot: u32) -> Vec<(u32, u32)> {
            // SAFETY: as above.
            self.values[slot as usize].with_mut(|value| unsafe { *value = 1 << slot });
            let waiters = self.finish(Ticket { slot, generation: 0 });
            let readers =
                waiters.filter_map(|(slot, count)| self.try_reader(slot, count)).collect();
            // The slot goes on to another task, for which nobody may wait.
            self.skip(Ticket { slot, generation: 1 });
            readers
        }
    }

    #[test]
    fn each_task_is_released_once_and_sees_what_its_predecessors_wrote() {
        let mut model = loom::model::Builder::new();
        model.preemption_bound = Some(4);
        model.check(|| {
            let (links, values) = ([(); 4].map(|()| Link::new()), [0, 0].map(UnsafeCell::new));
            let square = Arc::new(Square { links, values });
            let workers = [0, 1].map(|slot| {
                let square = Arc::clone(&square);
                thread::spawn(move || square.run_writer(slot))
            });
            let mut ran: Vec<_> =
                [2, 3].into_iter().filter_map(|slot| square.try_reader(slot, 2)).collect();
            ran.extend(workers.into_iter().flat_map(|worker| worker.join().unwrap()));
            ran.sort_unstable();
            assert_eq!(ran, [(2, 0b11), (3, 0b11)]);
        });
    }
}
