/* The BLAS and LAPACK routines of libtilerun_lapack, for C99 and C++.
 *
 * Each has the arguments and the contract of Netlib's routine of the same name, with 32-bit
 * integers. Fortran's hidden string lengths may be passed, and are ignored. To use cblas.h,
 * lapack.h or lapacke.h too, include them first: their declarations then stand.
 */
#ifndef TILERUN_LAPACK_H
#define TILERUN_LAPACK_H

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

/* In the macros, p is the letter of the precision, T its element, and R the real part of that.
 * Scale is the type of the factors that a Hermitian update needs to be real. */

#define TILERUN_SYMMETRIC(p, sy, T, Scale)                                                         \
    void p##sy##mm_(const char *side, const char *uplo, const int *m, const int *n,                \
                    const T *alpha, const T *a, const int *lda, const T *b, const int *ldb,        \
                    const T *beta, T *c, const int *ldc);                                          \
    void p##sy##rk_(const char *uplo, const char *trans, const int *n, const int *k,               \
                    const Scale *alpha, const T *a, const int *lda, const Scale *beta, T *c,       \
                    const int *ldc);                                                               \
    void p##sy##r2k_(const char *uplo, const char *trans, const int *n, const int *k,              \
                     const T *alpha, const T *a, const int *lda, const T *b, const int *ldb,       \
                     const Scale *beta, T *c, const int *ldc);

#define TILERUN_TRIANGULAR(name, T)                                                                \
    void name(const char *side, const char *uplo, const char *trans, const char *diag,             \
              const int *m, const int *n, const T *alpha, const T *a, const int *lda, T *b,        \
              const int *ldb);

#define TILERUN_BLAS(p, T)                                                                         \
    void p##gemm_(const char *transa, const char *transb, const int *m, const int *n,              \
                  const int *k, const T *alpha, const T *a, const int *lda, const T *b,            \
                  const int *ldb, const T *beta, T *c, const int *ldc);                            \
    TILERUN_SYMMETRIC(p, sy, T, T)                                                                 \
    TILERUN_TRIANGULAR(p##trmm_, T)                                                                \
    TILERUN_TRIANGULAR(p##trsm_, T)

TILERUN_BLAS(s, float)
TILERUN_BLAS(d, double)
TILERUN_BLAS(c, tilerun_c32)
TILERUN_BLAS(z, tilerun_c64)
TILERUN_SYMMETRIC(c, he, tilerun_c32, float)
TILERUN_SYMMETRIC(z, he, tilerun_c64, double)

#ifndef LAPACK_H

/* `q` is `or` or `un`, joined to the precision, and `qr` is `qr` or `lq`. */
#define TILERUN_HOUSEHOLDER(p, q, qr, T)                                                           \
    void p##ge##qr##f_(const int *m, const int *n, T *a, const int *lda, T *tau, T *work,          \
                       const int *lwork, int *info);                                               \
    void q##g##qr##_(const int *m, const int *n, const int *k, T *a, const int *lda,               \
                     const T *tau, T *work, const int *lwork, int *info);                          \
    void q##m##qr##_(const char *side, const char *trans, const int *m, const int *n,              \
                     const int *k, const T *a, const int *lda, const T *tau, T *c,                 \
                     const int *ldc, T *work, const int *lwork, int *info);

/* The last arguments are those that follow `lwork`. */
#define TILERUN_RANK(p, T, R, ...)                                                                 \
    void p##pstrf_(const char *uplo, const int *n, T *a, const int *lda, int *piv, int *rank,      \
                   const R *tol, R *work, int *info);                                              \
    void p##geqp3_(const int *m, const int *n, T *a, const int *lda, int *jpvt, T *tau, T *work,   \
                   const int *lwork, __VA_ARGS__);                                                 \
    void p##gelsy_(const int *m, const int *n, const int *nrhs, T *a, const int *lda, T *b,        \
                   const int *ldb, int *jpvt, const R *rcond, int *rank, T *work,                  \
                   const int *lwork, __VA_ARGS__);

TILERUN_RANK(s, float, float, int *info)
TILERUN_RANK(d, double, double, int *info)
TILERUN_RANK(c, tilerun_c32, float, float *rwork, int *info)
TILERUN_RANK(z, tilerun_c64, double, double *rwork, int *info)
#undef TILERUN_RANK

