//! Householder QR of a stack of blocks, [`WIDTH`] columns at a time.
//!
//! The reflectors are LAPACK's: `H = I - tau·v·vᴴ`, where `v` starts with a 1 that is not stored.

use crate::copy::{copy, scale};
use crate::geometry::{Band, pieces};
use crate::reflect::{BLOCK_FACTOR, BlockReflector, Tails, WIDTH, packed};
use crate::scalar::squares_are_safe;
use crate::simd::{Simd, enter};
use crate::vectors::sweep;
use crate::{MatMut, Measure, Part, Real, Scalar};

/// What the first block of a stack holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Top {
    /// A general matrix, as for LAPACK's GEQRT.
    Full,
    /// An upper triangle, as for TSQRT. What lies below it is not touched.
    Triangle,
}

/// The scratch elements that [`Kernels::qr`](crate::Kernels::qr) needs for a stack of `rows` rows.
pub fn qr_scratch_len<T: Scalar>(rows: usize) -> usize {
    WIDTH * spaced::<T>(rows)
}

/// A stride of an odd number of cache lines, so that columns do not compete for the same sets.
fn spaced<T: Scalar>(rows: usize) -> usize {
    (rows.div_ceil(T::STRIP) | 1) * T::STRIP
}

pub(crate) fn qr<T: Scalar, S: Simd<T>>(
    s: S,
    top: Top,
    stack: &mut [MatMut<T>],
    factors: &mut [T],
    scratch: &mut [T],
) {
    let (top_rows, n) = stack[0].shape();
    let below: usize = stack[1..].iter().map(MatMut::rows).sum();
    assert!(
        top_rows >= n || (top == Top::Full && below == 0),
        "the first block must hold the diagonal"
    );
    for (block, cols) in pieces(n.min(top_rows), WIDTH).enumerate() {
        // The columns are worked on in the scratch, where they are vectors whatever the layout.
        let (width, t) = (cols.len(), &mut factors[block * BLOCK_FACTOR..][..BLOCK_FACTOR]);
        let (head, part) = match top {
            Top::Full => (cols.start..top_rows, Part::Full),
            Top::Triangle => (cols.clone(), Part::Upper),
        };
        let height = head.len() + below;
        let mut v = MatMut::from_strides(scratch, height, width, (1, spaced::<T>(height)))
            .expect("enough scratch");
        if top == Top::Triangle {
            scale(s, T::ZERO, v.view_mut().slice(..width, ..), Band::FULL);
        }
        let mut exchange = |v: &mut MatMut<T>, gather: bool| {
            let mut row = 0;
            for (k, a) in stack.iter_mut().enumerate() {
                let (rows, band) =
                    if k == 0 { (head.clone(), part.into()) } else { (0..a.rows(), Band::FULL) };
                let v = v.view_mut().slice(row..row + rows.len(), ..);
                row += rows.len();
                let a = a.view_mut().slice(rows, cols.clone());
                if gather { copy(s, a.view(), v, band) } else { copy(s, v.view(), a, band) }
            }
        };
        exchange(&mut v, true);
        unblocked(s, v.view_mut(), if top == Top::Full { 0 } else { width }, t);
        exchange(&mut v, false);

        let (head, tails) = v.view().split_at_row(width);
        let head = (top == Top::Full).then_some(head);
        BlockReflector { first: cols.start, width, head, tails: Tails::Stacked(tails), t }.apply(
            s,
            true,
            stack,
            cols.end..n,
        );
    }
}

