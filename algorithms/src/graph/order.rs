//! The order in which LU and QR submit their work, which decides what stays in cache.

use std::ops::Range;

use tilerun_tile_kernels::Scalar;

use crate::Tiles;
use crate::tasks::Tasks;

/// How many panels a tile column meets before the next column has its turn. The column then comes
/// from memory once for all of them, and they stay in the last-level cache.
const PANELS_AT_ONCE: usize = 4;

/// The next panel waits for the update of its column, which is therefore cut into parts of at most
/// this many tiles, to run side by side. For QR, that also cuts the sums over the rows.
pub(super) const URGENT_TILES: usize = 16;

#[derive(Clone, Copy)]
pub(super) enum Step {
    /// Factor tile column k from the diagonal down.
    Panel(usize),
    /// Apply panel `k` to tile column `j`.
    Update { k: usize, j: usize },
}

/// `0..len` in groups of panels.
pub(super) fn groups<T: Scalar>(
    len: usize,
    a: Tiles<T>,
) -> impl Iterator<Item = Range<usize>> + use<T> {
    let size = PANELS_AT_ONCE.min(a.grain());
    (0..len).step_by(size).map(move |first| first..len.min(first + size))
}

/// The panels that LU applies together with a given one. A longer product runs faster, but nothing
/// can use a bundle before its last panel is done, so only a large matrix on one rank has them.
pub(super) fn bundles<T: Scalar>(a: Tiles<T>) -> impl Fn(usize) -> Range<usize> + use<T> {
    /// A bundle has one panel for this many, for each two workers.
    const PANELS_PER_MEMBER: usize = 8;
    let (panels, pairs) = (a.rows().min(a.cols()), a.scope().runtime().workers().div_ceil(2));
    let whole_groups = a.grain() >= PANELS_AT_ONCE && !a.is_distributed();
    let wanted = if whole_groups { panels / (PANELS_PER_MEMBER * pairs) } else { 1 };
    // A power of two, so that no bundle reaches beyond its group.
    let size = 1 << wanted.clamp(1, PANELS_AT_ONCE).ilog2();
    move |k| k / size * size..panels.min((k / size + 1) * size)
}

/// `0..len` in the stages of a left-looking algorithm, of which there is at least one. One rank
/// takes it whole. Several go by groups, or each would come to hold copies of most of the matrix.
pub(super) fn stages<T: Scalar>(
    len: usize,
    a: Tiles<T>,
) -> impl Iterator<Item = Range<usize>> + use<T> {
    let size = if a.is_distributed() { PANELS_AT_ONCE } else { len.max(1) };
    (0..len.max(1)).step_by(size).map(move |first| first..len.min(first + size))
}

/// Every step of a factorization of `a`, with the lane and priority of its tasks.
///
/// The work on a group's own columns goes ahead of what is left of the group before, so that the
/// next panels are ready in time. That is the look-ahead.
pub(super) fn steps<T: Scalar>(a: Tiles<T>) -> impl Iterator<Item = (Tasks, Step)> + use<T> {
    let cols = a.cols();
    let in_group = move |panels: Range<usize>| {
        (panels.start..cols).flat_map(move |j| {
            let critical = j <= panels.end;
            let step =
                move |k| (critical, if k == j { Step::Panel(k) } else { Step::Update { k, j } });
            (panels.start..panels.end.min(j + 1)).map(step)
        })
    };
    let steps = groups(a.rows().min(cols), a).flat_map(in_group);
    steps
        .enumerate()
        .map(|(lane, (critical, step))| (Tasks::in_lane(lane).critical(critical), step))
}
