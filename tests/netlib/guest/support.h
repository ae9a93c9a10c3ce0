/* Calls in any precision, through the dynamic linker, and arrays to make them with. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <fenv.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))
#define CHECK(condition) \
    if (!(condition)) printf("line %d: %s\n", __LINE__, #condition), exit(1)

/* The precision of the calls and arrays below. */
static char precision = 'd';
#define EACH_PRECISION for (const char *p_ = "sdcz"; (precision = *p_); p_++)
#define SINGLE (precision == 's' || precision == 'c')
#define PARTS (precision == 'c' || precision == 'z' ? 2 : 1)

/* The reals of an array are numbered through, so a complex element has two. */
static inline double get(const void *array, int k) {
    return SINGLE ? ((const float *)array)[k] : ((const double *)array)[k];
}

static inline void put(void *array, int k, double x) {
    if (SINGLE) ((float *)array)[k] = x;
    else ((double *)array)[k] = x;
}

/* A factor of either kind, real or complex, until the end of the block. */
#define SCALAR(x) (SINGLE ? (void *)(float[2]){x} : (void *)(double[2]){x})
#define INT(n) (&(int){n})

/* Seeded, between -1 and 1, and exact in single precision. */
static inline double uniform(void) {
    static unsigned state = 1;
    state = state * 1664525 + 1013904223;
    return (state >> 8) / 8388608.0 - 1;
}

/* The symbol that `format` gives with the precision and `name`. `or` stands for `un` too, and the
 * `sy` of an eigensolver for `he`. */
static char symbol[32];
static inline void *find(const char *format, const char *name) {
    snprintf(symbol, sizeof symbol, format, precision, name);
    if (PARTS == 2 && !strncmp(name, "or", 2)) memcpy(strstr(symbol, "or"), "un", 2);
    if (PARTS == 2 && (!strncmp(name, "syev", 4) || !strncmp(name, "sygv", 4)))
        memcpy(strstr(symbol, name), "he", 2);
    void *routine = dlsym(RTLD_DEFAULT, symbol);
    CHECK(routine);
    return routine;
}

/* Fortran's arguments are all addresses. A 1 follows them, for each hidden length of a letter. */
enum { MOST_ARGUMENTS = 26 };
static inline void call(void *address, const void **x) {
    typedef const void *P;
    void (*routine)(P, P, P, P, P, P, P, P, P, P, P, P, P, P, P, P, P, P, P, P, P, P, P, P, P, P) =
        address;
    routine(x[0], x[1], x[2], x[3], x[4], x[5], x[6], x[7], x[8], x[9], x[10], x[11], x[12], x[13],
            x[14], x[15], x[16], x[17], x[18], x[19], x[20], x[21], x[22], x[23], x[24], x[25]);
}
#define LENGTH ((void *)1)
#define CALL_AT(address, ...) \
    call(address, (const void *[MOST_ARGUMENTS + 4]){__VA_ARGS__, LENGTH, LENGTH, LENGTH, LENGTH})
#define CALL(name, ...) CALL_AT(find("%c%s_", name), __VA_ARGS__)

/* The symbol that has one of these four names in the four precisions. */
static inline void *pick(const char *s, const char *d, const char *c, const char *z) {
    snprintf(symbol, sizeof symbol, "%s_", PARTS == 1 ? SINGLE ? s : d : SINGLE ? c : z);
    void *routine = dlsym(RTLD_DEFAULT, symbol);
    CHECK(routine);
    return routine;
}
#define EITHER(real, complex) (PARTS == 1 ? real : complex)
#define ASUM pick("sasum", "dasum", "scasum", "dzasum")
#define NRM2 pick("snrm2", "dnrm2", "scnrm2", "dznrm2")
#define IAMAX pick("isamax", "idamax", "icamax", "izamax")
#define ROT pick("srot", "drot", "csrot", "zdrot")
#define REAL_SCAL pick("sscal", "dscal", "csscal", "zdscal")

/* A call of a routine that has more workspaces if it is complex. Those stand in parentheses. */
#define BARE(...) __VA_ARGS__
#define CALL_WITH(name, before, more, ...) \
    (PARTS == 2 ? CALL(name, BARE before, BARE more, __VA_ARGS__) \
                : CALL(name, BARE before, __VA_ARGS__))
