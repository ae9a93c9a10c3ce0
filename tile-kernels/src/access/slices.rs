//! Checked vector loads and stores on slices.

use std::marker::PhantomData;

use crate::arch::{ALL, Simd};
use crate::matrix::Scalar;

/// The register of `x` from element `i` on, with zeros past its end.
#[inline(always)]
pub fn read_from<T: Scalar, S: Simd<T>>(s: S, x: &[T], i: usize) -> S::V {
    // SAFETY: the mask has only elements of the slice.
    unsafe { s.load(x.as_ptr().wrapping_add(i), s.mask(&(0..x.len()), i)) }
}

/// Writes as much of a register as `x` has room for from element `i` on.
#[inline(always)]
pub fn write_to<T: Scalar, S: Simd<T>>(s: S, x: &mut [T], i: usize, v: S::V) {
    // SAFETY: the mask has only elements of the slice.
    unsafe { s.store(x.as_mut_ptr().wrapping_add(i), s.mask(&(0..x.len()), i), v) }
}

/// Where a register lies in each of some [`Whole`] slices.
#[derive(Clone, Copy)]
pub(crate) struct At<T, S> {
    first: usize,
    /// The length of the slices.
    len: usize,
    lanes: PhantomData<(T, S)>,
}

/// Each register of slices with `len` elements, which must be a whole number of them.
#[inline(always)]
pub fn registers_of<T: Scalar, S: Simd<T>>(len: usize) -> impl Iterator<Item = At<T, S>> {
    (0..len / S::LANES).map(move |k| At { first: k * S::LANES, len, lanes: PhantomData })
}

/// Access to slices that are all of one length. The check of that does not change within a loop, so
/// the compiler lifts it out, as it would not that of an index.
pub(crate) trait Whole<T: Scalar>: Simd<T> {
    #[inline(always)]
    fn get(self, x: &[T], at: At<T, Self>) -> Self::V {
        assert!(x.len() == at.len);
        // SAFETY: `registers_of` gives only registers that lie within the length.
        unsafe { self.load(x.as_ptr().add(at.first), ALL) }
    }

    #[inline(always)]
    fn set(self, x: &mut [T], at: At<T, Self>, v: Self::V) {
        assert!(x.len() == at.len);
        // SAFETY: as for `get`.
        unsafe { self.store(x.as_mut_ptr().add(at.first), ALL, v) }
    }
}

impl<T: Scalar, S: Simd<T>> Whole<T> for S {}
