//! Every exported symbol. `include/tilerun_lapack.h` declares the same ones.

use tilerun::{C32, C64, HasReal};

use crate::abi::{Entry, Int, Pointer, Site, export};
use crate::routines::*;

type Re<T> = <T as HasReal>::Real;

/// How CBLAS passes a factor: a real one by value, and a complex one by address.
type Factor<T> = <T as ByCblas>::Raw;

trait ByCblas {
    type Raw;
}

impl ByCblas for f32 {
    type Raw = f32;
}

impl ByCblas for f64 {
    type Raw = f64;
}

impl ByCblas for C32 {
    type Raw = Pointer;
}

impl ByCblas for C64 {
    type Raw = Pointer;
}

// Level 3 of the BLAS.
export!(blas gemm::<T>, (transa, transb, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc)
    => sgemm_: f32, dgemm_: f64, cgemm_: C32, zgemm_: C64);
export!(blas symm::<T, SY>, (side, uplo, m, n, alpha, a, lda, b, ldb, beta, c, ldc)
    => ssymm_: f32, dsymm_: f64, csymm_: C32, zsymm_: C64);
export!(blas symm::<T, HE>, (side, uplo, m, n, alpha, a, lda, b, ldb, beta, c, ldc)
    => chemm_: C32, zhemm_: C64);
export!(blas syrk::<T, T, SY>, (uplo, trans, n, k, alpha, a, lda, beta, c, ldc)
    => ssyrk_: f32, dsyrk_: f64, csyrk_: C32, zsyrk_: C64);
export!(blas syrk::<T, Re<T>, HE>, (uplo, trans, n, k, alpha, a, lda, beta, c, ldc)
    => cherk_: C32, zherk_: C64);
export!(blas syr2k::<T, T, SY>, (uplo, trans, n, k, alpha, a, lda, b, ldb, beta, c, ldc)
    => ssyr2k_: f32, dsyr2k_: f64, csyr2k_: C32, zsyr2k_: C64);
export!(blas syr2k::<T, Re<T>, HE>, (uplo, trans, n, k, alpha, a, lda, b, ldb, beta, c, ldc)
    => cher2k_: C32, zher2k_: C64);
export!(blas trxm::<T, false>, (side, uplo, trans, diag, m, n, alpha, a, lda, b, ldb)
    => strmm_: f32, dtrmm_: f64, ctrmm_: C32, ztrmm_: C64);
export!(blas trxm::<T, true>, (side, uplo, trans, diag, m, n, alpha, a, lda, b, ldb)
    => strsm_: f32, dtrsm_: f64, ctrsm_: C32, ztrsm_: C64);

// The same by the names of CBLAS.
export!(cblas gemm::<T>,
    (transa: Int, transb: Int, m: Int, n: Int, k: Int, alpha: Factor<T>, a: Pointer, lda: Int,
     b: Pointer, ldb: Int, beta: Factor<T>, c: Pointer, ldc: Int)
    => cblas_sgemm: f32, cblas_dgemm: f64, cblas_cgemm: C32, cblas_zgemm: C64);
export!(cblas symm::<T, SY>,
    (side: Int, uplo: Int, m: Int, n: Int, alpha: Factor<T>, a: Pointer, lda: Int, b: Pointer,
     ldb: Int, beta: Factor<T>, c: Pointer, ldc: Int)
    => cblas_ssymm: f32, cblas_dsymm: f64, cblas_csymm: C32, cblas_zsymm: C64);
export!(cblas symm::<T, HE>,
    (side: Int, uplo: Int, m: Int, n: Int, alpha: Factor<T>, a: Pointer, lda: Int, b: Pointer,
     ldb: Int, beta: Factor<T>, c: Pointer, ldc: Int)
    => cblas_chemm: C32, cblas_zhemm: C64);
