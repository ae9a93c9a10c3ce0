/* The BLAS and LAPACK routines of libtilerun_lapack, for C99 and C++.
 *
 * Each has the arguments and the contract of Netlib's routine of the same name. Fortran's hidden
 * string lengths may be passed, and are ignored. To use cblas.h, lapack.h or lapacke.h too, include
 * them first: their declarations then stand.
 *
 *     integers    Fortran                        CBLAS
 *     int         dgemm_     scipy_dgemm_        cblas_dgemm     scipy_cblas_dgemm
 *     int64_t     dgemm_64_  scipy_dgemm_64_     cblas_dgemm64_  scipy_cblas_dgemm64_
 *
 * This file is written from lapack/src/exports by: UPDATE_HEADER=1 cargo test -p tilerun-lapack header
 */
#ifndef TILERUN_LAPACK_H
#define TILERUN_LAPACK_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
#include <complex>
typedef std::complex<float> tilerun_c32;
typedef std::complex<double> tilerun_c64;
extern "C" {
#else
typedef float _Complex tilerun_c32;
typedef double _Complex tilerun_c64;
#endif

/* The threads that a large call uses, the calling one included. The number holds for the whole
 * process, from the next call on. Less than 1 sets the default. */
void tilerun_set_num_threads(int threads);
int tilerun_get_num_threads(void);

#ifndef CBLAS_H
typedef enum CBLAS_LAYOUT { CblasRowMajor = 101, CblasColMajor } CBLAS_LAYOUT;
typedef enum CBLAS_TRANSPOSE {
    CblasNoTrans = 111, CblasTrans, CblasConjTrans, CblasConjNoTrans
} CBLAS_TRANSPOSE;
typedef enum CBLAS_UPLO { CblasUpper = 121, CblasLower } CBLAS_UPLO;
typedef enum CBLAS_DIAG { CblasNonUnit = 131, CblasUnit } CBLAS_DIAG;
typedef enum CBLAS_SIDE { CblasLeft = 141, CblasRight } CBLAS_SIDE;
#endif

/* In these lists, P and S are the prefix and the suffix of a spelling, and Int is its integer. */

#define TILERUN_BLAS(P, S, Int) \
    void P##sgemm_##S(const char *transa, const char *transb, const Int *m, const Int *n, \
        const Int *k, const float *alpha, const float *a, const Int *lda, const float *b, \
        const Int *ldb, const float *beta, float *c, const Int *ldc); \
    void P##dgemm_##S(const char *transa, const char *transb, const Int *m, const Int *n, \
        const Int *k, const double *alpha, const double *a, const Int *lda, const double *b, \
        const Int *ldb, const double *beta, double *c, const Int *ldc); \
    void P##cgemm_##S(const char *transa, const char *transb, const Int *m, const Int *n, \
        const Int *k, const tilerun_c32 *alpha, const tilerun_c32 *a, const Int *lda, \
        const tilerun_c32 *b, const Int *ldb, const tilerun_c32 *beta, tilerun_c32 *c, \
        const Int *ldc); \
    void P##zgemm_##S(const char *transa, const char *transb, const Int *m, const Int *n, \
        const Int *k, const tilerun_c64 *alpha, const tilerun_c64 *a, const Int *lda, \
        const tilerun_c64 *b, const Int *ldb, const tilerun_c64 *beta, tilerun_c64 *c, \
        const Int *ldc); \
    void P##ssymm_##S(const char *side, const char *uplo, const Int *m, const Int *n, \
        const float *alpha, const float *a, const Int *lda, const float *b, const Int *ldb, \
        const float *beta, float *c, const Int *ldc); \
    void P##dsymm_##S(const char *side, const char *uplo, const Int *m, const Int *n, \
        const double *alpha, const double *a, const Int *lda, const double *b, const Int *ldb, \
        const double *beta, double *c, const Int *ldc); \
    void P##csymm_##S(const char *side, const char *uplo, const Int *m, const Int *n, \
        const tilerun_c32 *alpha, const tilerun_c32 *a, const Int *lda, const tilerun_c32 *b, \
        const Int *ldb, const tilerun_c32 *beta, tilerun_c32 *c, const Int *ldc); \
    void P##zsymm_##S(const char *side, const char *uplo, const Int *m, const Int *n, \
        const tilerun_c64 *alpha, const tilerun_c64 *a, const Int *lda, const tilerun_c64 *b, \
        const Int *ldb, const tilerun_c64 *beta, tilerun_c64 *c, const Int *ldc); \
    void P##chemm_##S(const char *side, const char *uplo, const Int *m, const Int *n, \
        const tilerun_c32 *alpha, const tilerun_c32 *a, const Int *lda, const tilerun_c32 *b, \
        const Int *ldb, const tilerun_c32 *beta, tilerun_c32 *c, const Int *ldc); \
    void P##zhemm_##S(const char *side, const char *uplo, const Int *m, const Int *n, \
        const tilerun_c64 *alpha, const tilerun_c64 *a, const Int *lda, const tilerun_c64 *b, \
        const Int *ldb, const tilerun_c64 *beta, tilerun_c64 *c, const Int *ldc); \
    void P##ssyrk_##S(const char *uplo, const char *trans, const Int *n, const Int *k, \
        const float *alpha, const float *a, const Int *lda, const float *beta, float *c, \
        const Int *ldc); \
    void P##dsyrk_##S(const char *uplo, const char *trans, const Int *n, const Int *k, \
        const double *alpha, const double *a, const Int *lda, const double *beta, double *c, \
        const Int *ldc); \
    void P##csyrk_##S(const char *uplo, const char *trans, const Int *n, const Int *k, \
        const tilerun_c32 *alpha, const tilerun_c32 *a, const Int *lda, const tilerun_c32 *beta, \
        tilerun_c32 *c, const Int *ldc); \
    void P##zsyrk_##S(const char *uplo, const char *trans, const Int *n, const Int *k, \
        const tilerun_c64 *alpha, const tilerun_c64 *a, const Int *lda, const tilerun_c64 *beta, \
        tilerun_c64 *c, const Int *ldc); \
    void P##cherk_##S(const char *uplo, const char *trans, const Int *n, const Int *k, \
        const float *alpha, const tilerun_c32 *a, const Int *lda, const float *beta, \
        tilerun_c32 *c, const Int *ldc); \
    void P##zherk_##S(const char *uplo, const char *trans, const Int *n, const Int *k, \
        const double *alpha, const tilerun_c64 *a, const Int *lda, const double *beta, \
        tilerun_c64 *c, const Int *ldc); \
    void P##ssyr2k_##S(const char *uplo, const char *trans, const Int *n, const Int *k, \
        const float *alpha, const float *a, const Int *lda, const float *b, const Int *ldb, \
        const float *beta, float *c, const Int *ldc); \
    void P##dsyr2k_##S(const char *uplo, const char *trans, const Int *n, const Int *k, \
        const double *alpha, const double *a, const Int *lda, const double *b, const Int *ldb, \
        const double *beta, double *c, const Int *ldc); \
    void P##csyr2k_##S(const char *uplo, const char *trans, const Int *n, const Int *k, \
        const tilerun_c32 *alpha, const tilerun_c32 *a, const Int *lda, const tilerun_c32 *b, \
        const Int *ldb, const tilerun_c32 *beta, tilerun_c32 *c, const Int *ldc); \
    void P##zsyr2k_##S(const char *uplo, const char *trans, const Int *n, const Int *k, \
        const tilerun_c64 *alpha, const tilerun_c64 *a, const Int *lda, const tilerun_c64 *b, \
        const Int *ldb, const tilerun_c64 *beta, tilerun_c64 *c, const Int *ldc); \
    void P##cher2k_##S(const char *uplo, const char *trans, const Int *n, const Int *k, \
        const tilerun_c32 *alpha, const tilerun_c32 *a, const Int *lda, const tilerun_c32 *b, \
        const Int *ldb, const float *beta, tilerun_c32 *c, const Int *ldc); \
    void P##zher2k_##S(const char *uplo, const char *trans, const Int *n, const Int *k, \
        const tilerun_c64 *alpha, const tilerun_c64 *a, const Int *lda, const tilerun_c64 *b, \
        const Int *ldb, const double *beta, tilerun_c64 *c, const Int *ldc); \
    void P##strmm_##S(const char *side, const char *uplo, const char *trans, const char *diag, \
        const Int *m, const Int *n, const float *alpha, const float *a, const Int *lda, float *b, \
        const Int *ldb); \
    void P##dtrmm_##S(const char *side, const char *uplo, const char *trans, const char *diag, \
        const Int *m, const Int *n, const double *alpha, const double *a, const Int *lda, \
        double *b, const Int *ldb); \
    void P##ctrmm_##S(const char *side, const char *uplo, const char *trans, const char *diag, \
        const Int *m, const Int *n, const tilerun_c32 *alpha, const tilerun_c32 *a, \
        const Int *lda, tilerun_c32 *b, const Int *ldb); \
    void P##ztrmm_##S(const char *side, const char *uplo, const char *trans, const char *diag, \
        const Int *m, const Int *n, const tilerun_c64 *alpha, const tilerun_c64 *a, \
        const Int *lda, tilerun_c64 *b, const Int *ldb); \
    void P##strsm_##S(const char *side, const char *uplo, const char *trans, const char *diag, \
        const Int *m, const Int *n, const float *alpha, const float *a, const Int *lda, float *b, \
        const Int *ldb); \
    void P##dtrsm_##S(const char *side, const char *uplo, const char *trans, const char *diag, \
        const Int *m, const Int *n, const double *alpha, const double *a, const Int *lda, \
        double *b, const Int *ldb); \
    void P##ctrsm_##S(const char *side, const char *uplo, const char *trans, const char *diag, \
        const Int *m, const Int *n, const tilerun_c32 *alpha, const tilerun_c32 *a, \
        const Int *lda, tilerun_c32 *b, const Int *ldb); \
    void P##ztrsm_##S(const char *side, const char *uplo, const char *trans, const char *diag, \
        const Int *m, const Int *n, const tilerun_c64 *alpha, const tilerun_c64 *a, \
        const Int *lda, tilerun_c64 *b, const Int *ldb);

