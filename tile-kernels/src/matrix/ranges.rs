//! Cutting a range of indices: by the size of the parts, or by their number.

use std::ops::Range;

/// `range` in parts of `size`. The last may be shorter.
#[inline(always)]
pub fn chunks(
    Range { start, end }: Range<usize>,
    size: usize,
) -> impl DoubleEndedIterator<Item = Range<usize>> + Clone {
    let count = (end - start).div_ceil(size);
    (0..count).map(move |k| start + k * size..end.min(start + (k + 1) * size))
}

/// `range` in `count` parts of about one length. Each but the last is a multiple of `unit`, and none
/// is empty if the range has a `unit` for each.
#[inline]
pub fn split(
    range: Range<usize>,
    count: usize,
    unit: usize,
) -> impl DoubleEndedIterator<Item = Range<usize>> + Clone {
    let (start, len) = (range.start, range.len());
    let at = move |k| if k == count { len } else { (k * len / count + unit / 2) / unit * unit };
    (0..count).map(move |k| start + at(k).min(len)..start + at(k + 1).min(len))
}

/// `range` [`split`] into as few parts as can be with none longer than `most`.
#[inline]
pub fn evenly(
    range: Range<usize>,
    most: usize,
) -> impl DoubleEndedIterator<Item = Range<usize>> + Clone {
    split(range.clone(), range.len().div_ceil(most.max(1)), 1)
}

/// Where a recursion halves `len`: near the middle, at a multiple of `unit`.
#[inline(always)]
pub fn midpoint(len: usize, unit: usize) -> usize {
    (len / 2).next_multiple_of(unit)
}
