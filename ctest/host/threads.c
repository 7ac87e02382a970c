/* Threads inside someone else's process. The only argument is the path of the library. */
#define _GNU_SOURCE
#include <dirent.h>
#include <divsufsort.h>
#include <dlfcn.h>
#include <errno.h>
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "check.h"

enum { N = 600000 };

static const char *path;
static void *library;
#define CALL(name, ...) ((__typeof__(name) *)dlsym(library, #name))(__VA_ARGS__)

/* The library's calls land here, where they are counted and can fail. */
static atomic_int attempts, fail_every;

int pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*start)(void *), void *argument) {
    int attempt = ++attempts;
    if (fail_every > 0 && attempt % fail_every == 0) return EAGAIN;
    return ((__typeof__(pthread_create) *)dlsym(RTLD_NEXT, "pthread_create"))(thread, attributes, start, argument);
}

/* Every construction once, checked by the library's linear checker and by each other. */
static void *exercise(void *size) {
    saidx_t n = (saidx_t)(intptr_t)size;
    uint8_t *text = malloc(n + 1), *bytes = malloc(n + 1);
    saidx_t *sa = malloc(4 * n + 1), *lcp = malloc(4 * n + 1), *again = malloc(4 * n + 1);
    fill_text(text, n, n % KINDS);
    CHECK(CALL(divsufsort_lcp, text, sa, lcp, n) == 0 && CALL(sufcheck, text, sa, n, 0) == 0);
    CHECK(CALL(sa_lcp, text, sa, again, n) == 0 && memcmp(lcp, again, 4 * n) == 0);
    saidx_t primary = CALL(divbwt, text, bytes, sa, n);
    CHECK(CALL(inverse_bw_transform, bytes, bytes, sa, n, primary) == 0 && memcmp(text, bytes, n) == 0);
    free(text), free(bytes), free(sa), free(lcp), free(again);
    return NULL;
}

static int threads_started_by(saidx_t n) {
    int before = attempts;
    exercise((void *)(intptr_t)n);
    return attempts - before;
}

static void load(const char *setting) {
    if (library) CHECK(dlclose(library) == 0 && !dlopen(path, RTLD_NOW | RTLD_NOLOAD));
    CHECK((setting ? setenv("DIVSUFSORT_THREADS", setting, 1) : unsetenv("DIVSUFSORT_THREADS")) == 0);
    CHECK((library = dlopen(path, RTLD_NOW)) != NULL);
}

/* A joined thread can linger in the kernel's list for a moment. */
static void expect_one_thread(void) {
    for (int tries = 0;; tries++) {
        int entries = 0;
        DIR *tasks = opendir("/proc/self/task");
        while (readdir(tasks)) entries++;
        closedir(tasks);
        if (entries == 3) return;
        CHECK(tries < 5000);
        usleep(1000);
    }
}

static void settings_across_loads(int has_cores) {
    static const struct { const char *value; int threads; } CASES[] = {
        {NULL, 1}, {"2", 2}, {"0", 0}, {"1", 1}, {"many", 1}, {"", 1}, {"-2", 1}, {"2x", 1}, {"99999999999", INT32_MAX}};
    for (size_t i = 0; i < sizeof CASES / sizeof *CASES; i++) {
        load(CASES[i].value);
        CHECK((threads_started_by(N) > 0) == (has_cores && CASES[i].threads != 1));
        CHECK(threads_started_by(20000) == 0);
        CHECK(CALL(divsufsort_set_threads, -1) == -1);
        CHECK(CALL(divsufsort_set_threads, 1) == CASES[i].threads);
        CHECK(threads_started_by(N) == 0);
        expect_one_thread();
    }
}

static void many_callers(void) {
    pthread_t callers[8];
    for (intptr_t i = 0; i < 8; i++) CHECK(pthread_create(&callers[i], NULL, exercise, (void *)(N + i)) == 0);
    for (int i = 0; i < 8; i++) CHECK(pthread_join(callers[i], NULL) == 0);
}

static void call_after_fork(void) {
    pid_t child = fork();
    if (child == 0) threads_started_by(N), _exit(0);
    int status;
    CHECK(waitpid(child, &status, 0) == child && status == 0);
}

static void *exercise_until_cancelled(void *size) {
    for (;;) exercise(size), CHECK(CALL(sufcheck, (const uint8_t *)"", (const saidx_t *)size, 0, 1) == 0), pthread_testcancel();
    return NULL;
}

/* The request is pending at every join, file and message of the library's. */
static void cancel_a_caller(void) {
    pthread_t caller;
    void *result;
    CHECK(pthread_create(&caller, NULL, exercise_until_cancelled, (void *)N) == 0 && pthread_cancel(caller) == 0);
    CHECK(pthread_join(caller, &result) == 0 && result == PTHREAD_CANCELED);
}

/* The library believes this, so that more threads than cores can be tested. */
static int pretended_cores;

int sched_getaffinity(pid_t pid, size_t size, cpu_set_t *cores) {
    if (pretended_cores == 0) return ((__typeof__(sched_getaffinity) *)dlsym(RTLD_NEXT, "sched_getaffinity"))(pid, size, cores);
    CPU_ZERO_S(size, cores);
    for (int i = 0; i < pretended_cores; i++) CPU_SET_S(i, size, cores);
    return 0;
}

static void threads_start_once(int threads) {
    saidx_t n = threads << 16, *sa = malloc(4 * n);
    uint8_t *text = malloc(n);
    fill_text(text, n, FOUR_LETTERS);
    CALL(divsufsort_set_threads, threads);
    int before = attempts;
    CHECK(CALL(divsufsort, text, sa, n) == 0 && attempts - before == threads - 1);
    CHECK(CALL(sufcheck, text, sa, n, 0) == 0);
    free(text), free(sa);
}

int main(int argc, char **argv) {
    CHECK(argc == 2);
    path = argv[1];
    cpu_set_t cores;
    CHECK(sched_getaffinity(0, sizeof cores, &cores) == 0);
    settings_across_loads(CPU_COUNT(&cores) > 1);

    pretended_cores = 300;
    load("0");
    cancel_a_caller();
    threads_start_once(300);
    load("3");
    cancel_a_caller();
    many_callers();
    call_after_fork();
    for (fail_every = 2; fail_every > 0; fail_every--)
        for (int i = 0; i < KINDS; i++) threads_started_by(N + i);
    static const int COUNTS[] = {3, 16, 64};
    for (int i = 0; i < 3; i++) {
        CALL(divsufsort_set_threads, COUNTS[i]);
        for (saidx_t n = 0; n < 4 * N; n = 3 * n + 1) threads_started_by(n);
    }
    expect_one_thread();
    return 0;
}
