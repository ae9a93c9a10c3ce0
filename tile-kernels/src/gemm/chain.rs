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
    #[inline(always)]
    pub fn rule(&self) -> Rule<T> {
        Rule::new(self.alpha, self.start, (&self.a[0], &self.b[0]))
    }
}

/// How the sums of a block begin and end.
pub(crate) struct Rule<T> {
    alpha: T,
    start: Start,
    /// Whether A is conjugated, and whether B is.
    conj: (bool, bool),
}

impl<T: Scalar> Rule<T> {
    #[inline(always)]
    pub fn new(alpha: T, start: Start, (a, b): (&MatRef<T>, &MatRef<T>)) -> Self {
        Rule { alpha, start, conj: (a.conj, b.conj) }
    }

    /// What the micro-kernel needs to conjugate B, or not to.
    #[inline(always)]
    pub fn turning<S: Simd<T>>(&self, s: S) -> S::V {
        s.turning(T::COMPLEX && self.conj.0 != self.conj.1)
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

    /// Whether the sums go to C after a pair.
    #[inline(always)]
    pub fn ends_after(&self, is_last: bool) -> bool {
        self.start != Start::FromC || is_last
    }

    /// Takes them there, and leaves zeros.
    ///
    /// # Safety
    /// As for [`Block::load`] and [`Block::store`].
    #[inline(always)]
    pub unsafe fn end<S: Simd<T>, const ROWS: usize>(
        &self,
        s: S,
        (block, is_first): (&mut Block<T, S, ROWS>, bool),
        place: &Place<T, ROWS>,
    ) {
        // Read afresh, so that no register is held for the signs while the sums need them all.
        let rule = if T::COMPLEX { std::hint::black_box(self) } else { self };
        rule.conjugate(s, block);
        // SAFETY: passed on to the caller.
        unsafe {
            if rule.start != Start::FromC {
                block
                    .merge((!is_first || rule.start == Start::Adding).then_some(place), rule.alpha);
            }
            block.store(place);
        }
        *block = Block::zero(s);
    }

    /// To conjugate the sums while they are in registers stands for conjugating A.
    #[inline(always)]
    fn conjugate<S: Simd<T>, const ROWS: usize>(&self, s: S, block: &mut Block<T, S, ROWS>) {
        if T::COMPLEX && self.conj.0 {
            block.flip(s.signs(false, true));
        }
    }
}
