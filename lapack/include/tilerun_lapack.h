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
    void P##saxpy_##S(const Int *n, const float *alpha, const float *x, const Int *incx, float *y, \
        const Int *incy); \
    void P##daxpy_##S(const Int *n, const double *alpha, const double *x, const Int *incx, \
        double *y, const Int *incy); \
    void P##caxpy_##S(const Int *n, const tilerun_c32 *alpha, const tilerun_c32 *x, \
        const Int *incx, tilerun_c32 *y, const Int *incy); \
    void P##zaxpy_##S(const Int *n, const tilerun_c64 *alpha, const tilerun_c64 *x, \
        const Int *incx, tilerun_c64 *y, const Int *incy); \
    float P##sdot_##S(const Int *n, const float *x, const Int *incx, const float *y, \
        const Int *incy); \
    double P##ddot_##S(const Int *n, const double *x, const Int *incx, const double *y, \
        const Int *incy); \
    tilerun_c32 P##cdotu_##S(const Int *n, const tilerun_c32 *x, const Int *incx, \
        const tilerun_c32 *y, const Int *incy); \
    tilerun_c64 P##zdotu_##S(const Int *n, const tilerun_c64 *x, const Int *incx, \
        const tilerun_c64 *y, const Int *incy); \
    tilerun_c32 P##cdotc_##S(const Int *n, const tilerun_c32 *x, const Int *incx, \
        const tilerun_c32 *y, const Int *incy); \
    tilerun_c64 P##zdotc_##S(const Int *n, const tilerun_c64 *x, const Int *incx, \
        const tilerun_c64 *y, const Int *incy); \
    double P##dsdot_##S(const Int *n, const float *x, const Int *incx, const float *y, \
        const Int *incy); \
    float P##sdsdot_##S(const Int *n, const float *alpha, const float *x, const Int *incx, \
        const float *y, const Int *incy); \
    void P##sscal_##S(const Int *n, const float *alpha, float *x, const Int *incx); \
    void P##dscal_##S(const Int *n, const double *alpha, double *x, const Int *incx); \
    void P##cscal_##S(const Int *n, const tilerun_c32 *alpha, tilerun_c32 *x, const Int *incx); \
    void P##zscal_##S(const Int *n, const tilerun_c64 *alpha, tilerun_c64 *x, const Int *incx); \
    void P##csscal_##S(const Int *n, const float *alpha, tilerun_c32 *x, const Int *incx); \
    void P##zdscal_##S(const Int *n, const double *alpha, tilerun_c64 *x, const Int *incx); \
    void P##scopy_##S(const Int *n, const float *x, const Int *incx, float *y, const Int *incy); \
    void P##dcopy_##S(const Int *n, const double *x, const Int *incx, double *y, const Int *incy); \
    void P##ccopy_##S(const Int *n, const tilerun_c32 *x, const Int *incx, tilerun_c32 *y, \
        const Int *incy); \
    void P##zcopy_##S(const Int *n, const tilerun_c64 *x, const Int *incx, tilerun_c64 *y, \
        const Int *incy); \
    void P##sswap_##S(const Int *n, float *x, const Int *incx, float *y, const Int *incy); \
    void P##dswap_##S(const Int *n, double *x, const Int *incx, double *y, const Int *incy); \
    void P##cswap_##S(const Int *n, tilerun_c32 *x, const Int *incx, tilerun_c32 *y, \
        const Int *incy); \
    void P##zswap_##S(const Int *n, tilerun_c64 *x, const Int *incx, tilerun_c64 *y, \
        const Int *incy); \
    float P##snrm2_##S(const Int *n, const float *x, const Int *incx); \
    double P##dnrm2_##S(const Int *n, const double *x, const Int *incx); \
    float P##scnrm2_##S(const Int *n, const tilerun_c32 *x, const Int *incx); \
    double P##dznrm2_##S(const Int *n, const tilerun_c64 *x, const Int *incx); \
    float P##sasum_##S(const Int *n, const float *x, const Int *incx); \
    double P##dasum_##S(const Int *n, const double *x, const Int *incx); \
    float P##scasum_##S(const Int *n, const tilerun_c32 *x, const Int *incx); \
    double P##dzasum_##S(const Int *n, const tilerun_c64 *x, const Int *incx); \
    Int P##isamax_##S(const Int *n, const float *x, const Int *incx); \
    Int P##idamax_##S(const Int *n, const double *x, const Int *incx); \
    Int P##icamax_##S(const Int *n, const tilerun_c32 *x, const Int *incx); \
    Int P##izamax_##S(const Int *n, const tilerun_c64 *x, const Int *incx); \
    float P##scabs1_##S(const tilerun_c32 *z); \
    double P##dcabs1_##S(const tilerun_c64 *z); \
    void P##srot_##S(const Int *n, float *x, const Int *incx, float *y, const Int *incy, \
        const float *c, const float *s); \
    void P##drot_##S(const Int *n, double *x, const Int *incx, double *y, const Int *incy, \
        const double *c, const double *s); \
    void P##csrot_##S(const Int *n, tilerun_c32 *x, const Int *incx, tilerun_c32 *y, \
        const Int *incy, const float *c, const float *s); \
    void P##zdrot_##S(const Int *n, tilerun_c64 *x, const Int *incx, tilerun_c64 *y, \
        const Int *incy, const double *c, const double *s); \
    void P##srotg_##S(float *a, float *b, float *c, float *s); \
    void P##drotg_##S(double *a, double *b, double *c, double *s); \
    void P##crotg_##S(tilerun_c32 *a, const tilerun_c32 *b, float *c, tilerun_c32 *s); \
    void P##zrotg_##S(tilerun_c64 *a, const tilerun_c64 *b, double *c, tilerun_c64 *s); \
    void P##srotm_##S(const Int *n, float *x, const Int *incx, float *y, const Int *incy, \
        const float *param); \
    void P##drotm_##S(const Int *n, double *x, const Int *incx, double *y, const Int *incy, \
        const double *param); \
    void P##srotmg_##S(float *d1, float *d2, float *x1, const float *y1, float *param); \
    void P##drotmg_##S(double *d1, double *d2, double *x1, const double *y1, double *param); \
    void P##sgemv_##S(const char *trans, const Int *m, const Int *n, const float *alpha, \
        const float *a, const Int *lda, const float *x, const Int *incx, const float *beta, \
        float *y, const Int *incy); \
    void P##dgemv_##S(const char *trans, const Int *m, const Int *n, const double *alpha, \
        const double *a, const Int *lda, const double *x, const Int *incx, const double *beta, \
        double *y, const Int *incy); \
    void P##cgemv_##S(const char *trans, const Int *m, const Int *n, const tilerun_c32 *alpha, \
        const tilerun_c32 *a, const Int *lda, const tilerun_c32 *x, const Int *incx, \
        const tilerun_c32 *beta, tilerun_c32 *y, const Int *incy); \
    void P##zgemv_##S(const char *trans, const Int *m, const Int *n, const tilerun_c64 *alpha, \
        const tilerun_c64 *a, const Int *lda, const tilerun_c64 *x, const Int *incx, \
        const tilerun_c64 *beta, tilerun_c64 *y, const Int *incy); \
    void P##sgbmv_##S(const char *trans, const Int *m, const Int *n, const Int *kl, const Int *ku, \
        const float *alpha, const float *a, const Int *lda, const float *x, const Int *incx, \
        const float *beta, float *y, const Int *incy); \
    void P##dgbmv_##S(const char *trans, const Int *m, const Int *n, const Int *kl, const Int *ku, \
        const double *alpha, const double *a, const Int *lda, const double *x, const Int *incx, \
        const double *beta, double *y, const Int *incy); \
    void P##cgbmv_##S(const char *trans, const Int *m, const Int *n, const Int *kl, const Int *ku, \
        const tilerun_c32 *alpha, const tilerun_c32 *a, const Int *lda, const tilerun_c32 *x, \
        const Int *incx, const tilerun_c32 *beta, tilerun_c32 *y, const Int *incy); \
    void P##zgbmv_##S(const char *trans, const Int *m, const Int *n, const Int *kl, const Int *ku, \
        const tilerun_c64 *alpha, const tilerun_c64 *a, const Int *lda, const tilerun_c64 *x, \
        const Int *incx, const tilerun_c64 *beta, tilerun_c64 *y, const Int *incy); \
    void P##ssymv_##S(const char *uplo, const Int *n, const float *alpha, const float *a, \
        const Int *lda, const float *x, const Int *incx, const float *beta, float *y, \
        const Int *incy); \
    void P##dsymv_##S(const char *uplo, const Int *n, const double *alpha, const double *a, \
        const Int *lda, const double *x, const Int *incx, const double *beta, double *y, \
        const Int *incy); \
    void P##chemv_##S(const char *uplo, const Int *n, const tilerun_c32 *alpha, \
        const tilerun_c32 *a, const Int *lda, const tilerun_c32 *x, const Int *incx, \
        const tilerun_c32 *beta, tilerun_c32 *y, const Int *incy); \
    void P##zhemv_##S(const char *uplo, const Int *n, const tilerun_c64 *alpha, \
        const tilerun_c64 *a, const Int *lda, const tilerun_c64 *x, const Int *incx, \
        const tilerun_c64 *beta, tilerun_c64 *y, const Int *incy); \
    void P##ssbmv_##S(const char *uplo, const Int *n, const Int *k, const float *alpha, \
        const float *a, const Int *lda, const float *x, const Int *incx, const float *beta, \
        float *y, const Int *incy); \
    void P##dsbmv_##S(const char *uplo, const Int *n, const Int *k, const double *alpha, \
        const double *a, const Int *lda, const double *x, const Int *incx, const double *beta, \
        double *y, const Int *incy); \
    void P##chbmv_##S(const char *uplo, const Int *n, const Int *k, const tilerun_c32 *alpha, \
        const tilerun_c32 *a, const Int *lda, const tilerun_c32 *x, const Int *incx, \
        const tilerun_c32 *beta, tilerun_c32 *y, const Int *incy); \
    void P##zhbmv_##S(const char *uplo, const Int *n, const Int *k, const tilerun_c64 *alpha, \
        const tilerun_c64 *a, const Int *lda, const tilerun_c64 *x, const Int *incx, \
        const tilerun_c64 *beta, tilerun_c64 *y, const Int *incy); \
    void P##sspmv_##S(const char *uplo, const Int *n, const float *alpha, const float *ap, \
        const float *x, const Int *incx, const float *beta, float *y, const Int *incy); \
    void P##dspmv_##S(const char *uplo, const Int *n, const double *alpha, const double *ap, \
        const double *x, const Int *incx, const double *beta, double *y, const Int *incy); \
    void P##chpmv_##S(const char *uplo, const Int *n, const tilerun_c32 *alpha, \
        const tilerun_c32 *ap, const tilerun_c32 *x, const Int *incx, const tilerun_c32 *beta, \
        tilerun_c32 *y, const Int *incy); \
    void P##zhpmv_##S(const char *uplo, const Int *n, const tilerun_c64 *alpha, \
        const tilerun_c64 *ap, const tilerun_c64 *x, const Int *incx, const tilerun_c64 *beta, \
        tilerun_c64 *y, const Int *incy); \
    void P##strmv_##S(const char *uplo, const char *trans, const char *diag, const Int *n, \
        const float *a, const Int *lda, float *x, const Int *incx); \
    void P##dtrmv_##S(const char *uplo, const char *trans, const char *diag, const Int *n, \
        const double *a, const Int *lda, double *x, const Int *incx); \
    void P##ctrmv_##S(const char *uplo, const char *trans, const char *diag, const Int *n, \
        const tilerun_c32 *a, const Int *lda, tilerun_c32 *x, const Int *incx); \
    void P##ztrmv_##S(const char *uplo, const char *trans, const char *diag, const Int *n, \
        const tilerun_c64 *a, const Int *lda, tilerun_c64 *x, const Int *incx); \
    void P##strsv_##S(const char *uplo, const char *trans, const char *diag, const Int *n, \
        const float *a, const Int *lda, float *x, const Int *incx); \
    void P##dtrsv_##S(const char *uplo, const char *trans, const char *diag, const Int *n, \
        const double *a, const Int *lda, double *x, const Int *incx); \
    void P##ctrsv_##S(const char *uplo, const char *trans, const char *diag, const Int *n, \
        const tilerun_c32 *a, const Int *lda, tilerun_c32 *x, const Int *incx); \
    void P##ztrsv_##S(const char *uplo, const char *trans, const char *diag, const Int *n, \
        const tilerun_c64 *a, const Int *lda, tilerun_c64 *x, const Int *incx); \
    void P##stbmv_##S(const char *uplo, const char *trans, const char *diag, const Int *n, \
        const Int *k, const float *a, const Int *lda, float *x, const Int *incx); \
    void P##dtbmv_##S(const char *uplo, const char *trans, const char *diag, const Int *n, \
        const Int *k, const double *a, const Int *lda, double *x, const Int *incx); \
    void P##ctbmv_##S(const char *uplo, const char *trans, const char *diag, const Int *n, \
        const Int *k, const tilerun_c32 *a, const Int *lda, tilerun_c32 *x, const Int *incx); \
    void P##ztbmv_##S(const char *uplo, const char *trans, const char *diag, const Int *n, \
        const Int *k, const tilerun_c64 *a, const Int *lda, tilerun_c64 *x, const Int *incx); \
    void P##stbsv_##S(const char *uplo, const char *trans, const char *diag, const Int *n, \
        const Int *k, const float *a, const Int *lda, float *x, const Int *incx); \
    void P##dtbsv_##S(const char *uplo, const char *trans, const char *diag, const Int *n, \
        const Int *k, const double *a, const Int *lda, double *x, const Int *incx); \
    void P##ctbsv_##S(const char *uplo, const char *trans, const char *diag, const Int *n, \
        const Int *k, const tilerun_c32 *a, const Int *lda, tilerun_c32 *x, const Int *incx); \
    void P##ztbsv_##S(const char *uplo, const char *trans, const char *diag, const Int *n, \
        const Int *k, const tilerun_c64 *a, const Int *lda, tilerun_c64 *x, const Int *incx); \
    void P##stpmv_##S(const char *uplo, const char *trans, const char *diag, const Int *n, \
        const float *ap, float *x, const Int *incx); \
    void P##dtpmv_##S(const char *uplo, const char *trans, const char *diag, const Int *n, \
        const double *ap, double *x, const Int *incx); \
    void P##ctpmv_##S(const char *uplo, const char *trans, const char *diag, const Int *n, \
        const tilerun_c32 *ap, tilerun_c32 *x, const Int *incx); \
    void P##ztpmv_##S(const char *uplo, const char *trans, const char *diag, const Int *n, \
        const tilerun_c64 *ap, tilerun_c64 *x, const Int *incx); \
    void P##stpsv_##S(const char *uplo, const char *trans, const char *diag, const Int *n, \
        const float *ap, float *x, const Int *incx); \
    void P##dtpsv_##S(const char *uplo, const char *trans, const char *diag, const Int *n, \
        const double *ap, double *x, const Int *incx); \
    void P##ctpsv_##S(const char *uplo, const char *trans, const char *diag, const Int *n, \
        const tilerun_c32 *ap, tilerun_c32 *x, const Int *incx); \
    void P##ztpsv_##S(const char *uplo, const char *trans, const char *diag, const Int *n, \
        const tilerun_c64 *ap, tilerun_c64 *x, const Int *incx); \
    void P##sger_##S(const Int *m, const Int *n, const float *alpha, const float *x, \
        const Int *incx, const float *y, const Int *incy, float *a, const Int *lda); \
    void P##dger_##S(const Int *m, const Int *n, const double *alpha, const double *x, \
        const Int *incx, const double *y, const Int *incy, double *a, const Int *lda); \
    void P##cgeru_##S(const Int *m, const Int *n, const tilerun_c32 *alpha, const tilerun_c32 *x, \
        const Int *incx, const tilerun_c32 *y, const Int *incy, tilerun_c32 *a, const Int *lda); \
    void P##zgeru_##S(const Int *m, const Int *n, const tilerun_c64 *alpha, const tilerun_c64 *x, \
        const Int *incx, const tilerun_c64 *y, const Int *incy, tilerun_c64 *a, const Int *lda); \
    void P##cgerc_##S(const Int *m, const Int *n, const tilerun_c32 *alpha, const tilerun_c32 *x, \
        const Int *incx, const tilerun_c32 *y, const Int *incy, tilerun_c32 *a, const Int *lda); \
    void P##zgerc_##S(const Int *m, const Int *n, const tilerun_c64 *alpha, const tilerun_c64 *x, \
        const Int *incx, const tilerun_c64 *y, const Int *incy, tilerun_c64 *a, const Int *lda); \
    void P##ssyr_##S(const char *uplo, const Int *n, const float *alpha, const float *x, \
        const Int *incx, float *a, const Int *lda); \
    void P##dsyr_##S(const char *uplo, const Int *n, const double *alpha, const double *x, \
        const Int *incx, double *a, const Int *lda); \
    void P##cher_##S(const char *uplo, const Int *n, const float *alpha, const tilerun_c32 *x, \
        const Int *incx, tilerun_c32 *a, const Int *lda); \
    void P##zher_##S(const char *uplo, const Int *n, const double *alpha, const tilerun_c64 *x, \
        const Int *incx, tilerun_c64 *a, const Int *lda); \
    void P##sspr_##S(const char *uplo, const Int *n, const float *alpha, const float *x, \
        const Int *incx, float *ap); \
    void P##dspr_##S(const char *uplo, const Int *n, const double *alpha, const double *x, \
        const Int *incx, double *ap); \
    void P##chpr_##S(const char *uplo, const Int *n, const float *alpha, const tilerun_c32 *x, \
        const Int *incx, tilerun_c32 *ap); \
    void P##zhpr_##S(const char *uplo, const Int *n, const double *alpha, const tilerun_c64 *x, \
        const Int *incx, tilerun_c64 *ap); \
    void P##ssyr2_##S(const char *uplo, const Int *n, const float *alpha, const float *x, \
        const Int *incx, const float *y, const Int *incy, float *a, const Int *lda); \
    void P##dsyr2_##S(const char *uplo, const Int *n, const double *alpha, const double *x, \
        const Int *incx, const double *y, const Int *incy, double *a, const Int *lda); \
    void P##cher2_##S(const char *uplo, const Int *n, const tilerun_c32 *alpha, \
        const tilerun_c32 *x, const Int *incx, const tilerun_c32 *y, const Int *incy, \
        tilerun_c32 *a, const Int *lda); \
    void P##zher2_##S(const char *uplo, const Int *n, const tilerun_c64 *alpha, \
        const tilerun_c64 *x, const Int *incx, const tilerun_c64 *y, const Int *incy, \
        tilerun_c64 *a, const Int *lda); \
    void P##sspr2_##S(const char *uplo, const Int *n, const float *alpha, const float *x, \
        const Int *incx, const float *y, const Int *incy, float *ap); \
    void P##dspr2_##S(const char *uplo, const Int *n, const double *alpha, const double *x, \
        const Int *incx, const double *y, const Int *incy, double *ap); \
    void P##chpr2_##S(const char *uplo, const Int *n, const tilerun_c32 *alpha, \
        const tilerun_c32 *x, const Int *incx, const tilerun_c32 *y, const Int *incy, \
        tilerun_c32 *ap); \
    void P##zhpr2_##S(const char *uplo, const Int *n, const tilerun_c64 *alpha, \
        const tilerun_c64 *x, const Int *incx, const tilerun_c64 *y, const Int *incy, \
        tilerun_c64 *ap); \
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
    void P##sgemmt_##S(const char *uplo, const char *transa, const char *transb, const Int *n, \
        const Int *k, const float *alpha, const float *a, const Int *lda, const float *b, \
        const Int *ldb, const float *beta, float *c, const Int *ldc); \
    void P##dgemmt_##S(const char *uplo, const char *transa, const char *transb, const Int *n, \
        const Int *k, const double *alpha, const double *a, const Int *lda, const double *b, \
        const Int *ldb, const double *beta, double *c, const Int *ldc); \
    void P##cgemmt_##S(const char *uplo, const char *transa, const char *transb, const Int *n, \
        const Int *k, const tilerun_c32 *alpha, const tilerun_c32 *a, const Int *lda, \
        const tilerun_c32 *b, const Int *ldb, const tilerun_c32 *beta, tilerun_c32 *c, \
        const Int *ldc); \
    void P##zgemmt_##S(const char *uplo, const char *transa, const char *transb, const Int *n, \
        const Int *k, const tilerun_c64 *alpha, const tilerun_c64 *a, const Int *lda, \
        const tilerun_c64 *b, const Int *ldb, const tilerun_c64 *beta, tilerun_c64 *c, \
        const Int *ldc); \
    void P##sgemmtr_##S(const char *uplo, const char *transa, const char *transb, const Int *n, \
        const Int *k, const float *alpha, const float *a, const Int *lda, const float *b, \
        const Int *ldb, const float *beta, float *c, const Int *ldc); \
    void P##dgemmtr_##S(const char *uplo, const char *transa, const char *transb, const Int *n, \
        const Int *k, const double *alpha, const double *a, const Int *lda, const double *b, \
        const Int *ldb, const double *beta, double *c, const Int *ldc); \
    void P##cgemmtr_##S(const char *uplo, const char *transa, const char *transb, const Int *n, \
        const Int *k, const tilerun_c32 *alpha, const tilerun_c32 *a, const Int *lda, \
        const tilerun_c32 *b, const Int *ldb, const tilerun_c32 *beta, tilerun_c32 *c, \
        const Int *ldc); \
    void P##zgemmtr_##S(const char *uplo, const char *transa, const char *transb, const Int *n, \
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
    void P##stftri_##S(const char *transr, const char *uplo, const char *diag, const Int *n, \
        float *a, Int *info); \
    void P##dtftri_##S(const char *transr, const char *uplo, const char *diag, const Int *n, \
        double *a, Int *info); \
    void P##ctftri_##S(const char *transr, const char *uplo, const char *diag, const Int *n, \
        tilerun_c32 *a, Int *info); \
    void P##ztftri_##S(const char *transr, const char *uplo, const char *diag, const Int *n, \
        tilerun_c64 *a, Int *info); \
    void P##strttf_##S(const char *transr, const char *uplo, const Int *n, const float *a, \
        const Int *lda, float *arf, Int *info); \
    void P##dtrttf_##S(const char *transr, const char *uplo, const Int *n, const double *a, \
        const Int *lda, double *arf, Int *info); \
    void P##ctrttf_##S(const char *transr, const char *uplo, const Int *n, const tilerun_c32 *a, \
        const Int *lda, tilerun_c32 *arf, Int *info); \
    void P##ztrttf_##S(const char *transr, const char *uplo, const Int *n, const tilerun_c64 *a, \
        const Int *lda, tilerun_c64 *arf, Int *info); \
    void P##stfttr_##S(const char *transr, const char *uplo, const Int *n, const float *arf, \
        float *a, const Int *lda, Int *info); \
    void P##dtfttr_##S(const char *transr, const char *uplo, const Int *n, const double *arf, \
        double *a, const Int *lda, Int *info); \
    void P##ctfttr_##S(const char *transr, const char *uplo, const Int *n, const tilerun_c32 *arf, \
        tilerun_c32 *a, const Int *lda, Int *info); \
    void P##ztfttr_##S(const char *transr, const char *uplo, const Int *n, const tilerun_c64 *arf, \
        tilerun_c64 *a, const Int *lda, Int *info); \
    void P##stpttf_##S(const char *transr, const char *uplo, const Int *n, const float *ap, \
        float *arf, Int *info); \
    void P##dtpttf_##S(const char *transr, const char *uplo, const Int *n, const double *ap, \
        double *arf, Int *info); \
    void P##ctpttf_##S(const char *transr, const char *uplo, const Int *n, const tilerun_c32 *ap, \
        tilerun_c32 *arf, Int *info); \
    void P##ztpttf_##S(const char *transr, const char *uplo, const Int *n, const tilerun_c64 *ap, \
        tilerun_c64 *arf, Int *info); \
    void P##stfttp_##S(const char *transr, const char *uplo, const Int *n, const float *arf, \
        float *ap, Int *info); \
    void P##dtfttp_##S(const char *transr, const char *uplo, const Int *n, const double *arf, \
        double *ap, Int *info); \
    void P##ctfttp_##S(const char *transr, const char *uplo, const Int *n, const tilerun_c32 *arf, \
        tilerun_c32 *ap, Int *info); \
    void P##ztfttp_##S(const char *transr, const char *uplo, const Int *n, const tilerun_c64 *arf, \
        tilerun_c64 *ap, Int *info); \
    void P##spptrf_##S(const char *uplo, const Int *n, float *ap, Int *info); \
    void P##dpptrf_##S(const char *uplo, const Int *n, double *ap, Int *info); \
    void P##cpptrf_##S(const char *uplo, const Int *n, tilerun_c32 *ap, Int *info); \
    void P##zpptrf_##S(const char *uplo, const Int *n, tilerun_c64 *ap, Int *info); \
    void P##spptrs_##S(const char *uplo, const Int *n, const Int *nrhs, const float *ap, float *b, \
        const Int *ldb, Int *info); \
    void P##dpptrs_##S(const char *uplo, const Int *n, const Int *nrhs, const double *ap, \
        double *b, const Int *ldb, Int *info); \
    void P##cpptrs_##S(const char *uplo, const Int *n, const Int *nrhs, const tilerun_c32 *ap, \
        tilerun_c32 *b, const Int *ldb, Int *info); \
    void P##zpptrs_##S(const char *uplo, const Int *n, const Int *nrhs, const tilerun_c64 *ap, \
        tilerun_c64 *b, const Int *ldb, Int *info); \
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
    void P##cblas_saxpy##S(Int n, float alpha, const float *x, Int incx, float *y, Int incy); \
    void P##cblas_daxpy##S(Int n, double alpha, const double *x, Int incx, double *y, Int incy); \
    void P##cblas_caxpy##S(Int n, const void *alpha, const void *x, Int incx, void *y, Int incy); \
    void P##cblas_zaxpy##S(Int n, const void *alpha, const void *x, Int incx, void *y, Int incy); \
    float P##cblas_sdot##S(Int n, const float *x, Int incx, const float *y, Int incy); \
    double P##cblas_ddot##S(Int n, const double *x, Int incx, const double *y, Int incy); \
    void P##cblas_cdotu_sub##S(Int n, const void *x, Int incx, const void *y, Int incy, \
        void *dotu); \
    void P##cblas_zdotu_sub##S(Int n, const void *x, Int incx, const void *y, Int incy, \
        void *dotu); \
    void P##cblas_cdotc_sub##S(Int n, const void *x, Int incx, const void *y, Int incy, \
        void *dotc); \
    void P##cblas_zdotc_sub##S(Int n, const void *x, Int incx, const void *y, Int incy, \
        void *dotc); \
    double P##cblas_dsdot##S(Int n, const float *x, Int incx, const float *y, Int incy); \
    float P##cblas_sdsdot##S(Int n, float alpha, const float *x, Int incx, const float *y, \
        Int incy); \
    void P##cblas_sscal##S(Int n, float alpha, float *x, Int incx); \
    void P##cblas_dscal##S(Int n, double alpha, double *x, Int incx); \
    void P##cblas_cscal##S(Int n, const void *alpha, void *x, Int incx); \
    void P##cblas_zscal##S(Int n, const void *alpha, void *x, Int incx); \
    void P##cblas_csscal##S(Int n, float alpha, void *x, Int incx); \
    void P##cblas_zdscal##S(Int n, double alpha, void *x, Int incx); \
    void P##cblas_scopy##S(Int n, const float *x, Int incx, float *y, Int incy); \
    void P##cblas_dcopy##S(Int n, const double *x, Int incx, double *y, Int incy); \
    void P##cblas_ccopy##S(Int n, const void *x, Int incx, void *y, Int incy); \
    void P##cblas_zcopy##S(Int n, const void *x, Int incx, void *y, Int incy); \
    void P##cblas_sswap##S(Int n, float *x, Int incx, float *y, Int incy); \
    void P##cblas_dswap##S(Int n, double *x, Int incx, double *y, Int incy); \
    void P##cblas_cswap##S(Int n, void *x, Int incx, void *y, Int incy); \
    void P##cblas_zswap##S(Int n, void *x, Int incx, void *y, Int incy); \
    float P##cblas_snrm2##S(Int n, const float *x, Int incx); \
    double P##cblas_dnrm2##S(Int n, const double *x, Int incx); \
    float P##cblas_scnrm2##S(Int n, const void *x, Int incx); \
    double P##cblas_dznrm2##S(Int n, const void *x, Int incx); \
    float P##cblas_sasum##S(Int n, const float *x, Int incx); \
    double P##cblas_dasum##S(Int n, const double *x, Int incx); \
    float P##cblas_scasum##S(Int n, const void *x, Int incx); \
    double P##cblas_dzasum##S(Int n, const void *x, Int incx); \
    size_t P##cblas_isamax##S(Int n, const float *x, Int incx); \
    size_t P##cblas_idamax##S(Int n, const double *x, Int incx); \
    size_t P##cblas_icamax##S(Int n, const void *x, Int incx); \
    size_t P##cblas_izamax##S(Int n, const void *x, Int incx); \
    float P##cblas_scabs1##S(const void *z); \
    double P##cblas_dcabs1##S(const void *z); \
    void P##cblas_srot##S(Int n, float *x, Int incx, float *y, Int incy, float c, float s); \
    void P##cblas_drot##S(Int n, double *x, Int incx, double *y, Int incy, double c, double s); \
    void P##cblas_csrot##S(Int n, void *x, Int incx, void *y, Int incy, float c, float s); \
    void P##cblas_zdrot##S(Int n, void *x, Int incx, void *y, Int incy, double c, double s); \
    void P##cblas_srotg##S(float *a, float *b, float *c, float *s); \
    void P##cblas_drotg##S(double *a, double *b, double *c, double *s); \
    void P##cblas_crotg##S(void *a, const void *b, float *c, void *s); \
    void P##cblas_zrotg##S(void *a, const void *b, double *c, void *s); \
    void P##cblas_srotm##S(Int n, float *x, Int incx, float *y, Int incy, const float *param); \
    void P##cblas_drotm##S(Int n, double *x, Int incx, double *y, Int incy, const double *param); \
    void P##cblas_srotmg##S(float *d1, float *d2, float *x1, float y1, float *param); \
    void P##cblas_drotmg##S(double *d1, double *d2, double *x1, double y1, double *param); \
    void P##cblas_sgemv##S(CBLAS_LAYOUT layout, CBLAS_TRANSPOSE trans, Int m, Int n, float alpha, \
        const float *a, Int lda, const float *x, Int incx, float beta, float *y, Int incy); \
    void P##cblas_dgemv##S(CBLAS_LAYOUT layout, CBLAS_TRANSPOSE trans, Int m, Int n, double alpha, \
        const double *a, Int lda, const double *x, Int incx, double beta, double *y, Int incy); \
    void P##cblas_cgemv##S(CBLAS_LAYOUT layout, CBLAS_TRANSPOSE trans, Int m, Int n, \
        const void *alpha, const void *a, Int lda, const void *x, Int incx, const void *beta, \
        void *y, Int incy); \
    void P##cblas_zgemv##S(CBLAS_LAYOUT layout, CBLAS_TRANSPOSE trans, Int m, Int n, \
        const void *alpha, const void *a, Int lda, const void *x, Int incx, const void *beta, \
        void *y, Int incy); \
    void P##cblas_sgbmv##S(CBLAS_LAYOUT layout, CBLAS_TRANSPOSE trans, Int m, Int n, Int kl, \
        Int ku, float alpha, const float *a, Int lda, const float *x, Int incx, float beta, \
        float *y, Int incy); \
    void P##cblas_dgbmv##S(CBLAS_LAYOUT layout, CBLAS_TRANSPOSE trans, Int m, Int n, Int kl, \
        Int ku, double alpha, const double *a, Int lda, const double *x, Int incx, double beta, \
        double *y, Int incy); \
    void P##cblas_cgbmv##S(CBLAS_LAYOUT layout, CBLAS_TRANSPOSE trans, Int m, Int n, Int kl, \
        Int ku, const void *alpha, const void *a, Int lda, const void *x, Int incx, \
        const void *beta, void *y, Int incy); \
    void P##cblas_zgbmv##S(CBLAS_LAYOUT layout, CBLAS_TRANSPOSE trans, Int m, Int n, Int kl, \
        Int ku, const void *alpha, const void *a, Int lda, const void *x, Int incx, \
        const void *beta, void *y, Int incy); \
    void P##cblas_ssymv##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, Int n, float alpha, \
        const float *a, Int lda, const float *x, Int incx, float beta, float *y, Int incy); \
    void P##cblas_dsymv##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, Int n, double alpha, \
        const double *a, Int lda, const double *x, Int incx, double beta, double *y, Int incy); \
    void P##cblas_chemv##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, Int n, const void *alpha, \
        const void *a, Int lda, const void *x, Int incx, const void *beta, void *y, Int incy); \
    void P##cblas_zhemv##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, Int n, const void *alpha, \
        const void *a, Int lda, const void *x, Int incx, const void *beta, void *y, Int incy); \
    void P##cblas_ssbmv##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, Int n, Int k, float alpha, \
        const float *a, Int lda, const float *x, Int incx, float beta, float *y, Int incy); \
    void P##cblas_dsbmv##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, Int n, Int k, double alpha, \
        const double *a, Int lda, const double *x, Int incx, double beta, double *y, Int incy); \
    void P##cblas_chbmv##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, Int n, Int k, const void *alpha, \
        const void *a, Int lda, const void *x, Int incx, const void *beta, void *y, Int incy); \
    void P##cblas_zhbmv##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, Int n, Int k, const void *alpha, \
        const void *a, Int lda, const void *x, Int incx, const void *beta, void *y, Int incy); \
    void P##cblas_sspmv##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, Int n, float alpha, \
        const float *ap, const float *x, Int incx, float beta, float *y, Int incy); \
    void P##cblas_dspmv##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, Int n, double alpha, \
        const double *ap, const double *x, Int incx, double beta, double *y, Int incy); \
    void P##cblas_chpmv##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, Int n, const void *alpha, \
        const void *ap, const void *x, Int incx, const void *beta, void *y, Int incy); \
    void P##cblas_zhpmv##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, Int n, const void *alpha, \
        const void *ap, const void *x, Int incx, const void *beta, void *y, Int incy); \
    void P##cblas_strmv##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, CBLAS_TRANSPOSE trans, \
        CBLAS_DIAG diag, Int n, const float *a, Int lda, float *x, Int incx); \
    void P##cblas_dtrmv##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, CBLAS_TRANSPOSE trans, \
        CBLAS_DIAG diag, Int n, const double *a, Int lda, double *x, Int incx); \
    void P##cblas_ctrmv##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, CBLAS_TRANSPOSE trans, \
        CBLAS_DIAG diag, Int n, const void *a, Int lda, void *x, Int incx); \
    void P##cblas_ztrmv##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, CBLAS_TRANSPOSE trans, \
        CBLAS_DIAG diag, Int n, const void *a, Int lda, void *x, Int incx); \
    void P##cblas_strsv##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, CBLAS_TRANSPOSE trans, \
        CBLAS_DIAG diag, Int n, const float *a, Int lda, float *x, Int incx); \
    void P##cblas_dtrsv##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, CBLAS_TRANSPOSE trans, \
        CBLAS_DIAG diag, Int n, const double *a, Int lda, double *x, Int incx); \
    void P##cblas_ctrsv##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, CBLAS_TRANSPOSE trans, \
        CBLAS_DIAG diag, Int n, const void *a, Int lda, void *x, Int incx); \
    void P##cblas_ztrsv##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, CBLAS_TRANSPOSE trans, \
        CBLAS_DIAG diag, Int n, const void *a, Int lda, void *x, Int incx); \
    void P##cblas_stbmv##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, CBLAS_TRANSPOSE trans, \
        CBLAS_DIAG diag, Int n, Int k, const float *a, Int lda, float *x, Int incx); \
    void P##cblas_dtbmv##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, CBLAS_TRANSPOSE trans, \
        CBLAS_DIAG diag, Int n, Int k, const double *a, Int lda, double *x, Int incx); \
    void P##cblas_ctbmv##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, CBLAS_TRANSPOSE trans, \
        CBLAS_DIAG diag, Int n, Int k, const void *a, Int lda, void *x, Int incx); \
    void P##cblas_ztbmv##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, CBLAS_TRANSPOSE trans, \
        CBLAS_DIAG diag, Int n, Int k, const void *a, Int lda, void *x, Int incx); \
    void P##cblas_stbsv##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, CBLAS_TRANSPOSE trans, \
        CBLAS_DIAG diag, Int n, Int k, const float *a, Int lda, float *x, Int incx); \
    void P##cblas_dtbsv##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, CBLAS_TRANSPOSE trans, \
        CBLAS_DIAG diag, Int n, Int k, const double *a, Int lda, double *x, Int incx); \
    void P##cblas_ctbsv##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, CBLAS_TRANSPOSE trans, \
        CBLAS_DIAG diag, Int n, Int k, const void *a, Int lda, void *x, Int incx); \
    void P##cblas_ztbsv##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, CBLAS_TRANSPOSE trans, \
        CBLAS_DIAG diag, Int n, Int k, const void *a, Int lda, void *x, Int incx); \
    void P##cblas_stpmv##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, CBLAS_TRANSPOSE trans, \
        CBLAS_DIAG diag, Int n, const float *ap, float *x, Int incx); \
    void P##cblas_dtpmv##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, CBLAS_TRANSPOSE trans, \
        CBLAS_DIAG diag, Int n, const double *ap, double *x, Int incx); \
    void P##cblas_ctpmv##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, CBLAS_TRANSPOSE trans, \
        CBLAS_DIAG diag, Int n, const void *ap, void *x, Int incx); \
    void P##cblas_ztpmv##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, CBLAS_TRANSPOSE trans, \
        CBLAS_DIAG diag, Int n, const void *ap, void *x, Int incx); \
    void P##cblas_stpsv##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, CBLAS_TRANSPOSE trans, \
        CBLAS_DIAG diag, Int n, const float *ap, float *x, Int incx); \
    void P##cblas_dtpsv##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, CBLAS_TRANSPOSE trans, \
        CBLAS_DIAG diag, Int n, const double *ap, double *x, Int incx); \
    void P##cblas_ctpsv##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, CBLAS_TRANSPOSE trans, \
        CBLAS_DIAG diag, Int n, const void *ap, void *x, Int incx); \
    void P##cblas_ztpsv##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, CBLAS_TRANSPOSE trans, \
        CBLAS_DIAG diag, Int n, const void *ap, void *x, Int incx); \
    void P##cblas_sger##S(CBLAS_LAYOUT layout, Int m, Int n, float alpha, const float *x, \
        Int incx, const float *y, Int incy, float *a, Int lda); \
    void P##cblas_dger##S(CBLAS_LAYOUT layout, Int m, Int n, double alpha, const double *x, \
        Int incx, const double *y, Int incy, double *a, Int lda); \
    void P##cblas_cgeru##S(CBLAS_LAYOUT layout, Int m, Int n, const void *alpha, const void *x, \
        Int incx, const void *y, Int incy, void *a, Int lda); \
    void P##cblas_zgeru##S(CBLAS_LAYOUT layout, Int m, Int n, const void *alpha, const void *x, \
        Int incx, const void *y, Int incy, void *a, Int lda); \
    void P##cblas_cgerc##S(CBLAS_LAYOUT layout, Int m, Int n, const void *alpha, const void *x, \
        Int incx, const void *y, Int incy, void *a, Int lda); \
    void P##cblas_zgerc##S(CBLAS_LAYOUT layout, Int m, Int n, const void *alpha, const void *x, \
        Int incx, const void *y, Int incy, void *a, Int lda); \
    void P##cblas_ssyr##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, Int n, float alpha, \
        const float *x, Int incx, float *a, Int lda); \
    void P##cblas_dsyr##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, Int n, double alpha, \
        const double *x, Int incx, double *a, Int lda); \
    void P##cblas_cher##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, Int n, float alpha, const void *x, \
        Int incx, void *a, Int lda); \
    void P##cblas_zher##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, Int n, double alpha, \
        const void *x, Int incx, void *a, Int lda); \
    void P##cblas_sspr##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, Int n, float alpha, \
        const float *x, Int incx, float *ap); \
    void P##cblas_dspr##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, Int n, double alpha, \
        const double *x, Int incx, double *ap); \
    void P##cblas_chpr##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, Int n, float alpha, const void *x, \
        Int incx, void *ap); \
    void P##cblas_zhpr##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, Int n, double alpha, \
        const void *x, Int incx, void *ap); \
    void P##cblas_ssyr2##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, Int n, float alpha, \
        const float *x, Int incx, const float *y, Int incy, float *a, Int lda); \
    void P##cblas_dsyr2##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, Int n, double alpha, \
        const double *x, Int incx, const double *y, Int incy, double *a, Int lda); \
    void P##cblas_cher2##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, Int n, const void *alpha, \
        const void *x, Int incx, const void *y, Int incy, void *a, Int lda); \
    void P##cblas_zher2##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, Int n, const void *alpha, \
        const void *x, Int incx, const void *y, Int incy, void *a, Int lda); \
    void P##cblas_sspr2##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, Int n, float alpha, \
        const float *x, Int incx, const float *y, Int incy, float *ap); \
    void P##cblas_dspr2##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, Int n, double alpha, \
        const double *x, Int incx, const double *y, Int incy, double *ap); \
    void P##cblas_chpr2##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, Int n, const void *alpha, \
        const void *x, Int incx, const void *y, Int incy, void *ap); \
    void P##cblas_zhpr2##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, Int n, const void *alpha, \
        const void *x, Int incx, const void *y, Int incy, void *ap); \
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
    void P##cblas_sgemmt##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, CBLAS_TRANSPOSE transa, \
        CBLAS_TRANSPOSE transb, Int n, Int k, float alpha, const float *a, Int lda, \
        const float *b, Int ldb, float beta, float *c, Int ldc); \
    void P##cblas_dgemmt##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, CBLAS_TRANSPOSE transa, \
        CBLAS_TRANSPOSE transb, Int n, Int k, double alpha, const double *a, Int lda, \
        const double *b, Int ldb, double beta, double *c, Int ldc); \
    void P##cblas_cgemmt##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, CBLAS_TRANSPOSE transa, \
        CBLAS_TRANSPOSE transb, Int n, Int k, const void *alpha, const void *a, Int lda, \
        const void *b, Int ldb, const void *beta, void *c, Int ldc); \
    void P##cblas_zgemmt##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, CBLAS_TRANSPOSE transa, \
        CBLAS_TRANSPOSE transb, Int n, Int k, const void *alpha, const void *a, Int lda, \
        const void *b, Int ldb, const void *beta, void *c, Int ldc); \
    void P##cblas_sgemmtr##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, CBLAS_TRANSPOSE transa, \
        CBLAS_TRANSPOSE transb, Int n, Int k, float alpha, const float *a, Int lda, \
        const float *b, Int ldb, float beta, float *c, Int ldc); \
    void P##cblas_dgemmtr##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, CBLAS_TRANSPOSE transa, \
        CBLAS_TRANSPOSE transb, Int n, Int k, double alpha, const double *a, Int lda, \
        const double *b, Int ldb, double beta, double *c, Int ldc); \
    void P##cblas_cgemmtr##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, CBLAS_TRANSPOSE transa, \
        CBLAS_TRANSPOSE transb, Int n, Int k, const void *alpha, const void *a, Int lda, \
        const void *b, Int ldb, const void *beta, void *c, Int ldc); \
    void P##cblas_zgemmtr##S(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, CBLAS_TRANSPOSE transa, \
        CBLAS_TRANSPOSE transb, Int n, Int k, const void *alpha, const void *a, Int lda, \
        const void *b, Int ldb, const void *beta, void *c, Int ldc); \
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
