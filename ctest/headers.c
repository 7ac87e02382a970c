/* Both headers in one C89 file, after a program has defined one of the types itself. */
#define SAUCHAR_T
typedef unsigned char sauchar_t;

#include <divsufsort.h>
#include <divsufsort64.h>
#include <stdio.h>

int main(void) {
    const sauchar_t *text = (const sauchar_t *)"banana";
    int32_t narrow[6];
    int64_t wide[6];
    saint_t status = divsufsort(text, narrow, 6) | divsufsort64(text, wide, 6);
    printf("%" PRIdSAINT_T " %" PRIdSAIDX_T " %" PRIdSAIDX64_T " %s\n", status, narrow[0], wide[5], divsufsort_version());
    fflush(stdout);
    status |= sufcheck(text, narrow, 6, 1);
    wide[2] = 6;
    return status != 0 || sufcheck64(text, wide, 6, 1) != -2;
}
