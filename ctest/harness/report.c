/* Comparing answers, and saying exactly where they differ. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "harness.h"

long comparisons;
static char input[300];

void describe_input(const char *name, const uint8_t *text, int64_t n) {
    int used = snprintf(input, sizeof input, "%.200s, %" PRId64 " bytes:", name, n);
    for (int i = 0; i < n && i < 16; i++) used += snprintf(input + used, 4, " %02x", text[i]);
}

void fail(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    fputs("harness: ", stderr);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    exit(1);
}

void *allocate(size_t bytes) {
    void *memory = malloc(bytes ? bytes : 1);
    if (!memory) fail("out of memory");
    return memory;
}

void expect_value(const char *function, const char *what, int64_t found, int64_t expected) {
    comparisons++;
    if (found != expected)
        fail("%s (%zu-bit): %s is %" PRId64 ", expected %" PRId64 "; input: %s", function, 8 * width,
             what, found, expected, input);
}

void expect_array(const char *function, const char *what, const void *found, const void *expected,
                  int64_t n, size_t size) {
    comparisons++;
    if (memcmp(found, expected, (size_t)n * size) == 0) return;
    const uint8_t *a = found, *b = expected;
    int64_t i = 0;
    while (memcmp(a + i * size, b + i * size, size) == 0) i++;
    char place[80];
    snprintf(place, sizeof place, "%s[%" PRId64 "]", what, i);
    expect_value(function, place, size == 1 ? a[i] : get(a, i), size == 1 ? b[i] : get(b, i));
}
