/* A program, in C or C++, that links the library alone and has its own handler of errors. */
#include <stdio.h>
#include <string.h>
#include <tilerun_lapack.h>

static char blamed[32];

#ifdef __cplusplus
extern "C"
#endif
void xerbla_(const char *name, const int *position, size_t length) {
    snprintf(blamed, sizeof blamed, "%.*s %d", (int)length, name, *position);
}

#define CHECK(condition) \
    if (!(condition)) return fprintf(stderr, "line %d: %s\n", __LINE__, #condition), 1

int main(void) {
    double a[] = {4, 2, 2, 5}, b[] = {8, 12}, upper[] = {1, 2, 0, 3}, c[2];
    int n = 2, one = 1, info;

    dposv_("L", &n, &one, a, &n, b, &n, &info);
    CHECK(info == 0 && b[0] == 1 && b[1] == 2);
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, 2, 1, 2, 1, upper, 2, b, 1, 0, c, 1);
    CHECK(c[0] == 5 && c[1] == 6);

    dpotrf_("L", &n, a, &one, &info);
    CHECK(info == -4 && !strcmp(blamed, "DPOTRF 4"));
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, 2, 1, 2, 1, upper, 1, b, 1, 0, c, 1);
    CHECK(!strcmp(blamed, "CBLAS_DGEMM 9"));
    return 0;
}
