//! Every exported symbol.

use tilerun::{C32, C64};

use crate::abi::{Int, Pointer, export};
use crate::routines::*;

export!(blas gemm(transa, transb, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc)
    => sgemm_: f32, dgemm_: f64, cgemm_: C32, zgemm_: C64);
export!(blas syrk(uplo, trans, n, k, alpha, a, lda, beta, c, ldc)
    => ssyrk_: f32, dsyrk_: f64, csyrk_: C32, zsyrk_: C64);
export!(blas trsm(side, uplo, trans, diag, m, n, alpha, a, lda, b, ldb)
    => strsm_: f32, dtrsm_: f64, ctrsm_: C32, ztrsm_: C64);
export!(cblas gemm(transa: Int, transb: Int, m: Int, n: Int, k: Int, alpha: T, a: Pointer, lda: Int,
        b: Pointer, ldb: Int, beta: T, c: Pointer, ldc: Int)
    => cblas_sgemm: f32, cblas_dgemm: f64);
export!(lapack potrf(uplo, n, a, lda) => spotrf_: f32, dpotrf_: f64, cpotrf_: C32, zpotrf_: C64);
export!(lapack getrf(m, n, a, lda, ipiv) => sgetrf_: f32, dgetrf_: f64, cgetrf_: C32, zgetrf_: C64);
export!(lapack geqrf(m, n, a, lda, tau, work, lwork)
    => sgeqrf_: f32, dgeqrf_: f64, cgeqrf_: C32, zgeqrf_: C64);
