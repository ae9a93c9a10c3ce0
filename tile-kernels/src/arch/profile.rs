//! Every number by which the kernels are tuned. An instruction set overrides what suits it better.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::generic;
use crate::matrix::Scalar;

/// The most elements in a register of any instruction set.
pub(crate) const MAX_LANES: usize = 16;
/// The most columns in a register block of any instruction set.
pub(crate) const MAX_COLS: usize = 8;
/// The longest [`Profile::CHAIN`].
pub(crate) const MAX_CHAIN: usize = 4;

/// The shape of one instruction set's kernels on elements of type `T`.
pub(crate) trait Profile<T: Scalar> {
    // These change the bits of results.

    /// The size of a register.
    const BYTES: usize;
    /// The width of the micro-kernel's block.
    const COLS: usize;
    /// The most products of a sum in one call of the macro-kernel: BLIS's kc. The columns of B that
    /// a block needs then about fill the first-level cache.
    const DEPTH: usize = if size_of::<T>() > 8 { 256 } else { 512 };
    /// The most products that a sum from zero takes before it is added to C: at least half of that.
    const SUM_DEPTH: usize = 256;
    /// A longer dot product is halved. Each part starts slowly, which only single precision is worth.
    const DOT_TERMS: usize = if size_of::<T::Real>() == 8 { 16384 } else { 4096 };
    /// A core's usual share of the last-level cache. A larger factor is taken to come from memory.
    const CACHED_BYTES: usize = 6 << 20;
    /// A larger matrix that meets a vector is taken to come from beyond the first-level cache.
    const NEAR_BYTES: usize = 40 << 10;
    /// Columns that are longer than this are read fewer at a time, even in a factorization's update.
    const LONG_COLUMN_BYTES: usize = 2 << 10;
    /// Whether a product of half the block's width gets a block of that width, and a taller one.
    const NARROW_BLOCKS: bool = false;
    /// The shortest sum for which a product with few rows pays for its copy of A.
    const FEW_ROWS_DEPTH: usize = 128;
    /// The vectors that share one pass over a triangle. Their factors must fit the registers.
    const TRSV_VECTORS: usize = 1;
    /// With more such passes the micro-kernel is faster, though it transposes the vectors.
    const TRSV_PASSES: usize = 3;
    /// The most registers in a column of an LU that stays in registers: 4 or 8. Finished rows are
    /// carried along, which from here on costs more than the recursion does.
    const LU_REGISTERS: usize = 4;
    /// The most registers in all of its columns. Each step stores them, which a product would not.
    const LU_STORES: usize = 288;
    /// The columns at which LU's recursion ends: the width of the widest micro-kernel.
    const LU_COLS: usize = MAX_COLS;
    /// It also ends at this ratio of rows to columns, where exchanges and solves no longer count.
    const LU_TALL: usize = 4;
    /// The most rows of a QR that takes one reflector at a time. Beyond, blocks of them save more
    /// stores than they cost.
    const SMALL_QR_ROWS: usize = 32;

    // These change only speed.

    /// The height of the micro-kernel's block, in registers.
    const ROWS: usize;
    /// The same on the caller's memory, from 2 to 4.
    const PLAIN_ROWS: usize = Self::ROWS;
    /// The height of a block that holds complex factors both as they are and times i.
    const ROWS_BOTH_WAYS: usize = if T::COMPLEX { 2 } else { Self::ROWS };
    /// The height of a block of LU's elimination, which must leave room for its factors.
    const ELIMINATION_ROWS: usize = Self::ROWS_BOTH_WAYS;
    /// The pairs of tiles in one call of the macro-kernel. With more, B outgrows the first-level cache.
    const CHAIN: usize = MAX_CHAIN;
    /// Whether the macro-kernel has loops of its own for whole tiles, whose strides are constants.
    const TILE_LOOPS: bool = false;
    /// Whether blocks are so small that inner loops gain from unrolling and simpler addresses.
    const UNROLLS: bool = false;
    /// From this length on, an `axpy` gains more from aligned stores than its odd start costs.
    const ALIGNED_REGISTERS: usize = 16;
    /// What a wide elimination takes of each column at a time. Memory is slow to deliver shorter
    /// runs, and a hundred longer ones outgrow the second-level cache.
    const ELIMINATION_BYTES: usize = 3 << 10;
    /// A copy prefetches from a matrix with columns this far apart, which is seldom in the inner caches,
    const FAR_BYTES: usize = 2 << 10;
    /// if it takes no more than this of each, and so ends before the hardware has begun to.
    const SHORT_BYTES: usize = 1 << 10;
    /// How far ahead a change of precision fetches a tile: two strips, which are read together.
    const LEAD_BYTES: usize = 8 << 10;

    /// The rows of A that a product of this `depth` can use again for every column of B: BLIS's mc.
    /// They fill up to half of the second-level cache, and are whole blocks of every micro-kernel.
    fn height(depth: usize) -> usize {
        let blocks = if Self::PLAIN_ROWS == 3 { 6 } else { 4 } * T::STRIP;
        (cache_bytes() / (2 * blocks * size_of::<T>() * depth.max(1))).max(1) * blocks
    }
}

/// The second-level cache. Most processors have at least 512 KiB. One of over 2 MiB is
/// shared among cores, or is misreported by a hypervisor.
fn cache_bytes() -> usize {
    static BYTES: AtomicUsize = AtomicUsize::new(0);
    if BYTES.load(Relaxed) == 0 {
        let reported = generic::second_level_cache();
        BYTES.store(if reported == 0 { 512 << 10 } else { reported.min(2 << 20) }, Relaxed);
    }
    BYTES.load(Relaxed)
}
