//! How long things take on a machine. A rate in Gflop/s or GB/s is one per nanosecond.

use tilerun_runtime::Precision;
use tilerun_runtime::backend::Task;
use tilerun_spu::Kernel;

use crate::Machine;
use crate::machine::{KERNEL_GHZ, TILE_CUBED};
use crate::time::{Nanos, nanos};

/// An SPE loads or stores one quadword in a cycle.
const LOCAL_BYTES_PER_CYCLE: f64 = 16.0;
/// A task's dispatch is three equal steps: insertion, assignment and retirement.
const DISPATCH_STEPS: f64 = 3.0;

impl Machine {
    /// A task on an SPE: its flops at its kind's rate, or one pass over its `bytes` of operands.
    pub(crate) fn spe_time(&self, task: &Task, bytes: usize) -> Nanos {
        let gemm = self.kernel_gflops["gemm"];
        let single = self.kernel_gflops.get(task.label().kind()).copied().unwrap_or(gemm);
        let rate = match task.precision() {
            Precision::Single => single,
            _ => single / gemm * (2.0 * TILE_CUBED / (self.f64_gemm_us * 1e3)),
        };
        let cycles = (task.cost() / rate * KERNEL_GHZ).max(bytes as f64 / LOCAL_BYTES_PER_CYCLE);
        nanos(cycles / self.clock_ghz)
    }

    /// One call of an SPU program, as the pipeline timed it.
    pub(crate) fn program_time(&self, kernel: Kernel) -> Nanos {
        nanos(kernel.program(self.chip).profile().cycles as f64 / self.clock_ghz)
    }

    /// A task on the PPE: its dispatch, then its flops or one pass over its operands in memory.
    pub(crate) fn ppe_time(&self, task: &Task, bytes: usize) -> Nanos {
        let rate = match task.precision() {
            Precision::Single => self.ppe_f32_gflops,
            _ => self.ppe_f64_gflops,
        };
        let work = (task.cost() / rate).max(bytes as f64 / self.memory_gb_per_s);
        nanos(self.dispatch_us * 1e3 + work)
    }

    /// The modelled seconds to convert `bytes` to or from tile layout: each is read and written
    /// once, at the speed of one chip's memory.
    #[doc(hidden)]
    pub fn conversion_seconds(&self, bytes: usize) -> f64 {
        2.0 * bytes as f64 / self.memory_gb_per_s * 1e-9
    }

    pub(crate) fn dispatch_step(&self) -> Nanos {
        nanos(self.dispatch_us * 1e3 / DISPATCH_STEPS)
    }

    /// One way between the PPE and an SPE.
    pub(crate) fn mailbox_latency(&self) -> Nanos {
        nanos(self.offload_us * 1e3 / 2.0)
    }

    pub(crate) fn dma_start(&self) -> Nanos {
        nanos(self.dma_start_cycles / self.clock_ghz)
    }
}
