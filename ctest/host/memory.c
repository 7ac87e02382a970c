/* Every function on a small stack: within the memory limit, and with each allocation failing. */
#define _GNU_SOURCE
#include <divsufsort.h>
#include <divsufsort64.h>
#include <errno.h>
#include <malloc.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <string.h>

#include "check.h"

/* These replace the allocator for the library too. Requests `first` to `last` fail. */
void *__libc_memalign(size_t, size_t), __libc_free(void *);
static atomic_long requests, first = -1, last = -1, held, peak;

/* What the first requests asked for, in the last call in which none failed. */
enum { RECORDED = 4096 };
static size_t sizes[RECORDED];

void *malloc(size_t bytes) {
    long request = requests++;
    if (first < 0 && request < RECORDED) sizes[request] = bytes;
    void *memory = first <= request && request <= last ? NULL : __libc_memalign(64, bytes);
    if (!memory) errno = ENOMEM;
    long now = held += (long)malloc_usable_size(memory);
    if (now > peak) peak = now;
    return memory;
}

void *calloc(size_t count, size_t size) {
    void *(*volatile opaque_malloc)(size_t) = malloc;
    void *memory = opaque_malloc(count * size);
    return memory ? memset(memory, 0, count * size) : NULL;
}

void *realloc(void *memory, size_t bytes) {
    /* As in the C library, shrinking takes no second block. */
    size_t old = malloc_usable_size(memory);
    held -= bytes <= old ? (long)old : 0;
    void *moved = malloc(bytes);
    held += bytes <= old ? (long)old : 0;
    if (moved && memory) memcpy(moved, memory, old < bytes ? old : bytes), free(memory);
    return moved;
}

int posix_memalign(void **memory, size_t alignment, size_t bytes) {
    CHECK(alignment <= 64);
    return (*memory = malloc(bytes)) ? 0 : ENOMEM;
}

void free(void *memory) {
    held -= (long)malloc_usable_size(memory);
    __libc_free(memory);
}

static saidx_t n, primary, dna_primary;
static uint8_t *dna_bwt;
static saidx_t *dna_samples;
static uint8_t *text, *bwt, *bytes;
static uint16_t *shorts;
static uint32_t *sparse;
static saidx_t *true_sa, *true_lcp, *strings_sa, *sa, *lcp;

static bool same(const void *a, const void *b, size_t size) {
    return memcmp(a, b, (size_t)n * size) == 0;
}

static bool same_widened(const saidx64_t *wide, const saidx_t *narrow) {
    for (saidx_t i = 0; i < n; i++)
        if (wide[i] != narrow[i]) return false;
    return true;
}

static size_t budget(void) {
    return (size_t)n / 8 + (8 << 20);
}

static saint_t compare_stretch(void *done, const saidx_t *entries, saidx_t count) {
    CHECK(memcmp(entries, true_sa + *(saidx_t *)done, 4 * (size_t)count) == 0);
    *(saidx_t *)done += count;
    return 0;
}

enum { RATE = 7 };

/* Takes the text's bytes for packed bases, and reads what divbwt_dna must give off the array of both strands. */
static void solve_dna(void) {
    saidx_t len = n / 4 * 2, written = 0;
    for (saidx_t i = 0; i < len / 2; i++) bytes[i] = text[i / 4] >> (6 - 2 * (i % 4)) & 3, bytes[len - 1 - i] = 3 - bytes[i];
    sa[0] = len;
    CHECK(divsufsort(bytes, sa + 1, len) == 0);
    memset(dna_bwt, 0, len / 4 + 1);
    for (saidx_t row = 0; row <= len; row++) {
        if (row % RATE == 0) dna_samples[row / RATE] = sa[row];
        if (sa[row] == 0) dna_primary = row;
        else dna_bwt[written / 4] |= (uint8_t)(bytes[sa[row] - 1] << (6 - 2 * (written % 4))), written++;
    }
}

/* Each call gives its status, and checks its answer or that its input survived. */
enum { CALLS = 17, BATCH = 300 };

