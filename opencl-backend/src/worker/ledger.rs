//! The account of one scope: its usage, and the device's two rows in a trace.

use tilerun_runtime::backend::{Log, Span};
use tilerun_runtime::record::{Track, Transfer};

use crate::stream::{Command, Interval};
use crate::usage::Usage;

/// A task's part in a batch.
pub(super) struct Share {
    pub task: u64,
    pub steps: usize,
}

#[derive(Default)]
pub(crate) struct Ledger {
    pub usage: Usage,
    is_recording: bool,
    spans: Vec<Span>,
    transfers: Vec<Transfer>,
    /// When the last command ended. Each batch is put on the host's clock anew, so two may overlap.
    end: u64,
}

impl Ledger {
    pub(super) fn new(is_recording: bool) -> Self {
        Ledger { is_recording, ..Ledger::default() }
    }

    /// Enters a batch that has ended.
    pub(super) fn enter(&mut self, intervals: Vec<Interval>, shares: &[Share]) {
        let mut kernels = None;
        for Interval { command, start, end } in intervals {
            let seconds = (end - start) as f64 * 1e-9;
            let start = start.max(self.end);
            self.end = end.max(start);
            match command {
                Command::Upload { bytes } => {
                    self.usage.bytes_in += self.transfer("upload", start, bytes)
                }
                Command::Download { bytes } => {
                    self.usage.bytes_out += self.transfer("download", start, bytes)
                }
                Command::Table => {}
                Command::Copy => self.usage.copy_seconds += seconds,
                Command::Product => self.usage.product_seconds += seconds,
            }
            if matches!(command, Command::Copy | Command::Product) {
                kernels.get_or_insert(start);
            }
        }
        self.usage.batches += u64::from(kernels.is_some());
        if let Some(start) = kernels.filter(|_| self.is_recording) {
            self.share_out(start, shares);
        }
    }

    fn transfer(&mut self, name: &str, start: u64, bytes: usize) -> u64 {
        if self.is_recording {
            self.transfers.push(Transfer::new(name, 0, start, self.end, bytes as u64));
        }
        bytes as u64
    }

    /// The tasks of a batch run at once. A row shows them in turn, each with its share of the time.
    fn share_out(&mut self, start: u64, shares: &[Share]) {
        let (time, steps) =
            (self.end - start, shares.iter().map(|share| share.steps).sum::<usize>());
        let after = |done: usize| start + time * done as u64 / steps.max(1) as u64;
        let mut done = 0;
        for &Share { task, steps } in shares {
            let (start, end) = (after(done), after(done + steps));
            match self.spans.last_mut() {
                Some(last) if last.task == task => last.end = end,
                _ => self.spans.push(Span { task, track: 0, start, end, stolen: false }),
            }
            done += steps;
        }
    }

    pub fn write_to(self, log: &mut Log) {
        let track = log.tracks.len();
        log.tracks.extend([Track::worker(0, "device"), Track::channel(0, "device transfers")]);
        log.spans.extend(self.spans.into_iter().map(|span| Span { track, ..span }));
        for mut transfer in self.transfers {
            transfer.track = track + 1;
            log.transfers.push(transfer);
        }
    }
}
