/* Our library with one wrong answer, for the harness to find. Its other functions are the real ones. */
#include <divsufsort.h>
#include <stddef.h>

saint_t divsufsort(const sauchar_t *T, saidx_t *SA, saidx_t n) {
    static saidx_t lcp[1 << 20];
    saint_t status = divsufsort_lcp(T, SA, lcp, n);
    if (n == 4) SA[2] += 100;
    return status;
}
