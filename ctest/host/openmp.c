/* For libsais, 0 threads means what the host's OpenMP would give. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <libsais.h>
#include <omp.h>
#include <pthread.h>
#include <stdbool.h>
#include <unistd.h>

#include "check.h"

enum { N = 1 << 21 };
static uint8_t text[N];
static _Thread_local int started;

int pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*run)(void *), void *argument) {
    int (*real)(pthread_t *, const pthread_attr_t *, void *(*)(void *), void *) = dlsym(RTLD_NEXT, "pthread_create");
    started++;
    return real(thread, attributes, run, argument);
}

static bool starts_threads(void) {
    int32_t *sa = malloc(sizeof(int32_t) * N);
    started = 0;
    CHECK(libsais_omp(text, sa, N, 0, NULL, 0) == 0);
    free(sa);
    return started > 0;
}

int main(void) {
    if (omp_get_num_procs() < 2) return 77;
    for (int i = 0; i < N; i++) text[i] = (uint8_t)random();
    omp_set_num_threads(1);
    CHECK(!starts_threads());
    omp_set_num_threads(2);
    CHECK(starts_threads());
    /* Inside a region, its threads share those two. */
#pragma omp parallel num_threads(2)
    CHECK(!starts_threads());
    return 0;
}
