//! Solvers that factor in single precision and refine to double. They keep their copies in tiles,
//! and so use none of the caller's workspace.

use tilerun::{
    Error, Fallback, MatMut, MatRef, Mixed, Scalar, Structure, TileMatrix, Triangle, dense,
};

use super::lu::factor_and_solve;
use super::runtime;
use crate::abi::{Array, Int, Integers, Leading, Result};

// The values of `iter` that say why the matrix was factored in double precision.
const NO_MEMORY: Int = -1;
const OVERFLOW: Int = -2;
const BREAKDOWN: Int = -3;
const STALLED: Int = -31;

/// `dsgesv` and `zcgesv`.
pub fn mixed_gesv<T: Scalar<Real = f64>>(
    n: usize,
    nrhs: usize,
    a: Array<T>,
    lda: Leading,
    ipiv: Integers,
    b: Array<T>,
    ldb: Leading,
    x: Array<T>,
    ldx: Leading,
    iter: Integers,
) -> Result {
    let (a, b) = (a.matrix_mut(n, n, lda)?, b.matrix(n, nrhs, ldb)?);
    let mut x = x.matrix_mut(n, nrhs, ldx)?;
    if refine(a.view(), Structure::General, b, x.view_mut(), Some(ipiv), iter)? {
        return Ok(());
    }
    factor_and_solve(a, ipiv, Some(x))
}

/// `dsposv` and `zcposv`.
pub fn mixed_posv<T: Scalar<Real = f64>>(
    uplo: Triangle,
    n: usize,
    nrhs: usize,
    a: Array<T>,
    lda: Leading,
    b: Array<T>,
    ldb: Leading,
    x: Array<T>,
    ldx: Leading,
    iter: Integers,
) -> Result {
    let (mut a, b) = (a.matrix_mut(n, n, lda)?, b.matrix(n, nrhs, ldb)?);
    let mut x = x.matrix_mut(n, nrhs, ldx)?;
    if refine(a.view(), Structure::Hermitian(uplo), b, x.view_mut(), None, iter)? {
        return Ok(());
    }
    dense::cholesky(runtime(&[n]), a.view_mut(), uplo)?;
    Ok(dense::cholesky_solve(runtime(&[n, nrhs]), a.view(), uplo, x)?)
}

/// Whether single precision gave X, and the pivots if it has any. If not, X is a copy of B.
fn refine<T: Scalar<Real = f64>>(
    a: MatRef<T>,
    structure: Structure,
    b: MatRef<T>,
    mut x: MatMut<T>,
    ipiv: Option<Integers>,
    iter: Integers,
) -> Result<bool> {
    let mut attempt = || {
        let context = runtime(&[b.rows(), b.cols()]);
        let mixed = Mixed::as_lapack(context, &a, structure)?;
        let (solution, refinement) =
            mixed.refine(&TileMatrix::from_view(context, b, Structure::General)?)?;
        let Some(solution) = solution else {
            return Ok(match refinement.fallback {
                Some(Fallback::Overflow) => OVERFLOW,
                Some(Fallback::Breakdown) => BREAKDOWN,
                _ => STALLED,
            });
        };
        solution.copy_to(x.view_mut())?;
        if let (Some(lu), Some(ipiv)) = (mixed.single_lu(), ipiv) {
            ipiv.fill(lu.pivots()?.into_iter().map(|row| Int::from(row) + 1));
        }
        Ok(refinement.iterations as Int)
    };
    let outcome = match attempt() {
        Err(Error::OutOfMemory(_)) => NO_MEMORY,
        outcome => outcome?,
    };
    iter.set(outcome);
    if outcome < 0 {
        (0..b.cols()).for_each(|j| (0..b.rows()).for_each(|i| x[(i, j)] = b.at(i, j)));
    }
    Ok(outcome >= 0)
}
