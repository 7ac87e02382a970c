/* The transform with sampled indexes, the cyclic one and that of DNA, against the original's suffix arrays. */
#include <stdlib.h>
#include <string.h>

#include "harness.h"

static void *scratch(int64_t n) {
    return random_below(4) == 0 ? NULL : buffer(ARRAY, n * width);
}

/* Puts `from` where a call reads it. That is the output itself half of the time. */
static const uint8_t *source(uint8_t **output, const uint8_t *from, int64_t n) {
    *output = random_below(2) ? copy(BYTES, from, n) : NULL;
    if (*output) return *output;
    *output = buffer(BYTES, n);
    return read_only(TEXT, from, n);
}

static void compare_sampled(const solved *input) {
    int64_t n = input->n, r = (int64_t)2 << random_below(random_below(2) ? 4 : 20), count = (n - 1) / r + 1;
    uint8_t *expected = allocate(n), *U;
    void *rows = buffer(SECOND_ARRAY, count * width);
    int64_t primary = CALL(original, divbwt, input->text, expected, NULL, n);
    const uint8_t *T = source(&U, input->text, n);
    expect_value("divbwt_aux", "the result", CALL(ours, divbwt_aux, T, U, scratch(n), n, r, rows), 0);
    expect_array("divbwt_aux", "U", U, expected, n, 1);
    expect_value("divbwt_aux", "I[0]", get(rows, 0), primary);
    for (int64_t i = 0; i < n; i++)
        if (get(input->sa, i) % r == 0) expect_value("divbwt_aux", "an index", get(rows, get(input->sa, i) / r), i + 1);

    T = source(&U, expected, n);
    expect_value("inverse_bw_transform_aux", "the result", CALL(ours, inverse_bw_transform_aux, T, U, scratch(n), n, r, rows), 0);
    expect_array("inverse_bw_transform_aux", "U", U, input->text, n, 1);
    /* With another primary index, the bytes may be another text's transform. */
    if (count > 1) {
        int64_t at = 1 + (int64_t)random_below(count - 1);
        set(rows, at, (get(rows, at) + 2 + (int64_t)random_below(n + 2)) % (n + 3) - 1);
        T = source(&U, expected, n);
        expect_value("inverse_bw_transform_aux", "the refusal", CALL(ours, inverse_bw_transform_aux, T, U, scratch(n), n, r, rows), -1);
        expect_array("inverse_bw_transform_aux", "T after a refusal", T, expected, n, 1);
    }
    free(expected);
}

/* The rotations of a text are in the order of the first half of the suffixes of that text twice over.
 * Equal ones come from right to left, so the text's own is the last of its equals. */
static void compare_cyclic(const solved *input) {
    int64_t n = input->n, rows = 0, last = 0, period = 1;
    if (width == 4 && n > INT32_MAX / 2) return;
    uint8_t *twice = allocate(2 * n), *expected = allocate(n), *U;
    void *order = allocate(2 * n * width);
    memcpy(twice, input->text, n), memcpy(twice + n, input->text, n);
    expect_value("original divsufsort", "the result", CALL(original, divsufsort, twice, order, 2 * n), 0);
    for (int64_t i = 0; i < 2 * n; i++) {
        if (get(order, i) == 0) last = rows;
        if (get(order, i) < n) expected[rows++] = twice[get(order, i) + n - 1];
    }
    while (period < n && (n % period != 0 || memcmp(twice, twice + period, n) != 0)) period++;
    int64_t first = n == 0 ? 0 : last + 1 - n / period;

    const uint8_t *T = source(&U, input->text, n);
    expect_value("divbwt_cyclic", "the row", CALL(ours, divbwt_cyclic, T, U, scratch(n), n), first);
    expect_array("divbwt_cyclic", "U", U, expected, n, 1);
    int64_t row = random_below(2) ? first : last;
    T = source(&U, expected, n);
    expect_value("inverse_bw_transform_cyclic", "the result", CALL(ours, inverse_bw_transform_cyclic, T, U, scratch(n), n, row), 0);
    expect_array("inverse_bw_transform_cyclic", "U", U, input->text, n, 1);
    free(twice), free(expected), free(order);
}

static uint8_t *packed(const uint8_t *bases, int64_t n, int spare_bits) {
    uint8_t *bytes = memset(allocate((n + 3) / 4), 0, (n + 3) / 4);
    for (int64_t i = 0; i < (n + 3) / 4 * 4; i++) bytes[i / 4] |= (uint8_t)((i < n ? bases[i] : spare_bits) << (6 - 2 * (i % 4)));
    return bytes;
}

/* The low two bits of each byte are a base. */
static void compare_dna(const solved *input) {
    int strands = input->n <= INT32_MAX / 2 ? 1 + (int)random_below(2) : 1;
    int64_t n = input->n, all = n * strands, r = 1 + (int64_t)random_below(random_below(2) ? 40 : all + 2), size = (all + 3) / 4;
    uint8_t *bases = allocate(all), *bwt = allocate(all);
    for (int64_t i = 0; i < all; i++) bases[i] = i < n ? input->text[i] % 4 : 3 - bases[all - 1 - i];
    void *sa = allocate(all * width), *S = random_below(8) == 0 ? NULL : buffer(ARRAY, (all / r + 1) * width);
    int64_t primary = CALL(original, divbwt, bases, bwt, sa, all);
    expect_value("original divsufsort", "the result", CALL(original, divsufsort, bases, sa, all), 0);

    uint8_t *given = packed(bases, n, 3), *expected = packed(bwt, all, 0), *U = buffer(BYTES, size);
    const uint8_t *T = random_below(4) == 0 ? memcpy(U, given, (n + 3) / 4) : read_only(TEXT, given, (n + 3) / 4);
    expect_value("divbwt_dna", "the primary index", CALL(ours, divbwt_dna, T, U, n, strands, r, S, 0), primary);
    expect_array("divbwt_dna", "U", U, expected, size, 1);
    for (int64_t k = 0; S && k <= all / r; k++) expect_value("divbwt_dna", "a sample", get(S, k), k == 0 ? all : get(sa, k * r - 1));
    expect_value("divbwt_dna", "the result for three strands", CALL(ours, divbwt_dna, T, U, n, 3, r, S, 0), -1);
    expect_value("divbwt_dna", "the result for no rate", CALL(ours, divbwt_dna, T, U, n, strands, 0, S, 0), -1);
    expect_value("divbwt_dna", "the result for no memory", CALL(ours, divbwt_dna, T, U, n, strands, r, S, 1), -2);
    free(bases), free(bwt), free(sa), free(given), free(expected);
}

void compare_variants(const solved *input) {
    if (random_below(2)) compare_sampled(input);
    else compare_cyclic(input);
    if (random_below(input->n < 100 ? 8 : 2) == 0) compare_dna(input);
}
