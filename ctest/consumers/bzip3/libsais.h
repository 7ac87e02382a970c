/* In the place of bzip3's copy of libsais: its two calls, pointed at this library. */
#include <divsufsort.h>

#include "common.h"

#define libsais_bwt(T, U, A, n, fs, freq) divbwt(T, U, A, n)
#define libsais_unbwt(T, U, A, n, freq, i) inverse_bw_transform(T, U, A, n, i)
