//! What a kernel is asked to add to C, and how the sums of a block begin and end.

use super::micro_kernel::{Block, Place};
use crate::arch::Simd;
use crate::matrix::{MatRef, Scalar};

/// Where the sums of a product start.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Start {
    /// From zero for each pair, and the first replaces C, which is not read.
    Replacing,
    /// From zero for each pair, and then they are added to C. No chain of roundings gets long.
    Adding,
    /// From C, with an alpha of -1. That is the update of a factorization, whose bits must not
    /// depend on where it is cut.
    FromC,
}

impl Start {
    /// The same for terms that are not the `first`.
    #[inline(always)]
    pub fn unless_later(self, first: bool) -> Start {
        if self == Start::Replacing && !first { Start::Adding } else { self }
    }
}

/// The pairs of `C = alpha·Σ A·B + C` that a block of C takes while it is in cache.
#[derive(Clone, Copy)]
pub(crate) struct Chain<'a, T> {
    pub alpha: T,
    pub start: Start,
    /// Each has vectors. Here and in `b`, the first view's conjugation stands for all.
    pub a: &'a [MatRef<'a, T>],
    pub b: &'a [MatRef<'a, T>],
}

impl<T: Scalar> Chain<'_, T> {
    /// What the micro-kernel needs to conjugate B, or not to.
    #[inline(always)]
    pub fn turning<S: Simd<T>>(&self, s: S) -> S::V {
        s.turning(T::COMPLEX && self.a[0].conj != self.b[0].conj)
    }

    /// The sums before the first pair.
    ///
    /// # Safety
    /// As for [`Block::load`].
    #[inline(always)]
    pub unsafe fn begin<S: Simd<T>, const ROWS: usize>(
        &self,
        s: S,
        place: &Place<T, ROWS>,
    ) -> Block<T, S, ROWS> {
        let mut block = Block::zero(s);
        if self.start == Start::FromC {
            // SAFETY: passed on to the caller.
            block = unsafe { Block::load(s, place) };
            self.conjugate(s, &mut block);
        }
        block
    }

    /// Whether the sums go to C once they have taken pair `link`.
    #[inline(always)]
    pub fn ends_at(&self, link: usize) -> bool {
        self.start != Start::FromC || link + 1 == self.a.len()
    }

    /// Takes them there, and leaves zeros.
    ///
    /// # Safety
    /// As for [`Block::load`] and [`Block::store`].
    #[inline(always)]
    pub unsafe fn end<S: Simd<T>, const ROWS: usize>(
        &self,
        s: S,
        (block, link): (&mut Block<T, S, ROWS>, usize),
        place: &Place<T, ROWS>,
    ) {
        // Read afresh, so that no register is held for the signs while the sums need them all.
        let chain = if T::COMPLEX { std::hint::black_box(self) } else { self };
        chain.conjugate(s, block);
        // SAFETY: passed on to the caller.
        unsafe {
            if chain.start != Start::FromC {
                block.merge(
                    (link > 0 || chain.start == Start::Adding).then_some(place),
                    chain.alpha,
                );
            }
            block.store(place);
        }
        *block = Block::zero(s);
    }

    /// To conjugate the sums while they are in registers stands for conjugating A.
    #[inline(always)]
    fn conjugate<S: Simd<T>, const ROWS: usize>(&self, s: S, block: &mut Block<T, S, ROWS>) {
        if T::COMPLEX && self.a[0].conj {
            block.flip(s.signs(false, true));
        }
    }
}
