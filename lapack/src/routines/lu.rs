//! LU's family. LAPACK counts pivots from 1, and the library from 0.

use smallvec::SmallVec;
use tilerun::{DEFAULT_TILE_SIZE, MatMut, Pivoting, Scalar, Transpose, dense};

use super::{runtime, with_work};
use crate::abi::{Array, At, Int, Integers, Leading, Result, Stop};

/// Pivots from 0. Those of a small matrix stay on the stack.
type Pivots = SmallVec<[u32; 2 * DEFAULT_TILE_SIZE]>;

#[inline(always)]
pub fn getrf<T: Scalar>(m: usize, n: usize, a: Array<T>, lda: Leading, ipiv: Integers) -> Result {
    factor_and_solve(a.matrix_mut(m, n, lda)?, ipiv, None)
}

pub fn gesv<T: Scalar>(
    n: usize,
    nrhs: usize,
    a: Array<T>,
    lda: Leading,
    ipiv: Integers,
    b: Array<T>,
    ldb: Leading,
) -> Result {
    let (a, b) = (a.matrix_mut(n, n, lda)?, b.matrix_mut(n, nrhs, ldb)?);
    factor_and_solve(a, ipiv, Some(b))
}

/// Factors A to the end, and solves for B unless A is singular.
#[inline]
pub(super) fn factor_and_solve<T: Scalar>(
    mut a: MatMut<T>,
    ipiv: Integers,
    b: Option<MatMut<T>>,
) -> Result {
    let (m, n) = a.shape();
    let singular = ipiv.with_indices(m.min(n), |pivots| -> Result<_> {
        let singular = dense::lu(runtime(&[m, n]), a.view_mut(), pivots, Pivoting::Partial)?;
        if let (Some(b), None) = (b, singular) {
            dense::lu_solve(runtime(&[n, b.cols()]), a.view(), pivots, Transpose::No, b)?;
        }
        Ok(singular)
    })?;
    singular.map_or(Ok(()), |column| Err(Stop::at_column(column)))
}

pub fn getrs<T: Scalar>(
    trans: Transpose,
    n: usize,
    nrhs: usize,
    a: Array<T>,
    lda: Leading,
    ipiv: At<Integers>,
    b: Array<T>,
    ldb: Leading,
) -> Result {
    let (a, b) = (a.matrix(n, n, lda)?, b.matrix_mut(n, nrhs, ldb)?);
    if b.is_empty() {
        return Ok(());
    }
    Ok(dense::lu_solve(runtime(&[n, nrhs]), a, &read_pivots(ipiv, n)?, trans, b)?)
}

pub fn getri<T: Scalar>(
    n: usize,
    a: Array<T>,
    lda: Leading,
    ipiv: At<Integers>,
    work: Array<T>,
    lwork: At<Int>,
) -> Result {
    let a = a.matrix_mut(n, n, lda)?;
    with_work(work, lwork, n, |_| Ok(dense::lu_inverse(runtime(&[n]), a, &read_pivots(ipiv, n)?)?))
}

/// A copy, since other threads may be reading `ipiv`. A pivot outside the matrix is illegal.
fn read_pivots(ipiv: At<Integers>, n: usize) -> Result<Pivots> {
    let ipiv = ipiv.such_that(|ipiv| (0..n).all(|k| (1..=n as Int).contains(&ipiv.at(k))))?;
    let mut pivots: Pivots = (0..n).map(|k| (ipiv.at(k) - 1) as u32).collect();
    if pivots.iter().zip(0..).any(|(&row, k)| row < k) {
        point_downward(&mut pivots);
    }
    Ok(pivots)
}

/// Rewrites exchanges so that they make the same permutation, and none names an earlier row.
/// `getrf` makes no others, but LAPACK's solvers take them.
#[cold]
fn point_downward(pivots: &mut [u32]) {
    let identity: Pivots = (0..).take(pivots.len()).collect();
    let (mut wanted, mut held, mut place) = (identity.clone(), identity.clone(), identity);
    pivots.iter().enumerate().for_each(|(k, &row)| wanted.swap(k, row as usize));
    for (k, pivot) in pivots.iter_mut().enumerate() {
        *pivot = place[wanted[k] as usize];
        place[held[k] as usize] = *pivot;
        held.swap(k, *pivot as usize);
    }
}
