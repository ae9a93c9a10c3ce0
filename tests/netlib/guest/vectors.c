/* Levels 1 and 2, where Netlib's testers do not look. It prints what must be the same with the library
 * as without it, or, for `bits`, on any number of threads. The argument names the subject. */
#include "support.h"

#include <complex.h>

enum { REALS = 1 << 20, SHORT = 160 };
static double a[REALS], x[REALS], y[REALS];
static int exact;

static void fill(void *array, int reals) {
    for (int at = 0; at < reals; at++) put(array, at, uniform() + 0.5);
}

/* A sum in which each place counts differently, or a hash of the bits. */
static void show(const void *array, int reals) {
    double sum = 0;
    unsigned long long hash = 0, bits;
    for (int at = 0; at < reals; at++) {
        double value = get(array, at);
        sum += value * (1 + at % 13) / reals;
        memcpy(&bits, &value, sizeof bits);
        hash = (hash ^ bits ^ hash >> 29) * 6364136223846793005;
    }
    if (exact) printf(" %llx", hash);
    else printf(" %.9g", sum);
}

/* A function of one vector or two. */
#define RESULT(type, function) ((type(*)())function)(&n, u, &incx, v, &incy)
static void show_functions(int n, void *u, int incx, void *v, int incy, double scale) {
    const char *format = exact ? " %a" : " %.9g";
    void *sizes[] = {ASUM, NRM2};
    for (int k = 0; k < 2; k++) {
        printf(format, (SINGLE ? RESULT(float, sizes[k]) : RESULT(double, sizes[k])) / scale);
        void *dot = find("%c%s_", EITHER("dot", k ? "dotc" : "dotu"));
        double complex sum = PARTS == 1 ? SINGLE ? RESULT(float, dot) : RESULT(double, dot)
                             : SINGLE   ? RESULT(float complex, dot)
                                        : RESULT(double complex, dot);
        printf(format, creal(sum) / scale), printf(format, cimag(sum) / scale);
    }
    printf(" %d", RESULT(int, IAMAX));
}

static void update(int routine, int n, void *u, int incx, void *v, int incy) {
    double param[5];
    for (int k = 0; k < 5; k++) put(param, k, k ? 0.25 * k : routine - 7);
    if (routine == 0) CALL("axpy", &n, SCALAR(0.5), u, &incx, v, &incy);
    if (routine == 1) CALL("copy", &n, u, &incx, v, &incy);
    if (routine == 2) CALL("swap", &n, u, &incx, v, &incy);
    if (routine == 3) CALL_AT(ROT, &n, u, &incx, v, &incy, SCALAR(0.6), SCALAR(0.8));
    if (routine == 4) CALL("scal", &n, a, u, &incx), CALL_AT(REAL_SCAL, &n, SCALAR(3), v, &incy);
    if (routine >= 5 && PARTS == 1) CALL("rotm", &n, u, &incx, v, &incy, param);
}

/* Every kind of increment, one vector in both places, and NaNs. */
static void increments(void) {
    static const int STEPS[] = {-2, -1, 0, 1, 2}, LENGTHS[] = {-1, 0, 1, 5, 37};
    fill(a, 2);
    for (int k = 0; k < COUNT(LENGTHS) * COUNT(STEPS) * COUNT(STEPS); k++) {
        int n = LENGTHS[k / 25], incx = STEPS[k / 5 % 5], incy = STEPS[k % 5];
        printf("%c n=%d incx=%d incy=%d:", precision, n, incx, incy);
        for (int routine = 0; routine < 9; routine++) {
            fill(x, SHORT), fill(y, SHORT);
            update(routine, n, x, incx, y, incy);
            show(x, SHORT), show(y, SHORT);
        }
        show_functions(n, x, incx, y, incy, 1);
        puts("");
    }
    for (int routine = 0; routine < 3; routine++) {
        fill(x, SHORT);
        update(routine, 37, x, 1, x, 1);
        printf("%s on itself:", symbol), show(x, SHORT), puts("");
    }
    for (int k = 0; k < 4; k++) {
        fill(x, SHORT), fill(y, SHORT);
        put(x, k % 2 * 20, k / 2 ? INFINITY : NAN);
        printf("%c not finite %d: %d", precision, k, ((int (*)())IAMAX)(INT(37), x, INT(1)));
        CALL("axpy", INT(37), SCALAR(0), x, INT(1), y, INT(1));
        CALL("scal", INT(37), SCALAR(0), x, INT(1));
        show(x, SHORT), show(y, SHORT), puts("");
    }
}

