//! The caller's vectors, with any increment. The rule of `array` holds here too.
//!
//! Programs pass vectors that overlap, and outputs whose elements all lie at one address. The BLAS then
//! works element after element, as [`Vector::at`] and [`Vector::put`] do. A slice or a view to write
//! is only for a vector that shares no element.

use tilerun::{MatMut, MatRef, Scalar};

use super::{Argument, Array, At, Int, Result, Site};

/// The distance between the elements of a vector of level 2, where zero is illegal.
pub type Increment = At<Int>;

/// The length of a vector of level 1, where a negative one is empty.
pub struct Count(pub usize);

impl Argument<Int> for Count {
    #[inline]
    fn take(value: Int, _: Site) -> Result<Count> {
        Ok(Count(usize::try_from(value).unwrap_or(0)))
    }
}

/// Evenly spaced elements.
#[derive(Clone, Copy)]
pub struct Vector<T> {
    /// The lowest address, which is that of the last element if the step is negative.
    start: *mut T,
    len: usize,
    step: isize,
}

impl<T: Scalar> Array<T> {
    /// Whether the first `len` elements of this and of another are all different ones.
    #[inline(always)]
    pub fn is_apart(&self, other: &Self, len: usize) -> bool {
        self.0.addr().abs_diff(other.0.addr()) / size_of::<T>() >= len
    }

    /// A vector of level 1.
    #[inline(always)]
    pub fn spaced(self, len: usize, increment: Int) -> Vector<T> {
        Vector { start: self.0, len, step: increment as isize }
    }

    /// A vector of level 2.
    #[inline(always)]
    pub fn distinct(self, len: usize, increment: Increment) -> Result<Vector<T>> {
        Ok(self.spaced(len, increment.such_that(|increment| increment != 0)?))
    }
}

impl<T: Scalar> Vector<T> {
    #[inline(always)]
    pub fn len(self) -> usize {
        self.len
    }

    #[inline(always)]
    fn address(self, k: usize) -> *mut T {
        let first = if self.step < 0 { 1 - self.len as isize } else { 0 };
        self.start.wrapping_offset((first + k as isize).wrapping_mul(self.step))
    }

    /// Element `k`.
    #[inline(always)]
    pub fn at(self, k: usize) -> T {
        assert!(k < self.len);
        // SAFETY: the rule of this module.
        unsafe { self.address(k).read() }
    }

    /// Writes element `k`.
    #[inline(always)]
    pub fn put(self, k: usize, value: T) {
        assert!(k < self.len);
        // SAFETY: the rule of this module.
        unsafe { self.address(k).write(value) }
    }

    /// The elements, if they are adjacent.
    #[inline(always)]
    pub fn slice<'a>(self) -> Option<&'a [T]> {
        (self.step == 1).then(|| Array(self.start).vector(self.len))
    }

    /// The same, to write.
    #[inline(always)]
    pub fn slice_mut<'a>(self) -> Option<&'a mut [T]> {
        (self.step == 1).then(|| Array(self.start).vector_mut(self.len))
    }

    /// Whether this and another of its length are both slices, and have no element in common.
    #[inline(always)]
    fn is_slice_beside(self, other: Self) -> bool {
        self.step == 1
            && other.step == 1
            && Array(self.start).is_apart(&Array(other.start), self.len)
    }

    /// This to read and another of its length to write, if they are two separate slices.
    #[inline(always)]
    pub fn slice_beside<'a>(self, other: Self) -> Option<(&'a [T], &'a mut [T])> {
        if self.is_slice_beside(other) { self.slice().zip(other.slice_mut()) } else { None }
    }

    /// The same, to write both.
    #[inline(always)]
    pub fn slice_mut_beside<'a>(self, other: Self) -> Option<(&'a mut [T], &'a mut [T])> {
        if self.is_slice_beside(other) { self.slice_mut().zip(other.slice_mut()) } else { None }
    }

    /// A column to read.
    #[inline(always)]
    pub fn view<'a>(self) -> MatRef<'a, T> {
        // SAFETY: the rule of this module.
        unsafe { MatRef::from_raw_parts(self.address(0), self.len, 1, (self.step, 1)) }
    }

    /// A column to write.
    #[inline(always)]
    pub fn view_mut<'a>(self) -> MatMut<'a, T> {
        assert!(self.step != 0);
        // SAFETY: the rule of this module, and each element has an address of its own.
        unsafe { MatMut::from_raw_parts(self.address(0), self.len, 1, (self.step, 1)) }
    }
}