static int call(int which, bool *may_fail, size_t *arrays, size_t *own) {
    int status = 0;
    saidx_t index = -1, lengths[BATCH];
    const uint8_t *patterns[BATCH];
    *may_fail = false, *own = 0;
    switch (which) {
    case 0: *arrays = 5, CHECK(divsufsort(text, sa, n) == 0 && same(sa, true_sa, 4)); break;
    case 1: *arrays = 9, CHECK(divsufsort_lcp(text, sa, lcp, n) == 0 && same(sa, true_sa, 4) && same(lcp, true_lcp, 4)); break;
    case 2: *arrays = 9, CHECK(sa_lcp(text, true_sa, lcp, n) == 0 && same(lcp, true_lcp, 4)); break;
    case 3: *arrays = 5, CHECK(divsufsort_gsa(text, sa, NULL, n) == 0 && same(sa, strings_sa, 4)); break;
    case 4: *arrays = 6, CHECK(divbwt(text, bytes, sa, n) == primary && same(bytes, bwt, 1)); break;
    case 5: *arrays = 6, CHECK(inverse_bw_transform(bwt, bytes, sa, n, primary) == 0 && same(bytes, text, 1)); break;
    case 6:
        *arrays = 6, CHECK(bw_transform(text, bytes, true_sa, n, &index) == 0 && same(bytes, bwt, 1));
        CHECK(sufcheck(text, true_sa, n, 0) == 0 && sa_simplesearch(text, n, true_sa, n, text[0], NULL) > 0);
        for (int i = 0; i < BATCH; i++) patterns[i] = text + n / 2 + i, lengths[i] = 9;
        CHECK(sa_search_batch(text, n, patterns, lengths, BATCH, true_sa, n, NULL, sa) == 0);
        for (int i = 0; i < BATCH; i++) CHECK(sa_search(text, n, patterns[i], 9, true_sa, n, NULL) == sa[i]);
        break;
    case 7:
        *arrays = 17, CHECK(divsufsort64_lcp(text, (saidx64_t *)sa, (saidx64_t *)lcp, n) == 0);
        CHECK(same_widened((saidx64_t *)sa, true_sa) && same_widened((saidx64_t *)lcp, true_lcp));
        break;
    case 8:
        *may_fail = true, *arrays = 5, *own = 4, memcpy(bytes, text, n);
        status = bw_transform(bytes, bytes, NULL, n, &index);
        CHECK(status == 0 ? index == primary && same(bytes, bwt, 1) : same(bytes, text, 1));
        break;
    case 9:
        *may_fail = true, *arrays = 5, *own = 4, memcpy(bytes, text, n);
        index = divbwt(bytes, bytes, NULL, n), status = index < 0 ? index : 0;
        CHECK(status == 0 ? index == primary && same(bytes, bwt, 1) : same(bytes, text, 1));
        break;
    case 10:
        *may_fail = true, *arrays = 5, *own = 4, memcpy(bytes, bwt, n);
        status = inverse_bw_transform(bytes, bytes, NULL, n, primary);
        CHECK(same(bytes, status == 0 ? text : bwt, 1));
        break;
    case 13:
        *arrays = 9, CHECK(sa_plcp(text, true_sa, lcp, n) == 0 && lcp[true_sa[n / 2]] == true_lcp[n / 2]);
        CHECK(inverse_bw_transform_aux(bwt, bytes, sa, n, 1 << 30, &primary) == 0 && same(bytes, text, 1));
        break;
    case 14:
        *arrays = 5, memcpy(bytes, text, n), index = divbwt_cyclic(bytes, bytes, sa, n);
        CHECK(inverse_bw_transform_cyclic(bytes, bytes, sa, n, index) == 0 && same(bytes, text, 1));
        break;
    case 15:
        *may_fail = true, index = 0, *arrays = 0;
        status = divsufsort_stream(text, n, budget(), compare_stretch, &index);
        CHECK(status != 0 || index == n);
        break;
    case 16:
        *may_fail = true, *arrays = 0;
        index = divbwt_dna(text, bytes, n / 4, 2, RATE, sa, budget()), status = index < 0 ? index : 0;
        CHECK(status != 0 || (index == dna_primary && memcmp(bytes, dna_bwt, (n / 4 * 2 + 3) / 4) == 0));
        CHECK(status != 0 || memcmp(sa, dna_samples, sizeof *sa * (n / 4 * 2 / RATE + 1)) == 0);
        break;
    default:
        *may_fail = true, *arrays = which == 11 ? 10 : 12, *own = which == 11 ? 0 : 4;
        status = which == 11 ? divsufsort_u16(shorts, sa, lcp, n) : divsufsort_u32(sparse, sa, lcp, n);
        CHECK(status != 0 || (same(sa, true_sa, 4) && same(lcp, true_lcp, 4)));
    }
    return status;
}