/* W is the element of the second workspace of the condition estimates. */
#define TILERUN_LAPACK(p, q, T, R, W)                                                              \
    void p##potrf_(const char *uplo, const int *n, T *a, const int *lda, int *info);               \
    void p##potrs_(const char *uplo, const int *n, const int *nrhs, const T *a, const int *lda,    \
                   T *b, const int *ldb, int *info);                                               \
    void p##posv_(const char *uplo, const int *n, const int *nrhs, T *a, const int *lda, T *b,     \
                  const int *ldb, int *info);                                                      \
    void p##potri_(const char *uplo, const int *n, T *a, const int *lda, int *info);               \
    void p##pocon_(const char *uplo, const int *n, const T *a, const int *lda, const R *anorm,     \
                   R *rcond, T *work, W *work2, int *info);                                        \
    void p##pftrf_(const char *transr, const char *uplo, const int *n, T *a, int *info);           \
    void p##pftrs_(const char *transr, const char *uplo, const int *n, const int *nrhs,            \
                   const T *a, T *b, const int *ldb, int *info);                                   \
    void p##pftri_(const char *transr, const char *uplo, const int *n, T *a, int *info);           \
    void p##getrf_(const int *m, const int *n, T *a, const int *lda, int *ipiv, int *info);        \
    void p##getrs_(const char *trans, const int *n, const int *nrhs, const T *a, const int *lda,   \
                   const int *ipiv, T *b, const int *ldb, int *info);                              \
    void p##gesv_(const int *n, const int *nrhs, T *a, const int *lda, int *ipiv, T *b,            \
                  const int *ldb, int *info);                                                      \
    void p##getri_(const int *n, T *a, const int *lda, const int *ipiv, T *work,                   \
                   const int *lwork, int *info);                                                   \
    void p##gecon_(const char *norm, const int *n, const T *a, const int *lda, const R *anorm,     \
                   R *rcond, T *work, W *work2, int *info);                                        \
    void p##trtri_(const char *uplo, const char *diag, const int *n, T *a, const int *lda,         \
                   int *info);                                                                     \
    void p##trtrs_(const char *uplo, const char *trans, const char *diag, const int *n,            \
                   const int *nrhs, const T *a, const int *lda, T *b, const int *ldb, int *info);  \
    void p##lauum_(const char *uplo, const int *n, T *a, const int *lda, int *info);               \
    void p##gels_(const char *trans, const int *m, const int *n, const int *nrhs, T *a,            \
                  const int *lda, T *b, const int *ldb, T *work, const int *lwork, int *info);     \
    TILERUN_HOUSEHOLDER(p, q, qr, T)                                                               \
    TILERUN_HOUSEHOLDER(p, q, lq, T)

TILERUN_LAPACK(s, sor, float, float, int)
TILERUN_LAPACK(d, dor, double, double, int)
TILERUN_LAPACK(c, cun, tilerun_c32, float, float)
TILERUN_LAPACK(z, zun, tilerun_c64, double, double)

void dsgesv_(const int *n, const int *nrhs, double *a, const int *lda, int *ipiv, const double *b,
             const int *ldb, double *x, const int *ldx, double *work, float *swork, int *iter,
             int *info);
void dsposv_(const char *uplo, const int *n, const int *nrhs, double *a, const int *lda,
             const double *b, const int *ldb, double *x, const int *ldx, double *work,
             float *swork, int *iter, int *info);
void zcgesv_(const int *n, const int *nrhs, tilerun_c64 *a, const int *lda, int *ipiv,
             const tilerun_c64 *b, const int *ldb, tilerun_c64 *x, const int *ldx,
             tilerun_c64 *work, tilerun_c32 *swork, double *rwork, int *iter, int *info);
void zcposv_(const char *uplo, const int *n, const int *nrhs, tilerun_c64 *a, const int *lda,
             const tilerun_c64 *b, const int *ldb, tilerun_c64 *x, const int *ldx,
             tilerun_c64 *work, tilerun_c32 *swork, double *rwork, int *iter, int *info);

/* `sy` is `sy` or `he`. ONLY(...) keeps the parameters that only complex routines have. */
#define TILERUN_SPECTRAL(p, sy, T, R, ONLY)                                                        \
    void p##sy##ev_(const char *jobz, const char *uplo, const int *n, T *a, const int *lda, R *w,  \
                    T *work, const int *lwork, ONLY(R *rwork,) int *info);                         \
    void p##sy##evd_(const char *jobz, const char *uplo, const int *n, T *a, const int *lda, R *w, \
                     T *work, const int *lwork, ONLY(R *rwork, const int *lrwork,) int *iwork,     \
                     const int *liwork, int *info);                                                \
    void p##sy##evr_(const char *jobz, const char *range, const char *uplo, const int *n, T *a,    \
                     const int *lda, const R *vl, const R *vu, const int *il, const int *iu,       \
                     const R *abstol, int *m, R *w, T *z, const int *ldz, int *isuppz, T *work,    \
                     const int *lwork, ONLY(R *rwork, const int *lrwork,) int *iwork,              \
                     const int *liwork, int *info);                                                \
    void p##sy##gvd_(const int *itype, const char *jobz, const char *uplo, const int *n, T *a,     \
                     const int *lda, T *b, const int *ldb, R *w, T *work, const int *lwork,        \
                     ONLY(R *rwork, const int *lrwork,) int *iwork, const int *liwork, int *info); \
    void p##gesdd_(const char *jobz, const int *m, const int *n, T *a, const int *lda, R *s, T *u, \
                   const int *ldu, T *vt, const int *ldvt, T *work, const int *lwork,              \
                   ONLY(R *rwork,) int *iwork, int *info);                                         \
    void p##gesvd_(const char *jobu, const char *jobvt, const int *m, const int *n, T *a,          \
                   const int *lda, R *s, T *u, const int *ldu, T *vt, const int *ldvt, T *work,    \
                   const int *lwork, ONLY(R *rwork,) int *info);                                   \
    void p##gelsd_(const int *m, const int *n, const int *nrhs, T *a, const int *lda, T *b,        \
                   const int *ldb, R *s, const R *rcond, int *rank, T *work, const int *lwork,     \
                   ONLY(R *rwork,) int *iwork, int *info);
