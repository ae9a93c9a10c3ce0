//! LU of a matrix too small to fill a register. It rounds as [`registers`](super::registers) does.

use crate::arch::unrolled;
use crate::matrix::{MatMut, Scalar, safe_reciprocal};

#[inline(always)]
pub fn factor<T: Scalar, const N: usize>(mut a: MatMut<T>, pivots: &mut [u32], search: bool) {
    let (mut rows, pivots) = ([[T::ZERO; N]; N], &mut pivots[..N]);
    for j in 0..N {
        (0..N).for_each(|i| rows[i][j] = a[(i, j)]);
    }
    unrolled!(j in 0..N - 1, {
        let (mut row, mut largest) = (j, T::Real::ZERO);
        for i in j..N {
            let x = rows[i][j];
            let size = if T::COMPLEX { x.re().modulus() + x.im().modulus() } else { x.modulus() };
            if search && size > largest {
                (row, largest) = (i, size);
            }
        }
        // With constant indices alone, the rows stay in registers.
        unrolled!(i in 0..N, {
            if i > j && i == row {
                (rows[i], rows[j]) = (rows[j], rows[i]);
            }
        });
        pivots[j] = row as u32;
        let pivot = rows[j][j];
        match safe_reciprocal(pivot) {
            Some(reciprocal) => (j + 1..N).for_each(|i| rows[i][j] *= reciprocal),
            None if pivot == T::ZERO => {}
            None => (j + 1..N).for_each(|i| rows[i][j] = rows[i][j].quotient(pivot)),
        }
        for i in j + 1..N {
            for k in j + 1..N {
                rows[i][k] -= rows[i][j] * rows[j][k];
            }
        }
    });
    pivots[N - 1] = N as u32 - 1;
    for j in 0..N {
        (0..N).for_each(|i| a[(i, j)] = rows[i][j]);
    }
}
