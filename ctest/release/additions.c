/* What the C interface gained up to release 0.3.0, in both widths. It must never need a change. */
#include <divsufsort.h>
#include <divsufsort64.h>
#include <stdio.h>
#include <string.h>

#define CHECK(condition) do { if (!(condition)) return puts(#condition), 1; } while (0)
#define SAME(found, expected) (memcmp(found, expected, sizeof expected) == 0)
#define MEMORY (9 << 20)

/* An array of six entries is followed by the number of those that have been stored. */
#define RELEASED(index, W) \
    static const index true_sa##W[] = {5, 3, 1, 0, 4, 2}; \
    static saint_t store##W(void *array, const index *entries, index count) { \
        index *filled = (index *)array + 6; \
        if (*filled + count > 6) return 1; \
        return memcpy((index *)array + *filled, entries, count * sizeof *entries), *filled += count, 0; \
    } \
    static saint_t load##W(void *unused, index start, index *entries, index count) { \
        return (void)unused, memcpy(entries, true_sa##W + start, count * sizeof *entries), 0; \
    } \
    static saint_t note##W(void *range, index start, index end) { \
        return ((index *)range)[0] = start, ((index *)range)[1] = end, 0; \
    } \
    static int use##W(void) { \
        const sauchar_t *T = (const sauchar_t *)"banana"; \
        const uint16_t shorts[] = {2, 1, 300, 1, 300, 1}; \
        const uint32_t longs[] = {2, 1, 70000, 1, 70000, 1}; \
        const index true_lcp[] = {0, 1, 3, 0, 0, 2}, true_plcp[] = {0, 3, 2, 1, 0, 0}, strings_sa[] = {2, 5, 0, 3, 1, 4}; \
        const index ends[] = {3, 6}; \
        index found[6][7] = {{0}}, pair[2], left; \
        sauchar_t U[6]; \
        CHECK(divsufsort##W##_stream(T, 6, MEMORY, store##W, found[0]) == 0 && SAME(found[0], true_sa##W)); \
        CHECK(divsufsort##W##_stream_u16(shorts, 6, MEMORY, store##W, found[1]) == 0 && SAME(found[1], true_sa##W)); \
        CHECK(divsufsort##W##_stream_u32(longs, 6, MEMORY, store##W, found[2]) == 0 && SAME(found[2], true_sa##W)); \
        CHECK(divsufsort##W##_stream_gsa((const sauchar_t *)"ab\0ab", 6, MEMORY, store##W, found[3]) == 0); \
        CHECK(sa_lcp_stream##W(T, 6, 1, MEMORY, load##W, store##W, found[4]) == 0 && SAME(found[4], true_lcp)); \
        CHECK(sa_plcp##W(T, true_sa##W, found[5], 6) == 0 && SAME(found[5], true_plcp) && SAME(found[3], strings_sa)); \
        CHECK(sa_search##W##_u16(shorts, 6, shorts + 1, 3, true_sa##W, 6, &left) == 2 && left == 1); \
        CHECK(sa_search##W##_u32(longs, 6, longs + 2, 2, true_sa##W, 6, &left) == 2 && left == 4); \
        CHECK(divbwt_aux##W(T, U, NULL, 6, 4, pair) == 0 && memcmp(U, "annbaa", 6) == 0 && pair[0] == 4 && pair[1] == 5); \
        CHECK(inverse_bw_transform_aux##W(U, U, NULL, 6, 4, pair) == 0 && memcmp(U, T, 6) == 0); \
        CHECK(divbwt_cyclic##W(T, U, NULL, 6) == 3 && memcmp(U, "nnbaaa", 6) == 0); \
        CHECK(inverse_bw_transform_cyclic##W(U, U, NULL, 6, 3) == 0 && memcmp(U, T, 6) == 0); \
        CHECK(divsufsort##W##_repeats(T, 6, 1, NULL, 0, 0, 2, 0, 0, note##W, pair) == 0 && pair[0] == 1 && pair[1] == 6); \
        CHECK(divsufsort##W##_repeats(T, 6, 1, ends, 2, 1, 2, 1, 0, note##W, pair) == 0 && pair[0] == 3 && pair[1] == 5); \
        return 0; \
    }

RELEASED(saidx_t, )
RELEASED(saidx64_t, 64)

int main(void) { return use() || use64(); }
