/* Prints what must be the same with the library as without it. The argument names the subject. */
#include "support.h"

enum { LARGEST = 150 };
static double a[2 * LARGEST * LARGEST], work[2 * LARGEST * LARGEST], other[4 * LARGEST], rcond[1];
static int info, blamed;

void xerbla_(const char *name, const int *position, size_t length) {
    (void)name, (void)length;
    blamed = *position;
}

/* The factors of a matrix, whose elements off the diagonal are zero with the chance given. */
static void fill(int n, double zeros) {
    for (int at = 0; at < n * n * PARTS; at++) {
        int on_diagonal = at % ((n + 1) * PARTS) == 0;
        put(a, at, on_diagonal ? 2 + uniform() : fabs(uniform()) < zeros ? 0 : uniform());
    }
}

/* The direction of the vector that gecon leaves in the second n elements of its workspace. */
static void null_vectors(void) {
    for (int trial = 0; trial < 96; trial++) {
        int n = 1 + trial % 8;
        fill(n, trial < 48 ? 0 : 0.3);
        CALL("gecon", trial / 8 % 2 ? "I" : "1", &n, a, &n, SCALAR(3), rcond, work, other, &info);
        double length = 0;
        for (int at = n * PARTS; at < 2 * n * PARTS; at++) length = hypot(length, get(work, at));
        printf("%s %d: %d %.9g", symbol, trial, info, get(rcond, 0));
        for (int at = n * PARTS; at < 2 * n * PARTS; at++)
            printf(" %.9g", get(work, at) / length);
        puts("");
    }
}

/* A NaN nowhere, on the diagonal, below it, and all over a corner, as a factorization spreads it. */
static void nans(void) {
    static const int PLACES[][4] = {{-1}, {0, -1}, {8, -1}, {1, -1}, {4, 5, 7, 8}};
    static const double NORMS[] = {5, 0, NAN, INFINITY};
    for (int place = 0; place < COUNT(PLACES); place++)
        for (int norm = 0; norm < COUNT(NORMS); norm++) {
            int n = 3;
            fill(n, 0);
            for (int k = 0; k < 4 && PLACES[place][k] >= 0; k++)
                put(a, PLACES[place][k] * PARTS, NAN);
            CALL("gecon", "1", &n, a, &n, SCALAR(NORMS[norm]), rcond, work, other, &info);
            printf("%s %d, norm %g: %d %g\n", symbol, place, NORMS[norm], info, get(rcond, 0));
            /* For a lone NaN off the diagonal, the answer of the reference depends on the place. */
            if (place == 3) continue;
            for (int k = 0; k < n && PARTS == 2; k++) put(a, 2 * k * (n + 1) + 1, 0);
            CALL("pocon", "L", &n, a, &n, SCALAR(NORMS[norm]), rcond, work, other, &info);
            printf("%s %d, norm %g: %d %g\n", symbol, place, NORMS[norm], info, get(rcond, 0));
        }
}

/* The first reflector of a matrix that starts with a zero of either sign, and of a zero column. */
static void signed_zeros(void) {
    static const int ORDERS[] = {1, 2, 5, 40, LARGEST};
    for (int order = 0; order < COUNT(ORDERS); order++)
        for (int kind = 0; kind < 8; kind++) {
            int n = ORDERS[order], by_rows = kind & 4, step = (by_rows ? n : 1) * PARTS;
            fill(n, 0);
            for (int at = 0; at < (kind & 2 ? n : 1); at++) {
                put(a, at * step + PARTS - 1, 0);
                put(a, at * step, kind & 1 ? -0.0 : 0.0);
            }
            CALL(by_rows ? "gelqf" : "geqrf", &n, &n, a, &n, other, work, INT(n * n), &info);
            printf("%s order %d, kind %d: sign %d %g %g %g\n", symbol, n, kind,
                   !!signbit(get(a, 0)), get(a, 0), get(other, 0), get(a, (n - 1) * step));
        }
}

/* Each routine's arguments: a letter stands for itself, a digit for that number, and * for an array
 * or a factor. `?` is the adjoint, in the spelling of the precision. */
static const char *const CALLS[][2] = {
    {"gemm", "NN222**2*2**2"}, {"symm", "LL22**2*2**2"},  {"syrk", "LT22**2**2"},
    {"syr2k", "LT22**2*2**2"}, {"herk", "LC22**2**2"},    {"her2k", "LC22**2*2**2"},
    {"trsm", "LLNN22**2*2"},   {"potrf", "L2*2*"},        {"posv", "L22*2*2*"},
    {"pftrf", "?L2**"},        {"pftrs", "?L22**2*"},     {"pftri", "?L2**"},
    {"getrf", "22*2**"},       {"gesv", "22*2**2*"},      {"trtrs", "LNN22*2*2*"},
    {"pstrf", "L2*2*****"},    {"geqp3", "22*2***8**"},   {"gelsy", "222*2*2****8**"},
    {"geqrf", "22*2**4*"},     {"gelqf", "22*2**4*"},     {"orgqr", "222*2**4*"},
    {"orglq", "222*2**4*"},    {"ormqr", "L?222*2**2*4*"}, {"ormlq", "L?222*2**2*4*"},
    {"gels", "?222*2*2*8*"},
};

/* The position that a routine blames, with arguments i and j replaced by the bad values x and y. */
static int blame(const char *name, const char *form, int i, int x, int j, int y) {
    static const int NUMBERS[] = {-2, 1, 3};
    const void *arguments[MOST_ARGUMENTS];
    int values[MOST_ARGUMENTS], length = strlen(form);
    char letters[MOST_ARGUMENTS];
    static double arrays[MOST_ARGUMENTS][32];
    memset(arrays, 0, sizeof arrays);
    for (int at = 0; at < MOST_ARGUMENTS; at++) {
        int bad = at == i ? x : at == j ? y : -1;
        char kind = at < length ? form[at] : 0;
        values[at] = bad < 0 ? kind - '0' : NUMBERS[bad];
        letters[at] = bad >= 0 ? "/TC"[bad] : kind == '?' ? " TC"[PARTS] : kind;
        arguments[at] = !kind ? LENGTH : kind == '*' ? (void *)arrays[at]
                      : kind <= '9' ? (void *)&values[at] : &letters[at];
    }
    blamed = 0;
    call(name, arguments);
    return blamed;
}

static void illegal_pairs(void) {
    for (int k = 0; k < COUNT(CALLS); k++) {
        const char *name = CALLS[k][0], *form = CALLS[k][1];
        if (name[0] == 'h' && PARTS == 1) continue;
        for (int i = 0; form[i]; i++)
            for (int j = i + 1; form[j]; j++) {
                if (form[i] == '*' || form[j] == '*') continue;
                printf("%c%s %d and %d:", precision, name, i + 1, j + 1);
                for (int bad = 0; bad < 9; bad++)
                    printf(" %d", blame(name, form, i, bad / 3, j, bad % 3));
                puts("");
            }
    }
}

int main(int argc, char **argv) {
    CHECK(argc == 2);
    EACH_PRECISION {
        if (!strcmp(argv[1], "null-vectors")) null_vectors();
        if (!strcmp(argv[1], "nans")) nans();
        if (!strcmp(argv[1], "signed-zeros")) signed_zeros();
        if (!strcmp(argv[1], "illegal-pairs")) illegal_pairs();
    }
}
