/* CHOLMOD's side of race.py: the arguments and the output of bench-cholmod, but that
 * the permutation is read. The name of OpenBLAS's kernels follows on the same line. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include <suitesparse/cholmod.h>

char *openblas_get_corename(void);

static double now(void) {
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return t.tv_sec + 1e-9 * t.tv_nsec;
}

static void require(int holds, const char *message) {
    if (!holds) {
        fprintf(stderr, "%s\n", message);
        exit(1);
    }
}

int main(int argc, char **argv) {
    require(argc == 4, "usage: peer MATRIX PERMUTATION ROUNDS");
    FILE *matrix = fopen(argv[1], "r"), *order = fopen(argv[2], "r");
    require(matrix && order, "cannot open the input");
    cholmod_common c;
    cholmod_start(&c);
    c.nmethods = 1;
    c.method[0].ordering = CHOLMOD_GIVEN;
    c.supernodal = CHOLMOD_SUPERNODAL;
    cholmod_sparse *a = cholmod_read_sparse(matrix, &c);
    require(a && a->stype, "the matrix is not symmetric");
    int *permutation = malloc(a->nrow * sizeof *permutation);
    for (size_t k = 0; k < a->nrow; k++)
        require(fscanf(order, "%d", permutation + k) == 1, "the permutation is short");

    double start = now(), first = 0, best = 1e300;
    cholmod_factor *l = cholmod_analyze_p(a, permutation, NULL, 0, &c);
    double analysing = now() - start;
    for (int round = 0; round < atoi(argv[3]); round++) {
        start = now();
        require(cholmod_factorize(a, l, &c) && c.status == CHOLMOD_OK, "no factor");
        double seconds = now() - start;
        first = round ? first : seconds;
        best = seconds < best ? seconds : best;
    }

    cholmod_dense *b = cholmod_ones(a->nrow, 1, CHOLMOD_REAL, &c);
    start = now();
    cholmod_dense *x = cholmod_solve(CHOLMOD_A, l, b, &c);
    double solving = now() - start, minus[2] = {-1, 0}, one[2] = {1, 0};
    cholmod_sdmult(a, 0, minus, one, x, b, &c);
    double scale = cholmod_norm_sparse(a, 0, &c) * cholmod_norm_dense(x, 0, &c) + 1;
    printf("%g %g %g %g %.0f %g %s\n", analysing, first, best, solving, c.lnz,
           cholmod_norm_dense(b, 0, &c) / scale, openblas_get_corename());
    return 0;
}
