//! A queue of ready tasks, ordered by rank.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::Ready;
use super::table::prefetch;

/// A task's position in a queue. The least goes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rank(u64);

impl Rank {
    /// Sequence numbers are kept modulo 2³¹. At the wrap, a few tasks run in another valid order.
    const SEQUENCE: u64 = (1 << 31) - 1;

    /// Priority 0, behind every task that arrived in the queue with this rank before.
    pub const ARRIVAL: Self = Self(Self::new(0, 0).0 | (Self::SEQUENCE + 1));

    /// A higher `priority` goes first, and among equals a lower `sequence`.
    #[inline]
    pub const fn new(priority: i32, sequence: u64) -> Self {
        Self((i32::MAX.abs_diff(priority) as u64) << 32 | sequence & Self::SEQUENCE)
    }

    /// The priority that it was made with.
    #[inline]
    pub const fn priority(self) -> i32 {
        i32::MAX.wrapping_sub((self.0 >> 32) as i32)
    }
}

struct Entry(Rank, Ready);

impl Ord for Entry {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        other.0.cmp(&self.0)
    }
}

impl PartialOrd for Entry {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Entry {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl Eq for Entry {}

#[derive(Default)]
struct Waiting {
    heap: BinaryHeap<Entry>,
    arrivals: u64,
}

/// Ready tasks, which any thread may add and take.
#[derive(Default)]
#[repr(align(128))]
pub struct Queue {
    /// The complement of the first task's rank, or 0 if there is none: readable without the lock.
    first: AtomicU64,
    waiting: Mutex<Waiting>,
}

impl Queue {
    /// The rank of the task that [`pop`](Self::pop) would have returned a moment ago.
    #[inline]
    pub fn peek(&self) -> Option<Rank> {
        let first = self.first.load(Relaxed);
        (first != 0).then_some(Rank(!first))
    }

    /// Adds `task`.
    #[inline]
    pub fn push(&self, mut rank: Rank, task: Ready) {
        let mut waiting = self.lock();
        if rank == Rank::ARRIVAL {
            waiting.arrivals += 1;
            rank = Rank::new(0, waiting.arrivals);
        }
        waiting.heap.push(Entry(rank, task));
        self.publish(&waiting);
    }

    /// Takes the task of least rank.
    #[inline]
    pub fn pop(&self) -> Option<Ready> {
        self.peek()?;
        let mut waiting = self.lock();
        prefetch(waiting.heap.peek()?.1.0);
        let Entry(_, task) = waiting.heap.pop()?;
        self.publish(&waiting);
        Some(task)
    }

    #[inline]
    fn lock(&self) -> MutexGuard<'_, Waiting> {
        self.waiting.lock().unwrap_or_else(PoisonError::into_inner)
    }

    #[inline]
    fn publish(&self, waiting: &Waiting) {
        self.first.store(waiting.heap.peek().map_or(0, |first| !first.0.0), Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use super::Rank;

    #[test]
    fn ranks_order_by_priority_then_sequence() {
        let order = [(i32::MAX, 9), (1, 7), (0, 0), (0, 1), (-1, 0), (i32::MIN, u64::MAX)];
        let ranks = order.map(|(priority, sequence)| Rank::new(priority, sequence));
        assert!(ranks.is_sorted_by(|a, b| a < b));
        assert_eq!(ranks.map(Rank::priority), order.map(|(priority, _)| priority));
    }
}
