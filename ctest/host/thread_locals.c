/* glibc takes a program's thread-local variables out of every thread's stack. */
#include <divsufsort.h>

#include "check.h"

enum { N = 1 << 19 };

static _Thread_local volatile char local[LOCAL_KIB << 10];
static sauchar_t text[N];
static saidx_t sa[N];

int main(void) {
    local[0] = 1;
    divsufsort_set_threads(2);
    for (kind chosen = 0; chosen < KINDS; chosen++) {
        fill_text(text, N, chosen);
        CHECK(divsufsort(text, sa, N) == 0 && sufcheck(text, sa, N, 0) == 0);
    }
    return local[0] != 1;
}
