/* The workers, as the program around them sees them. The argument names the case. */
#include "support.h"

#include <dirent.h>
#include <omp.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <tilerun_lapack.h>
#include <unistd.h>

/* They come with the preloaded library. */
#pragma weak tilerun_get_num_threads
#pragma weak tilerun_set_num_threads

enum { N = 600 };
static double a[N * N], b[N * N], c[N * N];

/* A product that is large enough to share. */
static void *multiply(void *unused) {
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, N, N, N, 1, a, N, b, N, 0, c, N);
    return unused;
}

/* The threads besides the main one. Adds the CPUs on which they may run to `cpus`. */
static int workers(cpu_set_t *cpus) {
    int count = 0;
    DIR *threads = opendir("/proc/self/task");
    for (struct dirent *entry; (entry = readdir(threads));) {
        cpu_set_t own;
        int id = atoi(entry->d_name);
        if (!id || id == getpid() || sched_getaffinity(id, sizeof own, &own)) continue;
        if (cpus) CPU_OR(cpus, cpus, &own);
        count++;
    }
    closedir(threads);
    return count;
}

/* The system lists a thread for a moment after it has been joined. */
static void await_workers(int count) {
    while (workers(0) != count) usleep(1000);
}

static void signal_waits_for_the_program(void) {
    sigset_t set, own;
    int got;
    multiply(0);
    CHECK(!sigprocmask(SIG_BLOCK, 0, &own) && sigisemptyset(&own) && workers(0) > 0);
    sigemptyset(&set), sigaddset(&set, SIGTERM), sigprocmask(SIG_BLOCK, &set, 0);
    kill(getpid(), SIGTERM);
    multiply(0);
    CHECK(!sigwait(&set, &got) && got == SIGTERM);
}

static void process_ends_with_its_own_threads(void) {
    pthread_t other;
    CHECK(!pthread_create(&other, 0, multiply, 0) && !pthread_join(other, 0));
    await_workers(0);
    multiply(0);
    CHECK(workers(0) > 0 && !pthread_create(&other, 0, multiply, 0));
    pthread_exit(0);
}

static void thread_count_can_be_changed(void) {
    int usual = tilerun_get_num_threads();
    for (int threads = 4; threads > 0; threads--) {
        tilerun_set_num_threads(threads);
        CHECK(tilerun_get_num_threads() == threads);
        multiply(0);
        await_workers(threads - 1);
    }
    tilerun_set_num_threads(-1);
    CHECK(tilerun_get_num_threads() == usual);
}

/* Run with a place for each CPU that the process was given. */
static void workers_leave_the_callers_place(void) {
    cpu_set_t before, after, used, places;
    CPU_ZERO(&used);
    CPU_ZERO(&places);
    for (int place = 0, cpu; place < omp_get_num_places(); place++) {
        omp_get_place_proc_ids(place, &cpu);
        CPU_SET(cpu, &places);
    }
    CHECK(!sched_getaffinity(0, sizeof before, &before) && CPU_COUNT(&before) == 1);
    printf("%d\n", tilerun_get_num_threads());
    tilerun_set_num_threads(2);
    multiply(0);
    CHECK(workers(&used) == 1);
    CHECK(!sched_getaffinity(0, sizeof after, &after) && CPU_EQUAL(&before, &after));
    /* A worker keeps off the caller's CPU as it sleeps. */
    CPU_OR(&used, &used, &before);
    CHECK(CPU_EQUAL(&used, &places));
}

/* Wherever one product overflows, the caller finds the flag, and the next call does not. */
static void flags_reach_the_caller(void) {
    for (int at = 0; at < N; at += N / 8) {
        a[at] = b[at * N] = 1e200;
        multiply(0);
        CHECK(fetestexcept(FE_OVERFLOW) && !feclearexcept(FE_ALL_EXCEPT));
        a[at] = b[at * N] = 0;
        multiply(0);
        CHECK(!fetestexcept(FE_OVERFLOW));
    }
}

/* Workers that start while the program traps overflow do not go on trapping it. */
static void traps_are_those_of_the_call(void) {
    feenableexcept(FE_OVERFLOW);
    multiply(0);
    fedisableexcept(FE_OVERFLOW);
    for (int i = 0; i < N; i++) a[i] = b[i * N] = 1e200;
    multiply(0);
    for (int i = 0; i < N * N; i++) CHECK(isinf(c[i]));
}

int main(int argc, char **argv) {
    CHECK(argc == 2);
    if (!strcmp(argv[1], "signal")) signal_waits_for_the_program();
    else if (!strcmp(argv[1], "exit")) process_ends_with_its_own_threads();
    else if (!strcmp(argv[1], "count")) thread_count_can_be_changed();
    else if (!strcmp(argv[1], "places")) workers_leave_the_callers_place();
    else if (!strcmp(argv[1], "flags")) flags_reach_the_caller();
    else if (!strcmp(argv[1], "traps")) traps_are_those_of_the_call();
    else if (!strcmp(argv[1], "default")) printf("%d\n", tilerun_get_num_threads());
    else return 2;
}
