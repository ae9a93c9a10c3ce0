/* Every routine on clean input. `sweep flags` checks that none raises invalid, zero or overflow,
 * and `sweep stack` that tiny calls fit a small stack. `sweep traps` stops a debugger at the cause
 * of a flag. */
#include "support.h"

#include <pthread.h>
#include <sys/wait.h>
#include <tilerun_lapack.h>
#include <unistd.h>

enum { FAULTS = FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW, STACK_BYTES = 64 << 10, LARGEST = 260 };
enum { REALS = 2 * LARGEST * LARGEST };
static const char *const INPUTS[] = {"random", "identity", "zeros"};

static double a[REALS], b[REALS], c[REALS], work[4 * REALS], swork[2 * REALS], tau[2 * LARGEST];
static int iwork[10 * LARGEST], support[2 * LARGEST], found;
static int ipiv[LARGEST], n, k, input, variant, info, failures;
static enum { FLAGS, TRAPS, STACK } mode;

/* A Hermitian matrix of order n, whose diagonal dominates. */
static void fill(void *x) {
    for (int j = 0; j < n; j++)
        for (int i = j; i < n; i++)
            for (int part = 0; part < PARTS; part++) {
                double value = uniform();
                if (input == 1 || (input == 2 && (j % 3 == 1 || uniform() < 0))) value = 0;
                if (i == j) value = part ? 0 : input == 1 ? 1 : 2 * n;
                put(x, (j + i * n) * PARTS + part, part && value ? -value : value);
                put(x, (i + j * n) * PARTS + part, value);
            }
}

static void report(const char *fault) {
    printf("%s: %s at %d by %d, %s, variant %d\n", symbol, fault, n, k, INPUTS[input], variant);
    failures++;
}

static void judge(void) {
    int raised = mode == FLAGS ? fetestexcept(FAULTS) : 0;
    if (raised & FE_INVALID) report("invalid");
    if (raised & FE_DIVBYZERO) report("zero");
    if (raised & FE_OVERFLOW) report("overflow");
    if (info) report("info");
}

static void *on_thread(void *call) {
    (*(void (**)(void))call)();
    return 0;
}

/* Makes the call on a small stack, in a child that may die of it. */
static void try_on_small_stack(void (*call)(void)) {
    int status;
    fflush(stdout);
    pid_t child = fork();
    if (!child) {
        pthread_t thread;
        pthread_attr_t small;
        CHECK(!pthread_attr_init(&small) && !pthread_attr_setstacksize(&small, STACK_BYTES));
        CHECK(!pthread_create(&thread, &small, on_thread, &call) && !pthread_join(thread, 0));
        _exit(0);
    }
    CHECK(waitpid(child, &status, 0) == child);
    call();
    if (status) report("too little stack");
}

static void test(void (*call)(void)) {
    info = 0;
    feclearexcept(FE_ALL_EXCEPT);
    if (mode == STACK) try_on_small_stack(call);
    else call();
    judge();
}

/* The two variants differ in every option. */
#define UPLO (variant ? "U" : "L")
#define SIDE (variant ? "R" : "L")
#define ADJOINT (variant ? PARTS == 2 ? "C" : "T" : "N")
#define TRANSPOSE (variant ? "T" : "N")
#define ALPHA SCALAR(variant ? 0.5 : 1)
#define BETA SCALAR(variant ? 2 : 0)
#define WORK work, INT(REALS / 2), &info

