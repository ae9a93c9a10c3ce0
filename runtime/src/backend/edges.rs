//! The release of dependencies: the one place where the submitter and the workers race.
//!
//! The submitter adds an edge to a predecessor that a worker may be finishing. A lock decides:
//! either the edge is in the list that the worker walks, or the submitter sees the task finished.
//! The successor's count starts at a bias larger than any number of edges, so it cannot reach zero
//! until the submitter has added them all and taken the bias off. Whoever brings it to zero owns
//! the ready task, and by then has seen everything that its predecessors wrote.

use std::sync::PoisonError;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
#[cfg(not(tilerun_loom))]
use std::sync::{Mutex, atomic::AtomicBool, atomic::AtomicU32};

#[cfg(tilerun_loom)]
use loom::sync::{Mutex, atomic::AtomicBool, atomic::AtomicU32};
use smallvec::SmallVec;

const BIAS: u32 = 1 << 31;

pub(super) struct Edges<E> {
    pending: AtomicU32,
    finished: AtomicBool,
    successors: Mutex<SmallVec<[E; 2]>>,
}

impl<E: Copy> Edges<E> {
    pub(super) fn new() -> Self {
        let (pending, finished) = (AtomicU32::new(BIAS), AtomicBool::new(false));
        Self { pending, finished, successors: Mutex::new(SmallVec::new()) }
    }

    /// Readies the edges for another task.
    pub(super) fn reset(&mut self) {
        (self.pending, self.finished) = (AtomicU32::new(BIAS), AtomicBool::new(false));
        self.successors.get_mut().unwrap_or_else(PoisonError::into_inner).clear();
    }

    /// Adds an edge out of this task, unless the task has finished.
    #[inline]
    pub(super) fn add_successor(&self, edge: E) -> bool {
        if self.is_finished() {
            return false;
        }
        let mut successors = self.successors.lock().unwrap_or_else(PoisonError::into_inner);
        let open = !self.finished.load(Relaxed);
        if open {
            successors.push(edge);
        }
        open
    }

    /// Says that `added` edges lead to this task in all. True if the task is ready.
    #[inline]
    pub(super) fn seal(&self, added: u32) -> bool {
        if added == 0 {
            self.pending.store(0, Relaxed);
            return true;
        }
        self.pending.fetch_sub(BIAS - added, AcqRel) == BIAS - added
    }

    /// Says that one predecessor has finished. True if the task is now ready.
    #[inline]
    pub(super) fn satisfy(&self) -> bool {
        self.pending.fetch_sub(1, AcqRel) == 1
    }

    /// Marks the task finished, and shows `visit` every edge that it will ever have.
    #[inline]
    pub(super) fn finish(&self, visit: impl FnOnce(&[E])) {
        let successors = self.successors.lock().unwrap_or_else(PoisonError::into_inner);
        self.finished.store(true, Release);
        visit(&successors);
    }

    #[inline]
    pub(super) fn is_finished(&self) -> bool {
        self.finished.load(Acquire)
    }

    pub(super) fn pending(&self) -> usize {
        (self.pending.load(Relaxed) % BIAS) as usize
    }

    /// The edges so far; none once the task has finished.
    pub(super) fn successors(&self) -> Vec<E> {
        let successors = self.successors.lock().unwrap_or_else(PoisonError::into_inner);
        if self.is_finished() { Vec::new() } else { successors.to_vec() }
    }
}

#[cfg(all(test, tilerun_loom))]
mod tests {
    use loom::cell::UnsafeCell;
    use loom::sync::Arc;
    use loom::thread;

    use super::Edges;

    /// Two predecessors, each of which writes a value, and the successor that reads both.
    struct Join {
        predecessors: [(Edges<()>, UnsafeCell<u32>); 2],
        successor: Edges<()>,
    }

    impl Join {
        fn run_successor(&self) -> u32 {
            // SAFETY: loom fails the test if a read races with its write.
            self.predecessors.iter().map(|(_, value)| value.with(|value| unsafe { *value })).sum()
        }

        fn run_predecessor(&self, which: usize) -> Option<u32> {
            let (edges, value) = &self.predecessors[which];
            // SAFETY: as above.
            value.with_mut(|value| unsafe { *value = 1 << which });
            let mut released = false;
            edges.finish(|edges| released = !edges.is_empty() && self.successor.satisfy());
            released.then(|| self.run_successor())
        }
    }

    #[test]
    fn a_task_is_released_once_and_sees_what_its_predecessors_wrote() {
        loom::model(|| {
            let predecessors = [(); 2].map(|()| (Edges::new(), UnsafeCell::new(0)));
            let join = Arc::new(Join { predecessors, successor: Edges::new() });
            let workers = [0, 1].map(|which| {
                let join = Arc::clone(&join);
                thread::spawn(move || join.run_predecessor(which))
            });
            let added =
                join.predecessors.iter().filter(|(edges, _)| edges.add_successor(())).count();
            let here = join.successor.seal(added as u32).then(|| join.run_successor());
            let there = workers.map(|worker| worker.join().unwrap());
            assert_eq!(there.into_iter().chain([here]).flatten().collect::<Vec<_>>(), [0b11]);
        });
    }
}
