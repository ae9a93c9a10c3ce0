//! Blocks kept for reuse: a few small ones per thread, still in its cache, and the rest per process.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::{Mutex, MutexGuard};

use super::block::{ALIGNMENT, Block, has_room};

/// The most memory that the process-wide pool keeps idle. Each thread keeps up to 8 MiB more.
#[doc(hidden)]
pub const POOL_CAP_BYTES: usize = 512 << 20;
/// A thread keeps no block larger than a second-level cache, which it could not keep warm.
const THREAD_BLOCK_BYTES: usize = 1 << 20;
/// Enough for the scratch and temporaries that one task has at once.
const THREAD_BLOCKS: usize = 8;
/// A large block must leave as much again free, up to this much. A caller can do without the block,
/// but not without the tasks and temporaries that it goes on to allocate.
const SPARE_BYTES: usize = 32 << 20;
/// The most by which a size is rounded up: less than a huge page.
const LARGEST_STEP: usize = 1 << 20;
/// Tries at the lock before doing without the pool: longer than anyone who is running holds it.
const LOCK_TRIES: usize = 256;

struct Pool {
    by_size: BTreeMap<usize, Vec<Block>>,
    bytes: usize,
}

static POOL: Mutex<Pool> = Mutex::new(Pool { by_size: BTreeMap::new(), bytes: 0 });

thread_local! {
    /// The most recently used block is last.
    static WARM: RefCell<Vec<Block>> = const { RefCell::new(Vec::new()) };
}

/// Never blocks: in the child of a `fork`, the holder of the lock may no longer exist.
fn pool() -> Option<MutexGuard<'static, Pool>> {
    (0..LOCK_TRIES).find_map(|_| POOL.try_lock().inspect_err(|_| std::hint::spin_loop()).ok())
}

impl Pool {
    /// The smallest block with one of these sizes.
    fn take(&mut self, sizes: RangeInclusive<usize>) -> Option<Block> {
        let block = self.by_size.range_mut(sizes).find_map(|(_, blocks)| blocks.pop())?;
        self.bytes -= block.bytes();
        Some(block)
    }

    /// Adds `block`, and returns the blocks that made room, to be freed outside the lock.
    fn put(&mut self, block: Block) -> Vec<Block> {
        let mut evicted = Vec::new();
        for blocks in self.by_size.values_mut().rev() {
            while self.bytes + block.bytes() > POOL_CAP_BYTES
                && let Some(old) = blocks.pop()
            {
                self.bytes -= old.bytes();
                evicted.push(old);
            }
        }
        self.bytes += block.bytes();
        self.by_size.entry(block.bytes()).or_default().push(block);
        evicted
    }
}

/// Rounds up to one of eight sizes per doubling, so that similar requests share blocks. Large sizes
/// are closer, because a huge page that reaches into the rounding takes memory for all of it.
fn size_class(bytes: usize) -> Option<usize> {
    let step = (bytes.checked_next_power_of_two()? / 16).clamp(ALIGNMENT, LARGEST_STEP);
    bytes.max(1).checked_next_multiple_of(step)
}

/// A new block of zeros. Idle blocks are given up before the request is.
pub(super) fn fresh(bytes: usize) -> Option<Block> {
    let leaves_room = |_: &Block| bytes <= THREAD_BLOCK_BYTES || has_room(bytes.min(SPARE_BYTES));
    let attempt = || Block::zeroed(bytes).filter(leaves_room);
    attempt().or_else(|| {
        trim_pool();
        attempt()
    })
}

/// A block of at least `bytes`. It is one that was used before, if any has at most `spare` bytes
/// more than a new one would.
pub(super) fn take(bytes: usize, spare: usize) -> Option<Block> {
    let bytes = size_class(bytes)?;
    let sizes = bytes..=bytes.saturating_add(spare);
    let warm = WARM.try_with(|warm| {
        let mut warm = warm.borrow_mut();
        let at = warm.iter().rposition(|block| sizes.contains(&block.bytes()))?;
        Some(warm.remove(at))
    });
    warm.ok().flatten().or_else(|| pool()?.take(sizes)).or_else(|| fresh(bytes))
}

pub(super) fn put(block: Block) {
    let cold = if block.bytes() <= THREAD_BLOCK_BYTES {
        let oldest = WARM.try_with(|warm| {
            let mut warm = warm.borrow_mut();
            warm.push(block);
            (warm.len() > THREAD_BLOCKS).then(|| warm.remove(0))
        });
        oldest.ok().flatten()
    } else {
        Some(block).filter(|block| block.bytes() <= POOL_CAP_BYTES)
    };
    drop(cold.and_then(|block| Some(pool()?.put(block))));
}

/// Frees the idle memory of the process-wide pool and of the calling thread.
pub fn trim_pool() {
    drop(WARM.try_with(RefCell::take));
    drop(pool().map(|mut pool| {
        pool.bytes = 0;
        std::mem::take(&mut pool.by_size)
    }));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_size_class_wastes_at_most_an_eighth() {
        for bytes in (1024..1 << 22).step_by(997) {
            assert!((bytes..=bytes + bytes / 8).contains(&size_class(bytes).unwrap()));
        }
        assert_eq!(size_class(usize::MAX), None);
    }

    #[test]
    fn the_pool_gives_the_smallest_block_that_is_asked_for() {
        let mut pool = Pool { by_size: BTreeMap::new(), bytes: 0 };
        for bytes in [64, 512, 256, 4096] {
            pool.put(Block::zeroed(bytes).unwrap());
        }
        let taken = [(); 3].map(|()| pool.take(128..=1024).map(|block| block.bytes()));
        assert_eq!((taken, pool.bytes), ([Some(256), Some(512), None], 64 + 4096));
    }

    #[test]
    fn the_pool_evicts_to_stay_under_its_cap() {
        let mut pool = Pool { by_size: BTreeMap::new(), bytes: 0 };
        let block = || Block::zeroed(POOL_CAP_BYTES / 2).unwrap();
        let evicted = [(); 3].map(|()| pool.put(block()).len());
        assert_eq!((evicted, pool.bytes), ([0, 0, 1], POOL_CAP_BYTES));
    }
}