/* Each number is printed as a sign and a logarithm, so that the tolerance is a relative one. */
static void show_each(const void *array, int reals) {
    for (int at = 0; at < reals; at++)
        printf(" %c %.9g", "+-"[get(array, at) < 0], log(fabs(get(array, at))));
}

static void rotations(void) {
    double huge = SINGLE ? 1e30 : 1e250, values[] = {0, 0.3, -0.3, -7, huge, -1 / huge};
    for (int k = 0; k < 36; k++) {
        double f = values[k / 6], g = values[k % 6], c[1], s[2];
        put(x, 0, f), put(x, 1, f / 2), put(y, 0, g), put(y, 1, -g / 4);
        CALL("rotg", x, y, c, s);
        printf("%s %g %g: %g", symbol, f, g, get(c, 0));
        show(s, PARTS), show_each(x, PARTS), show_each(y, PARTS), puts("");
    }
    static const double WEIGHTS[] = {0, 0.7, -1.3, 1e-9, 3e9}, ELEMENTS[] = {0, 1.1, -40};
    /* The second weight is never extreme: the reference loses a factor if it rescales twice. */
    for (int k = 0; k < 135 && PARTS == 1; k++) {
        double d[2][2], param[5] = {0}, in[] = {ELEMENTS[k / 3 % 3], ELEMENTS[k % 3]};
        put(d[0], 0, WEIGHTS[k / 27]), put(d[1], 0, WEIGHTS[k / 9 % 3]), put(x, 0, in[0]);
        CALL("rotmg", d[0], d[1], x, SCALAR(in[1]), param);
        printf("%s %d:", symbol, k);
        show_each(d[0], 1), show_each(d[1], 1), show_each(x, 1), show_each(param, 5), puts("");
    }
}

/* Sizes at which the work is shared, with increments of 1 and of -2. */
static void large(void) {
    static const int SHAPES[][2] = {{120, 70}, {301, 301}, {20011, 19}, {19, 20011},
                                    {3001, 100}, {100003, 3}, {2, 100003}, {70001, 1}};
    for (int k = 0; k < 2 * COUNT(SHAPES); k++) {
        int m = SHAPES[k / 2][0], n = SHAPES[k / 2][1], step = k % 2 ? -2 : 1;
        int longer = m > n ? m : n, reals = longer * PARTS * abs(step);
        printf("%c %d by %d, step %d:", precision, m, n, step);
        fill(a, m * n * PARTS), fill(x, reals), fill(y, reals);
        /* In single precision the reference's own sums would lose too many digits. */
        if (exact || !SINGLE) show_functions(longer, x, step, y, step, longer);
        for (int routine = 0; routine < 5; routine++) update(routine, longer, x, step, y, step);
        show(x, reals), show(y, reals);
        for (const char *trans = "NTC"; *trans; trans++) {
            CALL("gemv", trans, &m, &n, SCALAR(1.0 / longer), a, &m, x, &step, SCALAR(0.5), y, &step);
            show(y, reals);
        }
        CALL(EITHER("ger", "gerc"), &m, &n, SCALAR(0.5), x, &step, y, &step, a, &m);
        show(a, m * n * PARTS);
        if (m == n) {
            CALL(EITHER("symv", "hemv"), "U", &n, SCALAR(1.0 / n), a, &n, x, &step, SCALAR(0), y, &step);
            CALL("trmv", "L", "C", "N", &n, a, &n, x, &step);
            show(x, reals), show(y, reals);
        }
        puts("");
    }
}

int main(int argc, char **argv) {
    CHECK(argc == 2);
    exact = !strcmp(argv[1], "bits");
    EACH_PRECISION {
        if (!strcmp(argv[1], "increments")) increments();
        if (!strcmp(argv[1], "rotations")) rotations();
        if (!strcmp(argv[1], "large") || exact) large();
    }
}
