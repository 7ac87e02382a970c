/*
 * The interface of Ilya Grebnov's libsais16x64 2.10.4, on divsufsort-rs. MIT licence.
 * Generated from src/capi/sais/table.rs; do not edit.
 *
 * A function returns 0 unless it says otherwise, -1 for a bad argument, and -2 if there is no memory.
 * fs is spare room after SA or A. It must not be negative, and only the sorts of integers use it. Unless it is
 * NULL, freq gets the count of every possible symbol.
 *
 * A plain function uses one thread. One that ends in _omp uses up to so many for that call, and needs no
 * OpenMP. There 0 means what the program's OpenMP would give, or else OMP_NUM_THREADS, or else all cores.
 */
#ifndef LIBSAIS16X64_H
#define LIBSAIS16X64_H 1

#include <stdint.h>

#define LIBSAIS16X64_VERSION_MAJOR 2
#define LIBSAIS16X64_VERSION_MINOR 10
#define LIBSAIS16X64_VERSION_PATCH 4
#define LIBSAIS16X64_VERSION_STRING "2.10.4"
#define LIBSAIS16X64_API

#ifdef __cplusplus
extern "C" {
#endif

/* Builds the suffix array of T[0..n) in SA[0..n). */
LIBSAIS16X64_API int64_t libsais16x64(const uint16_t *T, int64_t *SA, int64_t n, int64_t fs, int64_t *freq);
LIBSAIS16X64_API int64_t libsais16x64_omp(const uint16_t *T, int64_t *SA, int64_t n, int64_t fs, int64_t *freq, int64_t threads);

/* The same for strings that each end in a 0. An earlier 0 is smaller than a later one. */
LIBSAIS16X64_API int64_t libsais16x64_gsa(const uint16_t *T, int64_t *SA, int64_t n, int64_t fs, int64_t *freq);
LIBSAIS16X64_API int64_t libsais16x64_gsa_omp(const uint16_t *T, int64_t *SA, int64_t n, int64_t fs, int64_t *freq, int64_t threads);

/* The same for integers from 0 to k - 1, which must be below 2^32. T is not written. */
LIBSAIS16X64_API int64_t libsais16x64_long(int64_t *T, int64_t *SA, int64_t n, int64_t k, int64_t fs);
LIBSAIS16X64_API int64_t libsais16x64_long_omp(int64_t *T, int64_t *SA, int64_t n, int64_t k, int64_t fs, int64_t threads);

/* Writes the Burrows-Wheeler transform of T[0..n) to U[0..n), and returns its primary index.
 * A[0..n) is scratch. U may be T, or lie in A. */
LIBSAIS16X64_API int64_t libsais16x64_bwt(const uint16_t *T, uint16_t *U, int64_t *A, int64_t n, int64_t fs, int64_t *freq);
LIBSAIS16X64_API int64_t libsais16x64_bwt_omp(const uint16_t *T, uint16_t *U, int64_t *A, int64_t n, int64_t fs, int64_t *freq, int64_t threads);

/* The same, but it returns 0, and stores in rows[k] the row of the suffix at k * r.
 * r is a power of two, at least 2, and there are (n - 1) / r + 1 rows. */
LIBSAIS16X64_API int64_t libsais16x64_bwt_aux(const uint16_t *T, uint16_t *U, int64_t *A, int64_t n, int64_t fs, int64_t *freq, int64_t r, int64_t *rows);
LIBSAIS16X64_API int64_t libsais16x64_bwt_aux_omp(const uint16_t *T, uint16_t *U, int64_t *A, int64_t n, int64_t fs, int64_t *freq, int64_t r, int64_t *rows, int64_t threads);

/* Writes to U[0..n), which may be T, the text whose transform is T[0..n) with primary index i.
 * A[0..n) is scratch, and freq is not read. */
LIBSAIS16X64_API int64_t libsais16x64_unbwt(const uint16_t *T, uint16_t *U, int64_t *A, int64_t n, const int64_t *freq, int64_t i);
LIBSAIS16X64_API int64_t libsais16x64_unbwt_omp(const uint16_t *T, uint16_t *U, int64_t *A, int64_t n, const int64_t *freq, int64_t i, int64_t threads);

/* The same from the rows that the transform stored. r may also be n, with the primary index as the one row. */
LIBSAIS16X64_API int64_t libsais16x64_unbwt_aux(const uint16_t *T, uint16_t *U, int64_t *A, int64_t n, const int64_t *freq, int64_t r, const int64_t *rows);
LIBSAIS16X64_API int64_t libsais16x64_unbwt_aux_omp(const uint16_t *T, uint16_t *U, int64_t *A, int64_t n, const int64_t *freq, int64_t r, const int64_t *rows, int64_t threads);

/* Stores in PLCP[p] how many symbols the suffix at p shares with the one before it in SA. */
LIBSAIS16X64_API int64_t libsais16x64_plcp(const uint16_t *T, const int64_t *SA, int64_t *PLCP, int64_t n);
LIBSAIS16X64_API int64_t libsais16x64_plcp_omp(const uint16_t *T, const int64_t *SA, int64_t *PLCP, int64_t n, int64_t threads);

/* The same for strings that each end in a 0, which no two suffixes share. */
LIBSAIS16X64_API int64_t libsais16x64_plcp_gsa(const uint16_t *T, const int64_t *SA, int64_t *PLCP, int64_t n);
LIBSAIS16X64_API int64_t libsais16x64_plcp_gsa_omp(const uint16_t *T, const int64_t *SA, int64_t *PLCP, int64_t n, int64_t threads);

/* Stores PLCP[SA[i]] in LCP[i]. LCP may be SA. */
LIBSAIS16X64_API int64_t libsais16x64_lcp(const int64_t *PLCP, const int64_t *SA, int64_t *LCP, int64_t n);
LIBSAIS16X64_API int64_t libsais16x64_lcp_omp(const int64_t *PLCP, const int64_t *SA, int64_t *LCP, int64_t n, int64_t threads);

#ifdef __cplusplus
}
#endif

#endif
