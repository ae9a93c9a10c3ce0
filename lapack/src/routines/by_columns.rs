//! Level 2 of the BLAS on bands and triangles, as an `axpy` or a `dot` for each stored column. The `sy`
//! routines of real numbers are the `he` routines too.
//!
//! A row-major call stores the transpose, which for a Hermitian matrix is the conjugate.

use std::ops::Range;

use tilerun::{Diagonal, MatMut, Scalar, Triangle};
use tilerun_tile_kernels::{Action, Part, kernels};

use super::conjugated_if;
use super::level2::with_slices;
use crate::abi::{Array, At, Columns, Increment, Leading, Op, Result, Vector};

pub fn gbmv<T: Scalar>(
    trans: Op,
    m: usize,
    n: usize,
    kl: usize,
    ku: usize,
    alpha: T,
    a: Array<T>,
    lda: Leading,
    x: Array<T>,
    incx: Increment,
    beta: T,
    y: Array<T>,
    incy: Increment,
) -> Result {
    let (a, (rows, cols)) =
        (a.band((m, n), (kl, ku), lda)?, if trans.transposes { (n, m) } else { (m, n) });
    let (kernels, conj) = (kernels::<T>(), trans.conjugates);
    product(alpha, x.distinct(cols, incx)?, beta, y.distinct(rows, incy)?, |x, y| {
        for j in 0..a.count() {
            let (rows, column) = (a.rows_of(j), a.column(j));
            if trans.transposes == a.transposed {
                kernels.axpy(alpha * x[j], column, &mut y[rows], conj);
            } else {
                y[j] += alpha * kernels.dot(column, &x[rows], conj);
            }
        }
    })
}

pub fn sbmv<T: Scalar>(
    uplo: Triangle,
    n: usize,
    k: usize,
    alpha: T,
    a: Array<T>,
    lda: Leading,
    x: Array<T>,
    incx: Increment,
    beta: T,
    y: Array<T>,
    incy: Increment,
) -> Result {
    let a = a.band_triangle(uplo, (n, k), lda)?;
    hermitian_product(alpha, &a, x.distinct(n, incx)?, beta, y.distinct(n, incy)?)
}

pub fn spmv<T: Scalar>(
    uplo: Triangle,
    n: usize,
    alpha: T,
    ap: At<Array<T>>,
    x: Array<T>,
    incx: Increment,
    beta: T,
    y: Array<T>,
    incy: Increment,
) -> Result {
    let a = ap.packed_triangle(uplo, n);
    hermitian_product(alpha, &a, x.distinct(n, incx)?, beta, y.distinct(n, incy)?)
}

/// `tbsv` if `SOLVE`, and otherwise `tbmv`.
pub fn tbxv<T: Scalar, const SOLVE: bool>(
    uplo: Triangle,
    trans: Op,
    diag: Diagonal,
    n: usize,
    k: usize,
    a: Array<T>,
    lda: Leading,
    x: Array<T>,
    incx: Increment,
) -> Result {
    let a = a.band_triangle(uplo, (n, k), lda)?;
    with_slices([], Some(x.distinct(n, incx)?), |[], x| act(action(SOLVE), &a, trans, diag, x))
}

/// `tpsv` if `SOLVE`, and otherwise `tpmv`.
pub fn tpxv<T: Scalar, const SOLVE: bool>(
    uplo: Triangle,
    trans: Op,
    diag: Diagonal,
    n: usize,
    ap: At<Array<T>>,
    x: Array<T>,
    incx: Increment,
) -> Result {
    let a = ap.packed_triangle(uplo, n);
    with_slices([], Some(x.distinct(n, incx)?), |[], x| act(action(SOLVE), &a, trans, diag, x))
}

pub fn syr<T: Scalar>(
    uplo: Triangle,
    n: usize,
    alpha: T::Real,
    x: Array<T>,
    incx: Increment,
    a: Array<T>,
    lda: Leading,
) -> Result {
    update([T::from_real(alpha)], [x.distinct(n, incx)?], a.full_triangle(uplo, n, lda)?)
}

pub fn spr<T: Scalar>(
    uplo: Triangle,
    n: usize,
    alpha: T::Real,
    x: Array<T>,
    incx: Increment,
    ap: At<Array<T>>,
) -> Result {
    update([T::from_real(alpha)], [x.distinct(n, incx)?], ap.packed_triangle(uplo, n))
}

pub fn syr2<T: Scalar>(
    uplo: Triangle,
    n: usize,
    alpha: T,
    x: Array<T>,
    incx: Increment,
    y: Array<T>,
    incy: Increment,
    a: Array<T>,
    lda: Leading,
) -> Result {
    let vectors = [x.distinct(n, incx)?, y.distinct(n, incy)?];
    update([alpha, alpha.conj()], vectors, a.full_triangle(uplo, n, lda)?)
}

