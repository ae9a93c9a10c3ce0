// peer DEVICE ORDER ROUNDS: prints the median Gflop/s of CLBlast's DGEMM on the device of that name.
// The matrices are on the device before the clock starts, and stay there.
#define CL_TARGET_OPENCL_VERSION 120
#include <clblast_c.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { MOST = 64 };

static void require(int holds, const char *problem) {
    if (!holds) {
        fprintf(stderr, "%s\n", problem);
        exit(1);
    }
}

static cl_device_id find(const char *wanted) {
    cl_platform_id platforms[MOST];
    cl_device_id devices[MOST];
    cl_uint platform_count = 0;
    clGetPlatformIDs(MOST, platforms, &platform_count);
    for (cl_uint p = 0; p < platform_count && p < MOST; p++) {
        cl_uint count = 0;
        clGetDeviceIDs(platforms[p], CL_DEVICE_TYPE_ALL, MOST, devices, &count);
        for (cl_uint d = 0; d < count && d < MOST; d++) {
            char name[1024] = "";
            clGetDeviceInfo(devices[d], CL_DEVICE_NAME, sizeof name, name, NULL);
            if (strstr(name, wanted)) return devices[d];
        }
    }
    require(0, "there is no such device");
    return NULL;
}

static double seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec + 1e-9 * now.tv_nsec;
}

static int ascending(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

int main(int argc, char **argv) {
    require(argc == 4, "usage: peer DEVICE ORDER ROUNDS");
    cl_device_id device = find(argv[1]);
    size_t n = atol(argv[2]), bytes = n * n * sizeof(double);
    int rounds = atoi(argv[3]);
    require(n > 0 && rounds > 0 && rounds < MOST, "the order or the rounds are out of range");
    cl_context context = clCreateContext(NULL, 1, &device, NULL, NULL, NULL);
    cl_command_queue queue = clCreateCommandQueue(context, device, 0, NULL);

    double *host[3], times[MOST];
    cl_mem buffers[3];
    for (int k = 0; k < 3; k++) {
        require((host[k] = malloc(bytes)) != NULL, "out of memory");
        for (size_t e = 0; e < n * n; e++) host[k][e] = drand48() - 0.5;
        buffers[k] = clCreateBuffer(context, CL_MEM_COPY_HOST_PTR, bytes, host[k], NULL);
    }
    // The first round compiles the kernels, and is not counted.
    for (int round = 0; round <= rounds; round++) {
        double start = seconds();
        CLBlastStatusCode status =
            CLBlastDgemm(CLBlastLayoutColMajor, CLBlastTransposeNo, CLBlastTransposeNo, n, n, n, 1,
                         buffers[0], 0, n, buffers[1], 0, n, 0, buffers[2], 0, n, &queue, NULL);
        require(status == CLBlastSuccess && clFinish(queue) == CL_SUCCESS, "the product failed");
        times[round] = seconds() - start;
    }
    clEnqueueReadBuffer(queue, buffers[2], CL_TRUE, 0, bytes, host[2], 0, NULL, NULL);
    for (size_t i = 0; i < n; i++) {
        double sum = 0;
        for (size_t k = 0; k < n; k++) sum += host[0][k * n + i] * host[1][i * n + k];
        require(fabs(host[2][i * n + i] - sum) < 1e-15 * n, "the product is wrong");
    }
    qsort(times + 1, rounds, sizeof *times, ascending);
    printf("%f\n", 2e-9 * n * n * n / times[1 + rounds / 2]);
}