export!(cblas syrk::<T, T, SY>,
    (uplo: Int, trans: Int, n: Int, k: Int, alpha: Factor<T>, a: Pointer, lda: Int, beta: Factor<T>,
     c: Pointer, ldc: Int)
    => cblas_ssyrk: f32, cblas_dsyrk: f64, cblas_csyrk: C32, cblas_zsyrk: C64);
export!(cblas syrk::<T, Re<T>, HE>,
    (uplo: Int, trans: Int, n: Int, k: Int, alpha: Re<T>, a: Pointer, lda: Int, beta: Re<T>,
     c: Pointer, ldc: Int)
    => cblas_cherk: C32, cblas_zherk: C64);
export!(cblas syr2k::<T, T, SY>,
    (uplo: Int, trans: Int, n: Int, k: Int, alpha: Factor<T>, a: Pointer, lda: Int, b: Pointer,
     ldb: Int, beta: Factor<T>, c: Pointer, ldc: Int)
    => cblas_ssyr2k: f32, cblas_dsyr2k: f64, cblas_csyr2k: C32, cblas_zsyr2k: C64);
export!(cblas syr2k::<T, Re<T>, HE>,
    (uplo: Int, trans: Int, n: Int, k: Int, alpha: Factor<T>, a: Pointer, lda: Int, b: Pointer,
     ldb: Int, beta: Re<T>, c: Pointer, ldc: Int)
    => cblas_cher2k: C32, cblas_zher2k: C64);
export!(cblas trxm::<T, false>,
    (side: Int, uplo: Int, trans: Int, diag: Int, m: Int, n: Int, alpha: Factor<T>, a: Pointer,
     lda: Int, b: Pointer, ldb: Int)
    => cblas_strmm: f32, cblas_dtrmm: f64, cblas_ctrmm: C32, cblas_ztrmm: C64);
export!(cblas trxm::<T, true>,
    (side: Int, uplo: Int, trans: Int, diag: Int, m: Int, n: Int, alpha: Factor<T>, a: Pointer,
     lda: Int, b: Pointer, ldb: Int)
    => cblas_strsm: f32, cblas_dtrsm: f64, cblas_ctrsm: C32, cblas_ztrsm: C64);

// Cholesky.
export!(lapack potrf::<T>, (uplo, n, a, lda)
    => spotrf_: f32, dpotrf_: f64, cpotrf_: C32, zpotrf_: C64);
export!(lapack potrs::<T>, (uplo, n, nrhs, a, lda, b, ldb)
    => spotrs_: f32, dpotrs_: f64, cpotrs_: C32, zpotrs_: C64);
export!(lapack posv::<T>, (uplo, n, nrhs, a, lda, b, ldb)
    => sposv_: f32, dposv_: f64, cposv_: C32, zposv_: C64);
export!(lapack potri::<T>, (uplo, n, a, lda)
    => spotri_: f32, dpotri_: f64, cpotri_: C32, zpotri_: C64);
export!(lapack pocon::<T>, (uplo, n, a, lda, anorm, rcond; unused _work, _iwork)
    => spocon_: f32, dpocon_: f64, cpocon_: C32, zpocon_: C64);
export!(lapack pftrf::<T>, (transr, uplo, n, a)
    => spftrf_: f32, dpftrf_: f64, cpftrf_: C32, zpftrf_: C64);
export!(lapack pftrs::<T>, (transr, uplo, n, nrhs, a, b, ldb)
    => spftrs_: f32, dpftrs_: f64, cpftrs_: C32, zpftrs_: C64);
export!(lapack pftri::<T>, (transr, uplo, n, a)
    => spftri_: f32, dpftri_: f64, cpftri_: C32, zpftri_: C64);

// LU.
export!(lapack getrf::<T>, (m, n, a, lda, ipiv)
    => sgetrf_: f32, dgetrf_: f64, cgetrf_: C32, zgetrf_: C64);
export!(lapack getrs::<T>, (trans, n, nrhs, a, lda, ipiv, b, ldb)
    => sgetrs_: f32, dgetrs_: f64, cgetrs_: C32, zgetrs_: C64);