#define ROUTINE(name, ...) static void name(void) { CALL(#name, __VA_ARGS__); }
ROUTINE(gemm, ADJOINT, "N", &n, &k, &n, ALPHA, a, &n, b, &n, BETA, c, &n)
ROUTINE(symm, SIDE, UPLO, &n, &k, ALPHA, a, &n, b, &n, BETA, c, &n)
ROUTINE(hemm, SIDE, UPLO, &n, &k, ALPHA, a, &n, b, &n, BETA, c, &n)
ROUTINE(syrk, UPLO, TRANSPOSE, &n, &k, ALPHA, a, &n, BETA, c, &n)
ROUTINE(herk, UPLO, ADJOINT, &n, &k, ALPHA, a, &n, BETA, c, &n)
ROUTINE(syr2k, UPLO, TRANSPOSE, &n, &k, ALPHA, a, &n, b, &n, BETA, c, &n)
ROUTINE(her2k, UPLO, ADJOINT, &n, &k, ALPHA, a, &n, b, &n, BETA, c, &n)
ROUTINE(trmm, SIDE, UPLO, ADJOINT, "N", &n, &k, ALPHA, a, &n, b, &n)
ROUTINE(trsm, SIDE, UPLO, ADJOINT, "N", &n, &k, ALPHA, a, &n, b, &n)
ROUTINE(gemmt, UPLO, ADJOINT, "N", &n, &k, ALPHA, a, &n, b, &n, BETA, c, &n)
ROUTINE(gemmtr, UPLO, "N", ADJOINT, &n, &k, ALPHA, a, &n, b, &n, BETA, c, &n)
ROUTINE(potrf, UPLO, &n, a, &n, &info)
ROUTINE(potrs, UPLO, &n, &k, a, &n, b, &n, &info)
ROUTINE(posv, UPLO, &n, &k, a, &n, b, &n, &info)
ROUTINE(potri, UPLO, &n, a, &n, &info)
ROUTINE(pocon, UPLO, &n, a, &n, SCALAR(1), c, work, swork, &info)
ROUTINE(pftrf, ADJOINT, UPLO, &n, c, &info)
ROUTINE(pftrs, ADJOINT, UPLO, &n, &k, c, b, &n, &info)
ROUTINE(pftri, ADJOINT, UPLO, &n, c, &info)
ROUTINE(tftri, ADJOINT, UPLO, "U", &n, c, &info)
ROUTINE(trttf, ADJOINT, UPLO, &n, a, &n, c, &info)
ROUTINE(tfttr, ADJOINT, UPLO, &n, c, a, &n, &info)
ROUTINE(tpttf, ADJOINT, UPLO, &n, a, c, &info)
ROUTINE(tfttp, ADJOINT, UPLO, &n, c, a, &info)
ROUTINE(pptrf, UPLO, &n, a, &info)
ROUTINE(pptrs, UPLO, &n, &k, a, b, &n, &info)
ROUTINE(getrf, &n, &n, a, &n, ipiv, &info)
ROUTINE(getrs, ADJOINT, &n, &k, a, &n, ipiv, b, &n, &info)
ROUTINE(gesv, &n, &k, a, &n, ipiv, b, &n, &info)
ROUTINE(getri, &n, a, &n, ipiv, WORK)
ROUTINE(gecon, variant ? "I" : "1", &n, a, &n, SCALAR(1), c, work, swork, &info)
ROUTINE(trtri, UPLO, "N", &n, a, &n, &info)
ROUTINE(trtrs, UPLO, ADJOINT, "N", &n, &k, a, &n, b, &n, &info)
ROUTINE(lauum, UPLO, &n, a, &n, &info)
ROUTINE(geqrf, &n, &k, a, &n, tau, WORK)
ROUTINE(ormqr, SIDE, ADJOINT, &n, &n, &k, a, &n, tau, b, &n, WORK)
ROUTINE(orgqr, &n, &n, &k, a, &n, tau, WORK)
ROUTINE(gelqf, &k, &n, a, &n, tau, WORK)
ROUTINE(ormlq, SIDE, ADJOINT, &n, &n, &k, a, &n, tau, b, &n, WORK)
ROUTINE(orglq, &n, &n, &k, a, &n, tau, WORK)
ROUTINE(gels, ADJOINT, &n, &k, &k, a, &n, b, &n, WORK)

static void tall_getrf(void) { CALL("getrf", &n, &k, a, &n, ipiv, &info); }
static void wide_gels(void) { CALL("gels", ADJOINT, &k, &n, &k, a, &n, b, &n, WORK); }

