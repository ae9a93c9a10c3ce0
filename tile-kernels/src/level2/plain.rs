//! Level 2 on a matrix with no strips and on slices, with so little set-up that order 16 pays.

use super::ranges::{column_dots, dot_ranges, has_ranges, sum_ranges};
use crate::access::{STREAMS, read_from, write_to};
use crate::arch::{ALL, Mask, Simd, enter, unrolled};
use crate::level1::{add_multiple, conjugated_if, scale};
use crate::matrix::{MatMut, MatRef, Raw, Region, Scalar};

/// The most registers of a column that are taken at once.
const HEIGHT: usize = 4;

/// Some whole registers of each column of a column-major matrix, and one more that has a mask.
#[derive(Clone, Copy)]
struct Block<T, S> {
    s: S,
    top: *mut T,
    stride: isize,
    last: Mask,
}

impl<T: Scalar, S: Simd<T>> Block<T, S> {
    /// The rows from `first` on, up to [`HEIGHT`] registers of them, and how many registers they fill.
    #[inline(always)]
    fn of(s: S, a: &Raw<T>, first: usize) -> (Self, usize) {
        let rows = (a.rows.len - first).min(HEIGHT * S::LANES);
        let registers = rows.div_ceil(S::LANES);
        let last = s.mask(&(0..rows), (registers - 1) * S::LANES);
        (Block { s, top: a.ptr.wrapping_add(first), stride: a.cols.step, last }, registers)
    }

    /// The same rows of a vector.
    #[inline(always)]
    fn beside(self, top: *const T) -> Self {
        Block { top: top.cast_mut(), ..self }
    }

    #[inline(always)]
    fn place<const R: usize>(self, k: usize, j: usize) -> (*mut T, Mask) {
        let column = self.top.wrapping_offset(self.stride.wrapping_mul(j as isize));
        (column.wrapping_add(k * S::LANES), if k + 1 == R { self.last } else { ALL })
    }

    /// # Safety
    /// The block must have `R` registers, and a column `j`.
    #[inline(always)]
    unsafe fn load<const R: usize>(self, j: usize) -> [S::V; R] {
        let mut column = [self.s.zero(); R];
        unrolled!(k in 0..R, {
            let (from, mask) = self.place::<R>(k, j);
            // SAFETY: the caller's promise.
            column[k] = unsafe { self.s.load(from, mask) };
        });
        column
    }

    /// # Safety
    /// As for `load`, and the elements must be held exclusively.
    #[inline(always)]
    unsafe fn store<const R: usize>(self, j: usize, column: [S::V; R]) {
        unrolled!(k in 0..R, {
            let (to, mask) = self.place::<R>(k, j);
            // SAFETY: the caller's promise.
            unsafe { self.s.store(to, mask, column[k]) };
        });
    }
}

/// Calls a function that is generic over the registers of a block.
macro_rules! with_height {
    ($registers:expr, $function:ident $arguments:tt) => {
        match $registers {
            1 => $function::<T, S, 1> $arguments,
            2 => $function::<T, S, 2> $arguments,
            3 => $function::<T, S, 3> $arguments,
            _ => $function::<T, S, HEIGHT> $arguments,
        }
    };
}

/// `y = alpha·A·x + beta·y`, where A or its transpose is column-major.
#[inline(always)]
pub fn short_gemv<T: Scalar, S: Simd<T>>(
    s: S,
    alpha: T,
    (a, x): (&MatRef<T>, &[T]),
    beta: T,
    y: &mut [T],
) {
    assert!(a.shape() == (y.len(), x.len()));
    let by_columns = a.is_column_major() && (a.rows() > 1 || !a.transposed().is_column_major());
    if x.len() * y.len() > S::NEAR_BYTES / size_of::<T>() && from_afar(s, alpha, (a, x), beta, y) {
        return;
    }
    if by_columns {
        enter!(s, {
            let mut first = 0;
            while first < y.len() {
                let (block, registers) = Block::of(s, &a.raw, first);
                let y = block.beside(y[first..].as_mut_ptr());
                // SAFETY: A is column-major, with a column for each element of x and the rows of y.
                unsafe { with_height!(registers, sum_columns(alpha, (block, a.conj), x, beta, y)) }
                first += HEIGHT * S::LANES;
            }
        });
    } else {
        enter!(s, {
            let stored = a.transposed().without_strips();
            for (group, y) in y.chunks_mut(STREAMS).enumerate() {
                let dots = column_dots(s, &stored, (group * STREAMS, 1, STREAMS), (x, false));
                for k in 0..STREAMS.div_ceil(S::LANES) {
                    let (i, old) = (k * S::LANES, s.zero());
                    let old = if beta == T::ZERO { old } else { read_from(s, y, i) };
                    write_to(s, y, i, combined(s, alpha, read_from(s, &dots, i), beta, old));
                }
            }
        });
    }
}

