/* The built-in texts and patterns. */
#include <stdlib.h>
#include <string.h>

#include "harness.h"

#define COUNT(array) (sizeof(array) / sizeof *(array))

uint64_t random_below(uint64_t bound) {
    static uint64_t state = 1;
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (state >> 24) % bound;
}

int64_t make_pattern(const solved *input, int k, uint8_t *pattern) {
    int64_t start = random_below(input->n + 1), length = k < 3 ? k : (int64_t)random_below(LONGEST_PATTERN);
    if (length > input->n - start) length = input->n - start;
    memcpy(pattern, input->text + start, length);
    if (k % 3 == 1) pattern[length++] = (uint8_t)random_below(256);
    return length;
}

static const char *const FAMILIES[] = {"one byte", "period 2", "period 1009", "Fibonacci", "Thue-Morse",
    "edited copies", "growing runs", "records", "random twice", "period 7, then noise"};

/* The i-th byte of a family's text, given those before it. */
static uint8_t family_byte(size_t family, const uint8_t *text, int64_t i, int64_t n) {
    static int64_t run, run_start;
    int64_t page = n / 128 + 1, fibonacci = 1;
    uint8_t noise = (uint8_t)random_below(256);
    switch (family) {
    case 0: return 'a';
    case 1: return "ab"[i % 2];
    case 2: return i < 1009 ? noise : text[i - 1009];
    case 3:
        for (int64_t next = 2; next <= i; next += fibonacci, fibonacci = next - fibonacci) {}
        return i < 2 ? "ab"[i] : text[i - fibonacci];
    case 4: return 'a' + __builtin_parityll(i);
    case 5: return i < page || random_below(500) == 0 ? noise % 26 : text[i - page];
    case 6:
        if (i == 0) run = run_start = 0;
        if (i - run_start < run) return "abcab"[(i - run_start) % (1 + run % 5)];
        run_start = i + 1;
        return "0p"[run++ % 2];
    case 7: return i % 16 < 4 ? (uint8_t)(i / 16 >> (24 - 8 * (i % 16))) : (uint8_t)"....;status=ok;\n"[i % 16];
    case 8: return i < n / 2 + 1 ? noise : text[i - n / 2 - 1];
    default: return i < n - n / 4 ? (uint8_t)"abacaca"[i % 7] : noise;
    }
}

typedef void visitor(const char *name, const uint8_t *text, int64_t n);

static void all_strings(const char *symbols, int base, int longest, visitor *visit) {
    uint8_t text[16];
    for (int n = 0, count = 1; n <= longest; n++, count *= base) {
        for (int code = 0; code < count; code++) {
            for (int i = 0, rest = code; i < n; i++, rest /= base) text[i] = (uint8_t)symbols[rest % base];
            visit("a short string", text, n);
        }
    }
}

static void texts_of_length(int64_t n, size_t stride, visitor *visit) {
    static const int ALPHABETS[] = {2, 3, 4, 5, 16, 26, 100, 256};
    uint8_t *text = allocate(n);
    for (size_t kind = random_below(stride); kind < COUNT(ALPHABETS) + COUNT(FAMILIES); kind += stride) {
        size_t family = kind - COUNT(ALPHABETS);
        bool is_random = kind < COUNT(ALPHABETS);
        for (int64_t i = 0; i < n; i++)
            text[i] = is_random ? (uint8_t)random_below(ALPHABETS[kind]) : family_byte(family, text, i, n);
        visit(is_random ? "seeded random bytes" : FAMILIES[family], text, n);
    }
    free(text);
}

void for_each_input(bool quick, visitor *visit) {
    all_strings("\x00\xff", 2, quick ? 4 : 10, visit);
    all_strings("\x00\x61\xff", 3, quick ? 2 : 6, visit);
    /* Vector widths, blocks and thresholds are all powers of two, or twice or thrice one in stars. */
    for (int64_t power = 8; power <= 4096; power *= 2)
        for (int64_t n = power - 1; n <= power + 1; n++) texts_of_length(n, quick ? 18 : power <= 256 ? 1 : 3, visit);
    /* From here the shipped thresholds choose the inverse's walks, and then threads. */
    texts_of_length(7 * 4096 - 1, quick ? 18 : 9, visit);
    texts_of_length(7 * 4096, quick ? 9 : 1, visit);
    if (!quick) texts_of_length(400000, 3, visit);
}
