/*
 * Our libsais against the real one. That gets plain buffers, and ours gets guarded ones that overlap in each way
 * that is allowed. Every argument is passed as a 64-bit word, as 64-bit Linux does for all integers and pointers.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "harness.h"

enum { FUNCTIONS = 106, OURS = 0, REAL = 1 };
typedef int64_t word;
typedef word any_function(word, word, word, word, word, word, word, word, word, word);

static void *sides[2];
static char seen[FUNCTIONS][40], name[40];
static int seen_count;

/* What is being compared: the bytes in a symbol, and how its functions are called. */
static size_t size;
static enum { PLAIN, OMP, CTX, VARIANTS } variant;
static int64_t threads;

void load_libsais(const char *our_path, const char *real_path) {
    sides[OURS] = open_library(our_path), sides[REAL] = open_library(real_path);
    if (sides[OURS] == sides[REAL]) fail("both sides are the same code");
}

static word invoke(int side, const char *operation, const char *ending, const word *a) {
    const char *family = size == 1 ? (width == 4 ? "" : "64") : width == 4 ? "16" : "16x64";
    snprintf(name, sizeof name, "libsais%s%s%s", family, operation, ending);
    any_function *function = (any_function *)find(sides[side], name);
    int known = 0;
    while (known < seen_count && strcmp(seen[known], name) != 0) known++;
    if (side == OURS && known == seen_count && known < FUNCTIONS) strcpy(seen[seen_count++], name);
    return function(a[0], a[1], a[2], a[3], a[4], a[5], a[6], a[7], a[8], a[9]);
}

/* Calls the current variant of an operation. */
static int64_t call(int side, const char *operation, const word *arguments, size_t bytes) {
    word all[11] = {0}, count = side == REAL && threads >= 0 ? 1 : threads, result;
    memcpy(all + 1, arguments, bytes);
    all[1 + bytes / sizeof(word)] = count;
    if (variant == CTX && width == 4 && !strstr(operation, "lcp") && !strstr(operation, "_int")) {
        bool is_inverse = strstr(operation, "unbwt");
        char called[sizeof name];
        all[0] = invoke(side, is_inverse ? "_unbwt_create_ctx" : "_create_ctx", threads == 1 ? "" : "_omp", (word[10]){count});
        result = invoke(side, operation, "_ctx", all);
        strcpy(called, name);
        invoke(side, is_inverse ? "_unbwt_free_ctx" : "_free_ctx", "", all);
        strcpy(name, called);
    } else {
        result = invoke(side, operation, variant == OMP ? "_omp" : "", all + 1);
    }
    return width == 4 ? (int32_t)result : result;
}

#define W(pointer) ((word)(intptr_t)(pointer))
#define ON(side, operation, ...) call(side, operation, (word[]){__VA_ARGS__}, sizeof((word[]){__VA_ARGS__}))

/* The real side's buffers, which last for one comparison. It asks for one entry more than ours. */
static void *owned[8];
static int owned_count;

static void *plain(int64_t entries, size_t bytes) {
    return owned[owned_count++] = memset(allocate((entries + 1) * bytes), 0, (entries + 1) * bytes);
}

static void expect_same(const char *what, const void *found, const void *expected, int64_t bytes) {
    expect_array(name, what, found, expected, bytes, 1);
}

/* The wide symbols of the current comparison: how many bytes of the text make one, and what they stay below. */
static int gram;
static int64_t alphabet;

/* Alphabets go from two symbols to three times the text's length, and a short gram leaves most of one unused. */
static void choose_alphabet(int64_t n) {
    const int64_t sizes[] = {0, 200, 300, 70000, n / 8, n / 2, n, 3 * n};
    gram = 1 + (int)random_below(4);
    alphabet = 2 + sizes[random_below(sizeof sizes / sizeof *sizes)];
}

/* It stands for the next few bytes, so repeats stay, and its order has nothing to do with theirs. */
static int64_t wide_symbol(const solved *input, int64_t i, int64_t limit) {
    uint64_t bytes = 1;
    for (int64_t at = i; at < i + gram && at < input->n; at++) bytes = bytes << 8 | input->text[at];
    return (int64_t)((bytes * UINT64_C(0x9e3779b97f4a7c15) >> 24) % (uint64_t)limit);
}

