//! One pass over the rest of a matrix for each step of a reduction. It makes the update that the
//! step before has left, and the products that this step needs, while a column is in registers.
//!
//! The matrix is column-major, and its stride is the length of the vectors: whole strips, with zeros
//! for padding. The vectors are zero in the rows that are finished, so no access needs a mask.

use std::ops::Range;

use crate::access::{Whole, registers_of};
use crate::arch::{Simd, enter, unrolled};
use crate::matrix::Scalar;

/// The columns that are read side by side. A pass takes a multiple of this many.
pub const PASS_COLS: usize = 4;

/// The update `A -= x₀·y₀ᴴ + x₁·y₁ᴴ`, as `[[x₀, y₀], [x₁, y₁]]`.
pub type RankTwo<'a, T> = [[&'a [T]; 2]; 2];

/// Some whole columns of a matrix.
pub struct Pass<'a, T> {
    /// The columns, one after another.
    pub a: &'a mut [T],
    /// The number of the first, which is a multiple of [`PASS_COLS`].
    pub first: usize,
    /// What they multiply, from the left as its adjoint, or from the right.
    pub v: &'a [T],
    /// What they give from the right is added to this.
    pub product: &'a mut [T],
}

/// The `rows` of each of the columns of `a`.
#[inline(always)]
fn columns<T, const COLS: usize>(a: &mut [T], rows: Range<usize>) -> [&mut [T]; COLS] {
    let mut all = a.chunks_exact_mut(a.len() / COLS);
    std::array::from_fn(|_| &mut all.next().expect("there are that many columns")[rows.clone()])
}

/// The factors of `x₀` and `x₁` in the update of `COLS` columns from `j` on.
#[inline(always)]
fn factors<T: Scalar, const COLS: usize>(
    [[_, y0], [_, y1]]: RankTwo<T>,
    j: usize,
) -> [[T; 2]; COLS] {
    let (y0, y1) = (&y0[j..j + COLS], &y1[j..j + COLS]);
    std::array::from_fn(|k| [y0[k].conj(), y1[k].conj()])
}

/// Updates the lower triangle of a Hermitian A, and adds its part of `A·v` to the product. The
/// squares on the diagonal, one strip wide, hold both triangles.
pub fn hermitian_pass<T: Scalar, S: Simd<T>>(s: S, pass: Pass<T>, update: RankTwo<T>) {
    if const { T::COMPLEX } {
        hermitian::<T, S, 2>(s, pass, update)
    } else {
        hermitian::<T, S, PASS_COLS>(s, pass, update)
    }
}

#[inline(always)]
fn hermitian<T: Scalar, S: Simd<T>, const COLS: usize>(s: S, pass: Pass<T>, update: RankTwo<T>) {
    let Pass { a, first, v, product } = pass;
    let (len, side) = (v.len(), T::STRIP);
    enter!(s, {
        for (a, j) in a.chunks_exact_mut(COLS * len).zip((first..).step_by(COLS)) {
            let (factors, below) = (factors::<T, COLS>(update, j), j / side * side + side);
            let weights: [T; COLS] = std::array::from_fn(|k| -v[j + k]);
            let mut dots = [s.zero(); COLS];
            unrolled!(part in 0..2, {
                let rows = if part == 0 { below - side..below } else { below..len };
                let [x0, x1, v] = [update[0][0], update[1][0], v].map(|x| &x[rows.clone()]);
                let (a, y) = (columns::<T, COLS>(a, rows.clone()), &mut product[rows.clone()]);
                for at in registers_of::<T, S>(rows.len()) {
                    let (x0, x1, v, mut sum) = (s.get(x0, at), s.get(x1, at), s.get(v, at), s.get(y, at));
                    for k in 0..COLS {
                        let new = s.sub_product(s.get(a[k], at), x0, factors[k][0]);
                        let new = s.sub_product(new, x1, factors[k][1]);
                        s.set(a[k], at, new);
                        dots[k] = s.add_conj_product(dots[k], new, v);
                        // A square on the diagonal has its mirror image in it.
                        if part == 1 {
                            sum = s.sub_product(sum, new, weights[k]);
                        }
                    }
                    s.set(y, at, sum);
                }
            });
            let dots = totals(s, dots);
            product[j..j + COLS].iter_mut().zip(dots).for_each(|(y, dot)| *y += dot);
        }
    });
}

#[inline(always)]
fn totals<T: Scalar, S: Simd<T>, const COLS: usize>(s: S, sums: [S::V; COLS]) -> [T; 8] {
    let mut all = [s.zero(); 8];
    all[..COLS].copy_from_slice(&sums);
    s.sums(all)
}

/// The reflection `A -= v·gᴴ` of a general matrix from the left, which clears column `row`.
pub struct Reflection<'a, T> {
    /// The row in which v has its 1. Nothing above it, or in the columns up to it, is reflected.
    pub row: usize,
    /// LAPACK's scalar.
    pub tau: T,
    /// Gets g, for each column of the pass.
    pub g: &'a mut [T],
    /// Gets the conjugate of `row` after the reflection, which is what the product is with.
    pub x: &'a mut [T],
}

/// Makes the `update`, finds the reflection, and adds `A·x` to the product. The
/// reflection itself is left for later.
pub fn general_pass<T: Scalar, S: Simd<T>>(
    s: S,
    pass: Pass<T>,
    update: RankTwo<T>,
    reflection: Reflection<T>,
) {
    if const { T::COMPLEX } {
        general::<T, S, 2>(s, pass, update, reflection)
    } else {
        general::<T, S, PASS_COLS>(s, pass, update, reflection)
    }
}

#[inline(always)]
fn general<T: Scalar, S: Simd<T>, const COLS: usize>(
    s: S,
    pass: Pass<T>,
    update: RankTwo<T>,
    reflection: Reflection<T>,
) {
    let (Pass { a, first, v, product }, Reflection { row, tau, g, x }) = (pass, reflection);
    let (len, top) = (v.len(), row / S::LANES * S::LANES);
    enter!(s, {
        let ([x0, x1, v], product) =
            ([update[0][0], update[1][0], v].map(|x| &x[top..len]), &mut product[top..len]);
        let outputs = g.chunks_exact_mut(COLS).zip(x.chunks_exact_mut(COLS));
        for ((a, (g, x)), j) in
            a.chunks_exact_mut(COLS * len).zip(outputs).zip((first..).step_by(COLS))
        {
            let factors = factors::<T, COLS>(update, j);
            let (a, mut dots) = (columns::<T, COLS>(a, top..len), [s.zero(); COLS]);
            for at in registers_of::<T, S>(len - top) {
                let (x0, x1, v) = (s.get(x0, at), s.get(x1, at), s.get(v, at));
                for k in 0..COLS {
                    let new = s.sub_product(s.get(a[k], at), x0, factors[k][0]);
                    let new = s.sub_product(new, x1, factors[k][1]);
                    s.set(a[k], at, new);
                    dots[k] = s.add_conj_product(dots[k], new, v);
                }
            }
            let (dots, mut weights) = (totals(s, dots), [T::ZERO; COLS]);
            for k in 0..COLS {
                let reflected = tau * dots[k];
                let own = (reflected, a[k][row - top].conj() - reflected);
                (g[k], x[k]) = if j + k > row { own } else { (T::ZERO, T::ZERO) };
                weights[k] = -x[k];
            }
            for at in registers_of::<T, S>(len - top) {
                let mut sum = s.get(product, at);
                for k in 0..COLS {
                    sum = s.sub_product(sum, s.get(a[k], at), weights[k]);
                }
                s.set(product, at, sum);
            }
        }
    });
}
