/* The functions that hand their results to a function of the caller's, and the search's former names. */
#include <divsufsort.h>
#include <divsufsort64.h>
#include <string.h>

#include "check.h"

enum { N = 40000, MEMORY = 16 << 20 };

static union {
    sauchar_t bytes[4 * N];
    uint16_t shorts[N];
    uint32_t longs[N];
} text;
static saidx_t sa[N], lcp[N], taken[N], count;

static saint_t take(void *limit, const saidx_t *entries, saidx_t more) {
    memcpy(taken + count, entries, more * sizeof *entries);
    count += more;
    return limit != NULL;
}

static saint_t give(void *context, saidx_t start, saidx_t *entries, saidx_t wanted) {
    memcpy(entries, sa + start, wanted * sizeof *entries);
    return context != NULL;
}

static saint_t take_range(void *limit, saidx_t start, saidx_t end) { return take(limit, (saidx_t[]){start, end}, 2); }

static int has_taken(int status, const saidx_t *expected, saidx_t length) {
    int is_right = status == 0 && count == length && memcmp(taken, expected, length * sizeof *taken) == 0;
    count = 0;
    return is_right;
}

int main(void) {
    fill_text(text.bytes, 4 * N, 0);
    text.bytes[N / 2] = text.bytes[N - 1] = 0;
    CHECK(divsufsort_gsa(text.bytes, sa, NULL, N) == 0);
    CHECK(has_taken(divsufsort_stream_gsa(text.bytes, N, MEMORY, take, NULL), sa, N));
    CHECK(divsufsort_u16(text.shorts, sa, lcp, N) == 0);
    CHECK(has_taken(divsufsort_stream_u16(text.shorts, N, MEMORY, take, NULL), sa, N));
    CHECK(has_taken(sa_lcp_stream(text.shorts, N, 2, MEMORY, give, take, NULL), lcp, N));
    CHECK(divsufsort_u32(text.longs, sa, lcp, N) == 0);
    CHECK(has_taken(divsufsort_stream_u32(text.longs, N, MEMORY, take, NULL), sa, N));
    CHECK(has_taken(sa_lcp_stream(text.longs, N, 4, MEMORY, give, take, NULL), lcp, N));
    CHECK(sa_lcp_stream(text.longs, N, 3, MEMORY, give, take, NULL) == -1);
    CHECK(sa_lcp_stream(text.longs, N, 4, 1, give, take, NULL) == -2);
    CHECK(sa_lcp_stream(text.longs, N, 4, MEMORY, give, take, &count) == -3);

    const char *words = "abcdabcdxabcd";
    const saidx_t ends[] = {4, 8, 13};
    CHECK(has_taken(divsufsort_repeats(words, 13, 1, NULL, 0, 0, 3, 1, 0, take_range, NULL), (saidx_t[]){4, 8, 9, 13},
                    4));
    CHECK(has_taken(divsufsort_repeats(words, 13, 1, NULL, 0, 0, 3, 0, 0, take_range, NULL), (saidx_t[]){0, 8, 9, 13},
                    4));
    CHECK(has_taken(divsufsort_repeats(words, 13, 1, ends, 3, 0, 3, 0, 0, take_range, NULL),
                    (saidx_t[]){0, 4, 4, 8, 9, 13}, 6));
    CHECK(has_taken(divsufsort_repeats(words, 13, 1, ends, 3, 2, 3, 0, 0, take_range, NULL), (saidx_t[]){9, 13}, 2));
    /* A reference that is shorter than the window is looked for whole. */
    CHECK(has_taken(divsufsort_repeats("anbanana", 8, 1, (saidx_t[]){2, 8}, 2, 1, 50, 1, 0, take_range, NULL),
                    (saidx_t[]){3, 7}, 2));
    CHECK(has_taken(divsufsort_repeats(words, 6, 2, NULL, 0, 0, 2, 1, 0, take_range, NULL), (saidx_t[]){2, 4}, 2));
    CHECK(divsufsort_repeats(words, 13, 1, ends, 2, 0, 3, 0, 0, take_range, NULL) == -1);
    CHECK(divsufsort_repeats(words, 13, 1, ends, 3, 4, 3, 0, 0, take_range, NULL) == -1);
    CHECK(divsufsort_repeats(words, 13, 1, NULL, 0, 0, 0, 0, 0, take_range, NULL) == -1);
    CHECK(divsufsort_repeats(words, 13, 1, NULL, 0, 0, 3, 0, 1000, take_range, NULL) == -2);
    CHECK(divsufsort_repeats(words, 13, 1, NULL, 0, 0, 3, 0, 0, take_range, &count) == -3);

    const saidx64_t wide[] = {2, 0, 1};
    CHECK(sa_search64_u16((uint16_t[]){7, 9, 7}, 3, (uint16_t[]){7}, 1, wide, 3, NULL) == 2);
    CHECK(sa_search64_u32((uint32_t[]){7, 9, 7}, 3, (uint32_t[]){7}, 1, wide, 3, NULL) == 2);
    return 0;
}
