//! Which ranks have the present version of each handle. Every rank keeps the whole directory and
//! changes it in the same way, so both ends of a message know of it without being told.

use smallvec::{SmallVec, smallvec};
use tilerun_runtime::backend::{DataId, Graph, Operand, Storage, TRAVEL_RATIO, Task};

use crate::Grid;

/// One handle. Data that is not plain is each rank's own, and has no holders.
pub(crate) struct Entry {
    /// In the order in which they got it, from the rank that wrote it on.
    holders: SmallVec<[u32; 4]>,
    pub(crate) home: usize,
    pub(crate) bytes: usize,
}

impl Entry {
    #[inline]
    pub(crate) fn is_held_by(&self, rank: usize) -> bool {
        self.holders.contains(&(rank as u32))
    }

    /// Whether `rank` needs a message before it can use the data.
    #[inline]
    pub(crate) fn is_lacking_on(&self, rank: usize) -> bool {
        !self.holders.is_empty() && !self.is_held_by(rank)
    }

    /// Adds a holder, and returns the one that sends to it. Each sends to two, so that a broadcast
    /// is a binary tree.
    pub(crate) fn add(&mut self, rank: usize) -> usize {
        let sender = self.holders[(self.holders.len() - 1) / 2];
        self.holders.push(rank as u32);
        sender as usize
    }

    /// Leaves `rank` as the one holder of plain data.
    #[inline]
    pub(crate) fn keep_only(&mut self, rank: usize) {
        self.holders.truncate(1);
        self.holders.iter_mut().for_each(|holder| *holder = rank as u32);
    }

    /// No task will name the handle again.
    pub(crate) fn forget(&mut self) {
        self.holders.clear();
    }
}

pub(crate) struct Directory {
    grid: Grid,
    rank: usize,
    entries: Vec<Entry>,
    /// The bytes of the handles that are at home on this rank.
    pub(crate) own_bytes: usize,
}

impl Directory {
    pub(crate) fn new(grid: Grid, rank: usize) -> Self {
        Self { grid, rank, entries: Vec::new(), own_bytes: 0 }
    }

    /// Enters the handles that were declared since the last call, or says what is wrong with one.
    #[inline]
    pub(crate) fn catch_up(&mut self, graph: &Graph) -> Result<(), &'static str> {
        if self.entries.len() == graph.handle_count() {
            return Ok(());
        }
        for data in graph.data_ids().skip(self.entries.len()).map(|id| graph.data(id)) {
            let (home, bytes) = (self.grid.rank_of(data.home()), data.plain_bytes());
            match (data.storage(), home == self.rank) {
                _ if bytes.is_none() => {}
                (Storage::Remote, true) => return Err("data was declared remote at its home"),
                (Storage::ReadOnly, false) => return Err("data was shared away from its home"),
                (_, true) => self.own_bytes += bytes.unwrap_or(0),
                (_, false) => {}
            }
            let holders = if bytes.is_some() { smallvec![home as u32] } else { smallvec![] };
            self.entries.push(Entry { holders, home, bytes: bytes.unwrap_or(0) });
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn entry(&mut self, id: DataId) -> &mut Entry {
        &mut self.entries[id.index()]
    }

    /// The rank that runs `task`, or `None` if all do. Unless it `travels`, its inputs have no say.
    pub(crate) fn place(&self, task: &Task, travels: bool) -> Option<usize> {
        let first = task.operands().first().filter(|_| task.is_movable())?;
        let entry = |operand: &Operand| &self.entries[operand.id().index()];
        let (mut output, mut written, mut input) = (None, 0, entry(first));
        for operand in task.operands() {
            let entry = entry(operand);
            if operand.mode().writes() {
                (output, written) = (output.or(Some(entry)), written.max(entry.bytes));
            } else if entry.bytes > input.bytes {
                input = entry;
            }
        }
        let stays = !travels || input.bytes < written.saturating_mul(TRAVEL_RATIO);
        Some(output.filter(|_| stays).unwrap_or(input).home)
    }
}
