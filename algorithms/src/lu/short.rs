//! Solves with factors so small that a column of B stays in scalar registers throughout. The
//! kernels would exchange its rows, and pad it to a whole vector for each triangle.

use std::array::from_fn;

use tilerun_tile_kernels::{MatMut, MatRef, Scalar, safe_reciprocal};

/// Replaces B by `A⁻¹·B`, or leaves it to the kernels and returns `None`. The pivots are checked.
#[inline]
pub(super) fn solve<T: Scalar>(factors: MatRef<T>, pivots: &[u32], b: MatMut<T>) -> Option<()> {
    if !b.is_column_major() {
        return None;
    }
    match factors.rows() {
        1 => of_order::<T, 1>(factors, pivots, b),
        2 => of_order::<T, 2>(factors, pivots, b),
        3 => of_order::<T, 3>(factors, pivots, b),
        4 => of_order::<T, 4>(factors, pivots, b),
        5 => of_order::<T, 5>(factors, pivots, b),
        6 => of_order::<T, 6>(factors, pivots, b),
        7 => of_order::<T, 7>(factors, pivots, b),
        8 => of_order::<T, 8>(factors, pivots, b),
        _ => None,
    }
}

fn of_order<T: Scalar, const N: usize>(
    factors: MatRef<T>,
    pivots: &[u32],
    mut b: MatMut<T>,
) -> Option<()> {
    let (mut lu, mut reciprocals) = ([[T::ZERO; N]; N], [T::ZERO; N]);
    let mut source: [usize; N] = from_fn(|i| i);
    for k in 0..N {
        lu[k] = from_fn(|i| factors.at(i, k));
        reciprocals[k] = safe_reciprocal(lu[k][k])?;
        source.swap(k, pivots[k] as usize);
    }
    for j in 0..b.cols() {
        let column = &mut b.run_mut(0, j)[..N];
        let mut x = source.map(|i| column[i]);
        for k in 0..N {
            (k + 1..N).for_each(|i| x[i] -= lu[k][i] * x[k]);
        }
        for k in (0..N).rev() {
            x[k] *= reciprocals[k];
            (0..k).for_each(|i| x[i] -= lu[k][i] * x[k]);
        }
        column.copy_from_slice(&x);
    }
    Some(())
}
