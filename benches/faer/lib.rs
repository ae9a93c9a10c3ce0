//! faer behind the Fortran names that `benches/peers` calls.
//!
//! This is no BLAS: it has only the options that the race uses, aborts on any other, and ignores
//! trailing arguments that it has no use for. Every function trusts its caller to pass what the
//! reference routine of that name asks for.

#![allow(clippy::too_many_arguments)]

mod routines;
mod spectral;

use std::slice;

use faer::linalg::matmul::triangular::BlockStructure::{Rectangular, TriangularLower};
use faer::linalg::matmul::{matmul, triangular};
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::traits::math_utils::zero;
use faer::{Accum, MatMut, MatRef, c64};
use routines::threads;

/// # Safety
/// `data` must hold such a column-major matrix, which nothing else uses meanwhile.
unsafe fn output<'a, T>(data: *mut T, rows: &i32, cols: &i32, lead: &i32) -> MatMut<'a, T> {
    // SAFETY: the caller's promise.
    unsafe { MatMut::from_raw_parts_mut(data, *rows as usize, *cols as usize, 1, *lead as isize) }
}

/// The matrix that is `rows` by `cols` once `trans` has been applied.
///
/// # Safety
/// `data` must hold it, and nothing may write it meanwhile.
unsafe fn input<'a, T>(
    trans: u8,
    data: *const T,
    rows: &i32,
    cols: &i32,
    lead: &i32,
) -> MatRef<'a, T> {
    let (down, across) = match trans {
        b'N' => (1, *lead as isize),
        b'T' => (*lead as isize, 1),
        _ => panic!("only N and T are supported"),
    };
    // SAFETY: the caller's promise.
    unsafe { MatRef::from_raw_parts(data, *rows as usize, *cols as usize, down, across) }
}

macro_rules! precision {
    ($T:ty: $gemm:ident, $potrf:ident, $getrf:ident, $geqrf:ident) => {
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $gemm(
            transa: &u8,
            transb: &u8,
            m: &i32,
            n: &i32,
            k: &i32,
            alpha: &$T,
            a: *const $T,
            lda: &i32,
            b: *const $T,
            ldb: &i32,
            beta: &$T,
            c: *mut $T,
            ldc: &i32,
        ) {
            assert!(*beta == zero::<$T>());
            // SAFETY: the contract of `gemm`.
            let (a, b, c) = unsafe {
                (input(*transa, a, m, k, lda), input(*transb, b, k, n, ldb), output(c, m, n, ldc))
            };
            matmul(c, Accum::Replace, a, b, *alpha, threads());
        }

        #[unsafe(no_mangle)]
        unsafe extern "C" fn $potrf(uplo: &u8, n: &i32, a: *mut $T, lda: &i32, info: &mut i32) {
            // SAFETY: the contract of `potrf`.
            let a = unsafe { output(a, n, n, lda) };
            *info = routines::potrf(if *uplo == b'L' { a } else { a.transpose_mut() });
        }

        #[unsafe(no_mangle)]
        unsafe extern "C" fn $getrf(m: &i32, n: &i32, a: *mut $T, lda: &i32, ipiv: *mut i32) {
            // SAFETY: the contract of `getrf`.
            let (a, pivots) = unsafe {
                (output(a, m, n, lda), slice::from_raw_parts_mut(ipiv, *m.min(n) as usize))
            };
            routines::getrf(a, pivots);
        }

        #[unsafe(no_mangle)]
        unsafe extern "C" fn $geqrf(m: &i32, n: &i32, a: *mut $T, lda: &i32, tau: *mut $T) {
            // SAFETY: the contract of `geqrf`.
            let (a, tau) = unsafe {
                (output(a, m, n, lda), slice::from_raw_parts_mut(tau, *m.min(n) as usize))
            };
            routines::geqrf(a, tau);
        }
    };
}

precision!(f32: sgemm_, spotrf_, sgetrf_, sgeqrf_);
precision!(f64: dgemm_, dpotrf_, dgetrf_, dgeqrf_);
precision!(c64: zgemm_, zpotrf_, zgetrf_, zgeqrf_);

#[unsafe(no_mangle)]
unsafe extern "C" fn dsyrk_(
    uplo: &u8,
    trans: &u8,
    n: &i32,
    k: &i32,
    alpha: &f64,
    a: *const f64,
    lda: &i32,
    beta: &f64,
    c: *mut f64,
    ldc: &i32,
) {
    assert!(*uplo == b'L' && *beta == 0.0);
    // SAFETY: the contract of `syrk`.
    let (a, c) = unsafe { (input(*trans, a, n, k, lda), output(c, n, n, ldc)) };
    let (full, accum) = (Rectangular, Accum::Replace);
    triangular::matmul(c, TriangularLower, accum, a, full, a.transpose(), full, *alpha, threads());
}

#[unsafe(no_mangle)]
unsafe extern "C" fn dtrsm_(
    side: &u8,
    uplo: &u8,
    trans: &u8,
    diag: &u8,
    m: &i32,
    n: &i32,
    alpha: &f64,
    a: *const f64,
    lda: &i32,
    b: *mut f64,
    ldb: &i32,
) {
    assert!([*side, *uplo, *trans, *diag] == *b"LLNN" && *alpha == 1.0);
    // SAFETY: the contract of `trsm`.
    let (a, b) = unsafe { (input(b'N', a, m, m, lda), output(b, m, n, ldb)) };
    solve_lower_triangular_in_place(a, b, threads());
}

#[unsafe(no_mangle)]
unsafe extern "C" fn dpotrs_(
    uplo: &u8,
    n: &i32,
    nrhs: &i32,
    a: *const f64,
    lda: &i32,
    b: *mut f64,
    ldb: &i32,
) {
    assert!(*uplo == b'L');
    // SAFETY: the contract of `potrs`.
    let (a, b) = unsafe { (input(b'N', a, n, n, lda), output(b, n, nrhs, ldb)) };
    routines::potrs(a, b);
}

#[unsafe(no_mangle)]
unsafe extern "C" fn dgetrs_(
    trans: &u8,
    n: &i32,
    nrhs: &i32,
    a: *const f64,
    lda: &i32,
    ipiv: *const i32,
    b: *mut f64,
    ldb: &i32,
) {
    assert!(*trans == b'N');
    // SAFETY: the contract of `getrs`.
    let (a, pivots, b) = unsafe {
        (
            input(b'N', a, n, n, lda),
            slice::from_raw_parts(ipiv, *n as usize),
            output(b, n, nrhs, ldb),
        )
    };
    routines::getrs(a, pivots, b);
}
