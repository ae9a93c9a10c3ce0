//! Dependency inference: for each handle, its last writer and the unfinished readers since.
//!
//! The reads of all handles go into one log, where those of a handle are chained. A read is then
//! a sequential store, and memory follows the tasks in flight and not the number of handles.

use smallvec::SmallVec;

use super::link::Edge;
use super::pages::Pages;
use super::slots::Slots;
use super::users::NO_READ;
use super::{DataId, Operand, Reuse, Ticket};

/// The log is never swept while it is shorter: 16 KiB.
const SHORTEST_SWEEP: usize = 1024;

#[derive(Clone, Copy)]
struct Read {
    /// `Ticket::NONE` once a writer has followed it.
    reader: Ticket,
    data: DataId,
    previous: u32,
}

/// Collects a task's edges, leaving out those from tasks that are known to have finished.
pub(super) struct Predecessors<'a> {
    edges: &'a mut SmallVec<[Edge; 3]>,
    slots: &'a Slots,
    /// The order of the latest predecessor, and the position of its edge.
    latest: (u64, usize),
}

impl<'a> Predecessors<'a> {
    pub(super) fn new(edges: &'a mut SmallVec<[Edge; 3]>, slots: &'a Slots) -> Self {
        Self { edges, slots, latest: (0, 0) }
    }

    #[inline(always)]
    pub(super) fn add(&mut self, from: Ticket, reuse: Reuse) {
        if let Some(order) = self.slots.order(from) {
            if order > self.latest.0 {
                self.latest = (order, self.edges.len());
            }
            self.edges.push(Edge::new(from, reuse));
        }
    }

    /// A task first waits on its last edge, and by the end of its latest predecessor the others
    /// have mostly ended too.
    #[inline]
    pub(super) fn put_latest_last(self) {
        if let Some(last) = self.edges.len().checked_sub(1) {
            self.edges.swap(self.latest.1, last);
        }
    }
}

#[derive(Default)]
pub(super) struct Tracker {
    log: Vec<Read>,
    sweep_at: usize,
}

impl Tracker {
    /// Notes `task` as the latest user of `operands`, behind the earlier ones that it conflicts with.
    #[inline]
    pub(super) fn track(
        &mut self,
        task: Ticket,
        operands: &[Operand],
        pages: &mut Pages,
        predecessors: &mut Predecessors<'_>,
    ) {
        if self.log.len() >= self.sweep_at.max(SHORTEST_SWEEP) {
            self.sweep(pages, predecessors.slots);
        }
        for operand in operands {
            let users = &mut pages.get_mut(operand.id).expect("an operand is in use").users;
            if operand.mode.writes() {
                predecessors.add(users.writer, Reuse::Writes);
                while let Some(read) = self.log.get_mut(users.last_read as usize) {
                    predecessors
                        .add(std::mem::replace(&mut read.reader, Ticket::NONE), Reuse::None);
                    users.last_read = read.previous;
                }
                users.writer = task;
            } else {
                predecessors.add(users.writer, Reuse::Reads);
                let previous = std::mem::replace(&mut users.last_read, self.log.len() as u32);
                self.log.push(Read { reader: task, data: operand.id, previous });
            }
        }
    }

    /// Drops the reads that no writer needs to follow, and chains the rest anew.
    #[cold]
    fn sweep(&mut self, pages: &mut Pages, slots: &Slots) {
        let mut kept = 0;
        for at in 0..self.log.len() {
            let read = self.log[at];
            let (is_live, is_first) = (slots.is_live(read.reader), read.previous == NO_READ);
            if read.reader == Ticket::NONE || !(is_live || is_first) {
                continue;
            }
            let users = &mut pages.get_mut(read.data).expect("a handle with reads is in use").users;
            if is_first {
                users.last_read = NO_READ;
            }
            if is_live {
                self.log[kept] = Read { previous: users.last_read, ..read };
                users.last_read = kept as u32;
                kept += 1;
            }
        }
        self.log.truncate(kept);
        // Room for twice as many again keeps the cost of sweeping small and constant per read.
        self.sweep_at = 3 * kept;
        assert!(self.sweep_at < NO_READ as usize / 2, "too many operands are in flight");
    }

    pub(super) fn clear(&mut self) {
        self.log.clear();
    }
}
