/* A program of libsais's, in C99 and in C++. With REAL, the real headers must declare what ours do. */
#include <libsais.h>
#include <libsais16.h>
#include <libsais16x64.h>
#include <libsais64.h>
#include <stdio.h>

#ifdef REAL
#undef LIBSAIS_H
#undef LIBSAIS16_H
#undef LIBSAIS16X64_H
#undef LIBSAIS64_H
#define LIBSAIS_OPENMP
#include <include/libsais.h>
#include <include/libsais16.h>
#include <include/libsais16x64.h>
#include <include/libsais64.h>
#endif

int main(void) {
    const uint8_t *text = (const uint8_t *)"banana";
    int32_t narrow[6];
    int64_t wide[7] = {-1};
    if (libsais(text, narrow, 6, 0, NULL) != 0 || libsais64_omp(text, wide + 1, 6, 0, NULL, 0) != 0) return 1;
    printf("libsais %s: %d %d %d\n", LIBSAIS_VERSION_STRING, (int)narrow[0], (int)wide[0], (int)wide[6]);
    return 0;
}
