//! The reflectors that the rest of the matrix has not met yet, as one `Q = I - Y·Vᴴ`.

use smallvec::SmallVec;
use tilerun_runtime::Runtime;
use tilerun_tile_kernels::{
    Kernels, Layout, MatMut, MatRef, Part, Scalar, TileShape, chunks, kernels,
};

use super::norms::Remainder;
use crate::problem::Result;
use crate::submit::for_chunks;
use crate::tiles::take_rows;
use crate::tuning::{bits, speed};
use crate::workspace::{cut_into, staggered, take_front};

type Terms<'a, T> = SmallVec<[(T, &'a [T]); bits::PIVOTED_BLOCK.1]>;

/// A block of reflectors. Its rows, and those of its operands, start at the first reflector's.
pub struct Block<'a, T: Scalar> {
    kernels: &'static dyn Kernels<T>,
    rows: usize,
    pub count: usize,
    v: &'a mut [T],
    y: &'a mut [T],
    /// The first columns of Q itself. Each gives one row of R.
    q: &'a mut [T],
    /// Room for V and Yᴴ as tiles, and for the product of that with the matrix.
    rest: &'a mut [T],
}

impl<'a, T: Scalar> Block<'a, T> {
    /// The elements that `width` reflectors need, in a matrix of at most this shape.
    pub fn storage((rows, cols): (usize, usize), width: usize) -> usize {
        let tiles: usize = shapes(rows, width).iter().map(|shape| shape.storage::<T>()).sum();
        3 * width * staggered::<T>(rows) + tiles + width * cols
    }

    pub fn new(rows: usize, width: usize, mut storage: &'a mut [T]) -> Self {
        let [v, y, q] = cut_into(take_front(&mut storage, 3 * width * staggered::<T>(rows)));
        Block { kernels: kernels(), rows, count: 0, v, y, q, rest: storage }
    }

    fn columns<'b>(&self, all: &'b [T]) -> impl Iterator<Item = &'b [T]> + use<'b, T> {
        let (rows, stride) = (self.rows, staggered::<T>(self.rows));
        (0..self.count).map(move |k| &all[k * stride..][..rows])
    }

    /// The terms of `-left·rightᴴ·x`.
    fn terms<'b>(&self, left: &'b [T], right: &[T], x: &[T]) -> Terms<'b, T> {
        let weights = self.columns(right).map(|right| -self.kernels.inner_product(right, x));
        weights.zip(self.columns(left)).collect()
    }

    /// Replaces x by `Qᴴ·x`.
    pub fn apply_to_column(&self, x: &mut [T]) {
        let terms = self.terms(self.v, self.y, x);
        self.kernels.combination(T::ONE, x, &terms);
    }

    /// The elements of `Qᴴ·x` from row `first` to that of the last reflector.
    pub fn rows_of_r(&self, x: &[T], first: usize) -> impl Iterator<Item = T> {
        self.columns(self.q).skip(first).map(move |q| self.kernels.inner_product(q, x))
    }

    /// Adds the reflector that has `tail` below its 1.
    pub fn push(&mut self, tail: &[T], tau: T) {
        let (k, rows, all_y) = (self.count, self.rows, std::mem::take(&mut self.y));
        let start = k * staggered::<T>(rows);
        let v = &mut self.v[start..][..rows];
        v[..k].fill(T::ZERO);
        v[k] = T::ONE;
        v[k + 1..].copy_from_slice(tail);

        let (v, (earlier, y)) = (&self.v[start..][..rows], all_y.split_at_mut(start));
        let mut terms = self.terms(earlier, self.v, v);
        terms.push((T::ONE, v));
        terms.iter_mut().for_each(|term| term.0 *= tau);
        self.kernels.combination(T::ZERO, &mut y[..rows], &terms);
        drop(terms);
        (self.y, self.count) = (all_y, k + 1);

        let weights = self.columns(self.v).map(|v| -v[k].conj());
        let terms: Terms<T> = weights.zip(self.columns(self.y)).collect();
        self.kernels.combination(T::ZERO, &mut self.q[start..][..rows], &terms);
        self.q[start + k] += T::ONE;
    }

    /// Replaces C by `Qᴴ·C`, and takes the new rows of R off the norms of its columns.
    pub fn apply(
        mut self,
        runtime: &Runtime,
        c: MatMut<T>,
        mut norms: &mut [Remainder<T::Real>],
    ) -> Result<()> {
        let (rows, count, kernels) = (self.rows, self.count, self.kernels);
        let [mut v, mut yh] = shapes(rows, count).map(|shape| {
            MatMut::from_tile(take_front(&mut self.rest, shape.storage::<T>()), shape)
        });
        let view = |all| MatRef::from_strides(all, rows, count, (1, staggered::<T>(rows)));
        kernels.copy(view(self.v)?, v.view_mut(), Part::Full);
        kernels.copy(view(self.y)?.adjoint(), yh.view_mut(), Part::Full);
        let (v, yh, mut rest) = (v.view(), yh.view(), c.transposed());
        let mut pieces: SmallVec<[_; 4]> = chunks(0..norms.len(), bits::PIVOTED_COLS)
            .map(|cols| {
                let w = take_front(&mut self.rest, count * cols.len());
                let c = take_rows(&mut rest, cols.len()).transposed();
                (c, w, take_front(&mut norms, cols.len()))
            })
            .collect();
        let cost = 2 * rows * count * bits::PIVOTED_COLS / speed::PRODUCTS_PER_DIVISION;
        for_chunks((runtime, "unmqr"), &mut pieces, cost, &|_, pieces| {
            for (c, w, norms) in pieces {
                let mut w = MatMut::from_column_major(w, count, c.cols()).expect("W fits");
                kernels.gemm(T::ONE, yh, c.view(), T::ZERO, w.view_mut(), Part::Full);
                kernels.gemm(-T::ONE, v, w.view(), T::ONE, c.view_mut(), Part::Full);
                for (j, norm) in norms.iter_mut().enumerate() {
                    let (r, below) = c.view().run(0, j).split_at(count);
                    *norm = norm.without(r.iter().copied()).unwrap_or_else(|| Remainder::of(below));
                }
            }
        })
    }
}

/// Those of V and of Yᴴ.
fn shapes(rows: usize, cols: usize) -> [TileShape; 2] {
    let shape = |rows, cols| TileShape { rows, cols, layout: Layout::Columns };
    [shape(rows, cols), shape(cols, rows)]
}
