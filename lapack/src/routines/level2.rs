//! Level 2 of the BLAS on whole matrices. The `sy` routines of real numbers are the `he` routines too.

use tilerun::{Diagonal, Error, MatMut, MatRef, Scalar, Symmetric, Triangle, dense};
use tilerun_algorithms::{rank_one, with_workspace};
use tilerun_tile_kernels::{Part, kernels};

use super::{runtime, runtime_of_pass, triangular};
use crate::abi::{Array, Increment, Leading, Op, Result, Vector};

/// Up to this size a matrix goes straight to a kernel,
const SMALL_BYTES: usize = 256 << 10;
/// unless it has longer rows than this, whose sums would lose digits there.
const SHORT_ROWS: usize = 256;
/// An update writes its matrix too, and so is worth sharing from half the size.
const SMALL_UPDATE_BYTES: usize = SMALL_BYTES / 2;

#[inline(always)]
fn is_small<T>((rows, cols): (usize, usize)) -> bool {
    rows.saturating_mul(cols) <= SMALL_BYTES / size_of::<T>()
}

#[inline(always)]
pub fn gemv<T: Scalar>(
    trans: Op,
    m: usize,
    n: usize,
    alpha: T,
    a: Array<T>,
    lda: Leading,
    x: Array<T>,
    incx: Increment,
    beta: T,
    y: Array<T>,
    incy: Increment,
) -> Result {
    let (rows, cols) = if trans.transposes { (n, m) } else { (m, n) };
    let a = a.operand(trans, rows, cols, lda)?;
    let (x, y) = (x.distinct(cols, incx)?, y.distinct(rows, incy)?);
    match (x.slice(), y.slice_mut()) {
        // Unlike `gemm`, it does not even scale y.
        _ if a.is_empty() => Ok(()),
        (Some(x), Some(y)) if is_short(alpha, &a) => {
            kernels().short_gemv(alpha, &a, x, beta, y);
            Ok(())
        }
        _ => any_gemv(alpha, &a, x, beta, y),
    }
}

#[inline(always)]
fn is_short<T: Scalar>(alpha: T, a: &MatRef<T>) -> bool {
    alpha != T::ZERO && is_small::<T>(a.shape()) && a.cols() <= SHORT_ROWS
}

#[inline(never)]
fn any_gemv<T: Scalar>(alpha: T, a: &MatRef<T>, x: Vector<T>, beta: T, y: Vector<T>) -> Result {
    if is_short(alpha, a) {
        return with_slices([x], Some(y), |[x], y| kernels().short_gemv(alpha, a, x, beta, y));
    }
    Ok(dense::gemv(runtime_of_pass(x.len() * y.len()), alpha, *a, x.view(), beta, y.view_mut())?)
}

pub fn symv<T: Scalar>(
    uplo: Triangle,
    n: usize,
    alpha: T,
    a: Array<T>,
    lda: Leading,
    x: Array<T>,
    incx: Increment,
    beta: T,
    y: Array<T>,
    incy: Increment,
) -> Result {
    let (a, x, y) = (a.matrix(n, n, lda)?, x.distinct(n, incx)?, y.distinct(n, incy)?);
    with_slices([x], Some(y), |[x], y| {
        let (x, y) = (MatRef::from_column(x), MatMut::from_column(y));
        dense::symv(runtime(&[n]), alpha, a, Symmetric::hermitian(uplo), x, beta, y)
    })??;
    Ok(())
}

/// `trsv` if `SOLVE`, and otherwise `trmv`.
pub fn trxv<T: Scalar, const SOLVE: bool>(
    uplo: Triangle,
    trans: Op,
    diag: Diagonal,
    n: usize,
    a: Array<T>,
    lda: Leading,
    x: Array<T>,
    incx: Increment,
) -> Result {
    let (a, x) = (a.operand(trans, n, n, lda)?, x.distinct(n, incx)?);
    let apply = if SOLVE { dense::trsv } else { dense::trmv };
    Ok(apply(runtime(&[n]), a, triangular(uplo, trans, diag), x.view_mut())?)
}

/// `A += alpha·x·yᴴ` if `CONJ`, and otherwise with `yᵀ`.
#[inline(always)]
pub fn ger<T: Scalar, const CONJ: bool>(
    m: usize,
    n: usize,
    alpha: T,
    x: Array<T>,
    incx: Increment,
    y: Array<T>,
    incy: Increment,
    a: Array<T>,
    lda: Leading,
) -> Result {
    let (x, y, a) = (x.distinct(m, incx)?, y.distinct(n, incy)?, a.matrix_mut(m, n, lda)?);
    let (mut a, (x, conj), y) = match lda.is_by_columns() {
        true => (a, (x, false), if CONJ { y.view().conjugated() } else { y.view() }),
        false => (a.transposed(), (y, CONJ), x.view()),
    };
    match x.slice() {
        _ if alpha == T::ZERO => Ok(()),
        Some(x) if m.saturating_mul(n) < SMALL_UPDATE_BYTES / size_of::<T>() => {
            kernels().rank_one(alpha, x, &y, &mut a, conj);
            Ok(())
        }
        _ => any_ger(alpha, (x, conj), &y, &mut a),
    }
}

#[inline(never)]
fn any_ger<T: Scalar>(
    alpha: T,
    (x, conj): (Vector<T>, bool),
    y: &MatRef<T>,
    a: &mut MatMut<T>,
) -> Result {
    let context = runtime_of_pass(a.rows() * a.cols()).into();
    Ok(with_slices([x], None, |[x], _| rank_one(context, alpha, (x, conj), *y, a.view_mut()))??)
}

/// Lends `work` vectors to read, and perhaps one to change, as slices. Those that have another
/// increment than 1 are copied.
pub(super) fn with_slices<T: Scalar, R, const N: usize>(
    inputs: [Vector<T>; N],
    output: Option<Vector<T>>,
    work: impl FnOnce([&[T]; N], &mut [T]) -> R,
) -> Result<R> {
    let spaced = inputs.into_iter().chain(output).filter(|x| x.slice().is_none());
    let in_room = |mut room: &mut [T]| {
        let mut gathered = |x: Vector<T>| {
            let copy = room.split_off_mut(..x.len()).expect("there is room for each");
            kernels().copy(x.view(), MatMut::from_column(copy), Part::Full);
            copy
        };
        let inputs = inputs.map(|x| x.slice().unwrap_or_else(|| gathered(x)));
        let Some(y) = output.filter(|y| y.slice().is_none()) else {
            return work(inputs, output.and_then(Vector::slice_mut).unwrap_or_default());
        };
        let copy = gathered(y);
        let outcome = work(inputs, copy);
        kernels().copy(MatRef::from_column(copy), y.view_mut(), Part::Full);
        outcome
    };
    match spaced.map(Vector::len).sum() {
        0 => Ok(in_room(&mut [])),
        len => Ok(with_workspace(len, in_room).map_err(Error::from)?),
    }
}