/* Returns how many allocations the call asked for. */
static long attempt(int which, int threads, long first_failure, long last_failure) {
    bool may_fail;
    size_t arrays, own;
    memset(sa, 0xee, 8 * (size_t)n), memset(lcp, 0xee, 8 * (size_t)n), memset(bytes, 0xee, n);
    long before = peak = held;
    requests = 0;
    first = first_failure;
    last = last_failure;
    int status = call(which, &may_fail, &arrays, &own);
    first = last = -1;
    CHECK(status == 0 || (status == -2 && may_fail && first_failure >= 0));
    /* The C library keeps a little for each thread stack that it has cached. */
    CHECK(held - before <= (threads > 1 ? 1024 : 0));
    CHECK((size_t)(peak - before) <= (arrays == 0 ? budget() : own * n + arrays * n / 50 + ((size_t)threads << 22)));
    return requests;
}

/* Whether a request comes from a late turn of a loop, as far as its size tells. */
static bool is_repeated(long request) {
    int earlier = 0;
    for (long i = 0; i < request && request < RECORDED; i++) earlier += sizes[i] == sizes[request];
    return earlier >= 3;
}

/* Just above the length from which texts are treated as too long for the cache. */
enum { MOST = (8 << 20) + 1000 };

static void *run(void *unused) {
    static const saidx_t SIZES[] = {150000, MOST};
    for (int size = 0; size < 2; size++) {
        for (kind chosen = 0; chosen < KINDS; chosen++) {
            if (size == 1 && chosen != ZIGZAG && chosen != FOUR_LETTERS) continue;
            n = SIZES[size];
            fill_text(text, n, chosen);
            for (saidx_t i = 0; i < n; i++) shorts[i] = text[i] * 0x101u, sparse[i] = text[i] * 0x01010101u;
            CHECK(divsufsort_lcp(text, true_sa, true_lcp, n) == 0 && sufcheck(text, true_sa, n, 0) == 0);
            CHECK(divsufsort_gsa(text, strings_sa, NULL, n) == 0 && (primary = divbwt(text, bwt, sa, n)) > 0);
            solve_dna();
            for (int threads = 1; threads <= 2; threads++) {
                if (size == 1 && threads != (chosen == ZIGZAG ? 2 : 1)) continue;
                divsufsort_set_threads(threads), divsufsort64_set_threads(threads);
                for (int which = 0; which < CALLS; which++) {
                    long count = attempt(which, threads, -1, -1);
                    /* Work in parts allocates hundreds of times, so one text has to do. */
                    if (which >= 15 && chosen != ZIGZAG) continue;
                    /* The loops that allocate are those of the two sorts. The other calls only run them again. */
                    for (long i = 0; i < count && size == 0; i++)
                        if (which == 0 || which == 15 || !is_repeated(i))
                            attempt(which, threads, i, i), attempt(which, threads, i, INT32_MAX);
                    if (size == 1 && threads == 1 && count > 0) attempt(which, threads, 0, INT32_MAX);
                }
            }
        }
    }
    return unused;
}

int main(void) {
    const size_t most = MOST;
    text = malloc(most), bwt = malloc(most), bytes = malloc(most), shorts = malloc(2 * most), sparse = malloc(4 * most);
    true_sa = malloc(4 * most), true_lcp = malloc(4 * most), strings_sa = malloc(4 * most);
    sa = malloc(8 * most), lcp = malloc(8 * most);
    dna_bwt = malloc(most), dna_samples = malloc(most);
    first = last = requests;
    CHECK(divbwt((const uint8_t *)"ab", bwt, NULL, 2) == -2); /* The failures do reach the library. */

    pthread_t thread;
    pthread_attr_t attributes;
    CHECK(pthread_attr_init(&attributes) == 0 && pthread_attr_setstacksize(&attributes, 128 << 10) == 0);
    CHECK(pthread_create(&thread, &attributes, run, NULL) == 0 && pthread_join(thread, NULL) == 0);
    return 0;
}
