//! Checked access to [`WIDTH`] columns of a matrix whose rows are vectors, a row at a time.

use std::marker::PhantomData;
use std::ops::Range;

use super::reflectors::WIDTH;
use crate::arch::{ALL, MAX_LANES, Mask, Simd};
use crate::matrix::{MatMut, Scalar};

/// One row, in the first [`registers`] of these.
pub(crate) type Row<T, S> = [<S as Simd<T>>::V; WIDTH];

#[inline(always)]
pub fn registers<T: Scalar, S: Simd<T>>() -> usize {
    WIDTH.div_ceil(S::LANES)
}

/// The masks of `lanes`, which are counted through the registers of a row.
#[inline(always)]
pub fn row_masks<T: Scalar, S: Simd<T>>(s: S, lanes: Range<usize>) -> [Mask; WIDTH] {
    let mut masks = [0; WIDTH];
    for r in 0..registers::<T, S>() {
        masks[r] = s.mask(&lanes, r * S::LANES);
    }
    masks
}

/// Rows on the stack, each in whole registers.
#[repr(align(64))]
pub(crate) struct RowBuffer<T, const COUNT: usize>(pub [[T; MAX_LANES]; COUNT]);

impl<T: Scalar, const COUNT: usize> RowBuffer<T, COUNT> {
    #[inline(always)]
    pub fn zeros() -> Self {
        RowBuffer([[T::ZERO; MAX_LANES]; COUNT])
    }

    /// Some `lanes` of the first `rows`, as a matrix.
    pub fn view(&mut self, rows: usize, lanes: Range<usize>) -> MatMut<'_, T> {
        let whole = MatMut::from_row_major(self.0.as_flattened_mut(), COUNT, MAX_LANES);
        whole.expect("the rows hold themselves").slice(..rows, lanes)
    }

    /// The rows from `first` on.
    #[inline(always)]
    pub fn rows<S: Simd<T>>(&mut self, s: S, first: usize) -> RowVectors<'_, T, S> {
        let (rows, mut offsets) = (&mut self.0[first..], [0; WIDTH]);
        for r in 0..registers::<T, S>() {
            offsets[r] = (r * S::LANES) as isize;
        }
        let (top, rows, step) = (rows.as_mut_ptr().cast(), rows.len(), MAX_LANES as isize);
        let (lanes, masks) = (WIDTH.max(S::LANES), [ALL; WIDTH]);
        RowVectors { s, top, offsets, step, rows, lanes, masks, view: PhantomData }
    }
}

pub(crate) struct RowVectors<'a, T, S> {
    s: S,
    top: *mut T,
    /// Where each register lies in its row.
    offsets: [isize; WIDTH],
    step: isize,
    rows: usize,
    /// The lanes that lie in the matrix, and those of them that are used.
    lanes: usize,
    masks: [Mask; WIDTH],
    view: PhantomData<&'a mut T>,
}

impl<'a, T: Scalar, S: Simd<T>> RowVectors<'a, T, S> {
    /// Some `lanes` of the registers that start at (`i`, `j`) of `a`, and of those below them. The
    /// other lanes read as zero.
    #[inline(always)]
    pub fn new(s: S, a: &'a mut MatMut<T>, (i, j): (usize, usize), lanes: Range<usize>) -> Self {
        assert!(a.raw.transposed().has_vectors(S::LANES) && j.is_multiple_of(S::LANES));
        assert!(i <= a.rows() && j + lanes.end <= a.cols());
        let (step, mut offsets) = (a.raw.rows.step, [0; WIDTH]);
        for r in 0..registers::<T, S>() {
            offsets[r] = a.raw.cols.offset::<T>(j + r * S::LANES);
        }
        let (top, rows) =
            (a.raw.ptr.wrapping_offset((i as isize).wrapping_mul(step)), a.rows() - i);
        let (lanes, masks) = (lanes.end, row_masks(s, lanes));
        RowVectors { s, top, offsets, step, rows, lanes, masks, view: PhantomData }
    }

    /// Whether no lane is left out. Where the compiler sees that it holds, no access has a mask.
    #[inline(always)]
    pub fn is_whole(&mut self) -> bool {
        let (full, mut whole) = (self.s.mask(&(0..S::LANES), 0), true);
        for r in 0..registers::<T, S>() {
            whole &= self.masks[r] & full == full;
        }
        if whole {
            self.masks = [ALL; WIDTH];
        }
        whole
    }

    /// Takes off the first `count` rows, if there are that many.
    #[inline(always)]
    pub fn take(&mut self, count: usize) -> Option<Self> {
        let front = RowVectors { rows: count, ..*self };
        self.rows = self.rows.checked_sub(count)?;
        self.top = self.top.wrapping_offset((count as isize).wrapping_mul(self.step));
        Some(front)
    }

    #[inline(always)]
    fn address(&self, i: usize, register: usize) -> *mut T {
        assert!(i < self.rows);
        self.top.wrapping_offset(i as isize * self.step).wrapping_offset(self.offsets[register])
    }

    #[inline(always)]
    pub fn at(&mut self, i: usize, lane: usize) -> &mut T {
        assert!(lane < self.lanes);
        // An index that varies would keep all the offsets in memory.
        let mut register = self.address(i, 0);
        for r in 1..registers::<T, S>() {
            let apart = self.offsets[r] - self.offsets[0];
            register = register.wrapping_offset(apart * isize::from(lane / S::LANES == r));
        }
        // SAFETY: the element lies in the matrix, which is borrowed exclusively.
        unsafe { &mut *register.wrapping_add(lane % S::LANES) }
    }

    #[inline(always)]
    pub fn load(&self, i: usize) -> Row<T, S> {
        let mut row = [self.s.zero(); WIDTH];
        for r in 0..registers::<T, S>() {
            // SAFETY: the lanes of the masks are adjacent, and lie in the matrix.
            row[r] = unsafe { self.s.load(self.address(i, r), self.masks[r]) };
        }
        row
    }

    #[inline(always)]
    pub fn store(&mut self, i: usize, row: &Row<T, S>) {
        for r in 0..registers::<T, S>() {
            // SAFETY: as for `load`, and the matrix is borrowed exclusively.
            unsafe { self.s.store(self.address(i, r), self.masks[r], row[r]) };
        }
    }
}
