//! The copy of a matrix that is reduced, and the passes over it.

use smallvec::SmallVec;
use tilerun_runtime::{Buffer, Runtime};
use tilerun_tile_kernels::{
    MatMut, MatRef, Measure, PASS_COLS, Part, Pass, Real, STACK_TILE, Scalar, Triangle, kernels,
};

use super::scaling::normalizing_scale;
use crate::problem::{Result, Symmetric};
use crate::submit::{Pieces, for_chunks, mirror, volume};
use crate::tuning::bits;
use crate::workspace::{staggered, take_front};

/// A column-major matrix as the kernels' passes want it: aligned, and padded with zeros.
pub(crate) struct Work<T: Scalar> {
    data: Buffer<T>,
    rows: usize,
    cols: usize,
    pub stride: usize,
}

impl<T: Scalar> Work<T> {
    /// A matrix with unspecified elements, and unspecified padding.
    pub fn new(rows: usize, cols: usize) -> Result<Self> {
        // In a small matrix the longer columns would cost more than their conflicts in the cache.
        let stride = if rows > STACK_TILE {
            staggered::<T>(rows)
        } else {
            rows.max(1).next_multiple_of(T::STRIP)
        };
        let data = Buffer::recycled(stride.saturating_mul(cols.next_multiple_of(PASS_COLS)))?;
        Ok(Work { data, rows, cols, stride })
    }

    /// `part` of A times a scale, and that scale. A lower triangle stands for a Hermitian matrix, and an
    /// upper one has zeros below it.
    pub fn copy_of(runtime: &Runtime, a: MatRef<T>, part: Part) -> Result<(Self, f64)> {
        let mut work = Self::new(a.rows(), a.cols())?;
        let (stride, width) = (work.stride, STACK_TILE.min(work.data.len() / work.stride).max(1));
        let mut blocks: SmallVec<[_; 4]> =
            work.data.chunks_mut(width * stride).map(|data| (data, T::Real::ZERO)).collect();
        for_chunks((runtime, "load"), &mut blocks, width * stride / 8, &|first, blocks| {
            for ((data, largest), k) in blocks.iter_mut().zip(first..) {
                *largest = load((data, stride), a, part, k * width);
            }
        })?;
        let scale = normalizing_scale(Measure::Largest.of(blocks.iter().map(|block| block.1)))?;
        drop(blocks);
        for j in 0..if scale == 1.0 { 0 } else { a.cols() } {
            let top = if part == Part::Lower { j / T::STRIP * T::STRIP } else { 0 };
            work.column(j)[top..].iter_mut().for_each(|x| *x = x.scaled(Real::from_f64(scale)));
        }
        Ok((work, scale))
    }

    pub fn view(&self) -> MatRef<'_, T> {
        MatRef::from_strides(&self.data, self.rows, self.cols, (1, self.stride)).expect("it fits")
    }

    pub fn view_mut(&mut self) -> MatMut<'_, T> {
        MatMut::from_strides(&mut self.data, self.rows, self.cols, (1, self.stride))
            .expect("it fits")
    }

    /// Column `j`, with its padding.
    #[inline]
    pub fn column(&mut self, j: usize) -> &mut [T] {
        &mut self.data[j * self.stride..][..self.stride]
    }

    /// Lets `run` pass over the columns from about `first` on, in pieces of equal work that depend
    /// on the shape alone. It gets their elements of `outputs`. The first of `products` gets the sum
    /// of theirs, from row `first` on.
    pub(super) fn pass(
        &mut self,
        (runtime, part): (&Runtime, Part),
        first: usize,
        (v, products): (&[T], &mut [T]),
        outputs: [&mut [T]; 2],
        run: impl Fn(Pass<T>, [&mut [T]; 2]) + Sync,
    ) -> Result<()> {
        let (stride, start, end) =
            (self.stride, first / PASS_COLS * PASS_COLS, self.data.len() / self.stride);
        let bytes = (stride - start) * (end - start) * size_of::<T>()
            / if part == Part::Full { 1 } else { 2 };
        let count = 1
            << (bytes / bits::PASS_BYTES)
                .min((end - start) / PASS_COLS)
                .clamp(1, bits::PASS_TASKS)
                .ilog2();
        let (mut a, mut outputs) =
            (&mut self.data[start * stride..], outputs.map(|x| &mut x[start..end]));
        let run = &run;
        let piece = move |a: &mut [T], first, product: &mut [T], outputs: [&mut [T]; 2]| {
            product[start / T::STRIP * T::STRIP..].fill(T::ZERO);
            run(Pass { a, first, v, product }, outputs);
        };
        if count == 1 {
            piece(a, start, &mut products[..stride], outputs);
            return Ok(());
        }
        let edge = |k: usize| {
            let share = k as f64 / count as f64;
            let share = if part == Part::Full { share } else { 1.0 - (1.0 - share).sqrt() };
            start + (share * ((end - start) / PASS_COLS) as f64).round() as usize * PASS_COLS
        };
        let mut pieces = Pieces::of::<T>("reduce");
        for (k, product) in products.chunks_mut(stride).take(count).enumerate() {
            let cols = edge(k)..edge(k + 1);
            let a = take_front(&mut a, cols.len() * stride);
            let outputs = outputs.each_mut().map(|x| take_front(x, cols.len()));
            let operations = volume([8, bytes / size_of::<T>() / count]);
            pieces.push([first, k], operations, move || piece(a, cols.start, product, outputs));
        }
        pieces.run(runtime)?;
        let (total, others) = products.split_at_mut(stride);
        let terms: SmallVec<[_; bits::PASS_TASKS]> =
            others.chunks(stride).take(count - 1).map(|x| (T::ONE, &x[first..])).collect();
        kernels().combination(T::ONE, &mut total[first..], &terms);
        Ok(())
    }
}

/// Fills `data` with the columns of A from `left` on, and gives their largest part.
fn load<T: Scalar>(
    (data, stride): (&mut [T], usize),
    a: MatRef<T>,
    part: Part,
    left: usize,
) -> T::Real {
    let (m, cols) = (a.rows(), left.min(a.cols())..a.cols().min(left + data.len() / stride));
    let top = if part == Part::Lower { left } else { 0 };
    for (j, column) in data.chunks_mut(stride).enumerate() {
        column[if j < cols.len() && part != Part::Upper { m } else { top }..].fill(T::ZERO);
    }
    let to = MatMut::from_strides(data, m, cols.len(), (1, stride)).expect("the columns fit");
    let (from, rows) = (a.slice(.., cols.clone()), cols.start.min(m)..cols.end.min(m));
    let (above, rest) = to.split_at_row(rows.start);
    let (mut square, below) = rest.split_at_row(rows.len());
    if part == Part::Lower {
        mirror(from.slice(rows.clone(), ..), Symmetric::hermitian(Triangle::Lower), square);
    } else {
        kernels().copy(from.slice(..rows.start, ..), above, Part::Full);
        kernels().copy(from.slice(rows.clone(), ..), square.view_mut(), part);
    }
    if part != Part::Upper {
        kernels().copy(from.slice(rows.end.., ..), below, Part::Full);
    }
    match top {
        0 => kernels().largest_part(data),
        _ => Measure::Largest.of(data.chunks(stride).map(|x| kernels().largest_part(&x[top..]))),
    }
}
