//! Products with one merge. All matrices here are column-major.

use std::ops::Range;

use smallvec::SmallVec;
use tilerun_runtime::with_scratch;
use tilerun_tile_kernels::{MatMut, MatRef, Poles, Real, evenly, tridiagonal_kernels};

use super::merge::{Merge, Rotation};
use super::node::Node;
use crate::blas::host;
use crate::problem::{Context, Result};
use crate::submit::{for_chunks, in_order};
use crate::tuning::bits;

/// Which vectors of a bidiagonal matrix are meant. A tridiagonal one has only the right ones.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Vectors {
    Left,
    Right,
}

/// One merge, as the matrix M that it is for these vectors.
#[derive(Clone, Copy)]
pub(super) struct Factor<'a> {
    pub merge: &'a Merge,
    pub node: Node,
    pub vectors: Vectors,
}

impl Factor<'_> {
    /// The order of M.
    pub fn order(self) -> usize {
        if self.vectors == Vectors::Left { self.node.rows() } else { self.node.size }
    }

    /// Replaces X by `X·M`. If X is the vectors of the `halves`, its two blocks of zeros are skipped.
    pub fn multiply<R: Real>(self, context: Context, mut x: MatMut<R>, halves: bool) -> Result<()> {
        self.rotate(x.view_mut(), true);
        if !halves || self.node.size <= bits::WHOLE_MERGE {
            return self.combine(context, x, 0..self.merge.kept.len());
        }
        let (first, second) = x.split_at_row(self.node.first());
        self.combine(context, first, self.merge.spans[0].clone())?;
        self.combine(context, second, self.merge.spans[1].clone())
    }

    /// The most scratch that [`multiply`](Self::multiply) takes for two halves.
    pub fn scratch(self) -> usize {
        let longest = self.merge.spans.iter().map(Range::len).fold(0, usize::max);
        (self.node.first() + 1 + self.width()) * longest
    }

    /// What follows the rotations, for an X whose kept columns are zero outside `span`.
    fn combine<R: Real>(
        self,
        context: Context,
        mut x: MatMut<R>,
        span: Range<usize>,
    ) -> Result<()> {
        let (Merge { kept, moves, .. }, m) = (self.merge, x.rows());
        with_scratch((m + self.width()) * span.len(), |all: &mut [R]| {
            let (old, workspace) = all.split_at_mut(m * span.len());
            for (to, &j) in old.chunks_exact_mut(m.max(1)).zip(&kept[span.clone()]) {
                to.copy_from_slice(x.run_mut(0, j));
            }
            moves.iter().for_each(|&(from, to)| {
                with_columns(&mut x, [from, to], |from, to| to.copy_from_slice(from))
            });
            let old = MatRef::from_column_major(old, m, span.len())?;
            self.for_vectors(context, (workspace, span), |cols, vectors| {
                host::gemm(context, R::ONE, old, vectors, R::ZERO, x.view_mut().slice(.., cols))
            })
        })?
    }

    /// Replaces X by `X·Mᵀ`.
    pub fn multiply_transposed<R: Real>(self, context: Context, mut x: MatMut<R>) -> Result<()> {
        let (Merge { kept, moves, .. }, m) = (self.merge, x.rows());
        with_scratch((m + self.width()) * kept.len(), |all: &mut [R]| {
            let (new, workspace) = all.split_at_mut(m * kept.len());
            self.for_vectors(context, (workspace, 0..kept.len()), |cols, vectors| {
                let beta = if cols.start == 0 { R::ZERO } else { R::ONE };
                let new = MatMut::from_column_major(new, m, kept.len())?;
                host::gemm(
                    context,
                    R::ONE,
                    x.view().slice(.., cols),
                    vectors.transposed(),
                    beta,
                    new,
                )
            })?;
            moves.iter().for_each(|&(to, from)| {
                with_columns(&mut x, [from, to], |from, to| to.copy_from_slice(from))
            });
            new.chunks_exact(m)
                .zip(kept)
                .for_each(|(new, &j)| x.run_mut(0, j).copy_from_slice(new));
            self.rotate(x, false);
            Ok(())
        })?
    }

    /// Makes the rotations, or undoes them. That of a null column is for right vectors alone.
    fn rotate<R: Real>(self, mut a: MatMut<R>, forwards: bool) {
        let rotations = self.merge.rotations.iter().filter(|rotation| rotation.y < self.order());
        for &Rotation { x, y, c, s } in in_order(rotations, forwards) {
            let (c, s) = (R::from_f64(c), R::from_f64(if forwards { s } else { -s }));
            with_columns(&mut a, [x, y], |x, y| {
                x.iter_mut()
                    .zip(y)
                    .for_each(|(x, y)| (*x, *y) = (c * *x + s * *y, c * *y - s * *x));
            });
        }
    }

    /// How many vectors of the secular equation are written out at once.
    fn width(self) -> usize {
        let k = self.merge.kept.len();
        (k / 4).clamp(bits::MERGE_COLS.0, bits::MERGE_COLS.1).min(k)
    }

    /// Lends `multiply` some `rows` of those vectors, a few at a time.
    fn for_vectors<R: Real>(
        self,
        context: Context,
        (workspace, rows): (&mut [R], Range<usize>),
        mut multiply: impl FnMut(Range<usize>, MatRef<R>) -> Result<()>,
    ) -> Result<()> {
        let k = rows.len();
        evenly(0..self.merge.kept.len(), self.width()).try_for_each(|cols| {
            let mut columns: SmallVec<[_; 32]> =
                workspace.chunks_exact_mut(k.max(1)).take(cols.len()).collect();
            for_chunks((context.runtime(), "vectors"), &mut columns, k, &|first, columns| {
                self.write(rows.clone(), cols.start + first, columns)
            })?;
            drop(columns);
            multiply(cols.clone(), MatRef::from_column_major(workspace, k, cols.len())?)
        })
    }

    /// Writes those `rows` of the vectors of the roots from number `first` on.
    fn write<R: Real>(self, rows: Range<usize>, first: usize, columns: &mut [&mut [R]]) {
        let (Merge { kept, numbers, roots, .. }, kernels) = (self.merge, tridiagonal_kernels());
        let (k, left) = (kept.len(), self.vectors == Vectors::Left);
        let (poles, z) = (
            Poles { d: &numbers[rows.clone()], squared: self.node.singular },
            &numbers[(1 + usize::from(left)) * k..][rows.clone()],
        );
        // A left vector has a -1 for the row between the halves.
        let between = kept[rows.clone()].iter().position(|&j| left && j + 1 == self.node.first());
        let mut wide = SmallVec::<[f64; 32]>::new();
        for (column, &[origin, offset, for_right, for_left]) in
            columns.iter_mut().zip(&roots[first..])
        {
            let root = [origin, offset, if left { for_left } else { for_right }];
            if size_of::<R>() == size_of::<f64>() {
                kernels.secular_vector(poles, z, root, bytemuck::cast_slice_mut(column));
            } else {
                wide.resize(rows.len(), 0.0);
                kernels.secular_vector(poles, z, root, &mut wide);
                column.iter_mut().zip(&wide).for_each(|(to, &from)| *to = R::from_f64(from));
            }
            between.into_iter().for_each(|j| column[j] = R::from_f64(-for_left));
        }
    }
}

/// Lends `f` two different columns of A.
#[inline]
pub(super) fn with_columns<R: Real>(
    a: &mut MatMut<R>,
    [i, j]: [usize; 2],
    f: impl FnOnce(&mut [R], &mut [R]),
) {
    let (mut before, mut rest) = a.view_mut().split_at_col(i.max(j));
    let (lower, higher) = (before.run_mut(0, i.min(j)), rest.run_mut(0, 0));
    if i < j { f(lower, higher) } else { f(higher, lower) }
}
