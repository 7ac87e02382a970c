/* Counts work: one for each branch that the instrumented code takes, and for each 32 bytes that it
 * hands to the C library. So it needs no help from the code, and misses nothing that is uncharged. */
#include <stddef.h>

static _Thread_local unsigned long long work_done;

void __sanitizer_cov_trace_pc(void) { work_done++; }
unsigned long long work_so_far(void) { return work_done; }

int __wrap_memcmp(const unsigned char *a, const unsigned char *b, size_t size) {
    size_t same = 0;
    while (same < size && a[same] == b[same]) same++;
    work_done += same / 32;
    return same == size ? 0 : a[same] - b[same];
}

int __wrap_bcmp(const unsigned char *a, const unsigned char *b, size_t size) { return __wrap_memcmp(a, b, size); }

#define COUNTED(name, source) \
    void *__real_##name(void *, source, size_t); \
    void *__wrap_##name(void *to, source from, size_t size) { return work_done += size / 32, __real_##name(to, from, size); }
COUNTED(memcpy, const void *)
COUNTED(memmove, const void *)
COUNTED(memset, int)