#define TILERUN_LAPACK(P, S, Int) \
    void P##spotrf_##S(const char *uplo, const Int *n, float *a, const Int *lda, Int *info); \
    void P##dpotrf_##S(const char *uplo, const Int *n, double *a, const Int *lda, Int *info); \
    void P##cpotrf_##S(const char *uplo, const Int *n, tilerun_c32 *a, const Int *lda, Int *info); \
    void P##zpotrf_##S(const char *uplo, const Int *n, tilerun_c64 *a, const Int *lda, Int *info); \
    void P##spotrs_##S(const char *uplo, const Int *n, const Int *nrhs, const float *a, \
        const Int *lda, float *b, const Int *ldb, Int *info); \
    void P##dpotrs_##S(const char *uplo, const Int *n, const Int *nrhs, const double *a, \
        const Int *lda, double *b, const Int *ldb, Int *info); \
    void P##cpotrs_##S(const char *uplo, const Int *n, const Int *nrhs, const tilerun_c32 *a, \
        const Int *lda, tilerun_c32 *b, const Int *ldb, Int *info); \
    void P##zpotrs_##S(const char *uplo, const Int *n, const Int *nrhs, const tilerun_c64 *a, \
        const Int *lda, tilerun_c64 *b, const Int *ldb, Int *info); \
    void P##sposv_##S(const char *uplo, const Int *n, const Int *nrhs, float *a, const Int *lda, \
        float *b, const Int *ldb, Int *info); \
    void P##dposv_##S(const char *uplo, const Int *n, const Int *nrhs, double *a, const Int *lda, \
        double *b, const Int *ldb, Int *info); \
    void P##cposv_##S(const char *uplo, const Int *n, const Int *nrhs, tilerun_c32 *a, \
        const Int *lda, tilerun_c32 *b, const Int *ldb, Int *info); \
    void P##zposv_##S(const char *uplo, const Int *n, const Int *nrhs, tilerun_c64 *a, \
        const Int *lda, tilerun_c64 *b, const Int *ldb, Int *info); \
    void P##spotri_##S(const char *uplo, const Int *n, float *a, const Int *lda, Int *info); \
    void P##dpotri_##S(const char *uplo, const Int *n, double *a, const Int *lda, Int *info); \
    void P##cpotri_##S(const char *uplo, const Int *n, tilerun_c32 *a, const Int *lda, Int *info); \
    void P##zpotri_##S(const char *uplo, const Int *n, tilerun_c64 *a, const Int *lda, Int *info); \
    void P##spocon_##S(const char *uplo, const Int *n, const float *a, const Int *lda, \
        const float *anorm, float *rcond, float *work, Int *iwork, Int *info); \
    void P##dpocon_##S(const char *uplo, const Int *n, const double *a, const Int *lda, \
        const double *anorm, double *rcond, double *work, Int *iwork, Int *info); \
    void P##cpocon_##S(const char *uplo, const Int *n, const tilerun_c32 *a, const Int *lda, \
        const float *anorm, float *rcond, tilerun_c32 *work, float *rwork, Int *info); \
    void P##zpocon_##S(const char *uplo, const Int *n, const tilerun_c64 *a, const Int *lda, \
        const double *anorm, double *rcond, tilerun_c64 *work, double *rwork, Int *info); \
    void P##spftrf_##S(const char *transr, const char *uplo, const Int *n, float *a, Int *info); \
    void P##dpftrf_##S(const char *transr, const char *uplo, const Int *n, double *a, Int *info); \
    void P##cpftrf_##S(const char *transr, const char *uplo, const Int *n, tilerun_c32 *a, \
        Int *info); \
    void P##zpftrf_##S(const char *transr, const char *uplo, const Int *n, tilerun_c64 *a, \
        Int *info); \
    void P##spftrs_##S(const char *transr, const char *uplo, const Int *n, const Int *nrhs, \
        const float *a, float *b, const Int *ldb, Int *info); \
    void P##dpftrs_##S(const char *transr, const char *uplo, const Int *n, const Int *nrhs, \
        const double *a, double *b, const Int *ldb, Int *info); \
    void P##cpftrs_##S(const char *transr, const char *uplo, const Int *n, const Int *nrhs, \
        const tilerun_c32 *a, tilerun_c32 *b, const Int *ldb, Int *info); \
    void P##zpftrs_##S(const char *transr, const char *uplo, const Int *n, const Int *nrhs, \
        const tilerun_c64 *a, tilerun_c64 *b, const Int *ldb, Int *info); \
    void P##spftri_##S(const char *transr, const char *uplo, const Int *n, float *a, Int *info); \
    void P##dpftri_##S(const char *transr, const char *uplo, const Int *n, double *a, Int *info); \
    void P##cpftri_##S(const char *transr, const char *uplo, const Int *n, tilerun_c32 *a, \
        Int *info); \
    void P##zpftri_##S(const char *transr, const char *uplo, const Int *n, tilerun_c64 *a, \
        Int *info); \
    void P##sgetrf_##S(const Int *m, const Int *n, float *a, const Int *lda, Int *ipiv, \
        Int *info); \
    void P##dgetrf_##S(const Int *m, const Int *n, double *a, const Int *lda, Int *ipiv, \
        Int *info); \
    void P##cgetrf_##S(const Int *m, const Int *n, tilerun_c32 *a, const Int *lda, Int *ipiv, \
        Int *info); \
    void P##zgetrf_##S(const Int *m, const Int *n, tilerun_c64 *a, const Int *lda, Int *ipiv, \
        Int *info); \
    void P##sgetrs_##S(const char *trans, const Int *n, const Int *nrhs, const float *a, \
        const Int *lda, const Int *ipiv, float *b, const Int *ldb, Int *info); \
    void P##dgetrs_##S(const char *trans, const Int *n, const Int *nrhs, const double *a, \
        const Int *lda, const Int *ipiv, double *b, const Int *ldb, Int *info); \
    void P##cgetrs_##S(const char *trans, const Int *n, const Int *nrhs, const tilerun_c32 *a, \
        const Int *lda, const Int *ipiv, tilerun_c32 *b, const Int *ldb, Int *info); \
    void P##zgetrs_##S(const char *trans, const Int *n, const Int *nrhs, const tilerun_c64 *a, \
        const Int *lda, const Int *ipiv, tilerun_c64 *b, const Int *ldb, Int *info); \
    void P##sgesv_##S(const Int *n, const Int *nrhs, float *a, const Int *lda, Int *ipiv, \
        float *b, const Int *ldb, Int *info); \
    void P##dgesv_##S(const Int *n, const Int *nrhs, double *a, const Int *lda, Int *ipiv, \
        double *b, const Int *ldb, Int *info); \
    void P##cgesv_##S(const Int *n, const Int *nrhs, tilerun_c32 *a, const Int *lda, Int *ipiv, \
        tilerun_c32 *b, const Int *ldb, Int *info); \
    void P##zgesv_##S(const Int *n, const Int *nrhs, tilerun_c64 *a, const Int *lda, Int *ipiv, \
        tilerun_c64 *b, const Int *ldb, Int *info); \
    void P##sgetri_##S(const Int *n, float *a, const Int *lda, const Int *ipiv, float *work, \
        const Int *lwork, Int *info); \
    void P##dgetri_##S(const Int *n, double *a, const Int *lda, const Int *ipiv, double *work, \
        const Int *lwork, Int *info); \
    void P##cgetri_##S(const Int *n, tilerun_c32 *a, const Int *lda, const Int *ipiv, \
        tilerun_c32 *work, const Int *lwork, Int *info); \
    void P##zgetri_##S(const Int *n, tilerun_c64 *a, const Int *lda, const Int *ipiv, \
        tilerun_c64 *work, const Int *lwork, Int *info); \
    void P##sgecon_##S(const char *norm, const Int *n, const float *a, const Int *lda, \
        const float *anorm, float *rcond, float *work, Int *iwork, Int *info); \
    void P##dgecon_##S(const char *norm, const Int *n, const double *a, const Int *lda, \
        const double *anorm, double *rcond, double *work, Int *iwork, Int *info); \
    void P##cgecon_##S(const char *norm, const Int *n, const tilerun_c32 *a, const Int *lda, \
        const float *anorm, float *rcond, tilerun_c32 *work, float *rwork, Int *info); \
    void P##zgecon_##S(const char *norm, const Int *n, const tilerun_c64 *a, const Int *lda, \
        const double *anorm, double *rcond, tilerun_c64 *work, double *rwork, Int *info); \
    void P##strtri_##S(const char *uplo, const char *diag, const Int *n, float *a, const Int *lda, \
        Int *info); \
    void P##dtrtri_##S(const char *uplo, const char *diag, const Int *n, double *a, \
        const Int *lda, Int *info); \
    void P##ctrtri_##S(const char *uplo, const char *diag, const Int *n, tilerun_c32 *a, \
        const Int *lda, Int *info); \
    void P##ztrtri_##S(const char *uplo, const char *diag, const Int *n, tilerun_c64 *a, \
        const Int *lda, Int *info); \
    void P##strtrs_##S(const char *uplo, const char *trans, const char *diag, const Int *n, \
        const Int *nrhs, const float *a, const Int *lda, float *b, const Int *ldb, Int *info); \
    void P##dtrtrs_##S(const char *uplo, const char *trans, const char *diag, const Int *n, \
        const Int *nrhs, const double *a, const Int *lda, double *b, const Int *ldb, Int *info); \
    void P##ctrtrs_##S(const char *uplo, const char *trans, const char *diag, const Int *n, \
        const Int *nrhs, const tilerun_c32 *a, const Int *lda, tilerun_c32 *b, const Int *ldb, \
        Int *info); \
    void P##ztrtrs_##S(const char *uplo, const char *trans, const char *diag, const Int *n, \
        const Int *nrhs, const tilerun_c64 *a, const Int *lda, tilerun_c64 *b, const Int *ldb, \
        Int *info); \
    void P##slauum_##S(const char *uplo, const Int *n, float *a, const Int *lda, Int *info); \
    void P##dlauum_##S(const char *uplo, const Int *n, double *a, const Int *lda, Int *info); \
    void P##clauum_##S(const char *uplo, const Int *n, tilerun_c32 *a, const Int *lda, Int *info); \
    void P##zlauum_##S(const char *uplo, const Int *n, tilerun_c64 *a, const Int *lda, Int *info); \
    void P##spstrf_##S(const char *uplo, const Int *n, float *a, const Int *lda, Int *piv, \
        Int *rank, const float *tol, float *work, Int *info); \
    void P##dpstrf_##S(const char *uplo, const Int *n, double *a, const Int *lda, Int *piv, \
        Int *rank, const double *tol, double *work, Int *info); \
    void P##cpstrf_##S(const char *uplo, const Int *n, tilerun_c32 *a, const Int *lda, Int *piv, \
        Int *rank, const float *tol, tilerun_c32 *work, Int *info); \
    void P##zpstrf_##S(const char *uplo, const Int *n, tilerun_c64 *a, const Int *lda, Int *piv, \
        Int *rank, const double *tol, tilerun_c64 *work, Int *info); \
    void P##sgeqp3_##S(const Int *m, const Int *n, float *a, const Int *lda, Int *jpvt, \
        float *tau, float *work, const Int *lwork, Int *info); \
    void P##dgeqp3_##S(const Int *m, const Int *n, double *a, const Int *lda, Int *jpvt, \
        double *tau, double *work, const Int *lwork, Int *info); \
    void P##cgeqp3_##S(const Int *m, const Int *n, tilerun_c32 *a, const Int *lda, Int *jpvt, \
        tilerun_c32 *tau, tilerun_c32 *work, const Int *lwork, float *rwork, Int *info); \
    void P##zgeqp3_##S(const Int *m, const Int *n, tilerun_c64 *a, const Int *lda, Int *jpvt, \
        tilerun_c64 *tau, tilerun_c64 *work, const Int *lwork, double *rwork, Int *info); \
    void P##sgelsy_##S(const Int *m, const Int *n, const Int *nrhs, float *a, const Int *lda, \
        float *b, const Int *ldb, Int *jpvt, const float *rcond, Int *rank, float *work, \
        const Int *lwork, Int *info); \
    void P##dgelsy_##S(const Int *m, const Int *n, const Int *nrhs, double *a, const Int *lda, \
        double *b, const Int *ldb, Int *jpvt, const double *rcond, Int *rank, double *work, \
        const Int *lwork, Int *info); \
    void P##cgelsy_##S(const Int *m, const Int *n, const Int *nrhs, tilerun_c32 *a, \
        const Int *lda, tilerun_c32 *b, const Int *ldb, Int *jpvt, const float *rcond, Int *rank, \
        tilerun_c32 *work, const Int *lwork, float *rwork, Int *info); \
    void P##zgelsy_##S(const Int *m, const Int *n, const Int *nrhs, tilerun_c64 *a, \
        const Int *lda, tilerun_c64 *b, const Int *ldb, Int *jpvt, const double *rcond, Int *rank, \
        tilerun_c64 *work, const Int *lwork, double *rwork, Int *info); \
    void P##sgeqrf_##S(const Int *m, const Int *n, float *a, const Int *lda, float *tau, \
        float *work, const Int *lwork, Int *info); \
    void P##dgeqrf_##S(const Int *m, const Int *n, double *a, const Int *lda, double *tau, \
        double *work, const Int *lwork, Int *info); \
    void P##cgeqrf_##S(const Int *m, const Int *n, tilerun_c32 *a, const Int *lda, \
        tilerun_c32 *tau, tilerun_c32 *work, const Int *lwork, Int *info); \
    void P##zgeqrf_##S(const Int *m, const Int *n, tilerun_c64 *a, const Int *lda, \
        tilerun_c64 *tau, tilerun_c64 *work, const Int *lwork, Int *info); \
    void P##sorgqr_##S(const Int *m, const Int *n, const Int *k, float *a, const Int *lda, \
        const float *tau, float *work, const Int *lwork, Int *info); \
    void P##dorgqr_##S(const Int *m, const Int *n, const Int *k, double *a, const Int *lda, \
        const double *tau, double *work, const Int *lwork, Int *info); \
    void P##cungqr_##S(const Int *m, const Int *n, const Int *k, tilerun_c32 *a, const Int *lda, \
        const tilerun_c32 *tau, tilerun_c32 *work, const Int *lwork, Int *info); \
    void P##zungqr_##S(const Int *m, const Int *n, const Int *k, tilerun_c64 *a, const Int *lda, \
        const tilerun_c64 *tau, tilerun_c64 *work, const Int *lwork, Int *info); \
    void P##sormqr_##S(const char *side, const char *trans, const Int *m, const Int *n, \
        const Int *k, const float *a, const Int *lda, const float *tau, float *c, const Int *ldc, \
        float *work, const Int *lwork, Int *info); \
    void P##dormqr_##S(const char *side, const char *trans, const Int *m, const Int *n, \
        const Int *k, const double *a, const Int *lda, const double *tau, double *c, \
        const Int *ldc, double *work, const Int *lwork, Int *info); \
    void P##cunmqr_##S(const char *side, const char *trans, const Int *m, const Int *n, \
        const Int *k, const tilerun_c32 *a, const Int *lda, const tilerun_c32 *tau, \
        tilerun_c32 *c, const Int *ldc, tilerun_c32 *work, const Int *lwork, Int *info); \
    void P##zunmqr_##S(const char *side, const char *trans, const Int *m, const Int *n, \
        const Int *k, const tilerun_c64 *a, const Int *lda, const tilerun_c64 *tau, \
        tilerun_c64 *c, const Int *ldc, tilerun_c64 *work, const Int *lwork, Int *info); \
    void P##sgelqf_##S(const Int *m, const Int *n, float *a, const Int *lda, float *tau, \
        float *work, const Int *lwork, Int *info); \
    void P##dgelqf_##S(const Int *m, const Int *n, double *a, const Int *lda, double *tau, \
        double *work, const Int *lwork, Int *info); \
    void P##cgelqf_##S(const Int *m, const Int *n, tilerun_c32 *a, const Int *lda, \
        tilerun_c32 *tau, tilerun_c32 *work, const Int *lwork, Int *info); \
    void P##zgelqf_##S(const Int *m, const Int *n, tilerun_c64 *a, const Int *lda, \
        tilerun_c64 *tau, tilerun_c64 *work, const Int *lwork, Int *info); \
    void P##sorglq_##S(const Int *m, const Int *n, const Int *k, float *a, const Int *lda, \
        const float *tau, float *work, const Int *lwork, Int *info); \
    void P##dorglq_##S(const Int *m, const Int *n, const Int *k, double *a, const Int *lda, \
        const double *tau, double *work, const Int *lwork, Int *info); \
    void P##cunglq_##S(const Int *m, const Int *n, const Int *k, tilerun_c32 *a, const Int *lda, \
        const tilerun_c32 *tau, tilerun_c32 *work, const Int *lwork, Int *info); \
    void P##zunglq_##S(const Int *m, const Int *n, const Int *k, tilerun_c64 *a, const Int *lda, \
        const tilerun_c64 *tau, tilerun_c64 *work, const Int *lwork, Int *info); \
    void P##sormlq_##S(const char *side, const char *trans, const Int *m, const Int *n, \
        const Int *k, const float *a, const Int *lda, const float *tau, float *c, const Int *ldc, \
        float *work, const Int *lwork, Int *info); \
    void P##dormlq_##S(const char *side, const char *trans, const Int *m, const Int *n, \
        const Int *k, const double *a, const Int *lda, const double *tau, double *c, \
        const Int *ldc, double *work, const Int *lwork, Int *info); \
    void P##cunmlq_##S(const char *side, const char *trans, const Int *m, const Int *n, \
        const Int *k, const tilerun_c32 *a, const Int *lda, const tilerun_c32 *tau, \
        tilerun_c32 *c, const Int *ldc, tilerun_c32 *work, const Int *lwork, Int *info); \
    void P##zunmlq_##S(const char *side, const char *trans, const Int *m, const Int *n, \
        const Int *k, const tilerun_c64 *a, const Int *lda, const tilerun_c64 *tau, \
        tilerun_c64 *c, const Int *ldc, tilerun_c64 *work, const Int *lwork, Int *info); \
    void P##sgels_##S(const char *trans, const Int *m, const Int *n, const Int *nrhs, float *a, \
        const Int *lda, float *b, const Int *ldb, float *work, const Int *lwork, Int *info); \
    void P##dgels_##S(const char *trans, const Int *m, const Int *n, const Int *nrhs, double *a, \
        const Int *lda, double *b, const Int *ldb, double *work, const Int *lwork, Int *info); \
    void P##cgels_##S(const char *trans, const Int *m, const Int *n, const Int *nrhs, \
        tilerun_c32 *a, const Int *lda, tilerun_c32 *b, const Int *ldb, tilerun_c32 *work, \
        const Int *lwork, Int *info); \
    void P##zgels_##S(const char *trans, const Int *m, const Int *n, const Int *nrhs, \
        tilerun_c64 *a, const Int *lda, tilerun_c64 *b, const Int *ldb, tilerun_c64 *work, \
        const Int *lwork, Int *info); \
    void P##dsgesv_##S(const Int *n, const Int *nrhs, double *a, const Int *lda, Int *ipiv, \
        const double *b, const Int *ldb, double *x, const Int *ldx, double *work, float *swork, \
        Int *iter, Int *info); \
    void P##zcgesv_##S(const Int *n, const Int *nrhs, tilerun_c64 *a, const Int *lda, Int *ipiv, \
        const tilerun_c64 *b, const Int *ldb, tilerun_c64 *x, const Int *ldx, tilerun_c64 *work, \
        tilerun_c32 *swork, double *rwork, Int *iter, Int *info); \
    void P##dsposv_##S(const char *uplo, const Int *n, const Int *nrhs, double *a, const Int *lda, \
        const double *b, const Int *ldb, double *x, const Int *ldx, double *work, float *swork, \
        Int *iter, Int *info); \
    void P##zcposv_##S(const char *uplo, const Int *n, const Int *nrhs, tilerun_c64 *a, \
        const Int *lda, const tilerun_c64 *b, const Int *ldb, tilerun_c64 *x, const Int *ldx, \
        tilerun_c64 *work, tilerun_c32 *swork, double *rwork, Int *iter, Int *info); \
    void P##ssyev_##S(const char *jobz, const char *uplo, const Int *n, float *a, const Int *lda, \
        float *w, float *work, const Int *lwork, Int *info); \
    void P##dsyev_##S(const char *jobz, const char *uplo, const Int *n, double *a, const Int *lda, \
        double *w, double *work, const Int *lwork, Int *info); \
    void P##cheev_##S(const char *jobz, const char *uplo, const Int *n, tilerun_c32 *a, \
        const Int *lda, float *w, tilerun_c32 *work, const Int *lwork, float *rwork, Int *info); \
    void P##zheev_##S(const char *jobz, const char *uplo, const Int *n, tilerun_c64 *a, \
        const Int *lda, double *w, tilerun_c64 *work, const Int *lwork, double *rwork, Int *info); \
    void P##ssyevd_##S(const char *jobz, const char *uplo, const Int *n, float *a, const Int *lda, \
        float *w, float *work, const Int *lwork, Int *iwork, const Int *liwork, Int *info); \
    void P##dsyevd_##S(const char *jobz, const char *uplo, const Int *n, double *a, \
        const Int *lda, double *w, double *work, const Int *lwork, Int *iwork, const Int *liwork, \
        Int *info); \
    void P##cheevd_##S(const char *jobz, const char *uplo, const Int *n, tilerun_c32 *a, \
        const Int *lda, float *w, tilerun_c32 *work, const Int *lwork, float *rwork, \
        const Int *lrwork, Int *iwork, const Int *liwork, Int *info); \
    void P##zheevd_##S(const char *jobz, const char *uplo, const Int *n, tilerun_c64 *a, \
        const Int *lda, double *w, tilerun_c64 *work, const Int *lwork, double *rwork, \
        const Int *lrwork, Int *iwork, const Int *liwork, Int *info); \
    void P##ssyevr_##S(const char *jobz, const char *range, const char *uplo, const Int *n, \
        float *a, const Int *lda, const float *vl, const float *vu, const Int *il, const Int *iu, \
        const float *abstol, Int *m, float *w, float *z, const Int *ldz, Int *isuppz, float *work, \
        const Int *lwork, Int *iwork, const Int *liwork, Int *info); \
    void P##dsyevr_##S(const char *jobz, const char *range, const char *uplo, const Int *n, \
        double *a, const Int *lda, const double *vl, const double *vu, const Int *il, \
        const Int *iu, const double *abstol, Int *m, double *w, double *z, const Int *ldz, \
        Int *isuppz, double *work, const Int *lwork, Int *iwork, const Int *liwork, Int *info); \
    void P##cheevr_##S(const char *jobz, const char *range, const char *uplo, const Int *n, \
        tilerun_c32 *a, const Int *lda, const float *vl, const float *vu, const Int *il, \
        const Int *iu, const float *abstol, Int *m, float *w, tilerun_c32 *z, const Int *ldz, \
        Int *isuppz, tilerun_c32 *work, const Int *lwork, float *rwork, const Int *lrwork, \
        Int *iwork, const Int *liwork, Int *info); \
    void P##zheevr_##S(const char *jobz, const char *range, const char *uplo, const Int *n, \
        tilerun_c64 *a, const Int *lda, const double *vl, const double *vu, const Int *il, \
        const Int *iu, const double *abstol, Int *m, double *w, tilerun_c64 *z, const Int *ldz, \
        Int *isuppz, tilerun_c64 *work, const Int *lwork, double *rwork, const Int *lrwork, \
        Int *iwork, const Int *liwork, Int *info); \
    void P##ssygvd_##S(const Int *itype, const char *jobz, const char *uplo, const Int *n, \
        float *a, const Int *lda, float *b, const Int *ldb, float *w, float *work, \
        const Int *lwork, Int *iwork, const Int *liwork, Int *info); \
    void P##dsygvd_##S(const Int *itype, const char *jobz, const char *uplo, const Int *n, \
        double *a, const Int *lda, double *b, const Int *ldb, double *w, double *work, \
        const Int *lwork, Int *iwork, const Int *liwork, Int *info); \
    void P##chegvd_##S(const Int *itype, const char *jobz, const char *uplo, const Int *n, \
        tilerun_c32 *a, const Int *lda, tilerun_c32 *b, const Int *ldb, float *w, \
        tilerun_c32 *work, const Int *lwork, float *rwork, const Int *lrwork, Int *iwork, \
        const Int *liwork, Int *info); \
    void P##zhegvd_##S(const Int *itype, const char *jobz, const char *uplo, const Int *n, \
        tilerun_c64 *a, const Int *lda, tilerun_c64 *b, const Int *ldb, double *w, \
        tilerun_c64 *work, const Int *lwork, double *rwork, const Int *lrwork, Int *iwork, \
        const Int *liwork, Int *info); \
    void P##sgesdd_##S(const char *jobz, const Int *m, const Int *n, float *a, const Int *lda, \
        float *s, float *u, const Int *ldu, float *vt, const Int *ldvt, float *work, \
        const Int *lwork, Int *iwork, Int *info); \
    void P##dgesdd_##S(const char *jobz, const Int *m, const Int *n, double *a, const Int *lda, \
        double *s, double *u, const Int *ldu, double *vt, const Int *ldvt, double *work, \
        const Int *lwork, Int *iwork, Int *info); \
    void P##cgesdd_##S(const char *jobz, const Int *m, const Int *n, tilerun_c32 *a, \
        const Int *lda, float *s, tilerun_c32 *u, const Int *ldu, tilerun_c32 *vt, \
        const Int *ldvt, tilerun_c32 *work, const Int *lwork, float *rwork, Int *iwork, \
        Int *info); \
    void P##zgesdd_##S(const char *jobz, const Int *m, const Int *n, tilerun_c64 *a, \
        const Int *lda, double *s, tilerun_c64 *u, const Int *ldu, tilerun_c64 *vt, \
        const Int *ldvt, tilerun_c64 *work, const Int *lwork, double *rwork, Int *iwork, \
        Int *info); \
    void P##sgesvd_##S(const char *jobu, const char *jobvt, const Int *m, const Int *n, float *a, \
        const Int *lda, float *s, float *u, const Int *ldu, float *vt, const Int *ldvt, \
        float *work, const Int *lwork, Int *info); \
    void P##dgesvd_##S(const char *jobu, const char *jobvt, const Int *m, const Int *n, double *a, \
        const Int *lda, double *s, double *u, const Int *ldu, double *vt, const Int *ldvt, \
        double *work, const Int *lwork, Int *info); \
    void P##cgesvd_##S(const char *jobu, const char *jobvt, const Int *m, const Int *n, \
        tilerun_c32 *a, const Int *lda, float *s, tilerun_c32 *u, const Int *ldu, tilerun_c32 *vt, \
        const Int *ldvt, tilerun_c32 *work, const Int *lwork, float *rwork, Int *info); \
    void P##zgesvd_##S(const char *jobu, const char *jobvt, const Int *m, const Int *n, \
        tilerun_c64 *a, const Int *lda, double *s, tilerun_c64 *u, const Int *ldu, \
        tilerun_c64 *vt, const Int *ldvt, tilerun_c64 *work, const Int *lwork, double *rwork, \
        Int *info); \
    void P##sgelsd_##S(const Int *m, const Int *n, const Int *nrhs, float *a, const Int *lda, \
        float *b, const Int *ldb, float *s, const float *rcond, Int *rank, float *work, \
        const Int *lwork, Int *iwork, Int *info); \
    void P##dgelsd_##S(const Int *m, const Int *n, const Int *nrhs, double *a, const Int *lda, \
        double *b, const Int *ldb, double *s, const double *rcond, Int *rank, double *work, \
        const Int *lwork, Int *iwork, Int *info); \
    void P##cgelsd_##S(const Int *m, const Int *n, const Int *nrhs, tilerun_c32 *a, \
        const Int *lda, tilerun_c32 *b, const Int *ldb, float *s, const float *rcond, Int *rank, \
        tilerun_c32 *work, const Int *lwork, float *rwork, Int *iwork, Int *info); \
    void P##zgelsd_##S(const Int *m, const Int *n, const Int *nrhs, tilerun_c64 *a, \
        const Int *lda, tilerun_c64 *b, const Int *ldb, double *s, const double *rcond, Int *rank, \
        tilerun_c64 *work, const Int *lwork, double *rwork, Int *iwork, Int *info);

