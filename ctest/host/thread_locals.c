/* glibc takes a program's thread-local variables out of every thread's stack. */
#define _GNU_SOURCE
#include <divsufsort.h>
#include <dlfcn.h>
#include <pthread.h>
#include <sched.h>

#include "check.h"

enum { N = 1 << 19 };

static _Thread_local volatile char local[LOCAL_KIB << 10];
static sauchar_t text[N];
static saidx_t sa[N];
static int started;

/* A sort whose threads fail to start still gives the right answer, so they are counted. */
int pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*start)(void *), void *argument) {
    __typeof__(pthread_create) *create = (__typeof__(create))dlsym(RTLD_NEXT, "pthread_create");
    int status = create(thread, attributes, start, argument);
    started += status == 0;
    return status;
}

int main(void) {
    cpu_set_t cores;
    local[0] = 1;
    divsufsort_set_threads(2);
    CHECK(sched_getaffinity(0, sizeof cores, &cores) == 0);
    for (kind chosen = 0; chosen < KINDS; chosen++) {
        fill_text(text, N, chosen);
        started = 0;
        CHECK(divsufsort(text, sa, N) == 0 && started == (CPU_COUNT(&cores) > 1));
        CHECK(sufcheck(text, sa, N, 0) == 0);
    }
    return local[0] != 1;
}
