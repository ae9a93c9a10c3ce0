/* Nanoseconds for each call, with no interpreter in the way.
 *
 *     cc -O2 calls.c -o calls -ldl -lm && echo ddot:16 dgemm:4 | ./calls LIBRARY OFFSET
 *
 * Each array starts OFFSET bytes after a cache line. For each case that it reads, it prints the time
 * of the best of a few batches, and a sum of what one call leaves, by which race.py checks the
 * libraries against each other. The time of a factorization includes the copy that restores its matrix.
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <math.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { BATCHES = 3, WORK_COLUMNS = 64, PAGE = 4096 };
static const double BATCH_NANOSECONDS = 2e5, WARM_UP_NANOSECONDS = 1e6;

static void (*routine)();
static int n, one = 1, info, lwork, *pivots;
static double *a, *b, *c, *tau, *work, result, half = 0.5, zero = 0;

/* Each is a loop of its own, so that the only indirect call is that of the routine. */
#define TIMED(name, ...) \
    static void name(long calls) { while (calls--) { __VA_ARGS__; } }
#define RESTORE memcpy(c, a, sizeof(double) * n * n)
TIMED(dot, result = ((double (*)())routine)(&n, a, &one, b, &one))
TIMED(axpy, routine(&n, &half, a, &one, c, &one))
TIMED(gemv_n, routine("N", &n, &n, &half, a, &n, b, &one, &zero, c, &one, 1L))
TIMED(gemv_t, routine("T", &n, &n, &half, a, &n, b, &one, &zero, c, &one, 1L))
TIMED(ger, routine(&n, &n, &half, a, &one, b, &one, c, &n))
TIMED(gemm, routine("N", "N", &n, &n, &n, &half, a, &n, b, &n, &zero, c, &n, 1L, 1L))
TIMED(potrf, RESTORE, routine("L", &n, c, &n, &info, 1L))
TIMED(getrf, RESTORE, routine(&n, &n, c, &n, pivots, &info))
TIMED(geqrf, RESTORE, routine(&n, &n, c, &n, tau, work, &lwork, &info))

/* The powers of n that are the lengths of a, b and c. */
static const struct Case {
    const char *name, *symbol;
    void (*run)(long);
    int powers[3];
} CASES[] = {
    {"ddot", "ddot_", dot, {1, 1, 0}},        {"daxpy", "daxpy_", axpy, {1, 0, 1}},
    {"dgemvN", "dgemv_", gemv_n, {2, 1, 1}},  {"dgemvT", "dgemv_", gemv_t, {2, 1, 1}},
    {"dger", "dger_", ger, {1, 1, 2}},        {"dgemm", "dgemm_", gemm, {2, 2, 2}},
    {"dpotrf", "dpotrf_", potrf, {2, 0, 2}},  {"dgetrf", "dgetrf_", getrf, {2, 0, 2}},
    {"dgeqrf", "dgeqrf_", geqrf, {2, 0, 2}},
};

static double now(void) {
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return 1e9 * t.tv_sec + t.tv_nsec;
}

static double timed(const struct Case *it, long calls) {
    double begin = now();
    it->run(calls);
    return now() - begin;
}

/* Makes the operands of a case, and gives the sum of what one call leaves. */
static double prepare(const struct Case *it, int offset) {
    static char *blocks[6];
    size_t lengths[] = {pow(n, it->powers[0]), pow(n, it->powers[1]), pow(n, it->powers[2]), n,
                        lwork = it->run == geqrf ? WORK_COLUMNS * n : 0, n};
    double *arrays[6];
    srand48(n);
    for (int k = 0; k < 6; k++) {
        /* At the same place in their pages, a load of one would wait for a store to another. */
        size_t shift = k * 640 + offset;
        free(blocks[k]);
        blocks[k] = aligned_alloc(PAGE, (lengths[k] * sizeof(double) / PAGE + 2) * PAGE);
        if (!blocks[k]) perror("calls"), exit(1);
        arrays[k] = (double *)(blocks[k] + shift);
        for (size_t i = 0; k < 3 && i < lengths[k]; i++) arrays[k][i] = drand48() - 0.25;
    }
    a = arrays[0], b = arrays[1], c = arrays[2], tau = arrays[3], work = arrays[4];
    pivots = (int *)arrays[5];
    for (int i = 0; it->run == potrf && i < n; i++) a[i * n + i] += n;

    result = info = 0;
    it->run(1);
    double sum = info ? NAN : result;
    for (size_t i = 0; i < lengths[2]; i++) sum += fabs(c[i]) * (1 + i % 7);
    return sum;
}

/* The cores of a shared machine differ in speed, so every library moves through them in step. */
static void move_to_next_core(void) {
    static int core = -1;
    cpu_set_t allowed, only;
    if (sched_getaffinity(0, sizeof allowed, &allowed)) return;
    do core = (core + 1) % CPU_SETSIZE;
    while (!CPU_ISSET(core, &allowed));
    CPU_ZERO(&only);
    CPU_SET(core, &only);
    sched_setaffinity(0, sizeof only, &only);
    sched_setaffinity(0, sizeof allowed, &allowed);
}

static double nanoseconds(const struct Case *it) {
    double best = INFINITY;
    long calls = 1;
    /* This also wakes the library's threads, and fills the caches. */
    for (double spent = 0; spent < WARM_UP_NANOSECONDS;) {
        double time = timed(it, calls);
        spent += time;
        if (time < BATCH_NANOSECONDS / 2) calls *= 2;
    }
    for (int batch = 0; batch < BATCHES; batch++) best = fmin(best, timed(it, calls) / calls);
    return best;
}

int main(int argc, char **argv) {
    if (argc != 3) return fprintf(stderr, "usage: calls LIBRARY OFFSET <CASES\n"), 2;
    void *library = dlopen(argv[1], RTLD_NOW);
    if (!library) return fprintf(stderr, "%s\n", dlerror()), 2;
    int offset = atoi(argv[2]);
    if (offset < 0 || offset >= 64 || offset % 8)
        return fprintf(stderr, "the offset must be one of 0, 8, ... 56\n"), 2;
    char word[32], prepared[32] = "", name[16], symbol[32];
    for (double sum = 0; scanf("%31s", word) == 1; fflush(stdout)) {
        const struct Case *it = CASES, *end = CASES + sizeof CASES / sizeof *CASES;
        if (sscanf(word, "%15[^:]:%d", name, &n) != 2 || n < 1) it = end;
        while (it < end && strcmp(it->name, name)) it++;
        if (it == end) return fprintf(stderr, "%s is not a case\n", word), 2;
        snprintf(symbol, sizeof symbol, "scipy_%s", it->symbol);
        if (!(routine = dlsym(library, it->symbol)) && !(routine = dlsym(library, symbol)))
            return fprintf(stderr, "%s lacks %s\n", argv[1], it->symbol), 2;
        if (strcmp(word, prepared)) {
            move_to_next_core();
            sum = prepare(it, offset);
            strcpy(prepared, word);
        }
        printf("%.2f %.17g\n", nanoseconds(it), sum);
    }
}