/* The text in symbols of so many `bytes`. libsais takes no empty string, and no string without its 0. */
static void *symbols(const solved *input, size_t bytes, bool is_strings) {
    void *text = plain(input->n, bytes);
    for (int64_t i = 0, before = 0; i < input->n; i++) {
        int64_t own = bytes == 1 ? input->text[i] : wide_symbol(input, i, bytes == 2 && alphabet > 65536 ? 65536 : alphabet);
        bool may_end = input->text[i] % 16 == 0 && before != 0 && i != input->n - 2;
        if (is_strings) own = i == input->n - 1 || may_end ? 0 : own == 0 ? 1 : own;
        if (bytes == 1) ((uint8_t *)text)[i] = (uint8_t)own;
        else if (bytes == 2) ((uint16_t *)text)[i] = (uint16_t)own;
        else set(text, i, own);
        before = own;
    }
    return text;
}

static int64_t spare(void) {
    return random_below(2) ? 0 : (int64_t)random_below(7000);
}

static void compare_sort(const solved *input, const char *operation) {
    int64_t n = input->n, fs = spare(), table = width << 8 * size;
    void *text = symbols(input, size, *operation != 0), *sa = plain(n + fs, width), *counts = plain(table, 1);
    void *SA = buffer(ARRAY, (n + fs) * width), *freq = random_below(2) ? buffer(COUNTS, table) : NULL;
    int64_t result = ON(REAL, operation, W(text), W(sa), n, fs, W(counts));
    expect_value(name, "the result", ON(OURS, operation, W(read_only(TEXT, text, n * size)), W(SA), n, fs, W(freq)), result);
    expect_array(name, "SA", SA, sa, n, width);
    if (freq) expect_same("freq", freq, counts, table);
}

static void compare_integers(const solved *input, const char *unused) {
    const char *operation = width == 4 ? "_int" : "_long";
    int64_t n = input->n, fs = random_below(3) ? spare() : (int64_t)random_below(3 * n + 1), k = alphabet;
    void *text = symbols(input, width, unused), *sa = plain(n + fs, width), *SA = buffer(ARRAY, (n + fs) * width);
    const void *T = read_only(TEXT, text, n * width);
    int64_t result = ON(REAL, operation, W(text), W(sa), n, k, fs);
    expect_value(name, "the result", ON(OURS, operation, W(T), W(SA), n, k, fs), result);
    expect_array(name, "SA", SA, sa, n, width);
}

static int64_t rate(void) {
    return (int64_t)2 << random_below(random_below(2) ? 4 : 20);
}

static void compare_bwt(const solved *input, const char *operation) {
    int64_t n = input->n, fs = spare(), r = rate(), count = (n - 1) / r + 1, table = width << 8 * size;
    void *text = symbols(input, size, false), *bwt = plain(n, size), *rows = plain(count, width), *counts = plain(table, 1);
    void *scratch = plain(n + fs, width), *I = buffer(SECOND_ARRAY, count * width), *freq = random_below(2) ? buffer(COUNTS, table) : NULL;
    uint8_t *A = buffer(ARRAY, (n + fs) * width), *U = copy(BYTES, text, n * size);
    const void *T = random_below(3) == 0 ? U : read_only(TEXT, text, n * size);
    if (random_below(3) == 0) U = A + random_below((n + fs) * width - n * size + 1) * random_below(2);
    if (strstr(operation, "aux")) {
        int64_t result = ON(REAL, operation, W(text), W(bwt), W(scratch), n, fs, W(counts), r, W(rows));
        expect_value(name, "the result", ON(OURS, operation, W(T), W(U), W(A), n, fs, W(freq), r, W(I)), result);
        expect_array(name, "I", I, rows, count, width);
    } else {
        int64_t result = ON(REAL, operation, W(text), W(bwt), W(scratch), n, fs, W(counts));
        expect_value(name, "the result", ON(OURS, operation, W(T), W(U), W(A), n, fs, W(freq)), result);
    }
    expect_same("U", U, bwt, n * size);
    if (freq) expect_same("freq", freq, counts, table);
}