#define TILERUN_CBLAS(P, S, Int) \
    void P##cblas_sgemm##S(CBLAS_LAYOUT layout, CBLAS_TRANSPOSE transa, CBLAS_TRANSPOSE transb, \
        Int m, Int n, Int k, float alpha, const float *a, Int lda, const float *b, Int ldb, \
        float beta, float *c, Int ldc); \
    void P##cblas_dgemm##S(CBLAS_LAYOUT layout, CBLAS_TRANSPOSE transa, CBLAS_TRANSPOSE transb, \
        Int m, Int n, Int k, double alpha, const double *a, Int lda, const double *b, Int ldb, \
        double beta, double *c, Int ldc); \
    void P##cblas_cgemm##S(CBLAS_LAYOUT layout, CBLAS_TRANSPOSE transa, CBLAS_TRANSPOSE transb, \
        Int m, Int n, Int k, const void *alpha, const void *a, Int lda, const void *b, Int ldb, \
        const void *beta, void *c, Int ldc); \
    void P##cblas_zgemm##S(CBLAS_LAYOUT layout, CBLAS_TRANSPOSE transa, CBLAS_TRANSPOSE transb, \
        Int m, Int n, Int k, const void *alpha, const void *a, Int lda, const void *b, Int ldb, \
        const void *beta, void *c, Int ldc); \
    void P##cblas_ssymm##S(CBLAS_LAYOUT layout, CBLAS_SIDE side, CBLAS_UPLO uplo, Int m, Int n, \
        float alpha, const float *a, Int lda, const float *b, Int ldb, float beta, float *c, \
        Int ldc); \
    void P##cblas_dsymm##S(CBLAS_LAYOUT layout, CBLAS_SIDE side, CBLAS_UPLO uplo, Int m, Int n, \
        double alpha, const double *a, Int lda, const double *b, Int ldb, double beta, double *c, \
        Int ldc); \
    void P##cblas_csymm##S(CBLAS_LAYOUT layout, CBLAS_SIDE side, CBLAS_UPLO uplo, Int m, Int n, \
        const void *alpha, const void *a, Int lda, const void *b, Int ldb, const void *beta, \
        void *c, Int ldc); \
    void P##cblas_zsymm##S(CBLAS_LAYOUT layout, CBLAS_SIDE side, CBLAS_UPLO uplo, Int m, Int n, \
        const void *alpha, const void *a, Int lda, const void *b, Int ldb, const void *beta, \
        void *c, Int ldc); \
    void P##cblas_chemm##S(CBLAS_LAYOUT layout, CBLAS_SIDE side, CBLAS_UPLO uplo, Int m, Int n, \
        const void *alpha, const void *a, Int lda, const void *b, Int ldb, const void *beta, \
        void *c, Int ldc); \
    void P##cblas_zhemm##S(CBLAS_LAYOUT layout, CBLAS_SIDE side, CBLAS_UPLO uplo, Int m, Int n, \
        const void *alpha, const void *a, Int lda, const void *b, Int ldb, const void *beta, \
        void *c, Int ldc); \
    void P##cblas_ssyrk##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, CBLAS_TRANSPOSE trans, Int n, \
        Int k, float alpha, const float *a, Int lda, float beta, float *c, Int ldc); \
    void P##cblas_dsyrk##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, CBLAS_TRANSPOSE trans, Int n, \
        Int k, double alpha, const double *a, Int lda, double beta, double *c, Int ldc); \
    void P##cblas_csyrk##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, CBLAS_TRANSPOSE trans, Int n, \
        Int k, const void *alpha, const void *a, Int lda, const void *beta, void *c, Int ldc); \
    void P##cblas_zsyrk##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, CBLAS_TRANSPOSE trans, Int n, \
        Int k, const void *alpha, const void *a, Int lda, const void *beta, void *c, Int ldc); \
    void P##cblas_cherk##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, CBLAS_TRANSPOSE trans, Int n, \
        Int k, float alpha, const void *a, Int lda, float beta, void *c, Int ldc); \
    void P##cblas_zherk##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, CBLAS_TRANSPOSE trans, Int n, \
        Int k, double alpha, const void *a, Int lda, double beta, void *c, Int ldc); \
    void P##cblas_ssyr2k##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, CBLAS_TRANSPOSE trans, Int n, \
        Int k, float alpha, const float *a, Int lda, const float *b, Int ldb, float beta, \
        float *c, Int ldc); \
    void P##cblas_dsyr2k##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, CBLAS_TRANSPOSE trans, Int n, \
        Int k, double alpha, const double *a, Int lda, const double *b, Int ldb, double beta, \
        double *c, Int ldc); \
    void P##cblas_csyr2k##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, CBLAS_TRANSPOSE trans, Int n, \
        Int k, const void *alpha, const void *a, Int lda, const void *b, Int ldb, \
        const void *beta, void *c, Int ldc); \
    void P##cblas_zsyr2k##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, CBLAS_TRANSPOSE trans, Int n, \
        Int k, const void *alpha, const void *a, Int lda, const void *b, Int ldb, \
        const void *beta, void *c, Int ldc); \
    void P##cblas_cher2k##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, CBLAS_TRANSPOSE trans, Int n, \
        Int k, const void *alpha, const void *a, Int lda, const void *b, Int ldb, float beta, \
        void *c, Int ldc); \
    void P##cblas_zher2k##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, CBLAS_TRANSPOSE trans, Int n, \
        Int k, const void *alpha, const void *a, Int lda, const void *b, Int ldb, double beta, \
        void *c, Int ldc); \
    void P##cblas_strmm##S(CBLAS_LAYOUT layout, CBLAS_SIDE side, CBLAS_UPLO uplo, \
        CBLAS_TRANSPOSE trans, CBLAS_DIAG diag, Int m, Int n, float alpha, const float *a, \
        Int lda, float *b, Int ldb); \
    void P##cblas_dtrmm##S(CBLAS_LAYOUT layout, CBLAS_SIDE side, CBLAS_UPLO uplo, \
        CBLAS_TRANSPOSE trans, CBLAS_DIAG diag, Int m, Int n, double alpha, const double *a, \
        Int lda, double *b, Int ldb); \
    void P##cblas_ctrmm##S(CBLAS_LAYOUT layout, CBLAS_SIDE side, CBLAS_UPLO uplo, \
        CBLAS_TRANSPOSE trans, CBLAS_DIAG diag, Int m, Int n, const void *alpha, const void *a, \
        Int lda, void *b, Int ldb); \
    void P##cblas_ztrmm##S(CBLAS_LAYOUT layout, CBLAS_SIDE side, CBLAS_UPLO uplo, \
        CBLAS_TRANSPOSE trans, CBLAS_DIAG diag, Int m, Int n, const void *alpha, const void *a, \
        Int lda, void *b, Int ldb); \
    void P##cblas_strsm##S(CBLAS_LAYOUT layout, CBLAS_SIDE side, CBLAS_UPLO uplo, \
        CBLAS_TRANSPOSE trans, CBLAS_DIAG diag, Int m, Int n, float alpha, const float *a, \
        Int lda, float *b, Int ldb); \
    void P##cblas_dtrsm##S(CBLAS_LAYOUT layout, CBLAS_SIDE side, CBLAS_UPLO uplo, \
        CBLAS_TRANSPOSE trans, CBLAS_DIAG diag, Int m, Int n, double alpha, const double *a, \
        Int lda, double *b, Int ldb); \
    void P##cblas_ctrsm##S(CBLAS_LAYOUT layout, CBLAS_SIDE side, CBLAS_UPLO uplo, \
        CBLAS_TRANSPOSE trans, CBLAS_DIAG diag, Int m, Int n, const void *alpha, const void *a, \
        Int lda, void *b, Int ldb); \
    void P##cblas_ztrsm##S(CBLAS_LAYOUT layout, CBLAS_SIDE side, CBLAS_UPLO uplo, \
        CBLAS_TRANSPOSE trans, CBLAS_DIAG diag, Int m, Int n, const void *alpha, const void *a, \
        Int lda, void *b, Int ldb);

#define TILERUN_ALL(P, S, Int) TILERUN_BLAS(P, S, Int) TILERUN_LAPACK(P, S, Int) TILERUN_CBLAS(P, S, Int)

TILERUN_BLAS(, , int)
#ifndef LAPACK_H
TILERUN_LAPACK(, , int)
#endif
#ifndef CBLAS_H
TILERUN_CBLAS(, , int)
#endif
TILERUN_ALL(, 64_, int64_t)
TILERUN_ALL(scipy_, , int)
TILERUN_ALL(scipy_, 64_, int64_t)

#undef TILERUN_ALL
#undef TILERUN_BLAS
#undef TILERUN_CBLAS
#undef TILERUN_LAPACK

#ifdef __cplusplus
}
#endif
#endif
