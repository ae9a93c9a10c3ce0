//! Long sums. Each is cut at places that the problem alone fixes, its parts are summed from zero, and
//! those are added pairwise. So the error grows with the logarithm of the length.

use std::ops::Range;

use smallvec::SmallVec;
use tilerun_runtime::{Runtime, with_scratch};
use tilerun_tile_kernels::{MatMut, MatRef, Part, Scalar, kernels, midpoint};

use crate::problem::Result;
use crate::stream::Stream;
use crate::submit::Pieces;
use crate::tuning::bits;
use crate::workspace::with_workspace;

/// `add(terms, beta, c)` computes `C = Σ terms + beta·C`.
type Add<'a, T> = &'a (dyn Fn(Range<usize>, T, MatMut<T>) -> Result<()> + Sync);

/// `stream(terms, beta, c)` is what that reads and writes.
type Describe<'a, T> = &'a dyn Fn(Range<usize>, T, MatRef<T>) -> Stream;

/// A sum into `part` of a matrix. With no memory for partial sums, it is taken whole.
#[derive(Clone, Copy)]
pub(super) struct Sum<'a, T> {
    pub add: Add<'a, T>,
    pub part: Part,
    /// The most terms for one call of `add`.
    pub longest: usize,
}

/// The first matrix of this shape in `workspace`, and the rest of that.
fn take_matrix<T: Scalar>(
    workspace: &mut [T],
    (m, n): (usize, usize),
) -> Result<(MatMut<'_, T>, &mut [T])> {
    let (first, rest) = workspace.split_at_mut(storage::<T>((m, n)));
    Ok((MatMut::from_strides(first, m, n, (1, m.next_multiple_of(T::STRIP)))?, rest))
}

fn storage<T: Scalar>((m, n): (usize, usize)) -> usize {
    m.next_multiple_of(T::STRIP) * n
}

impl<T: Scalar> Sum<'_, T> {
    /// Adds `terms` to `beta·C`, one part after the other.
    #[inline]
    pub fn pairwise(self, terms: Range<usize>, beta: T, mut c: MatMut<T>) -> Result<()> {
        if terms.len() <= self.longest {
            return (self.add)(terms, beta, c);
        }
        let levels = terms.len().div_ceil(self.longest).next_power_of_two().ilog2() as usize;
        let len = levels * storage::<T>(c.shape());
        let halved = with_workspace(len, |all| self.halves(terms.clone(), beta, c.view_mut(), all));
        halved.unwrap_or_else(|_| (self.add)(terms, beta, c))
    }

    /// Halves `terms` once for each matrix in `workspace`.
    fn halves(
        self,
        terms: Range<usize>,
        beta: T,
        mut c: MatMut<T>,
        workspace: &mut [T],
    ) -> Result<()> {
        if workspace.is_empty() {
            return (self.add)(terms, beta, c);
        }
        let middle = terms.start + midpoint(terms.len(), bits::ALIGN);
        let (mut second, rest) = take_matrix(workspace, c.shape())?;
        self.halves(terms.start..middle, beta, c.view_mut(), rest)?;
        self.halves(middle..terms.end, T::ZERO, second.view_mut(), rest)?;
        kernels().add(T::ONE, second.view(), c, self.part);
        Ok(())
    }

    /// The same with a task for each of the `parts` of the terms, which gives their `operations`.
    pub fn shared(
        self,
        (runtime, kind, stream): (&Runtime, &'static str, Describe<T>),
        parts: &[(Range<usize>, f64)],
        beta: T,
        mut c: MatMut<T>,
    ) -> Result<()> {
        let (shape, count) = (c.shape(), parts.len());
        let outcome = with_scratch((count - 1) * storage::<T>(shape), |mut rest: &mut [T]| {
            let mut sums = SmallVec::<[_; bits::GEMV_TASKS]>::from_iter([c.view_mut()]);
            for _ in 1..count {
                let sum;
                (sum, rest) = take_matrix(rest, shape)?;
                sums.push(sum);
            }
            let mut pieces = Pieces::of::<T>(kind);
            for (k, (sum, (terms, operations))) in sums.iter_mut().zip(parts).enumerate() {
                let (terms, beta, sum) =
                    (terms.clone(), if k == 0 { beta } else { T::ZERO }, sum.view_mut());
                pieces.describe(runtime, || stream(terms.clone(), beta, sum.view()));
                pieces.push([k, 0], *operations, move || self.pairwise(terms, beta, sum));
            }
            pieces.run(runtime)?;
            for apart in (0..count.next_power_of_two().ilog2()).map(|level| 1 << level) {
                for pair in sums.chunks_mut(2 * apart).filter(|pair| pair.len() > apart) {
                    let (first, second) = pair.split_at_mut(apart);
                    kernels().add(T::ONE, second[0].view(), first[0].view_mut(), self.part);
                }
            }
            Ok(())
        });
        outcome.unwrap_or_else(|_| self.pairwise(0..parts[count - 1].0.end, beta, c))
    }
}
