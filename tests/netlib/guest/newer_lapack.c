/* What gecon says of a NaN to a program whose LAPACK is of version 3.12. */
#include "support.h"

#include <tilerun_lapack.h>

void ilaver_(int *major, int *minor, int *patch) { *major = 3, *minor = 12, *patch = 0; }

static int gecon(double below, double norm, double *rcond) {
    double a[] = {1, below, 0, 1}, work[8];
    int iwork[2], info;
    dgecon_("1", INT(2), a, INT(2), &norm, rcond, work, iwork, &info);
    return info;
}

int main(void) {
    double rcond;
    CHECK(gecon(0, 1, &rcond) == 0 && rcond == 1);
    CHECK(gecon(0, NAN, &rcond) == -5 && isnan(rcond));
    CHECK(gecon(0, INFINITY, &rcond) == -5 && rcond == 0);
    CHECK(gecon(NAN, 1, &rcond) == 1 && isnan(rcond));
}
