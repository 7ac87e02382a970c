/* Bad arguments and damaged data. The original is asked only where it stays in bounds. */
#include <stdlib.h>
#include <string.h>

#include "harness.h"

#define EXPECT_SAME(function, ...) \
    expect_value(#function, "the result for " #__VA_ARGS__, CALL(ours, function, __VA_ARGS__), \
                 CALL(original, function, __VA_ARGS__))
#define EXPECT(code, function, ...) \
    expect_value(#function, "the result for " #__VA_ARGS__, CALL(ours, function, __VA_ARGS__), code)

void compare_bad_arguments(void) {
    describe_input("bad arguments", NULL, 0);
    void *space = allocate(8 * width);
    /* Each bit of `nulls` takes one pointer away. */
    for (int nulls = 0; nulls < 16; nulls++) {
        for (int64_t n = -1; n <= 1; n++) {
            uint8_t bytes[2] = {0};
            memset(space, 0, 8 * width);
            uint8_t *T = nulls & 1 ? NULL : bytes, *U = nulls & 2 ? NULL : bytes + 1;
            void *A = nulls & 4 ? NULL : space, *B = nulls & 8 ? NULL : (char *)space + 2 * width;
            void *left = (char *)space + 4 * width, *theirs = (char *)space + 6 * width;
            EXPECT_SAME(divsufsort, T, A, n);
            EXPECT_SAME(divbwt, T, U, B, n);
            EXPECT_SAME(bw_transform, T, U, A, n, B);
            EXPECT_SAME(sufcheck, T, A, n, 0);
            for (int64_t other = -1; other <= 2; other++) EXPECT_SAME(inverse_bw_transform, T, U, B, n, other);
            for (int64_t other = -1; other <= 1; other++) {
                EXPECT_SAME(sa_search, T, 1, U, n, A, other, NULL);
                EXPECT_SAME(sa_simplesearch, T, n, A, other, 0, NULL);
                EXPECT(CALL(original, sa_search, T, n, U, other, A, 1, theirs), sa_search, T, n, U, other, A, 1, left);
                expect_array("sa_search", "left", left, theirs, 1, width);
            }
            int optional_lcp = -(!T || !A || n < 0), required_lcp = -(optional_lcp || !B);
            const void *zero = T ? theirs : NULL;
            set(theirs, 0, 0);
            EXPECT(required_lcp, divsufsort_lcp, T, A, B, n);
            EXPECT(required_lcp, divsuflcpsort, T, A, B, n);
            EXPECT(required_lcp, sa_lcp, T, A, B, n);
            EXPECT(required_lcp, sa_plcp, T, A, B, n);
            EXPECT(-(!T || !U || n < 0), divbwt_cyclic, T, U, B, n);
            EXPECT(-(!T || !U || n < 0), inverse_bw_transform_cyclic, T, U, B, n, 0);
            for (int64_t r = -2; r <= 4; r++) {
                int sampled = -(!T || !U || !A || n < 0 || (r != 2 && r != 4));
                EXPECT(sampled, divbwt_aux, T, U, B, n, r, A);
                EXPECT(sampled, inverse_bw_transform_aux, T, U, B, n, r, A);
            }
            EXPECT(-1, divsufsort_stream, T, n, 1 << 30, NULL, NULL);
            EXPECT(-(!T || n < 0), sa_search_u16, zero, n, zero, 0, theirs, 0, NULL);
            EXPECT(-(!T || n < 0), sa_search_u32, zero, 0, zero, n, theirs, 0, NULL);
            EXPECT(optional_lcp, divsufsort_gsa, T, A, B, n);
            EXPECT(optional_lcp, divsufsort_u16, zero, A, B, n);
            EXPECT(optional_lcp, divsufsort_u32, zero, A, B, n);
            const uint8_t *pattern = bytes, *const *P = U ? &pattern : NULL;
            EXPECT(-(required_lcp || !P), sa_search_batch, T, 1, P, (void *)theirs, n, A, 1, NULL, B);
        }
    }
    free(space);
}

static void damage_the_array(const solved *input) {
    int64_t n = input->n, largest = width == 4 ? INT32_MAX : INT64_MAX;
    int64_t strays[] = {(int64_t)random_below(n), 0, n - 1, n, -1, largest, -largest - 1};
    int kinds = random_below(2) ? 3 : 7;
    bool is_in_range = true, has_negative = false;
    void *sa = copy(ARRAY, input->sa, n * width);
    for (int64_t left = random_below(2) ? 1 : n; left > 0; left--) set(sa, random_below(n), strays[random_below(kinds)]);
    for (int64_t i = 0; i < n; i++) is_in_range &= 0 <= get(sa, i) && get(sa, i) < n, has_negative |= get(sa, i) < 0;

    const uint8_t *text = read_only(TEXT, input->text, n);
    int64_t verdict = CALL(ours, sufcheck, text, sa, n, 0);
    /* Where only -4 is left, the original can read past the array. */
    bool is_sorted = is_in_range;
    for (int64_t i = 1; i < n && is_sorted; i++) is_sorted = text[get(sa, i - 1)] <= text[get(sa, i)];
    int64_t expected = is_sorted ? (memcmp(sa, input->sa, n * width) ? -4 : 0) : CALL(original, sufcheck, text, sa, n, 0);
    expect_value("sufcheck", "the verdict on a damaged array", verdict, expected);
    EXPECT(-!is_in_range, sa_lcp, text, sa, buffer(SECOND_ARRAY, n * width), n);
    EXPECT(-!is_in_range, sa_plcp, text, sa, buffer(SECOND_ARRAY, n * width), n);

    for (int k = 0; k < PATTERNS; k++) {
        uint8_t pattern[LONGEST_PATTERN];
        int64_t length = make_pattern(input, k, pattern);
        int64_t matches = CALL(ours, sa_search, text, n, pattern, length, sa, n, NULL);
        expect_value("sa_search", "a sane count", -has_negative <= matches && matches <= n, true);
        matches = CALL(ours, sa_simplesearch, text, n, sa, n, k, NULL);
        expect_value("sa_simplesearch", "a sane count", -has_negative <= matches && matches <= n, true);
    }
    void *negative = buffer(LENGTHS, width);
    set(negative, 0, -1 - (int64_t)random_below(9));
    EXPECT(-1, sa_search, text, n, text, 1, negative, 1, NULL);
    for (int in_place = 0; in_place < 2 && n > 1; in_place++) {
        uint8_t *bytes = copy(BYTES, text, n);
        int64_t status = CALL(ours, bw_transform, in_place ? bytes : text, bytes, sa, n, buffer(SECOND_ARRAY, width));
        if (!is_in_range) expect_value("bw_transform", "the result for a stray entry", status, -1);
        if (status != 0 && in_place) expect_array("bw_transform", "T after a refusal", bytes, text, n, 1);
    }
}

/* The text itself is taken for a transform, which it rarely is. */
static void invert_anything(const solved *input) {
    int64_t n = input->n, primary = 1 + random_below(n);
    /* U is T, or overlaps it from either side. */
    uint8_t *area = buffer(BYTES, 3 * n), *T = memcpy(area + n, input->text, n);
    uint8_t *U = random_below(2) ? T : area + random_below(2 * n + 1);
    int64_t status = CALL(ours, inverse_bw_transform, T, U, buffer(ARRAY, n * width), n, primary);
    uint8_t *bytes = status == 0 ? U : T;
    if (status == 0) expect_value("inverse_bw_transform", "the index again", CALL(original, divbwt, U, U, NULL, n), primary);
    else expect_value("inverse_bw_transform", "the refusal", status, -1);
    expect_array("inverse_bw_transform", "T, refused or transformed again", bytes, input->text, n, 1);
}

void compare_damaged(const solved *input) {
    if (input->n == 0) return;
    damage_the_array(input);
    invert_anything(input);
}
