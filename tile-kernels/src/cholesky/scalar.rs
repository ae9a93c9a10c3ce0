//! The Cholesky factorization of a matrix too small to fill a register.

use crate::arch::unrolled;
use crate::matrix::{MatMut, Real, Scalar};

/// Whether a column can be divided by its pivot with no risk of overflow. If not, it must be divided
/// by the root. There is no answer for a pivot that is not positive.
#[inline(always)]
pub fn is_normal<R: Real>(pivot: R) -> Option<bool> {
    let is_normal = pivot >= R::MIN_POSITIVE && pivot <= R::MAX;
    (is_normal || pivot > R::ZERO).then_some(is_normal)
}

#[inline(always)]
pub fn factor<T: Scalar, const N: usize>(mut a: MatMut<T>) -> Result<(), usize> {
    let mut l = [[T::ZERO; N]; N];
    for j in 0..N {
        (j..N).for_each(|i| l[j][i] = a[(i, j)]);
    }
    unrolled!(j in 0..N, {
        let pivot = l[j][j].re();
        if is_normal(pivot).is_none() {
            a[(j, j)] = l[j][j];
            return Err(j);
        }
        let root = pivot.sqrt();
        let scale = T::Real::ONE / root;
        a[(j, j)] = T::from_real(root);
        for i in j + 1..N {
            l[j][i] = l[j][i].scaled(scale);
            a[(i, j)] = l[j][i];
            for k in j + 1..i + 1 {
                l[k][i] -= l[j][i] * l[j][k].conj();
            }
        }
    });
    Ok(())
}