/* Levels 1 and 2. A band of no more than the diagonal is that of a, which dominates. */
#define X b, INT(variant ? -1 : 1)
#define Y c, INT(1 + (variant && n > 1))
#define WIDTH INT((k - 1) / 2)
#define NAMED(function, address, ...) static void function(void) { CALL_AT(address, __VA_ARGS__); }
#define TWO(real, complex, ...) NAMED(real, find("%c%s_", EITHER(#real, #complex)), __VA_ARGS__)
ROUTINE(axpy, &n, ALPHA, X, Y)
ROUTINE(scal, &n, ALPHA, Y)
ROUTINE(copy, &n, X, Y)
ROUTINE(swap, &n, X, Y)
TWO(dot, dotu, &n, X, Y)
ROUTINE(dotc, &n, X, Y)
NAMED(real_scal, REAL_SCAL, &n, ALPHA, Y)
NAMED(asum, ASUM, &n, Y)
NAMED(nrm2, NRM2, &n, Y)
NAMED(iamax, IAMAX, &n, Y)
NAMED(rot, ROT, &n, X, Y, SCALAR(0.6), SCALAR(0.8))
NAMED(cabs1, pick(0, 0, "scabs1", "dcabs1"), a)
NAMED(dsdot, pick("dsdot", 0, 0, 0), &n, X, Y)
NAMED(sdsdot, pick("sdsdot", 0, 0, 0), &n, ALPHA, X, Y)
ROUTINE(rotg, a, b, c, tau)
ROUTINE(rotmg, SCALAR(2), SCALAR(3), a, b, tau)
ROUTINE(rotm, &n, X, Y, tau)
ROUTINE(gemv, ADJOINT, &n, &k, ALPHA, a, &n, X, BETA, Y)
ROUTINE(gbmv, ADJOINT, &n, &k, WIDTH, WIDTH, ALPHA, a, &n, X, BETA, Y)
TWO(symv, hemv, UPLO, &n, ALPHA, a, &n, X, BETA, Y)
TWO(sbmv, hbmv, UPLO, &n, WIDTH, ALPHA, a, &n, X, BETA, Y)
TWO(spmv, hpmv, UPLO, &n, ALPHA, a, X, BETA, Y)
ROUTINE(trmv, UPLO, ADJOINT, "N", &n, a, &n, X)
ROUTINE(trsv, UPLO, ADJOINT, "N", &n, a, &n, X)
ROUTINE(tbmv, UPLO, ADJOINT, "N", &n, WIDTH, a, &n, X)
ROUTINE(tbsv, UPLO, ADJOINT, "N", &n, INT(0), a, INT(n + 1), X)
ROUTINE(tpmv, UPLO, ADJOINT, "N", &n, a, X)
ROUTINE(tpsv, UPLO, ADJOINT, "N", &n, a, X)
TWO(ger, geru, &n, &k, ALPHA, X, Y, a, &n)
ROUTINE(gerc, &n, &k, ALPHA, X, Y, a, &n)
TWO(syr, her, UPLO, &n, ALPHA, X, a, &n)
TWO(spr, hpr, UPLO, &n, ALPHA, X, a)
TWO(syr2, her2, UPLO, &n, ALPHA, X, Y, a, &n)
TWO(spr2, hpr2, UPLO, &n, ALPHA, X, Y, a)

static void mixed_gesv(void) {
    if (PARTS == 1) CALL("sgesv", &n, &k, a, &n, ipiv, b, &n, c, &n, work, swork, INT(0), &info);
    else CALL("cgesv", &n, &k, a, &n, ipiv, b, &n, c, &n, work, swork, tau, INT(0), &info);
}

static void mixed_posv(void) {
    if (PARTS == 1) CALL("sposv", UPLO, &n, &k, a, &n, b, &n, c, &n, work, swork, INT(0), &info);
    else CALL("cposv", UPLO, &n, &k, a, &n, b, &n, c, &n, work, swork, tau, INT(0), &info);
}

#define JOBZ (variant ? "N" : "V")
#define ROOM work, INT(4 * REALS / PARTS)
#define REAL_ROOM (swork, INT(2 * REALS))
#define INTEGER_ROOM iwork, INT(COUNT(iwork)), &info
#define SPECTRAL(function, name, ...) static void function(void) { CALL_WITH(name, __VA_ARGS__); }
SPECTRAL(syev, "syev", (JOBZ, UPLO, &n, a, &n, tau, ROOM), (swork), &info)
SPECTRAL(syevd, "syevd", (JOBZ, UPLO, &n, b, &n, tau, ROOM), REAL_ROOM, INTEGER_ROOM)
SPECTRAL(sygvd, "sygvd", (INT(1 + 2 * variant), "V", UPLO, &n, a, &n, b, &n, tau, ROOM), REAL_ROOM,
         INTEGER_ROOM)
