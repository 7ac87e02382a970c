/* The differential harness: this library, the original and libsais in one process, answer against answer. */
#ifndef HARNESS_H
#define HARNESS_H

#include <divsufsort.h>
#include <divsufsort64.h>
#include <stdbool.h>
#include <stddef.h>

/* Each function by both its names. */
#define CLASSIC(X) \
    X(divsufsort, divsufsort64) X(divbwt, divbwt64) X(divsufsort_version, divsufsort64_version) \
    X(bw_transform, bw_transform64) X(inverse_bw_transform, inverse_bw_transform64) \
    X(sufcheck, sufcheck64) X(sa_search, sa_search64) X(sa_simplesearch, sa_simplesearch64)
#define ADDED(X) \
    X(divsufsort_lcp, divsufsort64_lcp) X(divsuflcpsort, divsuflcpsort64) X(sa_lcp, sa_lcp64) \
    X(divsufsort_set_threads, divsufsort64_set_threads) X(divsufsort_u16, divsufsort64_u16) \
    X(divsufsort_u32, divsufsort64_u32) X(divsufsort_gsa, divsufsort64_gsa) \
    X(sa_search_batch, sa_search_batch64) X(sa_search_u16, sa_search64_u16) \
    X(sa_search_u32, sa_search64_u32) X(sa_plcp, sa_plcp64) X(divbwt_aux, divbwt_aux64) \
    X(inverse_bw_transform_aux, inverse_bw_transform_aux64) X(divbwt_cyclic, divbwt_cyclic64) \
    X(inverse_bw_transform_cyclic, inverse_bw_transform_cyclic64) X(divsufsort_stream, divsufsort64_stream) \
    X(divbwt_dna, divbwt64_dna)

typedef struct {
#define FIELD(narrow, wide) __typeof__(narrow) *narrow; __typeof__(wide) *narrow##_wide;
    CLASSIC(FIELD) ADDED(FIELD)
#undef FIELD
    /* Only in a test build. */
    bool (*choose_preset)(size_t);
} library;

/* libraries.c */
extern library ours, original;
void load_libraries(char **paths);
void *open_library(const char *path);
void *find(void *handle, const char *name);

/* The bytes in an index: 4 or 8. Arrays are `void *`, so that one piece of code serves both. */
extern size_t width;
#define CALL(side, name, ...) \
    (width == 4 ? (int64_t)(side).name(__VA_ARGS__) : (int64_t)(side).name##_wide(__VA_ARGS__))

typedef int32_t __attribute__((aligned(1))) any_int32;
typedef int64_t __attribute__((aligned(1))) any_int64;

static inline int64_t get(const void *array, int64_t i) {
    return width == 4 ? ((const any_int32 *)array)[i] : ((const any_int64 *)array)[i];
}

static inline void set(void *array, int64_t i, int64_t value) {
    if (width == 4) ((any_int32 *)array)[i] = (int32_t)value;
    else ((any_int64 *)array)[i] = value;
}

/* buffers.c: memory that ends, or starts, at an unreadable page, or a few bytes after one. */
typedef enum { GUARD_AFTER, GUARD_BEFORE, ODD_ADDRESS, FROM_MALLOC } placement;
extern placement buffer_placement;
/* Full of garbage, and valid until its slot is asked for again. */
void *buffer(int slot, size_t bytes);
void *copy(int slot, const void *from, size_t bytes);
const void *read_only(int slot, const void *from, size_t bytes);
enum { TEXT, ARRAY, SECOND_ARRAY, BYTES, PATTERN, STARTS, LENGTHS, COUNTS, SLOTS };

/* report.c */
void describe_input(const char *name, const uint8_t *text, int64_t n);
void fail(const char *format, ...) __attribute__((format(printf, 1, 2), noreturn));
void *allocate(size_t bytes);
void expect_value(const char *function, const char *what, int64_t found, int64_t expected);
void expect_array(const char *function, const char *what, const void *found, const void *expected,
                  int64_t n, size_t size);
extern long comparisons;

/* A text with the original's answers. */
typedef struct {
    const uint8_t *text;
    int64_t n;
    void *sa, *lcp;
} solved;

/* classic.c, additions.c, transforms.c, misuse.c */
void compare_classic(const solved *input);
void compare_additions(const solved *input);
void compare_variants(const solved *input);
void compare_batch(const solved *input, const uint8_t *text, int64_t n, const void *sa, int64_t count);
void compare_damaged(const solved *input);
void compare_bad_arguments(void);

/* libsais.c. Nothing is compared unless the two libraries have been loaded. */
void load_libsais(const char *our_path, const char *real_path);
void compare_libsais(const solved *input);
void expect_all_of_libsais(void);

/* inputs.c */
uint64_t random_below(uint64_t bound);
void for_each_input(bool quick, void (*visit)(const char *name, const uint8_t *text, int64_t n));
/* Cuts the k-th pattern for `input` into `pattern`, and returns its length. */
enum { PATTERNS = 12, LONGEST_PATTERN = 70 };
int64_t make_pattern(const solved *input, int k, uint8_t *pattern);

#endif
