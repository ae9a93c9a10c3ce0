//! A loop whose rounds do not depend on each other.

use tilerun_runtime::Runtime;
use tilerun_tile_kernels::split;

use super::task::volume;
use crate::problem::Result;
use crate::tuning::speed;

/// Calls `work(first, some)` on runs of `items`, side by side. Each item takes about `cost` divisions.
pub fn for_chunks<E: Send>(
    (runtime, kind): (&Runtime, &'static str),
    items: &mut [E],
    cost: usize,
    work: &(dyn Fn(usize, &mut [E]) + Sync),
) -> Result<()> {
    let worthwhile = items.len().saturating_mul(cost) / speed::SECULAR_WORK;
    let count = worthwhile.min(speed::TASKS_PER_WORKER * runtime.workers()).min(items.len());
    if count < 2 || runtime.workers() == 1 {
        work(0, items);
        return Ok(());
    }
    Ok(runtime.scope(|s| {
        let (parts, mut rest) = (split(0..items.len(), count, 1), items);
        for part in parts {
            let some;
            (some, rest) = rest.split_at_mut(part.len());
            let task = s.task(kind).indices([part.start]).cost(volume([part.len(), cost]));
            task.run((), move |()| work(part.start, some));
        }
    })?)
}