static void compare_unbwt(const solved *input, const char *operation) {
    int64_t n = input->n, r = rate(), count = (n - 1) / r + 1, result, expected;
    void *text = symbols(input, size, false), *bwt = plain(n, size), *rows = plain(count, width), *scratch = plain(n, width);
    void *counts = plain(width << 8 * size, 1), *freq = random_below(2) ? counts : NULL, *restored = plain(n, size);
    expect_value("libsais_bwt_aux", "the result", ON(REAL, "_bwt_aux", W(text), W(bwt), W(scratch), n, 0, W(counts), r, W(rows)), 0);
    if (random_below(3) == 0) r = n, count = 1;
    if (random_below(10) == 0) set(rows, 0, random_below(2) ? n + 1 : -1);
    void *A = buffer(ARRAY, n * width), *U = copy(BYTES, bwt, n * size);
    const void *T = random_below(2) ? U : read_only(TEXT, bwt, n * size), *I = read_only(SECOND_ARRAY, rows, count * width);
    if (strstr(operation, "aux")) {
        expected = ON(REAL, operation, W(bwt), W(restored), W(scratch), n, W(freq), r, W(rows));
        result = ON(OURS, operation, W(T), W(U), W(A), n, W(freq), r, W(I));
    } else {
        expected = ON(REAL, operation, W(bwt), W(restored), W(scratch), n, W(freq), get(rows, 0));
        result = ON(OURS, operation, W(T), W(U), W(A), n, W(freq), get(rows, 0));
    }
    expect_value(name, "the result", result, expected);
    expect_same("U", U, result == 0 ? restored : bwt, n * size);
}

static void compare_lcp(const solved *input, const char *operation) {
    bool is_strings = strstr(operation, "gsa"), is_wide = strstr(operation, "int");
    if (is_wide && (width == 8 || size == 2)) return;
    int64_t n = input->n;
    size_t bytes = is_wide ? width : size;
    void *text = symbols(input, bytes, is_strings), *sa = plain(n, width);
    int64_t sorted = is_wide ? ON(REAL, "_int", W(text), W(sa), n, alphabet, 0) : ON(REAL, is_strings ? "_gsa" : "", W(text), W(sa), n, 0, 0);
    expect_value(name, "the result", sorted, 0);
    void *plcp = plain(n, width), *lcp = plain(n, width), *PLCP = buffer(SECOND_ARRAY, n * width);
    const void *SA = read_only(ARRAY, sa, n * width);
    int64_t result = ON(REAL, operation, W(text), W(sa), W(plcp), n);
    expect_value(name, "the result", ON(OURS, operation, W(read_only(TEXT, text, n * bytes)), W(SA), W(PLCP), n), result);
    expect_array(name, "PLCP", PLCP, plcp, n, width);

    void *LCP = copy(BYTES, sa, n * width);
    result = ON(REAL, "_lcp", W(plcp), W(sa), W(lcp), n);
    expect_value(name, "the result", ON(OURS, "_lcp", W(PLCP), W(random_below(2) ? SA : LCP), W(LCP), n), result);
    expect_array(name, "LCP", LCP, lcp, n, width);
}

/* One argument of a good call is spoilt. */
static void compare_refusals(const solved *input, const char *operation) {
    int64_t n = input->n, r = rate();
    word arguments[] = {W(symbols(input, size, false)), W(plain(n, size)), W(plain(n, width)), n, 0, 0, r, W(plain(n, width))};
    int spoilt = (int)random_below(9);
    if (spoilt == 8) threads = -1;
    else arguments[spoilt] = spoilt == 3 || spoilt == 4 ? -1 : spoilt == 6 ? 3 * r * (int64_t)random_below(2) : 0;
    int64_t result = call(REAL, operation, arguments, sizeof arguments);
    expect_value(name, "the result for a bad argument", call(OURS, operation, arguments, sizeof arguments), result);
}

static const struct {
    void (*compare)(const solved *, const char *);
    const char *operation;
} COMPARISONS[] = {
    {compare_sort, ""},       {compare_sort, "_gsa"},     {compare_integers, NULL},   {compare_bwt, "_bwt"},
    {compare_bwt, "_bwt_aux"}, {compare_unbwt, "_unbwt"}, {compare_unbwt, "_unbwt_aux"}, {compare_lcp, "_plcp"},
    {compare_lcp, "_plcp_gsa"}, {compare_lcp, "_plcp_int"}, {compare_refusals, "_bwt_aux"},
};

/* The counts of the comparisons, the variants and the sizes have no common factor, so all three meet in every way. */
void compare_libsais(const solved *input) {
    enum { KINDS = sizeof COMPARISONS / sizeof *COMPARISONS };
    static long turns[2];
    for (int left = !sides[OURS] ? 0 : input->n < 5000 ? 1 : 4; left > 0; left--) {
        long turn = turns[width / 8]++;
        size = 1 + turn % 2, variant = turn % VARIANTS, threads = (int64_t)random_below(4);
        choose_alphabet(input->n);
        COMPARISONS[turn % KINDS].compare(input, COMPARISONS[turn % KINDS].operation);
        while (owned_count > 0) free(owned[--owned_count]);
    }
}

void expect_all_of_libsais(void) {
    if (sides[OURS]) expect_value("libsais", "the number of functions that were called", seen_count, FUNCTIONS);
}
