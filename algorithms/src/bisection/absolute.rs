//! Values that are right to a rounding of the largest.

use std::ops::Range;

use smallvec::SmallVec;
use tilerun_tile_kernels::{BISECTED, Real, STACK_TILE, Sturm, tridiagonal_kernels};

use crate::problem::{Context, Result};
use crate::reduction::{Condensed, power_above};
use crate::submit::for_chunks;

/// Finds `values.len()` eigenvalues from number `first` on, to the precision of `R`. The matrix has
/// these elements on its diagonal, each with the one before it. None is sought below `floor` times its norm.
fn bisect<R: Real>(
    context: Context,
    rows: impl Iterator<Item = [f64; 2]>,
    (first, floor): (usize, f64),
    values: &mut [f64],
) -> Result<()> {
    /// The least square. The element that it stands for is far below a rounding.
    const LEAST: f64 = 1e-38;
    let mut rows: SmallVec<[_; 2 * STACK_TILE]> = rows.collect();
    let after = rows.iter().skip(1).map(|row| row[1]).chain([0.0]);
    let scale = power_above(
        rows.iter()
            .zip(after)
            .fold(0.0, |most, ([d, e], next)| f64::max(most, d.abs() + e.abs() + next.abs())),
    );
    let inverse = 1.0 / scale;
    rows.iter_mut().for_each(|[d, e]| (*d, *e) = (*d * inverse, (*e * inverse).powi(2).max(LEAST)));
    // A row grows the minors by at most three, and shrinks them by at most a third of its square.
    let least = rows.iter().skip(1).fold(1.0, |least, row| row[1].min(least));
    let (stretch, grid) = ((900.0 / (2.0 - least.log2())) as usize, R::EPSILON.to_f64() / 2.0);
    let t = Sturm { rows: &rows, stretch, digits: (2.0 - floor - grid.log2()) as usize };

    let mut some: SmallVec<[_; 4]> = values.chunks_mut(BISECTED).collect();
    for_chunks(
        (context.in_memory().runtime(), "bisect"),
        &mut some,
        t.digits * BISECTED * rows.len() / 16,
        &|k, some| {
            for (values, k) in some.iter_mut().zip(k..) {
                tridiagonal_kernels().bisect(t, (first + k * BISECTED, floor), values);
                // Dropping the last digits gives back a value that has few, such as an integer.
                values.iter_mut().for_each(|x| {
                    *x = (*x / grid + 0.5f64.copysign(*x)) as i64 as f64 * grid * scale
                });
            }
        },
    )
}

fn rows_of(t: &Condensed, rows: Range<usize>) -> impl Iterator<Item = [f64; 2]> {
    rows.clone().map(move |i| [t.diagonal[i], if i == rows.start { 0.0 } else { t.beside[i - 1] }])
}

/// The eigenvalues of a tridiagonal matrix from number `first` on, in ascending order.
pub fn eigenvalues<R: Real>(
    context: Context,
    t: &Condensed,
    first: usize,
    values: &mut [f64],
) -> Result<()> {
    let n = t.order();
    if values.len() < n {
        return bisect::<R>(context, rows_of(t, 0..n), (first, -1.0), values)
            .map(|()| values.sort_unstable_by(f64::total_cmp));
    }
    // Where the matrix falls apart, each block has a scale of its own, and takes less time.
    let root = |i: usize| t.diagonal[i].abs().sqrt();
    let mut start = 0;
    for end in (1..=n).filter(|&i| {
        i == n || t.beside[i - 1].abs() <= R::EPSILON.to_f64() / 2.0 * root(i - 1) * root(i)
    }) {
        match &mut values[start..end] {
            [value] => *value = t.diagonal[start],
            values => bisect::<R>(context, rows_of(t, start..end), (0, -1.0), values)?,
        }
        start = end;
    }
    values.sort_unstable_by(f64::total_cmp);
    Ok(())
}

/// How many eigenvalues of a tridiagonal matrix are at most x.
pub fn count_up_to(t: &Condensed, x: f64) -> usize {
    let mut pivot = 1.0;
    let negative = |&[d, e]: &[f64; 2]| {
        pivot = d - x.clamp(-1e100, 1e100) - e / pivot * e;
        pivot = if pivot.abs() < 1e-280 { -1e-280 } else { pivot };
        pivot < 0.0
    };
    rows_of(t, 0..t.order()).filter(negative).count()
}

/// The singular values of a bidiagonal matrix, in ascending order. They are the upper eigenvalues of
/// the tridiagonal matrix that has all its elements beside a diagonal of zeros.
pub fn singular_values_of<R: Real>(
    context: Context,
    b: &Condensed,
    values: &mut [f64],
) -> Result<()> {
    let rows = rows_of(b, 0..b.order()).flat_map(|[d, e]| [[0.0, e], [0.0, d]]);
    bisect::<R>(context, rows, (b.order(), 0.0), values)
        .map(|()| values.sort_unstable_by(f64::total_cmp))
}