export!(lapack gesv::<T>, (n, nrhs, a, lda, ipiv, b, ldb)
    => sgesv_: f32, dgesv_: f64, cgesv_: C32, zgesv_: C64);
export!(lapack getri::<T>, (n, a, lda, ipiv, work, lwork)
    => sgetri_: f32, dgetri_: f64, cgetri_: C32, zgetri_: C64);
export!(lapack gecon::<T>, (norm, n, a, lda, anorm, rcond, work; unused _iwork)
    => sgecon_: f32, dgecon_: f64, cgecon_: C32, zgecon_: C64);

// Triangles.
export!(lapack trtri::<T>, (uplo, diag, n, a, lda)
    => strtri_: f32, dtrtri_: f64, ctrtri_: C32, ztrtri_: C64);
export!(lapack trtrs::<T>, (uplo, trans, diag, n, nrhs, a, lda, b, ldb)
    => strtrs_: f32, dtrtrs_: f64, ctrtrs_: C32, ztrtrs_: C64);
export!(lapack lauum::<T>, (uplo, n, a, lda)
    => slauum_: f32, dlauum_: f64, clauum_: C32, zlauum_: C64);

// Pivoting that reveals the rank.
export!(lapack pstrf::<T>, (uplo, n, a, lda, piv, rank, tol; unused _work)
    => spstrf_: f32, dpstrf_: f64, cpstrf_: C32, zpstrf_: C64);
export!(lapack geqp3::<T>, (m, n, a, lda, jpvt, tau, work, lwork)
    => sgeqp3_: f32, dgeqp3_: f64);
export!(lapack geqp3::<T>, (m, n, a, lda, jpvt, tau, work, lwork; unused _rwork)
    => cgeqp3_: C32, zgeqp3_: C64);
export!(lapack gelsy::<T>, (m, n, nrhs, a, lda, b, ldb, jpvt, rcond, rank, work, lwork)
    => sgelsy_: f32, dgelsy_: f64);
export!(lapack gelsy::<T>,
    (m, n, nrhs, a, lda, b, ldb, jpvt, rcond, rank, work, lwork; unused _rwork)
    => cgelsy_: C32, zgelsy_: C64);

// QR, LQ and least squares.
export!(lapack geqrf::<T>, (m, n, a, lda, tau, work, lwork)
    => sgeqrf_: f32, dgeqrf_: f64, cgeqrf_: C32, zgeqrf_: C64);
export!(lapack orgqr::<T>, (m, n, k, a, lda, tau, work, lwork)
    => sorgqr_: f32, dorgqr_: f64, cungqr_: C32, zungqr_: C64);
export!(lapack ormxx::<T, false>, (side, trans, m, n, k, a, lda, tau, c, ldc, work, lwork)
    => sormqr_: f32, dormqr_: f64, cunmqr_: C32, zunmqr_: C64);
export!(lapack gelqf::<T>, (m, n, a, lda, tau, work, lwork)
    => sgelqf_: f32, dgelqf_: f64, cgelqf_: C32, zgelqf_: C64);
export!(lapack orglq::<T>, (m, n, k, a, lda, tau, work, lwork)
    => sorglq_: f32, dorglq_: f64, cunglq_: C32, zunglq_: C64);
export!(lapack ormxx::<T, true>, (side, trans, m, n, k, a, lda, tau, c, ldc, work, lwork)
    => sormlq_: f32, dormlq_: f64, cunmlq_: C32, zunmlq_: C64);
export!(lapack gels::<T>, (trans, m, n, nrhs, a, lda, b, ldb, work, lwork)
    => sgels_: f32, dgels_: f64, cgels_: C32, zgels_: C64);

// Mixed precision.
export!(lapack mixed_gesv::<T>, (n, nrhs, a, lda, ipiv, b, ldb, x, ldx; unused _work, _swork; iter)
    => dsgesv_: f64);