/* The bounds that do not count are null. */
SPECTRAL(syevr_by_index, "syevr",
         (JOBZ, "I", UPLO, &n, a, &n, 0, 0, &k, &n, SCALAR(0), &found, tau, c, &n, support, ROOM),
         REAL_ROOM, INTEGER_ROOM)
SPECTRAL(syevr_by_value, "syevr",
         (JOBZ, "V", UPLO, &n, b, &n, SCALAR(-INFINITY), SCALAR(2 * n), 0, 0, SCALAR(0), &found, tau,
          c, &n, support, ROOM),
         REAL_ROOM, INTEGER_ROOM)
SPECTRAL(gesdd, "gesdd", (variant ? "N" : "A", &n, &k, a, &n, tau, b, &n, c, &n, ROOM), (swork),
         iwork, &info)
SPECTRAL(gesvd, "gesvd", (variant ? "N" : "S", "O", &k, &n, a, &n, tau, b, &n, c, &n, ROOM),
         (swork), &info)
SPECTRAL(gelsd, "gelsd",
         (variant ? &k : &n, variant ? &n : &k, &k, a, &n, b, &n, tau, SCALAR(-1), &found, ROOM),
         (swork), iwork, &info)

/* The complex routines have a real workspace too. No column is fixed. */
#define BOTH_WORKS work, INT(REALS / 2), PARTS == 2 ? (void *)swork : &info, &info
#define FREE memset(ipiv, 0, sizeof ipiv)
ROUTINE(pstrf, UPLO, &n, a, &n, ipiv, INT(0), SCALAR(-1), work, &info)
ROUTINE(geqp3, &n, &k, a, &n, FREE, tau, BOTH_WORKS)
ROUTINE(gelsy, variant ? &k : &n, variant ? &n : &k, &k, a, &n, b, &n, FREE, SCALAR(1e-6), INT(0),
        BOTH_WORKS)