pub fn spr2<T: Scalar>(
    uplo: Triangle,
    n: usize,
    alpha: T,
    x: Array<T>,
    incx: Increment,
    y: Array<T>,
    incy: Increment,
    ap: At<Array<T>>,
) -> Result {
    let vectors = [x.distinct(n, incx)?, y.distinct(n, incy)?];
    update([alpha, alpha.conj()], vectors, ap.packed_triangle(uplo, n))
}

fn action(solve: bool) -> Action {
    if solve { Action::Solve } else { Action::Multiply }
}

/// The diagonal element of column `j` of a triangle, and the other rows with their elements.
#[inline]
fn parts<T: Scalar>(a: &Columns<T>, j: usize) -> (T, Range<usize>, &[T]) {
    let (rows, column) = (a.rows_of(j), a.column(j));
    if a.is_lower() {
        (column[0], j + 1..rows.end, &column[1..])
    } else {
        (column[j - rows.start], rows.start..j, &column[..j - rows.start])
    }
}

/// Scales y, and lets `add` add `alpha·A·x` to it.
fn product<T: Scalar>(
    alpha: T,
    x: Vector<T>,
    beta: T,
    y: Vector<T>,
    add: impl FnOnce(&[T], &mut [T]),
) -> Result {
    if x.len() == 0 {
        return Ok(());
    }
    with_slices([x], Some(y), |[x], y| {
        kernels().scale(beta, MatMut::from_column(y), Part::Full);
        if alpha != T::ZERO {
            add(x, y);
        }
    })
}

fn hermitian_product<T: Scalar>(
    alpha: T,
    a: &Columns<T>,
    x: Vector<T>,
    beta: T,
    y: Vector<T>,
) -> Result {
    let kernels = kernels::<T>();
    product(alpha, x, beta, y, |x, y| {
        for j in 0..a.count() {
            let (diagonal, rows, others) = parts(a, j);
            let mirrored = kernels.dot(others, &x[rows.clone()], !a.transposed);
            y[j] += alpha * (x[j].scaled(diagonal.re()) + mirrored);
            kernels.axpy(alpha * x[j], others, &mut y[rows], a.transposed);
        }
    })
}

/// Replaces x by `op(A)⁻¹·x` or `op(A)·x`, for a triangular A.
pub(super) fn act<T: Scalar>(action: Action, a: &Columns<T>, op: Op, diag: Diagonal, x: &mut [T]) {
    let (kernels, conj, n) = (kernels::<T>(), op.conjugates, a.count());
    let (by_dots, solves) = (op.transposes != a.transposed, action == Action::Solve);
    // A solve needs the new elements that a row meets, and a product the old ones.
    let forwards = (a.is_lower() != by_dots) == solves;
    for j in (0..n).map(|step| if forwards { step } else { n - 1 - step }) {
        let (diagonal, rows, others) = parts(a, j);
        let with_diagonal = |x: T| match diag {
            Diagonal::Unit => x,
            Diagonal::Stored if solves => x.quotient(conjugated_if(diagonal, conj)),
            Diagonal::Stored => x * conjugated_if(diagonal, conj),
        };
        if by_dots {
            let dot = kernels.dot(others, &x[rows], conj);
            x[j] = if solves { with_diagonal(x[j] - dot) } else { with_diagonal(x[j]) + dot };
        } else {
            let old = x[j];
            x[j] = with_diagonal(old);
            kernels.axpy(if solves { -x[j] } else { old }, others, &mut x[rows], conj);
        }
    }
}

/// `A += alpha·x·xᴴ` for one vector, or `A += alpha·x·yᴴ + conj(alpha)·y·xᴴ` for two.
fn update<T: Scalar, const N: usize>(
    factors: [T; N],
    vectors: [Vector<T>; N],
    mut a: Columns<T>,
) -> Result {
    if factors[0] == T::ZERO {
        return Ok(());
    }
    let (kernels, conj) = (kernels::<T>(), a.transposed);
    with_slices(vectors, None, |vectors, _| {
        for j in 0..a.count() {
            let (rows, column) = (a.rows_of(j), a.column_mut(j));
            for (k, alpha) in factors.into_iter().enumerate() {
                let factor = conjugated_if(alpha * vectors[N - 1 - k][j].conj(), conj);
                kernels.axpy(factor, &vectors[k][rows.clone()], column, conj);
            }
            if T::COMPLEX {
                column[j - rows.start] = T::from_real(column[j - rows.start].re());
            }
        }
    })
}
