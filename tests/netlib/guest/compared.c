/* Prints what must be the same with the library as without it. The argument names the subject. */
#include "support.h"

enum { LARGEST = 150, SIDE = 24 };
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
 * or a factor. `?` is the adjoint, in the spelling of the precision, and `#` an ample length. Only a
 * complex routine has what is in parentheses. */
static const char *const CALLS[][2] = {
    {"gemm", "NN222**2*2**2"}, {"symm", "LL22**2*2**2"},  {"syrk", "LT22**2**2"},
    {"syr2k", "LT22**2*2**2"}, {"herk", "LC22**2**2"},    {"her2k", "LC22**2*2**2"},
    {"trsm", "LLNN22**2*2"},   {"potrf", "L2*2*"},        {"posv", "L22*2*2*"},
    {"pftrf", "?L2**"},        {"pftrs", "?L22**2*"},     {"pftri", "?L2**"},
    {"getrf", "22*2**"},       {"gesv", "22*2**2*"},      {"trtrs", "LNN22*2*2*"},
    {"pstrf", "L2*2*****"},    {"geqp3", "22*2***8**"},   {"gelsy", "222*2*2****8**"},
    {"geqrf", "22*2**4*"},     {"gelqf", "22*2**4*"},     {"orgqr", "222*2**4*"},
    {"orglq", "222*2**4*"},    {"ormqr", "L?222*2**2*4*"}, {"ormlq", "L?222*2**2*4*"},
    {"gels", "?222*2*2*8*"},   {"syev", "VL2*2**#(*)*"},  {"syevd", "VL2*2**#(*#)*#*"},
    {"syevr", "VIL2*2**12****2**#(*#)*#*"}, {"sygvd", "1VL2*2*2**#(*#)*#*"},
    {"gesdd", "O22*2**2*2*#(*)**"},         {"gesvd", "AS22*2**2*2*#(*)*"},
    {"gelsd", "222*2*2****#(*)**"},
};

/* Writes the form for this precision. */
static void spell(const char *both, char *form) {
    for (int skips = 0; *both; both++)
        if (*both == '(' || *both == ')') skips = *both == '(' && PARTS == 1;
        else if (!skips) *form++ = *both;
    *form = 0;
}

/* The position that a routine blames, with arguments i and j replaced by the bad values x and y. */
static int blame(const char *name, const char *form, int i, int x, int j, int y) {
    static const int NUMBERS[] = {-2, 1, 3};
    enum { AMPLE = 999, READ = 32 };
    const void *arguments[MOST_ARGUMENTS];
    int values[MOST_ARGUMENTS], length = strlen(form);
    char letters[MOST_ARGUMENTS];
    static double arrays[MOST_ARGUMENTS][2 * AMPLE];
    for (int at = 0; at < MOST_ARGUMENTS; at++) {
        int bad = at == i ? x : at == j ? y : -1;
        char kind = at < length ? form[at] : 0;
        memset(arrays[at], 0, READ * sizeof(double));
        values[at] = bad >= 0 ? NUMBERS[bad] : kind == '#' ? AMPLE : kind - '0';
        letters[at] = bad >= 0 ? "/TC"[bad] : kind == '?' ? " TC"[PARTS] : kind;
        arguments[at] = !kind ? LENGTH : kind == '*' ? (void *)arrays[at]
                      : kind <= '9' ? (void *)&values[at] : &letters[at];
    }
    blamed = 0;
    call(find("%c%s_", name), arguments);
    return blamed;
}

static void illegal_pairs(void) {
    for (int k = 0; k < COUNT(CALLS); k++) {
        const char *name = CALLS[k][0];
        char form[MOST_ARGUMENTS];
        spell(CALLS[k][1], form);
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

/* One of the decompositions of an m by n matrix in `a`, with `jobs`. Its values are in `other`. */
static void decompose(const char *name, const char *jobs, int m, int n, int lwork) {
    static double u[2 * SIDE * SIDE], vt[2 * SIDE * SIDE], rwork[COUNT(work)];
    static int iwork[20 * SIDE];
    const int *ld = INT(SIDE);
    if (!strcmp(name, "gesdd"))
        CALL_WITH(name, (jobs, &m, &n, a, ld, other, u, ld, vt, ld, work, &lwork), (rwork), iwork,
                  &info);
    else if (!strcmp(name, "gesvd"))
        CALL_WITH(name, (jobs, jobs + 1, &m, &n, a, ld, other, u, ld, vt, ld, work, &lwork),
                  (rwork), &info);
    else if (!strcmp(name, "gelsd"))
        CALL_WITH(name, (&m, &n, INT(9), a, ld, u, ld, other, SCALAR(-1), INT(0), work, &lwork),
                  (rwork), iwork, &info);
    else
        CALL_WITH(name, (jobs, "L", &n, a, ld, other, work, &lwork), (rwork, INT(COUNT(rwork))),
                  iwork, INT(COUNT(iwork)), &info);
}

/* The least `lwork` that passes, on both sides of each shape at which LAPACK changes its route. */
static void least_workspaces(void) {
    static const char *const JOBS[][2] = {
        {"gesdd", "N"},  {"gesdd", "O"},  {"gesdd", "S"}, {"gesdd", "A"}, {"gesvd", "NA"},
        {"gesvd", "ON"}, {"gesvd", "SO"}, {"gelsd", ""},  {"syevd", "N"}, {"syevd", "V"}};
    static const int SHAPES[][2] = {{1, 1},  {9, 1},  {9, 9},  {13, 9},   {14, 9},
                                    {15, 9}, {16, 9}, {17, 9}, {SIDE, 3}, {14, 14}};
    for (int job = 0; job < COUNT(JOBS); job++)
        for (int shape = 0; shape < 2 * COUNT(SHAPES); shape++) {
            int m = SHAPES[shape / 2][shape % 2], n = SHAPES[shape / 2][1 - shape % 2];
            int refused = 0, taken = 4096;
            while (taken - refused > 1) {
                int lwork = (refused + taken) / 2;
                memset(a, 0, 2 * SIDE * SIDE * sizeof(double));
                decompose(JOBS[job][0], JOBS[job][1], m, n, lwork);
                *(info ? &refused : &taken) = lwork;
            }
            printf("%s %s, %d by %d: lwork=%d\n", symbol, JOBS[job][1], m, n, taken);
        }
}

/* A NaN in the corner of a matrix of ones, where the reference is known to end. */
static void nan_decompositions(void) {
    for (int n = 1; n <= 3; n++)
        for (int svd = 0; svd < 2; svd++) {
            for (int at = 0; at < SIDE * SIDE * PARTS; at++) put(a, at, at % PARTS ? 0 : 1);
            put(a, (n - 1) * PARTS, NAN);
            decompose(svd ? "gesdd" : "syevd", "N", n, n, 4096);
            printf("%s order %d: %d %g\n", symbol, n, info, svd ? 0 : get(other, 0));
        }
}

int main(int argc, char **argv) {
    CHECK(argc == 2);
    EACH_PRECISION {
        if (!strcmp(argv[1], "null-vectors")) null_vectors();
        if (!strcmp(argv[1], "nans")) nans(), nan_decompositions();
        if (!strcmp(argv[1], "signed-zeros")) signed_zeros();
        if (!strcmp(argv[1], "illegal-pairs")) illegal_pairs();
        if (!strcmp(argv[1], "least-workspaces")) least_workspaces();
    }
}
