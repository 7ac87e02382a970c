/* The whole C interface as of release 0.1.0, in both widths. It must never need a change. */
#include <divsufsort.h>
#include <divsufsort64.h>
#include <stdio.h>
#include <string.h>

#define CHECK(condition) do { if (!(condition)) return puts(#condition), 1; } while (0)
#define SAME(found, expected) (memcmp(found, expected, sizeof expected) == 0)

/* The declarations must agree with those in the headers. */
#define RELEASED(index, W) \
    DIVSUFSORT_API saint_t divsufsort##W(const sauchar_t *, index *, index); \
    DIVSUFSORT_API index divbwt##W(const sauchar_t *, sauchar_t *, index *, index); \
    DIVSUFSORT_API const char *divsufsort##W##_version(void); \
    DIVSUFSORT_API saint_t bw_transform##W(const sauchar_t *, sauchar_t *, index *, index, index *); \
    DIVSUFSORT_API saint_t inverse_bw_transform##W(const sauchar_t *, sauchar_t *, index *, index, index); \
    DIVSUFSORT_API saint_t sufcheck##W(const sauchar_t *, const index *, index, saint_t); \
    DIVSUFSORT_API index sa_search##W(const sauchar_t *, index, const sauchar_t *, index, const index *, index, index *); \
    DIVSUFSORT_API index sa_simplesearch##W(const sauchar_t *, index, const index *, index, saint_t, index *); \
    DIVSUFSORT_API saint_t divsufsort##W##_lcp(const sauchar_t *, index *, index *, index); \
    DIVSUFSORT_API saint_t divsuflcpsort##W(const sauchar_t *, index *, index *, index); \
    DIVSUFSORT_API saint_t sa_lcp##W(const sauchar_t *, const index *, index *, index); \
    DIVSUFSORT_API saint_t divsufsort##W##_set_threads(saint_t); \
    DIVSUFSORT_API saint_t divsufsort##W##_u16(const uint16_t *, index *, index *, index); \
    DIVSUFSORT_API saint_t divsufsort##W##_u32(const uint32_t *, index *, index *, index); \
    DIVSUFSORT_API saint_t divsufsort##W##_gsa(const sauchar_t *, index *, index *, index); \
    DIVSUFSORT_API saint_t sa_search_batch##W(const sauchar_t *, index, const sauchar_t *const *, const index *, index, \
                                              const index *, index, index *, index *); \
    \
    static int use##W(void) { \
        const sauchar_t *T = (const sauchar_t *)"banana", *P[] = {T + 1, T}; \
        const uint16_t shorts[] = {2, 1, 300, 1, 300, 1}; \
        const uint32_t longs[] = {2, 1, 70000, 1, 70000, 1}; \
        const index true_sa[] = {5, 3, 1, 0, 4, 2}, true_lcp[] = {0, 1, 3, 0, 0, 2}, strings_sa[] = {2, 5, 0, 3, 1, 4}; \
        const index lengths[] = {3, 1}; \
        index sa[7][6] = {{0}}, lcp[5][6] = {{0}}, left[2], matches[2], primary; \
        sauchar_t U[6]; \
        CHECK(divsufsort##W##_set_threads(2) >= 0 && divsufsort##W##_set_threads(1) == 2); \
        CHECK(strncmp(divsufsort##W##_version(), "2.0.2 (divsufsort-rs ", 21) == 0); \
        CHECK(divsufsort##W(T, sa[0], 6) == 0 && sufcheck##W(T, sa[0], 6, 0) == 0 && sa_lcp##W(T, sa[0], lcp[0], 6) == 0); \
        CHECK(divsufsort##W##_lcp(T, sa[1], lcp[1], 6) == 0 && divsuflcpsort##W(T, sa[2], lcp[2], 6) == 0); \
        CHECK(divsufsort##W##_u16(shorts, sa[3], lcp[3], 6) == 0 && divsufsort##W##_u32(longs, sa[4], lcp[4], 6) == 0); \
        for (int i = 0; i < 5; i++) CHECK(SAME(sa[i], true_sa) && SAME(lcp[i], true_lcp)); \
        CHECK(divsufsort##W##_gsa((const sauchar_t *)"ab\0ab", sa[5], NULL, 6) == 0 && SAME(sa[5], strings_sa)); \
        CHECK(divbwt##W(T, U, NULL, 6) == 4 && memcmp(U, "annbaa", 6) == 0); \
        CHECK(inverse_bw_transform##W(U, U, sa[6], 6, 4) == 0 && memcmp(U, T, 6) == 0); \
        CHECK(bw_transform##W(T, U, sa[0], 6, &primary) == 0 && primary == 4 && memcmp(U, "annbaa", 6) == 0); \
        CHECK(sa_search##W(T, 6, T + 1, 3, true_sa, 6, left) == 2 && left[0] == 1); \
        CHECK(sa_simplesearch##W(T, 6, true_sa, 6, 'c', left) == 0 && left[0] == 4); \
        CHECK(sa_search_batch##W(T, 6, P, lengths, 2, true_sa, 6, left, matches) == 0); \
        CHECK(left[0] == 1 && matches[0] == 2 && left[1] == 3 && matches[1] == 1); \
        return 0; \
    }

RELEASED(saidx_t, )
RELEASED(saidx64_t, 64)

int main(void) {
    printf("%" PRIdSAINT_T " %" PRIdSAIDX_T " %" PRIdSAIDX64_T "\n", (saint_t)1, (saidx_t)2, (saidx64_t)3);
    return use() || use64();
}
