/* Large buffers move to huge pages, and the host notices nothing else. It exits with 77 where they cannot. */
#define _GNU_SOURCE
#include <divsufsort.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/mempolicy.h>
#include <stdarg.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "check.h"

enum { N = (16 << 20) + 12345, COLLAPSE = 25 };

static struct {
    const char *start;
    size_t size;
} buffers[2];
static int calls, collapses[2], fails, is_touched;
static const char *says_never;

/* Every call that the library makes comes through these two. */
int madvise(void *start, size_t size, int advice) {
    for (int i = 0; i < 2; i++) {
        const char *from = start, *own = buffers[i].start;
        if (from + size <= own || from >= own + buffers[i].size) continue;
        CHECK(from >= own && from + size <= own + buffers[i].size && advice != MADV_HUGEPAGE);
        calls++;
        collapses[i] += advice == COLLAPSE;
        if (fails && advice == COLLAPSE) return errno = EINVAL, -1;
    }
    return syscall(SYS_madvise, start, size, advice);
}

int open(const char *path, int flags, ...) {
    va_list rest;
    va_start(rest, flags);
    int mode = flags & O_CREAT ? va_arg(rest, int) : 0;
    va_end(rest);
    if (!says_never || !strstr(path, says_never))
        return syscall(SYS_openat, AT_FDCWD, path, flags, mode);
    int setting = memfd_create("setting", 0);
    CHECK(pwrite(setting, "always madvise [never]\n", 23, 0) == 23);
    return setting;
}

/* The line of /proc/self/smaps that starts with `name`, for the mapping that holds `address`. */
static void field(const void *address, const char *name, char *line) {
    FILE *maps = fopen("/proc/self/smaps", "r");
    unsigned long from, to;
    int is_inside = 0;
    while (fgets(line, 512, maps) && !(is_inside && strncmp(line, name, strlen(name)) == 0))
        if (sscanf(line, "%lx-%lx ", &from, &to) == 2)
            is_inside = from <= (unsigned long)address && (unsigned long)address < to;
    CHECK(is_inside && fclose(maps) == 0);
}

static long kib(const void *address, const char *name) {
    char line[512];
    field(address, name, line);
    return atol(line + strlen(name));
}

/* A mapping of its own, between two that cannot be touched. */
static void *fresh(size_t size, int flags, int file) {
    char *room = mmap(NULL, size + (3 << 12), PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    char *start = mmap(room + (1 << 12), size, PROT_READ | PROT_WRITE, MAP_FIXED | flags, file, 0);
    CHECK(start != MAP_FAILED);
    return start;
}

static sauchar_t *filled(void) { return memset(fresh(N, MAP_PRIVATE | MAP_ANONYMOUS, -1), 'a', N); }

/* Sorts a text of one repeated byte. Neither the flags of the buffers nor the text's own memory may change. */
static long sort(const sauchar_t *text, saidx_t n) {
    saidx_t *sa = fresh(4ul * N, MAP_PRIVATE | MAP_ANONYMOUS, -1);
    char flags[2][512], after[512];
    if (is_touched) memset(sa, 1, 4ul * N);
    buffers[0].start = (const char *)text, buffers[0].size = n;
    buffers[1].start = (const char *)sa, buffers[1].size = 4ul * n;
    calls = collapses[0] = collapses[1] = 0;
    for (int i = 0; i < 2; i++) field(buffers[i].start + N / 2, "VmFlags", flags[i]);
    long own = kib(text, "Anonymous:") - kib(text, "Shared_Dirty:");

    CHECK(divsufsort(text, sa, n) == 0 && sa[0] == n - 1 && sa[n / 2] == n - 1 - n / 2 && sa[n - 1] == 0);
    for (int i = 0; i < 2; i++) field(buffers[i].start + N / 2, "VmFlags", after), CHECK(strcmp(flags[i], after) == 0);
    CHECK(kib(text, "Anonymous:") - kib(text, "Shared_Dirty:") <= own);
    long huge = kib(sa, "AnonHugePages:");
    munmap(sa, 4ul * N);
    return huge;
}

int main(void) {
    char *probe = fresh(4 << 20, MAP_PRIVATE | MAP_ANONYMOUS, -1), setting[64] = "";
    FILE *file = fopen("/sys/kernel/mm/transparent_hugepage/enabled", "r");
    probe += -(unsigned long)probe % (2 << 20);
    *probe = 1;
    if (!file || !fgets(setting, sizeof setting, file) || strstr(setting, "[never]") ||
        madvise(probe, 2 << 20, COLLAPSE) != 0)
        return 77;

    sauchar_t *text = filled();
    CHECK(sort(text, N) > 0 && collapses[0] >= 7 && kib(text, "AnonHugePages:") > 0);
    sort(filled(), 1 << 23), CHECK(calls == 0);
    is_touched = 1, sort(filled(), N), CHECK(collapses[0] > 0 && collapses[1] == 0), is_touched = 0;

    /* Untouched zeros, a mapped file, and a text that is shared with a parent. */
    sort(fresh(N, MAP_PRIVATE | MAP_ANONYMOUS, -1), N), CHECK(collapses[0] == 0 && collapses[1] > 0);
    int mapped = memfd_create("text", 0);
    CHECK(write(mapped, text, N) == N);
    const sauchar_t *of_a_file = mmap(NULL, N, PROT_READ, MAP_SHARED | MAP_POPULATE, mapped, 0);
    sort(of_a_file, N), CHECK(collapses[0] == 0 && collapses[1] > 0);
    int status, lacks_numa = 0;
    text = filled();
    if (fork() == 0) sort(text, N), _exit(collapses[0] != 0 || collapses[1] == 0);
    CHECK(wait(&status) > 0 && status == 0);

    fails = 1, sort(filled(), N), CHECK(calls == 1), fails = 0;
    says_never = "transparent_hugepage/enabled", sort(filled(), N), CHECK(calls == 0);
    says_never = "transparent_hugepage/defrag", sort(filled(), N), CHECK(calls == 0), says_never = NULL;

    /* A NUMA policy, of the text and of the thread. A kernel may have none. */
    const unsigned long first_node = 1;
    text = filled();
    if (syscall(SYS_mbind, text, N, MPOL_INTERLEAVE, &first_node, 64, 0) == 0) {
        sort(text, N), CHECK(collapses[0] == 0);
        CHECK(syscall(SYS_set_mempolicy, MPOL_INTERLEAVE, &first_node, 64) == 0);
        sort(filled(), N), CHECK(calls == 0);
        CHECK(syscall(SYS_set_mempolicy, MPOL_DEFAULT, NULL, 0) == 0);
    } else {
        lacks_numa = 1;
    }
    setenv("DIVSUFSORT_HUGE_PAGES", "0", 1), sort(filled(), N), CHECK(calls == 0), unsetenv("DIVSUFSORT_HUGE_PAGES");
    CHECK(prctl(PR_SET_THP_DISABLE, 1, 0, 0, 0) == 0);
    sort(filled(), N), CHECK(calls == 0);
    return lacks_numa ? 77 : 0;
}
