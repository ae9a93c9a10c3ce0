//! Householder QR of a stack of blocks, [`WIDTH`] columns at a time.
//!
//! The reflectors are LAPACK's: `H = I - tau·v·vᴴ`, where `v` starts with a 1 that is not stored.

use std::ops::Range;

use crate::block_reflector::{BlockReflector, Tails, WIDTH};
use crate::copy::copy;
use crate::geometry::{Band, pieces};
use crate::reflect::{BLOCK_FACTOR, apply, packed};
use crate::scalar::squares_are_safe;
use crate::simd::{Simd, enter};
use crate::{Layout, MatMut, Measure, Part, Real, Scalar, TileShape};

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
    panel_shape(rows).storage::<T>()
}

/// A block's columns are factored in a tile of their own, padded with zeros. There they are vectors
/// whatever the layout of the stack, and no store needs a mask, which would stall the next load.
fn panel_shape(rows: usize) -> TileShape {
    TileShape { rows: rows.max(WIDTH), cols: WIDTH, layout: Layout::Columns }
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
    assert!(factors.len() >= crate::block_factors_len(n.min(top_rows)));
    for (cols, t) in pieces(n.min(top_rows), WIDTH).zip(factors.chunks_exact_mut(BLOCK_FACTOR)) {
        let (head, part) = match top {
            Top::Full => (cols.start..top_rows, Part::Full),
            Top::Triangle => (cols.clone(), Part::Upper),
        };
        let (width, shape) = (cols.len(), panel_shape(head.len() + below));
        let panel = &mut scratch[..shape.storage::<T>()];
        let (len, strip) = (panel.len(), WIDTH * T::STRIP);
        panel[..if width < WIDTH { len } else { strip.max(WIDTH * WIDTH) }].fill(T::ZERO);
        panel[len - strip..].fill(T::ZERO);

        let mut exchange = |panel: &mut [T], gather: bool| {
            let mut v = MatMut::from_tile(panel, shape).slice(.., ..width);
            for (k, a) in stack.iter_mut().enumerate() {
                let (rows, band) =
                    if k == 0 { (head.clone(), part.into()) } else { (0..a.rows(), Band::FULL) };
                let piece;
                (piece, v) = v.split_at_row(rows.len());
                let a = a.view_mut().slice(rows, cols.clone());
                if gather { copy(s, a.view(), piece, band) } else { copy(s, piece.view(), a, band) }
            }
        };
        exchange(panel, true);
        unblocked(s, panel, width, t);
        exchange(panel, false);

        if cols.end < n {
            let v = MatMut::from_tile(panel, shape).slice(.., ..width);
            let (head, tails) = v.view().split_at_row(width);
            let head = (top == Top::Full).then_some(head);
            apply(
                s,
                &[BlockReflector::new(cols.clone(), head, Tails::Stacked(tails), t, true)],
                stack,
                cols.end..n,
                &[],
            );
        }
    }
}

/// Runs the body for each register's height of a panel. Column k of it is `$row[column(k)]`.
macro_rules! for_registers {
    (($top:ident, $row:ident) in $panel:expr, $body:block) => {
        for (index, strip) in $panel.chunks_exact_mut(WIDTH * T::STRIP).enumerate() {
            for within in 0..T::STRIP / S::LANES {
                let ($top, $row) =
                    (index * T::STRIP + within * S::LANES, &mut strip[within * S::LANES..]);
                $body
            }
        }
    };
}

