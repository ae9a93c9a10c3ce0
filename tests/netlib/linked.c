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

#ifdef __cplusplus
extern "C"
#endif
void xerbla_64_(const char *name, const int64_t *position, size_t length) {
    snprintf(blamed, sizeof blamed, "%.*s wide %lld", (int)length, name, (long long)*position);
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

    int64_t order = 2, unit = 1, pivots[] = {-1, -1}, wide_info = -1;
    double swapped[] = {0, 1, 1, 0};
    dgesv_64_(&order, &unit, swapped, &order, pivots, c, &order, &wide_info);
    CHECK(wide_info == 0 && pivots[0] == 2 && pivots[1] == 2 && c[0] == 6 && c[1] == 5);
    CHECK(scipy_cblas_ddot64_(2, b, 1, c, -1) == 17 && idamax_64_(&order, b, &unit) == 2);
    dpotrf_64_("L", &order, a, &unit, &wide_info);
    CHECK(wide_info == -4 && !strcmp(blamed, "DPOTRF wide 4"));
    return 0;
}
