/* Each array of each function is laid over each other one, at several distances. The call must give what it
 * gives when they are apart, or else -1 with nothing written, as the header says. */
#include <divsufsort.h>
#include <string.h>

#include "check.h"

enum { N = 3000, RATE = 512, ROWS = (N - 1) / RATE + 1, PATTERNS = 300, MAX_ARRAYS = 5, ROOM = 16 * N };

static sauchar_t text[N], bwt[N], cyclic[N];
static saidx_t sa[N], rows[ROWS], lengths[PATTERNS], row;
static const sauchar_t *patterns[PATTERNS];

/* An input has `content`. An output has none, and scratch is not compared. */
typedef struct {
    size_t size;
    const void *content;
    int is_scratch;
} array;
#define IN(content) {sizeof content, content, 0}
#define OUT(size) {size, NULL, 0}
#define SCRATCH {sizeof sa, NULL, 1}

static int call(int function, void **a) {
    switch (function) {
    case 0: return divsufsort(a[0], a[1], N);
    case 1: return divsufsort_lcp(a[0], a[1], a[2], N);
    case 2: return divsufsort_u16(a[0], a[1], a[2], N / 2);
    case 3: return divsufsort_u32(a[0], a[1], a[2], N / 4);
    case 4: return divsufsort_gsa(a[0], a[1], a[2], N);
    case 5: return sa_lcp(a[0], a[1], a[2], N);
    case 6: return sa_plcp(a[0], a[1], a[2], N);
    case 7: return divbwt(a[0], a[1], a[2], N);
    case 8: return inverse_bw_transform(a[0], a[1], a[2], N, rows[0]);
    case 9: return divbwt_cyclic(a[0], a[1], a[2], N);
    case 10: return inverse_bw_transform_cyclic(a[0], a[1], a[2], N, row);
    case 11: return divbwt_aux(a[0], a[1], a[2], N, RATE, a[3]);
    case 12: return inverse_bw_transform_aux(a[0], a[1], a[2], N, RATE, a[3]);
    case 13: return bw_transform(a[0], a[1], a[2], N, &(saidx_t){0});
    case 14: return sa_search(a[0], N, text + 9, 3, a[1], N, a[2]);
    default: return sa_search_batch(a[0], N, patterns, a[1], PATTERNS, a[2], N, a[3], a[4]);
    }
}

static const array functions[][MAX_ARRAYS] = {
    {IN(text), OUT(4 * N)},
    {IN(text), OUT(4 * N), OUT(4 * N)},
    {IN(text), OUT(2 * N), OUT(2 * N)},
    {IN(text), OUT(N), OUT(N)},
    {IN(text), OUT(4 * N), OUT(4 * N)},
    {IN(text), IN(sa), OUT(4 * N)},
    {IN(text), IN(sa), OUT(4 * N)},
    {IN(text), OUT(N), SCRATCH},
    {IN(bwt), OUT(N), SCRATCH},
    {IN(text), OUT(N), SCRATCH},
    {IN(cyclic), OUT(N), SCRATCH},
    {IN(text), OUT(N), SCRATCH, OUT(sizeof rows)},
    {IN(bwt), OUT(N), SCRATCH, IN(rows)},
    {IN(text), OUT(N), IN(sa)},
    {IN(text), IN(sa), OUT(4)},
    {IN(text), IN(lengths), IN(sa), OUT(sizeof lengths), OUT(sizeof lengths)},
};

static int is_allowed(int function, int i, int j, int distance) {
    if (function == 5) return i == 1 && j == 2 && distance == 0;
    if (function >= 14) return i < 3;
    return function >= 7 && i == 0 && j == 1;
}

static void lay_out(const array *arrays, void **places) {
    for (int i = 0; i < MAX_ARRAYS; i++)
        if (arrays[i].content) memcpy(places[i], arrays[i].content, arrays[i].size);
}

int main(void) {
    static saidx_t apart[MAX_ARRAYS][ROOM / 4], memory[MAX_ARRAYS][ROOM / 4], before[MAX_ARRAYS][ROOM / 4];
    fill_text(text, N, 0);
    text[N - 1] = 0;
    row = divbwt_cyclic(text, cyclic, NULL, N);
    CHECK(divsufsort(text, sa, N) == 0 && divbwt_aux(text, bwt, NULL, N, RATE, rows) == 0);
    for (int i = 0; i < PATTERNS; i++) patterns[i] = text + 7 * i, lengths[i] = 1 + i % 5;

    for (int function = 0; function < (int)(sizeof functions / sizeof *functions); function++) {
        const array *arrays = functions[function];
        void *expected[MAX_ARRAYS], *places[MAX_ARRAYS];
        for (int i = 0; i < MAX_ARRAYS; i++) expected[i] = apart[i];
        lay_out(arrays, expected);
        int result = call(function, expected);
        CHECK(result >= 0);
        for (int j = 1; j < MAX_ARRAYS && arrays[j].size; j++) {
            for (int i = 0; i < j; i++) {
                for (int distance = -3; distance <= 3 && !(arrays[i].content && arrays[j].content); distance += 3) {
                    for (int k = 0; k < MAX_ARRAYS; k++) places[k] = memory[k] + 8;
                    places[j] = (char *)places[i] + distance;
                    lay_out(arrays, places);
                    memcpy(before, memory, sizeof memory);
                    if (!is_allowed(function, i, j, distance)) {
                        CHECK(call(function, places) == -1 && memcmp(before, memory, sizeof memory) == 0);
                        continue;
                    }
                    CHECK(call(function, places) == result);
                    for (int k = 0; k < MAX_ARRAYS; k++)
                        CHECK(arrays[k].content || arrays[k].is_scratch ||
                              memcmp(places[k], expected[k], arrays[k].size) == 0);
                }
            }
        }
    }
    return 0;
}
