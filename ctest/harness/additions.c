/* The functions that the original lacks, against its answers and against their definitions. */
#define _GNU_SOURCE
#include <stdlib.h>
#include <string.h>

#include "harness.h"

/* Quadratic oracles stop here. */
enum { SHORT = 600 };

static int64_t common_prefix(const solved *input, int64_t a, int64_t b, bool is_separated) {
    int64_t length = 0;
    while (a + length < input->n && b + length < input->n && input->text[a + length] == input->text[b + length] &&
           !(is_separated && input->text[a + length] == 0))
        length++;
    return length;
}

static void expect_definition(const char *function, const solved *input, const void *lcp) {
    for (int64_t i = 0; i < input->n; i++) {
        int64_t shared = i == 0 ? 0 : common_prefix(input, get(input->sa, i - 1), get(input->sa, i), false);
        expect_value(function, "an LCP value", get(lcp, i), shared);
    }
}

#define EXPECT_BOTH_ARRAYS(function, input, symbols) \
    do { \
        void *sa = buffer(ARRAY, (input)->n * width), *lcp = buffer(SECOND_ARRAY, (input)->n * width); \
        expect_value(#function, "the result", CALL(ours, function, symbols, sa, lcp, (input)->n), 0); \
        expect_array(#function, "SA", sa, (input)->sa, (input)->n, width); \
        expect_array(#function, "LCP", lcp, (input)->lcp, (input)->n, width); \
    } while (0)

/* Scaling keeps the order of the bytes, so the arrays stay the same. */
static void compare_integers(const solved *input) {
    int64_t n = input->n;
    bool is_sparse = random_below(2);
    uint16_t *shorts = allocate(2 * n);
    uint32_t *longs = allocate(4 * n);
    for (int64_t i = 0; i < n; i++) {
        shorts[i] = (uint16_t)(input->text[i] * (is_sparse ? 0x101u : 1));
        longs[i] = input->text[i] * (is_sparse ? 0x01010101u : 1);
    }
    const void *symbols = read_only(TEXT, shorts, 2 * n);
    EXPECT_BOTH_ARRAYS(divsufsort_u16, input, symbols);
    symbols = read_only(TEXT, longs, 4 * n);
    EXPECT_BOTH_ARRAYS(divsufsort_u32, input, symbols);

    uint8_t pattern[LONGEST_PATTERN];
    uint16_t short_pattern[LONGEST_PATTERN];
    uint32_t long_pattern[LONGEST_PATTERN];
    int64_t length = make_pattern(input, (int)random_below(PATTERNS), pattern);
    for (int64_t i = 0; i < length; i++) {
        short_pattern[i] = (uint16_t)(pattern[i] * (is_sparse ? 0x101u : 1));
        long_pattern[i] = pattern[i] * (is_sparse ? 0x01010101u : 1);
    }
    void *left = buffer(LENGTHS, width), *expected = buffer(STARTS, width);
    int64_t matches = CALL(original, sa_search, input->text, n, pattern, length, input->sa, n, expected);
    const void *sought = read_only(PATTERN, long_pattern, 4 * length);
    expect_value("sa_search_u32", "the count", CALL(ours, sa_search_u32, symbols, n, sought, length, input->sa, n, left), matches);
    expect_array("sa_search_u32", "left", left, expected, 1, width);
    symbols = read_only(TEXT, shorts, 2 * n), sought = read_only(PATTERN, short_pattern, 2 * length), set(left, 0, -7);
    expect_value("sa_search_u16", "the count", CALL(ours, sa_search_u16, symbols, n, sought, length, input->sa, n, left), matches);
    expect_array("sa_search_u16", "left", left, expected, 1, width);
    free(shorts);
    free(longs);
}

static int string_order(const void *first, const void *second, void *context) {
    const solved *input = context;
    int64_t a = get(first, 0), b = get(second, 0), shared = common_prefix(input, a, b, true);
    int difference = input->text[a + shared] - input->text[b + shared];
    return difference != 0 ? difference : (a > b) - (a < b);
}

static void compare_strings(const solved *input) {
    int64_t n = input->n + 1;
    uint8_t bytes[SHORT + 1] = {0};
    solved strings = {memcpy(bytes, input->text, input->n), n, NULL, NULL};
    void *order = strings.sa = allocate(n * width), *values = strings.lcp = allocate(n * width);
    for (int64_t i = 0; i < n; i++) set(order, i, i);
    qsort_r(order, n, width, string_order, &strings);
    for (int64_t i = 0; i < n; i++)
        set(values, i, i == 0 ? 0 : common_prefix(&strings, get(order, i - 1), get(order, i), true));
    const uint8_t *text = read_only(TEXT, bytes, n);
    EXPECT_BOTH_ARRAYS(divsufsort_gsa, &strings, text);
    if (n > 1 && bytes[n - 2] != 0)
        expect_value("divsufsort_gsa", "the result", CALL(ours, divsufsort_gsa, text, order, NULL, n - 1), -1);
    free(order);
    free(values);
}

void compare_batch(const solved *input, const uint8_t *text, int64_t n, const void *sa, int64_t count) {
    uint8_t bytes[PATTERNS][LONGEST_PATTERN];
    const uint8_t *starts[PATTERNS];
    void *lengths = buffer(LENGTHS, PATTERNS * width), *expected = allocate(width);
    for (int k = 0; k < PATTERNS; k++) {
        set(lengths, k, make_pattern(input, k, bytes[k]));
        starts[k] = k == PATTERNS - 1 ? read_only(PATTERN, bytes[k], get(lengths, k)) : bytes[k];
    }
    /* A bad pattern fails alone. */
    bool has_bad = random_below(4) == 0;
    if (has_bad) starts[3] = NULL, set(lengths, 5, -1);
    void *left = buffer(SECOND_ARRAY, PATTERNS * width), *matches = buffer(BYTES, PATTERNS * width);
    const void *listed = read_only(STARTS, starts, sizeof starts);
    expect_value("sa_search_batch", "the result",
                 CALL(ours, sa_search_batch, text, n, listed, lengths, PATTERNS, sa, count, left, matches), -has_bad);
    for (int k = 0; k < PATTERNS; k++) {
        expect_value("sa_search_batch", "a count", get(matches, k),
                     CALL(original, sa_search, text, n, starts[k], get(lengths, k), sa, count, expected));
        expect_value("sa_search_batch", "a left end", get(left, k), get(expected, 0));
    }
    free(expected);
}

typedef struct {
    const solved *input;
    int64_t received, stop_at;
} stream;

static saint_t receive(void *context, const void *entries, int64_t count) {
    stream *own = context;
    expect_value("divsufsort_stream", "a sane count", 0 < count && count <= own->input->n - own->received, true);
    expect_value("divsufsort_stream", "a call after the stop", own->received >= own->stop_at, false);
    expect_array("divsufsort_stream", "SA", entries, (char *)own->input->sa + own->received * width, count, width);
    return (own->received += count) >= own->stop_at;
}

static saint_t receive32(void *context, const saidx_t *entries, saidx_t count) { return receive(context, entries, count); }
static saint_t receive64(void *context, const saidx64_t *entries, saidx64_t count) { return receive(context, entries, count); }

static void compare_stream(const solved *input, const uint8_t *text) {
    int64_t n = input->n, least = n / 8 + (8 << 20), memory = least - (random_below(8) == 0);
    stream own = {input, 0, 1 + (int64_t)random_below(4 * n + 1)};
    int64_t status = width == 4 ? ours.divsufsort_stream(text, (saidx_t)n, memory, receive32, &own)
                                : ours.divsufsort_stream_wide(text, n, memory, receive64, &own);
    expect_value("divsufsort_stream", "the result", status, memory < least ? -2 : own.stop_at <= n ? -3 : 0);
    if (status == 0) expect_value("divsufsort_stream", "the entries", own.received, n);
}

void compare_additions(const solved *input) {
    int64_t n = input->n;
    const uint8_t *text = read_only(TEXT, input->text, n);
    EXPECT_BOTH_ARRAYS(divsufsort_lcp, input, text);
    if (n <= SHORT) EXPECT_BOTH_ARRAYS(divsuflcpsort, input, text);

    const void *sa = read_only(ARRAY, input->sa, n * width);
    void *lcp = buffer(SECOND_ARRAY, n * width);
    expect_value("sa_lcp", "the result", CALL(ours, sa_lcp, text, sa, lcp, n), 0);
    expect_array("sa_lcp", "LCP", lcp, input->lcp, n, width);
    if (n <= SHORT) expect_definition("sa_lcp", input, lcp);

    lcp = buffer(SECOND_ARRAY, n * width);
    expect_value("sa_plcp", "the result", CALL(ours, sa_plcp, text, sa, lcp, n), 0);
    for (int64_t i = 0; i < n; i++) expect_value("sa_plcp", "a value", get(lcp, get(sa, i)), get(input->lcp, i));

    if (n > SHORT || random_below(4) == 0) compare_stream(input, text);
    compare_integers(input);
    if (n <= SHORT) compare_strings(input);
}