/* CBLAS, by rows. A real factor goes by value, and a complex one by address. */
#define C_UPLO (variant ? CblasUpper : CblasLower)
#define C_SIDE (variant ? CblasRight : CblasLeft)
#define C_ADJOINT (variant ? CblasConjTrans : CblasNoTrans)
#define C_TRANSPOSE (variant ? CblasTrans : CblasNoTrans)
#define BY(like, name, ...) \
    ((__typeof__(&like))find("cblas_%c%s", #name))(CblasRowMajor, __VA_ARGS__)
#define CBLAS(name, ARGUMENTS)                                                                     \
    static void c_##name(void) {                                                                   \
        if (precision == 's') BY(cblas_s##name, name, ARGUMENTS(0.5));                             \
        else if (precision == 'd') BY(cblas_d##name, name, ARGUMENTS(0.5));                        \
        else BY(cblas_z##name, name, ARGUMENTS(ALPHA));                                            \
    }
#define GEMM(f) C_ADJOINT, CblasNoTrans, n, k, n, f, (void *)a, n, (void *)b, n, f, (void *)c, n
#define SYMM(f) C_SIDE, C_UPLO, n, k, f, (void *)a, n, (void *)b, n, f, (void *)c, n
#define SYRK(f) C_UPLO, C_TRANSPOSE, n, k, f, (void *)a, n, f, (void *)c, n
#define SYR2K(f) C_UPLO, C_TRANSPOSE, n, k, f, (void *)a, n, (void *)b, n, f, (void *)c, n
#define TRXM(f) C_SIDE, C_UPLO, C_ADJOINT, CblasNonUnit, n, k, f, (void *)a, n, (void *)b, n
CBLAS(gemm, GEMM)
CBLAS(symm, SYMM)
CBLAS(syrk, SYRK)
CBLAS(syr2k, SYR2K)
CBLAS(trmm, TRXM)
CBLAS(trsm, TRXM)

static void c_hemm(void) { BY(cblas_zhemm, hemm, SYMM(ALPHA)); }

static void c_herk(void) {
    if (SINGLE) BY(cblas_cherk, herk, C_UPLO, C_ADJOINT, n, k, 0.5, a, n, 2, c, n);
    else BY(cblas_zherk, herk, C_UPLO, C_ADJOINT, n, k, 0.5, a, n, 2, c, n);
}

static void c_her2k(void) {
    if (SINGLE) BY(cblas_cher2k, her2k, C_UPLO, C_ADJOINT, n, k, ALPHA, a, n, b, n, 2, c, n);
    else BY(cblas_zher2k, her2k, C_UPLO, C_ADJOINT, n, k, ALPHA, a, n, b, n, 2, c, n);
}

/* Each chain starts from fresh matrices, and its routines take what the ones before them left. */
static const struct {
    const char *precisions;
    void (*routines[8])(void);
} CHAINS[] = {
    {"sdcz", {axpy, scal, real_scal, copy, swap, dot, rot}},
    {"sdcz", {asum, nrm2, iamax, rotg}},
    {"sd", {rotmg, rotm}},
    {"s", {dsdot, sdsdot}},
    {"cz", {dotc, cabs1, gerc}},
    {"sdcz", {gemv, gbmv, symv, sbmv, spmv}},
    {"sdcz", {trmv, trsv, tbmv, tbsv}},
    {"sdcz", {ger, syr, spr, syr2, spr2}},
    {"sdcz", {gemmt, gemmtr}},
    {"sdcz", {gemm, symm, syrk, syr2k, trmm, trsm}},
    {"sdcz", {c_gemm, c_symm, c_syrk, c_syr2k, c_trmm, c_trsm}},
    {"cz", {hemm, herk, her2k, c_hemm, c_herk, c_her2k}},
    {"sdcz", {potrf, potrs, pocon, potri, posv}},
    {"sdcz", {trttf, pftrf, pftrs, pftri, tftri, tfttr}},
    {"sdcz", {trttf, tfttp, tpsv, tpmv, pptrf, pptrs, tpttf}},
    {"sdcz", {getrf, getrs, gecon, getri, gesv, tall_getrf}},
    {"sdcz", {trtrs, trtri, lauum}},
    {"sdcz", {geqrf, ormqr, orgqr}},
    {"sdcz", {pstrf, geqp3}},
    {"sdcz", {gelsy}},
    {"sdcz", {gelqf, ormlq, orglq}},
    {"sdcz", {gels}},
    {"sdcz", {wide_gels}},
    {"sdcz", {syev, syevd}},
    {"sdcz", {syevr_by_index, syevr_by_value}},
    {"sdcz", {sygvd}},
    {"sdcz", {gesdd}},
    {"sdcz", {gesvd}},
    {"sdcz", {gelsd}},
    {"dz", {mixed_gesv, mixed_posv}},
};

static void run_chains(void) {
    static double fresh[2][REALS];
    fill(fresh[0]), fill(fresh[1]);
    for (int chain = 0; chain < COUNT(CHAINS); chain++) {
        if (!strchr(CHAINS[chain].precisions, precision)) continue;
        size_t bytes = 2 * n * n * sizeof(double);
        memcpy(a, fresh[0], bytes), memcpy(b, fresh[1], bytes), memcpy(c, fresh[1], bytes);
        for (int at = 0; CHAINS[chain].routines[at]; at++) test(CHAINS[chain].routines[at]);
    }
}

int main(int argc, char **argv) {
    CHECK(argc == 2);
    static const int SHAPES[][2] = {{1, 1}, {4, 4}, {7, 2},  {3, 2},  {17, 17},
                                    {33, 9}, {64, 64}, {65, 1}, {131, 70}, {LARGEST, LARGEST}};
    enum { TINY = 3 };
    mode = !strcmp(argv[1], "stack") ? STACK : !strcmp(argv[1], "traps") ? TRAPS : FLAGS;
    if (mode == TRAPS) feenableexcept(FAULTS);
    for (int shape = 0; shape < (mode == STACK ? TINY : COUNT(SHAPES)); shape++) {
        n = SHAPES[shape][0], k = SHAPES[shape][1];
        EACH_PRECISION
            for (input = 0; input < (mode == STACK ? 1 : COUNT(INPUTS)); input++)
                for (variant = 0; variant < 2; variant++) run_chains();
    }
    return failures > 0;
}
