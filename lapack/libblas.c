/* libblas.so.3. Its routines are those of libtilerun_lapack, on which it depends. This file has the
 * rest of what Netlib's library exports. The handlers of errors cannot be in the other library, which
 * would displace a program's own when it is preloaded. */
#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <tilerun_lapack.h>

int CBLAS_CallFromC, RowMajorStrg;

int lsame_(const char *a, const char *b) {
    return toupper((unsigned char)*a) == toupper((unsigned char)*b);
}

/* As OpenBLAS's does, it lets the program go on. */
void xerbla_(const char *name, const int *position, size_t length) {
    int letters = 0;
    /* A caller in C may pass no length. */
    while ((size_t)letters < length && letters < 32 && isgraph((unsigned char)name[letters])) letters++;
    fprintf(stderr, "tilerun: argument %d of %.*s is illegal\n", *position, letters, name);
}

void xerbla_array_(const char *name, const int *length, const int *position) {
    xerbla_(name, position, *length > 0 ? *length : 0);
}

void cblas_xerbla(int position, const char *name, const char *format, ...) {
    va_list details;
    xerbla_(name, &position, -1);
    va_start(details, format);
    vfprintf(stderr, format, details);
    va_end(details);
}

/* The functions as subroutines, through which a CBLAS that is built apart calls them. */
#define OF_ONE(name, T, Result)                                                                    \
    void name##sub_(const int *n, const T *x, const int *incx, Result *result) {                   \
        *result = name##_(n, x, incx);                                                             \
    }
#define OF_TWO(name, T, Result)                                                                    \
    void name##sub_(const int *n, const T *x, const int *incx, const T *y, const int *incy,        \
                    Result *result) {                                                              \
        *result = name##_(n, x, incx, y, incy);                                                    \
    }
#define SIZES(p, real_p, T, R)                                                                     \
    OF_ONE(real_p##asum, T, R) OF_ONE(real_p##nrm2, T, R) OF_ONE(i##p##amax, T, int)

SIZES(s, s, float, float)
SIZES(d, d, double, double)
SIZES(c, sc, tilerun_c32, float)
SIZES(z, dz, tilerun_c64, double)
OF_TWO(sdot, float, float)
OF_TWO(ddot, double, double)
OF_TWO(dsdot, float, double)
OF_TWO(cdotc, tilerun_c32, tilerun_c32)
OF_TWO(cdotu, tilerun_c32, tilerun_c32)
OF_TWO(zdotc, tilerun_c64, tilerun_c64)
OF_TWO(zdotu, tilerun_c64, tilerun_c64)

void sdsdotsub_(const int *n, const float *alpha, const float *x, const int *incx, const float *y,
                const int *incy, float *result) {
    *result = sdsdot_(n, alpha, x, incx, y, incy);
}

void scabs1sub_(const tilerun_c32 *z, float *result) { *result = scabs1_(z); }

void dcabs1sub_(const tilerun_c64 *z, double *result) { *result = dcabs1_(z); }
