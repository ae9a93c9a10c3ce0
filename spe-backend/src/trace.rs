//! The schedule in modelled time: a compute row and a DMA row for each SPE, and one for the PPE.

use std::ops::Range;

use tilerun_runtime::backend::{Log, Span, Task};
use tilerun_runtime::record::{Clock, Track, Transfer};

use crate::time::Nanos;

pub(crate) struct Trace {
    spans: Vec<Span>,
    transfers: Vec<Transfer>,
    /// For each SPE, when the last transfer on its row ended.
    dma_ends: Vec<Nanos>,
}

impl Trace {
    pub(crate) fn new(spes: usize) -> Self {
        Self { spans: Vec::new(), transfers: Vec::new(), dma_ends: vec![0; spes] }
    }

    /// A task on `spe`, or else on the PPE.
    pub(crate) fn task(
        &mut self,
        task: &Task,
        spe: Option<usize>,
        time: Range<Nanos>,
        stolen: bool,
    ) {
        let track = 2 * spe.unwrap_or(self.dma_ends.len());
        self.spans.push(Span {
            task: task.number(),
            track,
            start: time.start,
            end: time.end,
            stolen,
        });
    }

    /// A transfer that has just ended. Where it overlaps the one before, only the rest is shown.
    pub(crate) fn transfer(&mut self, name: &str, spe: usize, time: Range<Nanos>, bytes: usize) {
        let start = time.start.max(std::mem::replace(&mut self.dma_ends[spe], time.end));
        self.transfers.push(Transfer::new(name, 2 * spe + 1, start, time.end, bytes as u64));
    }

    pub(crate) fn write_to(self, log: &mut Log) {
        let rows = |spe| {
            [Track::worker(0, format!("SPE {spe}")), Track::channel(0, format!("SPE {spe} DMA"))]
        };
        log.clock = Clock::Modelled;
        log.tracks =
            (0..self.dma_ends.len()).flat_map(rows).chain([Track::auxiliary(0, "PPE")]).collect();
        (log.spans, log.transfers) = (self.spans, self.transfers);
    }
}