#define TILERUN_DROP(...)
#define TILERUN_KEEP(...) __VA_ARGS__

TILERUN_SPECTRAL(s, sy, float, float, TILERUN_DROP)
TILERUN_SPECTRAL(d, sy, double, double, TILERUN_DROP)
TILERUN_SPECTRAL(c, he, tilerun_c32, float, TILERUN_KEEP)
TILERUN_SPECTRAL(z, he, tilerun_c64, double, TILERUN_KEEP)

#undef TILERUN_DROP
#undef TILERUN_KEEP
#undef TILERUN_SPECTRAL
#undef TILERUN_HOUSEHOLDER
#undef TILERUN_LAPACK
#endif

#ifndef CBLAS_H

typedef enum CBLAS_LAYOUT { CblasRowMajor = 101, CblasColMajor } CBLAS_LAYOUT;
typedef enum CBLAS_TRANSPOSE {
    CblasNoTrans = 111, CblasTrans, CblasConjTrans, CblasConjNoTrans
} CBLAS_TRANSPOSE;
typedef enum CBLAS_UPLO { CblasUpper = 121, CblasLower } CBLAS_UPLO;
typedef enum CBLAS_DIAG { CblasNonUnit = 131, CblasUnit } CBLAS_DIAG;
typedef enum CBLAS_SIDE { CblasLeft = 141, CblasRight } CBLAS_SIDE;

/* F is how a factor is passed: a real one by value, and a complex one by address. */

#define TILERUN_CBLAS_SYMMETRIC(p, sy, T, F, Scale)                                                \
    void cblas_##p##sy##mm(CBLAS_LAYOUT layout, CBLAS_SIDE side, CBLAS_UPLO uplo, int m, int n,    \
                           F alpha, const T *a, int lda, const T *b, int ldb, F beta, T *c,        \
                           int ldc);                                                               \
    void cblas_##p##sy##rk(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, CBLAS_TRANSPOSE trans, int n,     \
                           int k, Scale alpha, const T *a, int lda, Scale beta, T *c, int ldc);    \
    void cblas_##p##sy##r2k(CBLAS_LAYOUT layout, CBLAS_UPLO uplo, CBLAS_TRANSPOSE trans, int n,    \
                            int k, F alpha, const T *a, int lda, const T *b, int ldb, Scale beta,  \
                            T *c, int ldc);

#define TILERUN_CBLAS_TRIANGULAR(name, T, F)                                                       \
    void name(CBLAS_LAYOUT layout, CBLAS_SIDE side, CBLAS_UPLO uplo, CBLAS_TRANSPOSE trans,        \
              CBLAS_DIAG diag, int m, int n, F alpha, const T *a, int lda, T *b, int ldb);

#define TILERUN_CBLAS(p, T, F)                                                                     \
    void cblas_##p##gemm(CBLAS_LAYOUT layout, CBLAS_TRANSPOSE transa, CBLAS_TRANSPOSE transb,      \
                         int m, int n, int k, F alpha, const T *a, int lda, const T *b, int ldb,   \
                         F beta, T *c, int ldc);                                                   \
    TILERUN_CBLAS_SYMMETRIC(p, sy, T, F, F)                                                        \
    TILERUN_CBLAS_TRIANGULAR(cblas_##p##trmm, T, F)                                                \
    TILERUN_CBLAS_TRIANGULAR(cblas_##p##trsm, T, F)

TILERUN_CBLAS(s, float, float)
TILERUN_CBLAS(d, double, double)
TILERUN_CBLAS(c, void, const void *)
TILERUN_CBLAS(z, void, const void *)
TILERUN_CBLAS_SYMMETRIC(c, he, void, const void *, float)
TILERUN_CBLAS_SYMMETRIC(z, he, void, const void *, double)

#undef TILERUN_CBLAS
#undef TILERUN_CBLAS_SYMMETRIC
#undef TILERUN_CBLAS_TRIANGULAR
#endif

#undef TILERUN_BLAS
#undef TILERUN_SYMMETRIC
#undef TILERUN_TRIANGULAR

#ifdef __cplusplus
}
#endif
#endif
