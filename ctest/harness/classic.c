/* The eight classic functions on valid input, against the original. */
#include <stdlib.h>
#include <string.h>

#include "harness.h"

/* Every way to pass T, U and the array. `given` is the suffix array for bw_transform. */
static void compare_transforms(const solved *input, const uint8_t *bwt, int64_t primary) {
    int64_t n = input->n;
    size_t size = (size_t)n * width;
    for (int form = 0; form < 4; form++) {
        bool in_place = form & 1, has_array = form & 2;
        uint8_t *out = in_place ? copy(BYTES, input->text, n) : buffer(BYTES, n);
        const uint8_t *in = in_place ? out : read_only(TEXT, input->text, n);
        void *array = has_array ? buffer(ARRAY, size) : NULL;
        expect_value("divbwt", "the result", CALL(ours, divbwt, in, out, array, n), primary);
        expect_array("divbwt", "U", out, bwt, n, 1);

        in = in_place ? out : read_only(TEXT, bwt, n);
        out = in_place ? out : buffer(BYTES, n);
        expect_value("inverse_bw_transform", "the result", CALL(ours, inverse_bw_transform, in, out, array, n, primary), 0);
        expect_array("inverse_bw_transform", "U", out, input->text, n, 1);

        in = in_place ? out : read_only(TEXT, input->text, n);
        out = in_place ? out : buffer(BYTES, n);
        if (has_array) array = in_place ? copy(ARRAY, input->sa, size) : (void *)read_only(ARRAY, input->sa, size);
        void *index = buffer(SECOND_ARRAY, width);
        expect_value("bw_transform", "the result", CALL(ours, bw_transform, in, out, array, n, index), 0);
        expect_value("bw_transform", "*idx", get(index, 0), primary);
        expect_array("bw_transform", "U", out, bwt, n, 1);
        if (in_place && has_array) {
            void *bytes = memcpy(allocate(n), input->text, n), *sa = memcpy(allocate(size), input->sa, size);
            expect_value("original bw_transform", "the result", CALL(original, bw_transform, bytes, bytes, sa, n, index), 0);
            expect_value("original bw_transform", "*idx", get(index, 0), primary);
            expect_array("bw_transform", "U", out, bytes, n, 1);
            expect_array("bw_transform", "SA", array, sa, n, width);
            free(bytes);
            free(sa);
        }
    }
}

/* The whole array, a slice of it, and the array after some entries past the text: empty suffixes. */
static void compare_searches(const solved *input, const uint8_t *text) {
    int64_t n = input->n, expected[1], beyond[] = {n, n + 1 + (int64_t)random_below(99), INT32_MAX - LONGEST_PATTERN};
    void *extended = allocate((n + 3) * width);
    for (int64_t i = 0; i < n + 3; i++) set(extended, i, i < 3 ? beyond[i] : get(input->sa, i - 3));
    for (int form = 0; form < 3; form++) {
        int64_t skipped = form == 0 ? 3 : (int64_t)(form == 1 ? 3 + random_below(n + 1) : random_below(3));
        int64_t count = form == 1 ? (int64_t)random_below(n + 3 - skipped + 1) : n + 3 - skipped;
        const void *sa = read_only(ARRAY, (char *)extended + skipped * width, count * width);
        compare_batch(input, text, n, sa, count);
        for (int k = 0; k < PATTERNS; k++) {
            uint8_t bytes[LONGEST_PATTERN];
            int64_t length = make_pattern(input, k, bytes);
            const uint8_t *pattern = read_only(PATTERN, bytes, length);
            void *left = buffer(SECOND_ARRAY, width), *theirs = expected;
            int64_t matches = CALL(original, sa_search, text, n, pattern, length, sa, count, theirs);
            expect_value("sa_search", "the result", CALL(ours, sa_search, text, n, pattern, length, sa, count, left), matches);
            expect_array("sa_search", "left", left, theirs, 1, width);
            expect_value("sa_search", "the result", CALL(ours, sa_search, text, n, pattern, length, sa, count, NULL), matches);

            int c = k == 0 ? -1 : k == 1 ? 256 : length > 0 ? bytes[length - 1] : 0;
            matches = CALL(original, sa_simplesearch, text, n, sa, count, c, theirs);
            expect_value("sa_simplesearch", "the result", CALL(ours, sa_simplesearch, text, n, sa, count, c, left), matches);
            expect_array("sa_simplesearch", "left", left, theirs, 1, width);
        }
    }
    free(extended);
}

void compare_classic(const solved *input) {
    int64_t n = input->n;
    const uint8_t *text = read_only(TEXT, input->text, n);
    void *sa = buffer(ARRAY, n * width);
    expect_value("divsufsort", "the result", CALL(ours, divsufsort, text, sa, n), 0);
    expect_array("divsufsort", "SA", sa, input->sa, n, width);
    expect_value("sufcheck", "the result", CALL(ours, sufcheck, text, sa, n, 0), CALL(original, sufcheck, text, sa, n, 0));
    compare_searches(input, text);

    uint8_t *bwt = allocate(n), *back = allocate(n);
    int64_t primary = CALL(original, divbwt, text, bwt, NULL, n);
    /* The original leaves a single byte unwritten. */
    if (n != 1) {
        expect_value("original inverse", "the result", CALL(original, inverse_bw_transform, bwt, back, NULL, n, primary), 0);
        expect_array("original inverse", "U", back, text, n, 1);
    }
    compare_transforms(input, bwt, primary);
    free(bwt);
    free(back);
}
