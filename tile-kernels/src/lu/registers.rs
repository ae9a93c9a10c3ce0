//! LU of a matrix whose columns each fit a few registers.
//!
//! At this size the time goes into exchanging rows, and into loads that wait for the scalar stores
//! of an exchange. So the rows of a copy stay where they are, a mask says which are still to be
//! eliminated, and they are put in order once, at the end.
//!
//! Each product is rounded before it is subtracted, as in the textbook. A small singular matrix then
//! often gets a pivot of exactly zero, where a fused operation would leave the multiplier's error.

use super::eliminate::divide;
use crate::access::{STACK_TILE, sweep, with_stack};
use crate::arch::{Mask, Simd, enter};
use crate::matrix::{MatMut, Scalar, safe_reciprocal};

/// Factors a matrix of at most `LU_REGISTERS` registers by [`STACK_TILE`] columns.
pub fn in_registers<T: Scalar, S: Simd<T>>(s: S, a: MatMut<T>, pivots: &mut [u32], search: bool) {
    match a.rows().div_ceil(S::LANES) {
        0..=2 => factor::<T, S, 2>(s, a, pivots, search),
        5.. if const { S::LU_REGISTERS > 4 } => factor::<T, S, 8>(s, a, pivots, search),
        _ => factor::<T, S, 4>(s, a, pivots, search),
    }
}

fn factor<T: Scalar, S: Simd<T>, const COUNT: usize>(
    s: S,
    mut a: MatMut<T>,
    pivots: &mut [u32],
    search: bool,
) {
    with_stack(COUNT * S::LANES * a.cols(), |copy: &mut [T]| {
        enter!(s, {
            let ((m, n), height) = (a.shape(), COUNT * S::LANES);
            let columns = a.vectors(s);
            for (j, column) in copy.chunks_exact_mut(height).enumerate() {
                sweep!(s, span in 0..m, { s.write(&mut column[span.index() * S::LANES..], columns.load(span, j)) });
            }
            // The row of the copy that LAPACK would have in each place, and the place of each row.
            let mut rows: [u8; STACK_TILE] = std::array::from_fn(|i| i as u8);
            let (mut places, mut waiting) = (rows, [0; COUNT]);
            for v in 0..COUNT {
                waiting[v] = s.mask(&(0..m), v * S::LANES);
            }

            for j in 0..m.min(n) {
                let (column, rest) = copy[j * height..].split_at_mut(height);
                let found = if search { first_largest(s, column, &waiting, &places) } else { None };
                let row = found.unwrap_or(rows[j].into());
                let place = places[row];
                (pivots[j], places[usize::from(rows[j])]) = (place.into(), place);
                rows.swap(j, place.into());
                waiting[row / S::LANES] &= !s.mask(&(row..row + 1), row / S::LANES * S::LANES);

                let reciprocal = safe_reciprocal(column[row]).unwrap_or_else(|| {
                    let pivot = column[row];
                    rows[j + 1..m]
                        .iter()
                        .for_each(|&i| divide(&mut column[i.into()..=i.into()], pivot));
                    T::ONE
                });
                let mut multipliers = [s.zero(); COUNT];
                for v in 0..COUNT {
                    let x = s.read(&column[v * S::LANES..]);
                    multipliers[v] =
                        s.select(waiting[v], rounded_product(s, x, reciprocal), s.zero());
                    s.write(&mut column[v * S::LANES..], s.select(waiting[v], multipliers[v], x));
                }
                for later in rest.chunks_exact_mut(height) {
                    let u = later[row];
                    for v in 0..COUNT {
                        let x = s.read(&later[v * S::LANES..]);
                        s.write(
                            &mut later[v * S::LANES..],
                            s.select(
                                waiting[v],
                                s.sub(x, rounded_product(s, multipliers[v], u)),
                                x,
                            ),
                        );
                    }
                }
            }

            for (j, column) in copy.chunks_exact(height).enumerate() {
                for (to, &row) in a.run_mut(0, j).iter_mut().zip(&rows) {
                    *to = column[usize::from(row) % height];
                }
            }
        });
    });
}

/// Of the waiting rows with the largest size, the one in the first place. There is none if all are
/// zero or NaN.
#[inline(always)]
fn first_largest<T: Scalar, S: Simd<T>, const COUNT: usize>(
    s: S,
    column: &[T],
    waiting: &[Mask; COUNT],
    places: &[u8],
) -> Option<usize> {
    let (mut sizes, mut largest) = ([s.zero(); COUNT], s.zero());
    for v in 0..COUNT {
        sizes[v] = s.select(waiting[v], s.size(s.read(&column[v * S::LANES..])), s.zero());
        largest = s.max(sizes[v], largest);
    }
    let (size, mut lanes) = (s.largest(largest), 0u64);
    for v in 0..COUNT {
        lanes |= u64::from(s.equal(sizes[v], s.splat_real(size))) << (v * S::LANES * S::PARTS);
    }
    let mut first = lanes.trailing_zeros() as usize / S::PARTS;
    lanes &= lanes.wrapping_sub(1);
    while lanes != 0 {
        let row = lanes.trailing_zeros() as usize / S::PARTS;
        first = if places[row] < places[first] { row } else { first };
        lanes &= lanes - 1;
    }
    (size > T::Real::ZERO).then_some(first)
}

#[inline(always)]
fn rounded_product<T: Scalar, S: Simd<T>>(s: S, a: S::V, b: T) -> S::V {
    let real = s.mul(a, s.splat_real(b.re()));
    if T::COMPLEX {
        s.add(real, s.mul(s.turn(a, s.turning(false)), s.splat_real(b.im())))
    } else {
        real
    }
}
