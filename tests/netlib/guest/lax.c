/* Calls that OpenBLAS takes or survives, in a program that links it. */
#include "support.h"

#include <complex.h>
#include <tilerun_lapack.h>

static void empty_matrices_may_have_a_leading_dimension_of_zero(void) {
    double a[] = {1}, c[] = {7}, half = 0.5;
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, 1, 0, 1, 1, a, 1, a, 0, 0, c, 0);
    CHECK(c[0] == 7);
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, 1, 1, 0, 1, a, 0, a, 1, half, c, 1);
    CHECK(c[0] == 3.5);
    dgemm_("N", "N", INT(1), INT(1), INT(0), a, a, INT(1), a, INT(0), &half, c, INT(1));
    CHECK(c[0] == 1.75);
    cblas_dsyrk(CblasRowMajor, CblasLower, CblasNoTrans, 1, 0, 1, a, 0, 0, c, 1);
    CHECK(c[0] == 0);
}

/* `CblasConjNoTrans` gives what `CblasNoTrans` gives for a conjugated copy. */
static void a_matrix_may_be_conjugated(int n, CBLAS_LAYOUT layout) {
    enum { MOST = 150 * 150 };
    static double complex a[2][MOST], b[2][MOST], c[2][MOST], one = 1;
    for (int k = 0; k < n * n; k++) {
        a[0][k] = CMPLX(uniform() + (k % (n + 1) ? 0 : n), uniform()), a[1][k] = conj(a[0][k]);
        b[0][k] = b[1][k] = c[0][k] = c[1][k] = CMPLX(uniform(), uniform());
    }
    for (int v = 0; v < 2; v++) {
        CBLAS_TRANSPOSE op = v ? CblasNoTrans : CblasConjNoTrans;
        cblas_zgemm(layout, op, CblasNoTrans, n, n, n, &one, a[v], n, b[v], n, &one, c[v], n);
        cblas_zgemm(layout, CblasTrans, op, n, n, n, &one, b[v], n, a[v], n, &one, c[v], n);
        cblas_ztrmm(layout, CblasLeft, CblasUpper, op, CblasNonUnit, n, n, &one, a[v], n, c[v], n);
        cblas_ztrsm(layout, CblasRight, CblasLower, op, CblasNonUnit, n, n, &one, a[v], n, c[v], n);
    }
    for (int k = 0; k < n * n; k++) CHECK(c[0][k] != b[0][k] && cabs(c[0][k] - c[1][k]) < 1e-9);
}

int main(void) {
    double a[] = {1}, c[] = {7};
    empty_matrices_may_have_a_leading_dimension_of_zero();
    for (int n = 1; n <= 150; n += n < 9 ? 8 : 141) {
        a_matrix_may_be_conjugated(n, CblasColMajor);
        a_matrix_may_be_conjugated(n, CblasRowMajor);
    }
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, -1, 1, 1, 1, a, 1, a, 1, 0, c, 1);
    CHECK(c[0] == 7);
}
