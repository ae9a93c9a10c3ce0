//! What a modelled run adds up to.

/// The totals of one or more scopes, laid end to end. Every time in it is modelled.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// From the first submission to the last completion, without layout conversion.
    pub seconds: f64,
    /// What converting to and from tile layout would add, if nothing overlapped it.
    pub conversion_seconds: f64,
    /// The time that the SPEs spent in kernels, summed over them.
    pub spe_seconds: f64,
    /// The time that the PPE spent in tasks.
    pub ppe_seconds: f64,
    /// The time that the PPE spent scheduling tasks for the SPEs.
    pub dispatch_seconds: f64,
    /// How many tasks ran on an SPE.
    pub spe_tasks: u64,
    /// How many tasks ran on the PPE, not counting layout conversion.
    pub ppe_tasks: u64,
    /// The bytes of operands moved by DMA. A write-back counts once for each chip in use.
    pub dma_bytes: u64,
    /// How many DMA commands moved them. A list is one command.
    pub dma_commands: u64,
    /// The most bytes in use in any one local store, with the reserve and cached operands.
    pub local_store_peak: usize,
}

impl Report {
    /// The modelled rate, in Gflop/s, of a computation that counts as `flops` operations.
    pub fn gflops(&self, flops: f64) -> f64 {
        flops / self.seconds * 1e-9
    }

    pub(crate) fn append(&mut self, next: &Self) {
        self.seconds += next.seconds;
        self.conversion_seconds += next.conversion_seconds;
        self.spe_seconds += next.spe_seconds;
        self.ppe_seconds += next.ppe_seconds;
        self.dispatch_seconds += next.dispatch_seconds;
        self.spe_tasks += next.spe_tasks;
        self.ppe_tasks += next.ppe_tasks;
        self.dma_bytes += next.dma_bytes;
        self.dma_commands += next.dma_commands;
        self.local_store_peak = self.local_store_peak.max(next.local_store_peak);
    }
}