/// The same by ranges of columns. It does nothing, and says so, unless there are enough.
#[inline(never)]
fn from_afar<T: Scalar, S: Simd<T>>(
    s: S,
    alpha: T,
    (a, x): (&MatRef<T>, &[T]),
    beta: T,
    y: &mut [T],
) -> bool {
    if has_ranges(a) && a.rows() > HEIGHT * S::LANES {
        scale(s, beta, MatMut::from_column(y), Region::FULL);
        sum_ranges(s, alpha, a, &MatRef::from_column(x), y);
    } else if has_ranges(&a.transposed()) {
        scale(s, beta, MatMut::from_column(y), Region::FULL);
        dot_ranges(s, alpha, &a.transposed(), (x, false), &mut MatMut::from_column(y));
    } else {
        return false;
    }
    true
}

/// `alpha·sum + beta·old`.
#[inline(always)]
fn combined<T: Scalar, S: Simd<T>>(s: S, alpha: T, sum: S::V, beta: T, old: S::V) -> S::V {
    s.sub_product(
        if T::COMPLEX && beta == T::ONE { old } else { s.product(old, beta) },
        sum,
        -alpha,
    )
}

/// Two sums for each register hide the latency. They are of the even and the odd columns, or of the
/// real and the imaginary parts of x.
///
/// # Safety
/// Both blocks must have `R` registers, A a column for each element of x, and y must be held
/// exclusively.
#[inline(always)]
unsafe fn sum_columns<T: Scalar, S: Simd<T>, const R: usize>(
    alpha: T,
    (a, conj): (Block<T, S>, bool),
    x: &[T],
    beta: T,
    y: Block<T, S>,
) {
    let (s, reals) = (a.s, bytemuck::cast_slice::<T, T::Real>(x));
    let (mut sums, (pairs, odd)) = ([[s.zero(); R]; 2], reals.as_chunks::<2>());
    // SAFETY: the caller's promise.
    unsafe {
        for (j, pair) in pairs.iter().enumerate() {
            unrolled!(half in 0..2, {
                let (column, factor) = (a.load::<R>((2 * j + half) / S::PARTS), s.splat_real(pair[half]));
                unrolled!(k in 0..R, { sums[half][k] = s.mul_add(column[k], factor, sums[half][k]) });
            });
        }
        if let [factor] = *odd {
            let (column, factor) = (a.load::<R>(x.len() - 1), s.splat_real(factor));
            unrolled!(k in 0..R, { sums[0][k] = s.mul_add(column[k], factor, sums[0][k]) });
        }
        let mut new = if beta == T::ZERO { [s.zero(); R] } else { y.load::<R>(0) };
        unrolled!(k in 0..R, {
            let (mut first, mut second) = (sums[0][k], sums[1][k]);
            if T::COMPLEX {
                first = s.flip(first, s.signs(false, conj));
                second = s.turn(s.flip(second, s.signs(false, conj)), s.turning(false));
            }
            new[k] = combined(s, alpha, s.add(first, second), beta, new[k]);
        });
        y.store(0, new);
    }
}

/// `A += alpha·x·yᵀ` for a column-major A, with the conjugate of x if the flag is set.
#[inline(always)]
pub fn rank_one<T: Scalar, S: Simd<T>>(
    s: S,
    alpha: T,
    (x, conj): (&[T], bool),
    y: &MatRef<T>,
    a: &mut MatMut<T>,
) {
    assert!(a.is_column_major() && a.rows() == x.len() && y.shape() == (a.cols(), 1));
    if a.is_empty() {
        return;
    }
    if x.len() > HEIGHT * S::LANES && x.len() * y.rows() > S::NEAR_BYTES / size_of::<T>() {
        return enter!(s, {
            let (y, mut a) = (*y, a.view_mut().without_strips());
            for j in 0..y.rows() {
                add_multiple(s, alpha * y.at(j, 0), (x, conj), a.run_mut(0, j));
            }
        });
    }
    enter!(s, {
        let mut first = 0;
        while first < x.len() {
            let (block, registers) = Block::of(s, &a.raw, first);
            let x = (block.beside(x[first..].as_ptr()), conj);
            // SAFETY: A is column-major and held exclusively, with a column for each element of y and
            // the rows of x.
            unsafe { with_height!(registers, add_outer(alpha, x, y, block)) }
            first += HEIGHT * S::LANES;
        }
    });
}

/// Each column is read before the one before it is written. A load would else wait for a store whose
/// register reaches into it, even where that has a mask.
///
/// # Safety
/// Both blocks must have `R` registers, and A must be held exclusively and have a column for each
/// element of y, which is not empty.
#[inline(always)]
unsafe fn add_outer<T: Scalar, S: Simd<T>, const R: usize>(
    alpha: T,
    (x, conj): (Block<T, S>, bool),
    y: &MatRef<T>,
    a: Block<T, S>,
) {
    let (s, y) = (a.s, *y);
    // SAFETY: the caller's promise.
    unsafe {
        let (mut x, mut next) = (x.load::<R>(0), a.load::<R>(0));
        unrolled!(k in 0..R, { x[k] = conjugated_if(s, x[k], conj) });
        for j in 0..y.rows() {
            let (mut column, factor) = (next, -(alpha * y.at(j, 0)));
            next = a.load::<R>((j + 1).min(y.rows() - 1));
            unrolled!(k in 0..R, { column[k] = s.sub_product(column[k], x[k], factor) });
            a.store(j, column);
        }
    }
}
