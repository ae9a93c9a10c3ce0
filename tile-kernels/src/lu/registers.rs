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
use crate::matrix::{MatMut, Real, Scalar, safe_reciprocal};

/// Whether a matrix of this shape fits, and is done sooner this way than by halves.
#[inline(always)]
pub fn suits<T: Scalar, S: Simd<T>>((m, n): (usize, usize)) -> bool {
    let registers = m.div_ceil(S::LANES);
    registers <= S::LU_REGISTERS && n <= STACK_TILE && registers * n <= S::LU_STORES
}

/// Factors a matrix that it [`suits`].
pub fn in_registers<T: Scalar, S: Simd<T>>(s: S, a: MatMut<T>, pivots: &mut [u32], search: bool) {
    match a.rows().div_ceil(S::LANES) {
        1 if const { S::LANES >= 8 } => factor::<T, S, 1>(s, a, pivots, search),
        0..=2 => factor::<T, S, 2>(s, a, pivots, search),
        3 if const { S::LANES >= 8 } => factor::<T, S, 3>(s, a, pivots, search),
        5 | 6 if const { S::LU_REGISTERS > 4 } => factor::<T, S, 6>(s, a, pivots, search),
        7.. if const { S::LU_REGISTERS > 4 } => factor::<T, S, 8>(s, a, pivots, search),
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
            let (mut places, mut waiting) = (rows, u64::MAX >> (64 - m * S::PARTS));
            let mut column = [s.zero(); COUNT];
            for v in 0..COUNT {
                column[v] = s.read(&copy[v * S::LANES..]);
            }

            // The last row has nothing left to choose from or to eliminate.
            let (steps, mut rest) = (n.min(m - 1), &mut *copy);
            pivots[steps..].fill(steps as u32);
            for (j, pivot_row) in pivots[..steps].iter_mut().enumerate() {
                let own = rest.split_off_mut(..height).expect("each pivot has a column");
                let (displaced, (size, row)) =
                    (rows[j % STACK_TILE], first_largest(s, &column, waiting, &places));
                let is_usual = search && safe_reciprocal(s.to_array(size)[0].re()).is_some();
                let row = if is_usual {
                    row
                } else {
                    unusual_row(s.to_array(size)[0].re(), search.then_some(row), displaced)
                };
                let (row, place) = (row % STACK_TILE, places[row % STACK_TILE]);
                (*pivot_row, places[usize::from(displaced) % STACK_TILE]) = (place.into(), place);
                (rows[j % STACK_TILE], rows[usize::from(place) % STACK_TILE]) =
                    (row as u8, displaced);
                waiting &= !(((1 << S::PARTS) - 1) << (row * S::PARTS));

                let (pivot, mut multipliers) = (own[row], [s.zero(); COUNT]);
                for v in 0..COUNT {
                    multipliers[v] = s.select(mask::<T, S>(waiting, v), column[v], s.zero());
                }
                if is_usual && !T::COMPLEX {
                    // The size of the pivot is known before its row is, so the division need not wait.
                    let (reciprocal, sign) =
                        (s.div(s.splat(T::ONE), size), s.flip(s.splat(pivot), size));
                    for v in 0..COUNT {
                        multipliers[v] = s.mul(s.flip(multipliers[v], sign), reciprocal);
                    }
                } else if let Some(reciprocal) = safe_reciprocal(pivot) {
                    for v in 0..COUNT {
                        multipliers[v] = rounded_product(s, multipliers[v], reciprocal);
                    }
                } else {
                    rows[j + 1..m]
                        .iter()
                        .for_each(|&i| divide(&mut own[i.into()..=i.into()], pivot));
                    for v in 0..COUNT {
                        multipliers[v] = s.select(
                            mask::<T, S>(waiting, v),
                            s.read(&own[v * S::LANES..]),
                            s.zero(),
                        );
                    }
                }
                for v in 0..COUNT {
                    s.write(
                        &mut own[v * S::LANES..],
                        s.select(mask::<T, S>(waiting, v), multipliers[v], column[v]),
                    );
                }
                let mut later = rest.chunks_exact_mut(height);
                if let Some(next) = later.next() {
                    column = update(s, next, (&multipliers, row), waiting);
                }
                for later in later {
                    update(s, later, (&multipliers, row), waiting);
                }
            }

            for (j, column) in copy.chunks_exact(height).enumerate() {
                for (to, &row) in a.run_mut(0, j).iter_mut().zip(&rows) {
                    *to = column[usize::from(row) % height.next_power_of_two()];
                }
            }
        });
    });
}

/// The row that was `found`, unless there was no search or the column is all zero or NaN.
#[cold]
fn unusual_row<R: Real>(size: R, found: Option<usize>, own: u8) -> usize {
    found.filter(|_| size > R::ZERO).unwrap_or(own.into())
}

/// The part of `waiting` that lies in register `v`.
#[inline(always)]
fn mask<T: Scalar, S: Simd<T>>(waiting: u64, v: usize) -> Mask {
    (waiting >> (v * S::LANES * S::PARTS)) as Mask
}

/// Subtracts the multipliers, times its element in `row`, from the waiting rows of a column.
#[inline(always)]
fn update<T: Scalar, S: Simd<T>, const COUNT: usize>(
    s: S,
    column: &mut [T],
    (multipliers, row): (&[S::V; COUNT], usize),
    waiting: u64,
) -> [S::V; COUNT] {
    let (u, mut new) = (column[row], [s.zero(); COUNT]);
    for v in 0..COUNT {
        let x = s.read(&column[v * S::LANES..]);
        // Unless it is pinned, this becomes a masked store, which the next load would wait for.
        new[v] = s.pin(s.select(
            mask::<T, S>(waiting, v),
            s.sub(x, rounded_product(s, multipliers[v], u)),
            x,
        ));
        s.write(&mut column[v * S::LANES..], new[v]);
    }
    new
}

/// The largest size in the waiting rows, in every lane, and of those that have it the one in the first
/// place. If the size is zero, that may be any row.
#[inline(always)]
fn first_largest<T: Scalar, S: Simd<T>, const COUNT: usize>(
    s: S,
    column: &[S::V; COUNT],
    waiting: u64,
    places: &[u8; STACK_TILE],
) -> (S::V, usize) {
    let (mut sizes, mut largest) = ([s.zero(); COUNT], [s.zero(); 2]);
    for v in 0..COUNT {
        sizes[v] = s.select(mask::<T, S>(waiting, v), s.size(column[v]), s.zero());
        largest[v % 2] = s.max(sizes[v], largest[v % 2]);
    }
    let largest = if COUNT > 1 { s.max(largest[0], largest[1]) } else { largest[0] };
    let (size, mut lanes) = (s.spread_largest(largest), 0u64);
    for v in 0..COUNT {
        lanes |= u64::from(s.equal(sizes[v], size)) << (v * S::LANES * S::PARTS);
    }
    let mut first = lanes.trailing_zeros() as usize / S::PARTS;
    lanes &= lanes.wrapping_sub(1);
    while lanes != 0 {
        let row = lanes.trailing_zeros() as usize / S::PARTS;
        first = if places[row] < places[first] { row } else { first };
        lanes &= lanes - 1;
    }
    (size, first)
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