/// Factors at most [`WIDTH`] columns, and forms their block factor `t`. Below the diagonal, the
/// rows before `zeros` are known to be zero.
fn unblocked<T: Scalar, S: Simd<T>>(s: S, mut a: MatMut<T>, zeros: usize, t: &mut [T]) {
    enter!(s, {
        let (m, n) = a.shape();
        let t = &mut t[..BLOCK_FACTOR];
        let mut squares = s.zero();
        let columns = a.vectors(s);
        sweep!(s, span in zeros.max(1)..m, {
            squares = s.mul_add(columns.load(span, 0), columns.load(span, 0), squares);
        });
        for j in 0..n.min(WIDTH) {
            let (tail, sum) = (zeros.max(j + 1)..m, s.sum(squares));
            let (tau, factor) = reflector(&mut a.run_mut(0, j)[j..], sum.re() + sum.im());

            // vᴴ times every column: the later ones for the update, the earlier ones for `t`.
            let (mut columns, mut sums) = (a.vectors(s), [s.zero(); WIDTH]);
            sweep!(s, span in tail.clone(), {
                let v = s.product(columns.load(span, j), factor);
                for k in 0..WIDTH {
                    sums[k] = s.add_conj_product(sums[k], v, columns.load(span, k.min(n - 1)));
                }
                columns.store(span, j, v);
            });
            let (mut dots, mut weights) = (s.sums(sums), [T::ZERO; WIDTH]);
            for k in 0..n.min(WIDTH) {
                dots[k] += a[(j, k)];
                if k > j {
                    weights[k] = tau.conj() * dots[k];
                    a[(j, k)] -= weights[k];
                }
            }

            if j + 1 < n.min(WIDTH) {
                let mut columns = a.vectors(s);
                sweep!(s, span in tail, {
                    let v = columns.load(span, j);
                    for k in 1..WIDTH {
                        if k > j && k < n {
                            columns.store(span, k, s.sub_product(columns.load(span, k), v, weights[k]));
                        }
                    }
                });
                squares = s.zero();
                sweep!(s, span in zeros.max(j + 2)..m, {
                    squares = s.mul_add(columns.load(span, j + 1), columns.load(span, j + 1), squares);
                });
            }

            for i in 0..j {
                t[packed(i, j)] =
                    -tau * (i..j).fold(T::ZERO, |sum, k| sum + t[packed(i, k)] * dots[k].conj());
            }
            t[packed(j, j)] = tau;
        }
    });
}

/// Makes the reflector that takes `x` to a real multiple of the first unit vector, given the sum
/// of `squares` after the first element. That multiple replaces `x[0]`. Returns tau, and the factor
/// that turns the rest of `x` into the rest of v.
#[inline(always)]
fn reflector<T: Scalar>(x: &mut [T], squares: T::Real) -> (T, T) {
    let total = squares + x[0].modulus_squared();
    if squares_are_safe(squares) && squares_are_safe(total) {
        reflector_of_length(&mut x[0], total.sqrt())
    } else {
        extreme_reflector(x)
    }
}

#[inline(always)]
fn reflector_of_length<T: Scalar>(first: &mut T, length: T::Real) -> (T, T) {
    let beta = if first.re() >= T::Real::ZERO { -length } else { length };
    let difference = *first - T::from_real(beta);
    *first = T::from_real(beta);
    (-divided(difference, beta), T::ONE.quotient(difference))
}

/// The case of a vector that is zero, not finite, or too large or small to square.
#[cold]
fn extreme_reflector<T: Scalar>(x: &mut [T]) -> (T, T) {
    if x[0].im() == T::Real::ZERO && x[1..].iter().all(|&x| x == T::ZERO) {
        return (T::ZERO, T::ONE);
    }
    let largest = Measure::Largest.of(x.iter().flat_map(|x| [x.re().modulus(), x.im().modulus()]));
    x.iter_mut().for_each(|x| *x = divided(*x, largest));
    let length = x.iter().fold(T::Real::ZERO, |sum, x| sum + x.modulus_squared()).sqrt();
    let scalars = reflector_of_length(&mut x[0], length);
    x[0] = x[0].scaled(largest);
    scalars
}

#[inline(always)]
fn divided<T: Scalar>(x: T, by: T::Real) -> T {
    T::from_parts(x.re() / by, x.im() / by)
}
