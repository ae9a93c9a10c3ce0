//! What a modelled run adds up to.

use std::iter::Sum;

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
    /// The sum of the costs of the tasks that ran.
    pub flops: f64,
    /// How many tasks ran on an SPE.
    pub spe_tasks: u64,
    /// How many of those were SPU programs. The others ran the host's code.
    pub spu_tasks: u64,
    /// How many tasks ran on the PPE, not counting layout conversion.
    pub ppe_tasks: u64,
    /// The bytes of operands and programs moved by DMA. A write-back counts once for each chip in use.
    pub dma_bytes: u64,
    /// How many DMA commands moved them. A list is one command.
    pub dma_commands: u64,
    /// The most bytes in use in any one local store, with the reserve, scratch and all that is cached.
    pub local_store_peak: usize,
}

impl Report {
    /// The modelled rate, in Gflop/s, of a computation that counts as `flops` operations.
    pub fn gflops(&self, flops: f64) -> f64 {
        flops / self.seconds * 1e-9
    }
}

impl Sum for Report {
    fn sum<I: Iterator<Item = Self>>(scopes: I) -> Self {
        scopes.fold(Self::default(), |all, next| Self {
            seconds: all.seconds + next.seconds,
            conversion_seconds: all.conversion_seconds + next.conversion_seconds,
            spe_seconds: all.spe_seconds + next.spe_seconds,
            ppe_seconds: all.ppe_seconds + next.ppe_seconds,
            dispatch_seconds: all.dispatch_seconds + next.dispatch_seconds,
            flops: all.flops + next.flops,
            spe_tasks: all.spe_tasks + next.spe_tasks,
            spu_tasks: all.spu_tasks + next.spu_tasks,
            ppe_tasks: all.ppe_tasks + next.ppe_tasks,
            dma_bytes: all.dma_bytes + next.dma_bytes,
            dma_commands: all.dma_commands + next.dma_commands,
            local_store_peak: all.local_store_peak.max(next.local_store_peak),
        })
    }
}
