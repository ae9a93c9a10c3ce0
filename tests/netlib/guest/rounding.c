/* Products rounded down and up enclose the exact one, as interval arithmetic needs. The elements
 * are integers, so the exact product is one of integers. */
#include "support.h"

enum { LARGEST = 300, REALS = 2 * LARGEST * LARGEST };
enum { GEMM, SYMM, SYRK, TRMM };

static double a[REALS], b[REALS], c[REALS], result[REALS];
static int n, failures;

/* Integers whose products need more digits than the precision has, and whose sums fit 63 bits. */
static void fill_symmetric(void *x) {
    for (int j = 0; j < n; j++)
        for (int i = j; i < n; i++)
            for (int part = 0; part < PARTS; part++) {
                double value = SINGLE ? trunc(uniform() * 0x1p14)
                                      : uniform() * 0x1p26 + trunc(uniform() * 8);
                put(x, (i + j * n) * PARTS + part, value);
                put(x, (j + i * n) * PARTS + part, value);
            }
}

/* One part of element (i, j) of the product. */
static long long exact(int routine, int i, int j, int part) {
    const void *right = routine == SYRK ? a : b;
    long long sum = 0;
    for (int k = 0; k < (routine == TRMM ? i + 1 : n); k++)
        for (int of_a = 0; of_a < PARTS; of_a++) {
            long long x = get(a, (i + k * n) * PARTS + of_a);
            long long y = get(right, (k + j * n) * PARTS + (part ^ of_a));
            sum += of_a && !part ? -x * y : x * y;
        }
    return sum;
}

static void check(int routine, double alpha, double beta, int direction) {
    void *times = SCALAR(alpha), *plus = SCALAR(beta);
    memcpy(result, routine == TRMM ? b : c, 2 * n * n * sizeof(double));
    fesetround(direction);
    if (routine == GEMM) CALL("gemm", "N", "N", &n, &n, &n, times, a, &n, b, &n, plus, result, &n);
    if (routine == SYMM) CALL("symm", "L", "L", &n, &n, times, a, &n, b, &n, plus, result, &n);
    if (routine == SYRK) CALL("syrk", "L", "N", &n, &n, times, a, &n, plus, result, &n);
    if (routine == TRMM) CALL("trmm", "L", "L", "N", "N", &n, &n, times, a, &n, result, &n);
    fesetround(FE_TONEAREST);
    int wrong = 0;
    for (int at = 0; at < n * n * PARTS; at += n < 50 ? 1 : 61) {
        int i = at / PARTS % n, j = at / PARTS / n;
        if (routine == SYRK && i < j) continue;
        /* In quarters, all is whole. */
        __int128 truth = (__int128)(4 * alpha) * exact(routine, i, j, at % PARTS);
        if (routine != TRMM) truth += (__int128)(4 * beta * get(c, at));
        __int128 found = 4 * get(result, at);
        wrong += direction == FE_UPWARD ? found < truth : found > truth;
    }
    if (!wrong) return;
    printf("%s: order %d, alpha %g, beta %g: %d are not rounded %s\n", symbol, n, alpha, beta,
           wrong, direction == FE_UPWARD ? "up" : "down");
    failures++;
}

/* 3 + 1e-30, which must not round to the same number both ways. */
static void check_tiny_term(void) {
    double left[] = {3, 3, 1e-30, 1e-30}, ones[] = {1, 1, 1, 1}, low[4], high[4];
    precision = 'd', n = 2;
    fesetround(FE_DOWNWARD);
    CALL("gemm", "N", "N", &n, &n, &n, ones, left, &n, ones, &n, SCALAR(0), low, &n);
    fesetround(FE_UPWARD);
    CALL("gemm", "N", "N", &n, &n, &n, ones, left, &n, ones, &n, SCALAR(0), high, &n);
    fesetround(FE_TONEAREST);
    if (low[0] == 3 && high[0] == nextafter(3, 4)) return;
    printf("dgemm_: 3 + 1e-30 is between %a and %a\n", low[0], high[0]);
    failures++;
}

int main(void) {
    static const int ORDERS[] = {2, 7, 40, 100, LARGEST};
    static const double FACTORS[][2] = {{1, 0}, {1, 1}, {-1, 0}, {-1, 1}, {0.75, -1}, {-3, 0.25}};
    check_tiny_term();
    for (int order = 0; order < COUNT(ORDERS); order++)
        EACH_PRECISION {
            n = ORDERS[order];
            fill_symmetric(a), fill_symmetric(b), fill_symmetric(c);
            for (int routine = GEMM; routine <= TRMM; routine++)
                for (int f = 0; f < COUNT(FACTORS); f++) {
                    check(routine, FACTORS[f][0], FACTORS[f][1], FE_DOWNWARD);
                    check(routine, FACTORS[f][0], FACTORS[f][1], FE_UPWARD);
                }
        }
    return failures > 0;
}
