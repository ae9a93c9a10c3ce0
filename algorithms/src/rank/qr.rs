//! QR that takes the column with the largest remainder at each step.
//!
//! A remainder only shrinks, so one that is out of date is an upper bound. The search brings the
//! largest bound up to date until that stays the largest. So within a block most columns are not read
//! at all, and nearly all the arithmetic is in the products that end it.

use std::cmp::Reverse;
use std::collections::binary_heap::{BinaryHeap, PeekMut};

use tilerun_runtime::{Runtime, with_scratch};
use tilerun_tile_kernels::{MatMut, MatRef, Scalar};

use super::block::Block;
use super::columns::{reflect, swap_columns};
use super::norms::Remainder;
use super::small;
use crate::problem::{Error, Result};
use crate::submit::for_chunks;
use crate::tuning::{bits, speed};
use crate::workspace::{filled, reserved};

/// Factors a column-major A that is not empty, whose first `fixed` columns stay where they are.
/// `order` is exchanged as the columns are. It runs to its end even if a column is not finite.
pub fn factor<T: Scalar>(
    runtime: &Runtime,
    a: MatMut<T>,
    fixed: usize,
    order: &mut [usize],
    tau: &mut [T],
) -> Result<()> {
    let (m, n) = a.shape();
    let (mut norms, view) = (filled(n, Remainder::of::<T>(&[]))?, a.view());
    for_chunks((runtime, "nrm2"), &mut norms, m / speed::PASS_WORK, &|first, norms| {
        norms.iter_mut().zip(first..).for_each(|(norm, j)| *norm = Remainder::of(view.run(0, j)));
    })?;
    let finite = norms.iter().all(|remainder| remainder.norm.is_finite());
    if m.max(n) <= bits::SMALL_PIVOTED_QR {
        small::factor(a, fixed, &mut norms, order, tau)?;
    } else {
        by_blocks(runtime, a, fixed, &mut norms, order, tau)?;
    }
    if finite { Ok(()) } else { Err(Error::NotFinite) }
}

fn by_blocks<T: Scalar>(
    runtime: &Runtime,
    mut a: MatMut<T>,
    fixed: usize,
    norms: &mut [Remainder<T::Real>],
    order: &mut [usize],
    tau: &mut [T],
) -> Result<()> {
    let ((m, n), steps, mut search) = (a.shape(), tau.len(), Search::new(a.cols())?);
    with_scratch(Block::<T>::storage((m, n), width(n).min(steps)), |storage| {
        let mut top = 0;
        while top < steps {
            let width = width(n - top).min(steps - top);
            let mut block = Block::new(m - top, width, storage);
            search.start(norms, top.max(fixed));
            for (k, tau) in (top..).zip(&mut tau[top..top + width]) {
                if k >= fixed {
                    let rest = a.view().slice(top.., ..);
                    let Some(pivot) = search.take(runtime, (&block, rest), k)? else { break };
                    swap_columns(a.view_mut(), k, pivot);
                    order.swap(k, pivot);
                    norms.swap(k, pivot);
                }
                block.apply_to_column(a.run_mut(top, k));
                *tau = reflect(a.run_mut(k, k));
                block.push(&a.run_mut(k, k)[1..], *tau);
            }
            let next = top + block.count;
            block.apply(runtime, a.view_mut().slice(top.., next..), &mut norms[next..])?;
            top = next;
        }
        Ok(())
    })?
}

/// The reflectors in a block. In a random matrix, the columns that it reads grow as the square of this.
fn width(cols: usize) -> usize {
    let (fewest, most) = bits::PIVOTED_BLOCK;
    (cols.isqrt() / 2).next_multiple_of(fewest).clamp(fewest, most)
}

/// A column's remainder after the first reflectors of a block.
#[derive(Clone, Copy)]
struct Bound<T: Scalar> {
    remainder: Remainder<T::Real>,
    reflectors: usize,
}

impl<T: Scalar> Bound<T> {
    /// Takes in the other reflectors, unless that would cancel too much.
    fn tighten(&mut self, block: &Block<T>, column: &[T]) -> bool {
        let tight = self.remainder.without(block.rows_of_r(column, self.reflectors));
        tight.map(|remainder| *self = Bound { remainder, reflectors: block.count }).is_some()
    }
}

/// The search for the pivots of one block.
struct Search<T: Scalar> {
    bounds: Vec<Bound<T>>,
    /// The columns by their bounds, and the first of equals first. Some have been taken already.
    queue: BinaryHeap<(u64, Reverse<usize>)>,
}

impl<T: Scalar> Search<T> {
    fn new(cols: usize) -> Result<Self> {
        Ok(Search { bounds: reserved(cols)?, queue: reserved(cols)?.into() })
    }

    /// Starts on a block, with the columns from `first` on.
    fn start(&mut self, norms: &[Remainder<T::Real>], first: usize) {
        self.bounds.clear();
        self.bounds.extend(norms.iter().map(|&remainder| Bound { remainder, reflectors: 0 }));
        self.enqueue(first);
    }

    fn enqueue(&mut self, first: usize) {
        let bounds = self.bounds.iter().enumerate().skip(first);
        self.queue.clear();
        self.queue.extend(bounds.map(|(j, bound)| (bound.remainder.key(), Reverse(j))));
    }

    /// The pivot of step `k`, whose place column `k` then takes. There is none if a remainder must be
    /// measured again, which needs the block applied.
    fn take(
        &mut self,
        runtime: &Runtime,
        (block, a): (&Block<T>, MatRef<T>),
        k: usize,
    ) -> Result<Option<usize>> {
        let mut tightened = 0;
        loop {
            let mut top = self.queue.peek_mut().expect("a column is left");
            let (_, Reverse(j)) = *top;
            if j >= k && self.bounds[j].reflectors == block.count {
                self.bounds.swap(k, j);
                top.0 = self.bounds[j].remainder.key();
                return Ok(Some(j));
            } else if j < k {
                PeekMut::pop(top);
                continue;
            } else if !self.bounds[j].tighten(block, a.run(0, j)) {
                return Ok(None);
            }
            top.0 = self.bounds[j].remainder.key();
            drop(top);
            tightened += 1;
            if tightened == bits::PIVOT_CANDIDATES {
                self.tighten_all(runtime, (block, a), k)?;
            }
        }
    }

    /// Where all the columns shrink together, they are read side by side.
    fn tighten_all(
        &mut self,
        runtime: &Runtime,
        (block, a): (&Block<T>, MatRef<T>),
        k: usize,
    ) -> Result<()> {
        let cost = a.rows() / speed::PASS_WORK + 1;
        for_chunks((runtime, "gemv"), &mut self.bounds[k..], cost, &|first, bounds| {
            for (bound, j) in bounds.iter_mut().zip(k + first..) {
                bound.tighten(block, a.run(0, j));
            }
        })?;
        self.enqueue(k);
        Ok(())
    }
}
