//! Prefetches the next operands into the cache while the present ones are being multiplied.

use crate::arch::{MAX_CHAIN, prefetch};
use crate::matrix::{MatRef, Scalar};

/// The columns that a kernel reads side by side. Hardware prefetchers follow this many streams.
pub(crate) const STREAMS: usize = 8;

const LINE: usize = 64;
/// A smaller range, such as part of a vector, would take the turn of a page of a tile.
const LEAST_BYTES: usize = 1024;
/// The tiles of one call of the macro-kernel: its chain of pairs, and the output.
const CAPACITY: usize = 2 * MAX_CHAIN + 1;

/// The memory that a kernel will need next.
pub(crate) struct Ahead {
    ranges: [(*const u8, usize); CAPACITY],
    count: usize,
    /// How often the first range comes again, its length, and how much further on it is each time.
    again: (usize, usize, isize),
    /// Bytes to advance in each round of the inner loop.
    pace: usize,
}

/// A stretch of [`Ahead`], for one run of an inner loop.
#[derive(Clone, Copy)]
pub(crate) struct Cursor {
    at: *const u8,
    pace: usize,
}

impl Ahead {
    #[inline(always)]
    pub fn nothing() -> Ahead {
        Ahead { ranges: [(std::ptr::null(), 0); CAPACITY], count: 0, again: (0, 0, 0), pace: 0 }
    }

    /// The columns of a column-major view, one after another.
    #[inline]
    pub fn columns<T: Scalar>(a: MatRef<T>) -> Ahead {
        let (mut ahead, size) = (Ahead::nothing(), size_of::<T>());
        if !a.is_empty() {
            (ahead.ranges[0], ahead.count) = ((a.raw.ptr.cast_const().cast(), a.rows() * size), 1);
            ahead.again = (a.cols() - 1, a.rows() * size, a.raw.cols.step * size as isize);
        }
        ahead
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// Adds a tile. A view with gaps is left to the hardware.
    #[inline]
    pub fn push<T: Scalar>(&mut self, tile: MatRef<T>) {
        if let (Some(extent), Some(slot)) = (
            tile.raw.dense_extent().filter(|extent| extent.1 >= LEAST_BYTES),
            self.ranges.get_mut(self.count),
        ) {
            *slot = extent;
            self.count += 1;
        }
    }

    /// Spreads the requests evenly over `rounds`, since a burst would stall the kernel's own loads.
    #[inline]
    pub fn spread_over(&mut self, rounds: usize) {
        if self.count > 0 {
            let bytes: usize = self.ranges[..self.count].iter().map(|range| range.1).sum();
            let bytes = bytes + self.again.0 * self.again.1;
            self.pace = bytes.div_ceil(rounds.max(1)).next_power_of_two().min(LINE);
        }
    }

    /// Slows down, so as to miss no line if it advances by this many `rounds` at a time.
    #[inline(always)]
    pub fn limit_to(&mut self, rounds: usize) {
        self.pace = self.pace.min(LINE / rounds);
    }

    /// The stretch for the next `rounds`, or `idle` once all is fetched.
    #[inline(always)]
    pub fn take(&mut self, rounds: usize, idle: Cursor) -> Cursor {
        let Some((at, left)) = self.ranges.get_mut(self.count.wrapping_sub(1)) else { return idle };
        let (cursor, bytes) = (Cursor { at: *at, pace: self.pace }, rounds * self.pace);
        if bytes < *left {
            (*at, *left) = (at.wrapping_add(bytes), *left - bytes);
        } else if let (count @ 1.., len, stride) = &mut self.again {
            (*at, *left) = (at.wrapping_sub(*len - *left).wrapping_offset(*stride), *len);
            *count -= 1;
        } else {
            self.count -= 1;
        }
        cursor
    }
}

impl Cursor {
    /// A cursor that starts at `at`, and advances by `step` elements.
    #[inline(always)]
    pub fn new<T>(at: *const T, step: isize) -> Cursor {
        Cursor { at: at.cast(), pace: (step as usize).wrapping_mul(size_of::<T>()) }
    }

    /// Whether it misses no line if it advances by this many `rounds` at a time.
    #[inline(always)]
    pub fn is_slow(&self, rounds: usize) -> bool {
        self.pace <= LINE / rounds
    }

    #[inline(always)]
    pub fn advance(&mut self, rounds: usize) {
        prefetch(self.at);
        self.at = self.at.wrapping_add(self.pace.wrapping_mul(rounds));
    }
}
