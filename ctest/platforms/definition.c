/* Every function in both widths against its definition, in C that any platform compiles. */
#include <divsufsort.h>
#include <divsufsort64.h>
#include <string.h>

#include "../host/check.h"

enum { MOST = 300000 };

static size_t width;
static int32_t n, sa[MOST], ranks[MOST + 1];
static uint8_t text[MOST], bwt[MOST], bytes[MOST];
static uint16_t shorts[MOST];
static uint32_t longs[MOST];
static uint64_t space[2][MOST + 1];
static void *first, *second;

#define CALL(narrow, wide, ...) (width == 4 ? (int64_t)narrow(__VA_ARGS__) : (int64_t)wide(__VA_ARGS__))

static int64_t get(const void *array, int32_t i) {
    int32_t narrow;
    int64_t wide;
    if (width == 4) return memcpy(&narrow, (const char *)array + 4 * i, 4), narrow;
    return memcpy(&wide, (const char *)array + 8 * i, 8), wide;
}

/* `first` is sorted by symbol, and then by the rank of the next suffix. `second` has its LCP values. */
static void verify(const uint32_t *symbols) {
    for (int32_t i = 0; i <= n; i++) ranks[i] = -1;
    for (int32_t i = 0; i < n; i++) {
        CHECK(0 <= get(first, i) && get(first, i) < n && ranks[get(first, i)] < 0);
        sa[i] = (int32_t)get(first, i), ranks[sa[i]] = i;
    }
    for (int32_t i = 1; i < n; i++) {
        int32_t a = sa[i - 1], b = sa[i];
        CHECK(symbols[a] < symbols[b] || (symbols[a] == symbols[b] && ranks[a + 1] < ranks[b + 1]));
    }
    for (int32_t a = 0, known = 0; a < n; a++, known -= known > 0) {
        int32_t b = ranks[a] > 0 ? sa[ranks[a] - 1] : n;
        if (b == n) known = 0;
        while (a + known < n && b + known < n && symbols[a + known] == symbols[b + known]) known++;
        CHECK(get(second, ranks[a]) == known);
    }
}

static void other_kinds(void) {
    for (int32_t i = 0; i < n; i++) longs[i] = shorts[i] = (uint16_t)(text[i] * 251 + text[i / 2]);
    CHECK(CALL(divsufsort_u16, divsufsort64_u16, shorts, first, second, n) == 0), verify(longs);
    for (int32_t i = 0; i < n; i++) longs[i] = ~(text[i] * 0x01010101u);
    CHECK(CALL(divsufsort_u32, divsufsort64_u32, longs, first, second, n) == 0), verify(longs);
    for (int32_t i = 0; i < n; i++) longs[i] = text[i] ? MOST + (uint32_t)text[i] : (uint32_t)i;
    CHECK(CALL(divsufsort_gsa, divsufsort64_gsa, text, first, second, n) == 0), verify(longs);
}

static void searches(void) {
    const uint8_t *pattern = text + n / 2;
    int32_t len = n - n / 2 < 11 ? n - n / 2 : 11, smaller = 0, matching = 0;
    for (int32_t i = 0; i < n; i++) {
        int order = memcmp(text + i, pattern, (size_t)(n - i < len ? n - i : len));
        if (order == 0 && n - i >= len) matching++;
        else smaller += order <= 0;
    }
    CHECK(CALL(sa_search, sa_search64, text, n, pattern, len, first, n, second) == matching && get(second, 0) == smaller);
    int32_t narrow = len;
    int64_t wide = len;
    void *lengths = width == 4 ? (void *)&narrow : (void *)&wide;
    CHECK(CALL(sa_search_batch, sa_search_batch64, text, n, &pattern, lengths, 1, first, n, NULL, second) == 0);
    CHECK(get(second, 0) == matching);
}

static void byte_text(void) {
    for (int32_t i = 0; i < n; i++) longs[i] = text[i];
    CHECK(CALL(divsufsort_lcp, divsufsort64_lcp, text, first, second, n) == 0), verify(longs);
    memset(first, 0xee, n * width), memset(second, 0xee, n * width);
    CHECK(CALL(divsufsort, divsufsort64, text, first, n) == 0 && CALL(sufcheck, sufcheck64, text, first, n, 0) == 0);
    CHECK(CALL(sa_lcp, sa_lcp64, text, first, second, n) == 0), verify(longs);
    searches();

    bwt[0] = text[n - 1];
    for (int32_t i = 0, row = 1; i < n; i++)
        if (sa[i] > 0) bwt[row++] = text[sa[i] - 1];
    CHECK(CALL(bw_transform, bw_transform64, text, bytes, first, n, second) == 0);
    CHECK(get(second, 0) == ranks[0] + 1 && memcmp(bytes, bwt, n) == 0);
    CHECK(CALL(inverse_bw_transform, inverse_bw_transform64, bytes, bytes, first, n, ranks[0] + 1) == 0);
    CHECK(memcmp(bytes, text, n) == 0);
    CHECK(CALL(divbwt, divbwt64, bytes, bytes, first, n) == ranks[0] + 1 && memcmp(bytes, bwt, n) == 0);
}

/* On a 32-bit system, these must not pass for their low halves. */
static void beyond_32_bits(void) {
    const uint8_t *T = (const uint8_t *)"banana";
    const int64_t beyond = INT64_C(1) << 32;
    int64_t wrong[] = {5, 3, 1, beyond, 4, 2}, values[6], left;
    CHECK(sufcheck64(T, wrong, 6, 0) == -2 && sa_lcp64(T, wrong, values, 6) == -1);
    CHECK(bw_transform64(T, bytes, wrong, 6, &left) == -1);
    CHECK(sa_search64(T, 6, T, 1, wrong + 3, 1, &left) == 0 && left == 1);
    wrong[3] = -beyond;
    CHECK(sa_search64(T, 6, T, 1, wrong + 3, 1, &left) == -1);
    CHECK(inverse_bw_transform64((const uint8_t *)"annbaa", bytes, NULL, 6, beyond + 4) == -1);
    if (sizeof(size_t) == 4) CHECK(divsufsort64(T, values, beyond + 6) == -1 && divsufsort(T, sa, INT32_MAX) == -1);
}

int main(void) {
    static const int32_t SIZES[] = {1, 2, 63, 64, 65, 1000, 1025, 9000, 40000, MOST};
    int cases = 0;
    beyond_32_bits();
    divsufsort_set_threads(0), divsufsort64_set_threads(0);
    for (size_t size = 0; size < sizeof SIZES / sizeof *SIZES; size++) {
        for (kind chosen = 0; chosen < KINDS; chosen++) {
            for (width = 4; width <= 8; width += 4, cases++) {
                static const int OFFSETS[] = {0, 4, 1};
                first = (char *)space[0] + OFFSETS[cases % 3], second = (char *)space[1] + OFFSETS[cases / 3 % 3];
                fill_text(text, (size_t)(n = SIZES[size]), chosen);
                byte_text();
                other_kinds();
            }
        }
    }
    printf("%d cases agree with the definitions\n", cases);
    return 0;
}