export!(lapack mixed_gesv::<T>,
    (n, nrhs, a, lda, ipiv, b, ldb, x, ldx; unused _work, _swork, _rwork; iter)
    => zcgesv_: C64);
export!(lapack mixed_posv::<T>, (uplo, n, nrhs, a, lda, b, ldb, x, ldx; unused _work, _swork; iter)
    => dsposv_: f64);
export!(lapack mixed_posv::<T>,
    (uplo, n, nrhs, a, lda, b, ldb, x, ldx; unused _work, _swork, _rwork; iter)
    => zcposv_: C64);

// The Hermitian eigenproblem.
export!(lapack syev::<T>, (jobz, uplo, n, a, lda, w, work, lwork) => ssyev_: f32, dsyev_: f64);
export!(lapack syev::<T>, (jobz, uplo, n, a, lda, w, work, lwork; unused _rwork)
    => cheev_: C32, zheev_: C64);
export!(lapack syevd::<T>, (jobz, uplo, n, a, lda, w; together work, lwork, iwork, liwork)
    => ssyevd_: f32, dsyevd_: f64);
export!(lapack syevd::<T>,
    (jobz, uplo, n, a, lda, w; together work, lwork, rwork, lrwork, iwork, liwork)
    => cheevd_: C32, zheevd_: C64);
export!(lapack syevr::<T>,
    (jobz, range, uplo, n, a, lda, vl, vu, il, iu, abstol, m, w, z, ldz, isuppz;
     together work, lwork, iwork, liwork)
    => ssyevr_: f32, dsyevr_: f64);
export!(lapack syevr::<T>,
    (jobz, range, uplo, n, a, lda, vl, vu, il, iu, abstol, m, w, z, ldz, isuppz;
     together work, lwork, rwork, lrwork, iwork, liwork)
    => cheevr_: C32, zheevr_: C64);
export!(lapack sygvd::<T>,
    (itype, jobz, uplo, n, a, lda, b, ldb, w; together work, lwork, iwork, liwork)
    => ssygvd_: f32, dsygvd_: f64);
export!(lapack sygvd::<T>,
    (itype, jobz, uplo, n, a, lda, b, ldb, w; together work, lwork, rwork, lrwork, iwork, liwork)
    => chegvd_: C32, zhegvd_: C64);

// The SVD.
export!(lapack gesdd::<T>, (jobz, m, n, a, lda, s, u, ldu, vt, ldvt, work, lwork; unused _iwork)
    => sgesdd_: f32, dgesdd_: f64);
export!(lapack gesdd::<T>,
    (jobz, m, n, a, lda, s, u, ldu, vt, ldvt, work, lwork; unused _rwork, _iwork)
    => cgesdd_: C32, zgesdd_: C64);
export!(lapack gesvd::<T>, (jobu, jobvt, m, n, a, lda, s, u, ldu, vt, ldvt, work, lwork)
    => sgesvd_: f32, dgesvd_: f64);
export!(lapack gesvd::<T>,
    (jobu, jobvt, m, n, a, lda, s, u, ldu, vt, ldvt, work, lwork; unused _rwork)
    => cgesvd_: C32, zgesvd_: C64);
export!(lapack gelsd::<T>, (m, n, nrhs, a, lda, b, ldb, s, rcond, rank, work, lwork; together iwork)
    => sgelsd_: f32, dgelsd_: f64);
export!(lapack gelsd::<T>,
    (m, n, nrhs, a, lda, b, ldb, s, rcond, rank, work, lwork; together rwork, iwork)
    => cgelsd_: C32, zgelsd_: C64);

// The library's own.

/// Sets the threads of later calls, for the whole process. Less than 1 is the default.
#[unsafe(no_mangle)]
extern "C" fn tilerun_set_num_threads(threads: Int) {
    tilerun::host::set_threads(usize::try_from(threads).unwrap_or(0));
}

/// The threads that a large call uses, the calling one included.
#[unsafe(no_mangle)]
extern "C" fn tilerun_get_num_threads() -> Int {
    tilerun::global().workers() as Int
}
