/* What the tests of a host process share. */
#ifndef CHECK_H
#define CHECK_H

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#define CHECK(condition) \
    ((condition) ? (void)0 : (fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #condition), exit(1)))

typedef enum { FOUR_LETTERS, NOISE, ZIGZAG, FIBONACCI, PERIOD_AND_NOISE, KINDS } kind;

/* Between them, the kinds reach the dictionary, the key sort, deep recursion and rank doubling. */
static inline void fill_text(uint8_t *text, size_t n, kind chosen) {
    uint64_t state = n;
    for (size_t i = 0, shorter = 1, longer = 2; i < n; i++) {
        state = state * 6364136223846793005u + 1442695040888963407u;
        uint8_t noise = (uint8_t)(state >> 56);
        if (i == longer) longer += shorter, shorter = i;
        switch (chosen) {
        case FOUR_LETTERS: text[i] = noise % 4; break;
        case ZIGZAG: text[i] = (uint8_t)(noise / 2 + 128 * (i % 2)); break;
        case FIBONACCI: text[i] = i < 2 ? (uint8_t)i : text[i - shorter]; break;
        case PERIOD_AND_NOISE: text[i] = i < 100 || i > n / 2 ? noise : text[i - 100]; break;
        default: text[i] = noise;
        }
    }
    if (n > 0) text[n - 1] = 0;
}

#endif