/// Factors the first `width` columns of a panel, and forms their block factor `t`.
fn unblocked<T: Scalar, S: Simd<T>>(s: S, panel: &mut [T], width: usize, t: &mut [T]) {
    enter!(s, {
        let t = &mut t[..BLOCK_FACTOR];
        let column = |k: usize| -> Range<usize> { k * T::STRIP..k * T::STRIP + S::LANES };
        let element = |i: usize, k: usize| (i / T::STRIP * WIDTH + k) * T::STRIP + i % T::STRIP;
        let head = element(WIDTH.next_multiple_of(T::STRIP), 0);
        // A finished column holds all of v, with its one and its zeros. Meanwhile R waits here.
        let (mut r, mut diagonal) = ([[s.zero(); WIDTH]; WIDTH], [T::ZERO; WIDTH]);
        let mut squares = s.zero();
        for_registers!((top, row) in panel, {
            let x = s.read(&row[column(0)]);
            let x = if top == 0 { s.select(s.mask(&(0..1), 0), s.zero(), x) } else { x };
            squares = s.mul_add(x, x, squares);
        });
        for j in 0..width.min(WIDTH) {
            let (first, sum) = (panel[element(j, j)], s.sum(squares));
            let (rest, total) =
                (sum.re() + sum.im(), sum.re() + sum.im() + first.modulus_squared());
            let Reflector { beta, tau, factor } =
                if squares_are_safe(rest) && squares_are_safe(total) {
                    reflector_of_length(first, total.sqrt())
                } else {
                    let shape = panel_shape(panel.len() / WIDTH);
                    extreme_reflector(MatMut::from_tile(panel, shape).slice(j.., j..=j))
                };
            diagonal[j] = T::from_real(beta);

            // vᴴ times every column: the later ones for the update, the earlier ones for `t`.
            let mut sums = [s.zero(); WIDTH];
            for_registers!((top, row) in panel, {
                let x = s.read(&row[column(j)]);
                let mut v = s.product(x, factor);
                if top < WIDTH {
                    r[j][top / S::LANES] = x;
                    let unit = s.select(s.mask(&(j..j + 1), top), s.splat(T::ONE), s.zero());
                    v = s.select(s.mask(&(0..j + 1), top), unit, v);
                }
                for k in 0..WIDTH {
                    sums[k] = s.add_conj_product(sums[k], v, s.read(&row[column(k)]));
                }
                s.write(&mut row[column(j)], v);
            });
            let dots = s.sums(sums);

            if j + 1 < WIDTH {
                let weights = dots.map(|dot| tau.conj() * dot);
                squares = s.zero();
                for_registers!((top, row) in panel, {
                    let v = s.read(&row[column(j)]);
                    let x = s.sub_product(s.read(&row[column(j + 1)]), v, weights[j + 1]);
                    s.write(&mut row[column(j + 1)], x);
                    let x = if top < WIDTH { s.select(s.mask(&(0..j + 2), top), s.zero(), x) } else { x };
                    squares = s.mul_add(x, x, squares);
                    for k in (2..WIDTH).rev() {
                        if k == j + 1 {
                            break;
                        }
                        let x = s.sub_product(s.read(&row[column(k)]), v, weights[k]);
                        s.write(&mut row[column(k)], x);
                    }
                });
            }

            for i in 0..j {
                t[packed(i, j)] =
                    -tau * (i..j).fold(T::ZERO, |sum, k| sum + t[packed(i, k)] * dots[k].conj());
            }
            t[packed(j, j)] = tau;
        }
        for_registers!((top, row) in panel[..head], {
            for j in 0..width.min(WIDTH) {
                let x = s.select(s.mask(&(0..j), top), r[j][top / S::LANES % WIDTH], s.read(&row[column(j)]));
                s.write(&mut row[column(j)], s.select(s.mask(&(j..j + 1), top), s.splat(diagonal[j]), x));
            }
        });
    });
}

/// The reflector that takes a vector x to `beta` times the first unit vector.
struct Reflector<T: Scalar> {
    beta: T::Real,
    tau: T,
    /// What turns the rest of x into the rest of v.
    factor: T,
}

#[inline(always)]
fn reflector_of_length<T: Scalar>(first: T, length: T::Real) -> Reflector<T> {
    let beta = if first.re() >= T::Real::ZERO { -length } else { length };
    let difference = first - T::from_real(beta);
    Reflector { beta, tau: -divided(difference, beta), factor: T::ONE.quotient(difference) }
}

/// The case of a column that is zero, not finite, or too large or small to square. It is scaled.
#[cold]
fn extreme_reflector<T: Scalar>(mut x: MatMut<T>) -> Reflector<T> {
    let rows = 0..x.rows();
    if x[(0, 0)].im() == T::Real::ZERO && rows.clone().skip(1).all(|i| x[(i, 0)] == T::ZERO) {
        return Reflector { beta: x[(0, 0)].re(), tau: T::ZERO, factor: T::ONE };
    }
    let largest = Measure::Largest
        .of(rows.clone().flat_map(|i| [x[(i, 0)].re().modulus(), x[(i, 0)].im().modulus()]));
    rows.clone().for_each(|i| x[(i, 0)] = divided(x[(i, 0)], largest));
    let length = rows.fold(T::Real::ZERO, |sum, i| sum + x[(i, 0)].modulus_squared()).sqrt();
    let reflector = reflector_of_length(x[(0, 0)], length);
    Reflector { beta: reflector.beta * largest, ..reflector }
}

#[inline(always)]
fn divided<T: Scalar>(x: T, by: T::Real) -> T {
    T::from_parts(x.re() / by, x.im() / by)
}
