/*
 * The interface of Ilya Grebnov's libsais16 2.10.4, on divsufsort-rs. MIT licence.
 * Generated from src/capi/sais/table.rs; do not edit.
 *
 * A function returns 0 unless it says otherwise, -1 for a bad argument, and -2 if there is no memory.
 * fs is spare room after SA or A. It must not be negative, and only the sorts of integers use it. Unless it is
 * NULL, freq gets the count of every possible symbol.
 *
 * A plain function uses one thread. One that ends in _omp uses up to so many for that call, and needs no
 * OpenMP. There 0 means what the program's OpenMP would give, or else OMP_NUM_THREADS, or else all cores.
 */
#ifndef LIBSAIS16_H
#define LIBSAIS16_H 1

#include <stdint.h>

#define LIBSAIS16_VERSION_MAJOR 2
#define LIBSAIS16_VERSION_MINOR 10
#define LIBSAIS16_VERSION_PATCH 4
#define LIBSAIS16_VERSION_STRING "2.10.4"
#define LIBSAIS16_API

#ifdef __cplusplus
extern "C" {
#endif

/* A context holds a number of threads for the functions that end in _ctx. It is NULL for a negative one. */
LIBSAIS16_API void *libsais16_create_ctx(void);
LIBSAIS16_API void *libsais16_create_ctx_omp(int32_t threads);
LIBSAIS16_API void libsais16_free_ctx(void *ctx);

/* The same, for the inverse transforms. */
LIBSAIS16_API void *libsais16_unbwt_create_ctx(void);
LIBSAIS16_API void *libsais16_unbwt_create_ctx_omp(int32_t threads);
LIBSAIS16_API void libsais16_unbwt_free_ctx(void *ctx);

/* Builds the suffix array of T[0..n) in SA[0..n). */
LIBSAIS16_API int32_t libsais16(const uint16_t *T, int32_t *SA, int32_t n, int32_t fs, int32_t *freq);
LIBSAIS16_API int32_t libsais16_omp(const uint16_t *T, int32_t *SA, int32_t n, int32_t fs, int32_t *freq, int32_t threads);
LIBSAIS16_API int32_t libsais16_ctx(const void *ctx, const uint16_t *T, int32_t *SA, int32_t n, int32_t fs, int32_t *freq);

/* The same for strings that each end in a 0. An earlier 0 is smaller than a later one. */
LIBSAIS16_API int32_t libsais16_gsa(const uint16_t *T, int32_t *SA, int32_t n, int32_t fs, int32_t *freq);
LIBSAIS16_API int32_t libsais16_gsa_omp(const uint16_t *T, int32_t *SA, int32_t n, int32_t fs, int32_t *freq, int32_t threads);
LIBSAIS16_API int32_t libsais16_gsa_ctx(const void *ctx, const uint16_t *T, int32_t *SA, int32_t n, int32_t fs, int32_t *freq);

/* The same for integers from 0 to k - 1. T is not written. */
LIBSAIS16_API int32_t libsais16_int(int32_t *T, int32_t *SA, int32_t n, int32_t k, int32_t fs);
LIBSAIS16_API int32_t libsais16_int_omp(int32_t *T, int32_t *SA, int32_t n, int32_t k, int32_t fs, int32_t threads);

/* Writes the Burrows-Wheeler transform of T[0..n) to U[0..n), and returns its primary index.
 * A[0..n) is scratch. U may be T, or lie in A. */
LIBSAIS16_API int32_t libsais16_bwt(const uint16_t *T, uint16_t *U, int32_t *A, int32_t n, int32_t fs, int32_t *freq);
LIBSAIS16_API int32_t libsais16_bwt_omp(const uint16_t *T, uint16_t *U, int32_t *A, int32_t n, int32_t fs, int32_t *freq, int32_t threads);
LIBSAIS16_API int32_t libsais16_bwt_ctx(const void *ctx, const uint16_t *T, uint16_t *U, int32_t *A, int32_t n, int32_t fs, int32_t *freq);

/* The same, but it returns 0, and stores in rows[k] the row of the suffix at k * r.
 * r is a power of two, at least 2, and there are (n - 1) / r + 1 rows. */
LIBSAIS16_API int32_t libsais16_bwt_aux(const uint16_t *T, uint16_t *U, int32_t *A, int32_t n, int32_t fs, int32_t *freq, int32_t r, int32_t *rows);
LIBSAIS16_API int32_t libsais16_bwt_aux_omp(const uint16_t *T, uint16_t *U, int32_t *A, int32_t n, int32_t fs, int32_t *freq, int32_t r, int32_t *rows, int32_t threads);
LIBSAIS16_API int32_t libsais16_bwt_aux_ctx(const void *ctx, const uint16_t *T, uint16_t *U, int32_t *A, int32_t n, int32_t fs, int32_t *freq, int32_t r, int32_t *rows);

/* Writes to U[0..n), which may be T, the text whose transform is T[0..n) with primary index i.
 * A[0..n) is scratch, and freq is not read. */
LIBSAIS16_API int32_t libsais16_unbwt(const uint16_t *T, uint16_t *U, int32_t *A, int32_t n, const int32_t *freq, int32_t i);
LIBSAIS16_API int32_t libsais16_unbwt_omp(const uint16_t *T, uint16_t *U, int32_t *A, int32_t n, const int32_t *freq, int32_t i, int32_t threads);
LIBSAIS16_API int32_t libsais16_unbwt_ctx(const void *ctx, const uint16_t *T, uint16_t *U, int32_t *A, int32_t n, const int32_t *freq, int32_t i);

/* The same from the rows that the transform stored. r may also be n, with the primary index as the one row. */
LIBSAIS16_API int32_t libsais16_unbwt_aux(const uint16_t *T, uint16_t *U, int32_t *A, int32_t n, const int32_t *freq, int32_t r, const int32_t *rows);
LIBSAIS16_API int32_t libsais16_unbwt_aux_omp(const uint16_t *T, uint16_t *U, int32_t *A, int32_t n, const int32_t *freq, int32_t r, const int32_t *rows, int32_t threads);
LIBSAIS16_API int32_t libsais16_unbwt_aux_ctx(const void *ctx, const uint16_t *T, uint16_t *U, int32_t *A, int32_t n, const int32_t *freq, int32_t r, const int32_t *rows);

/* Stores in PLCP[p] how many symbols the suffix at p shares with the one before it in SA. */
LIBSAIS16_API int32_t libsais16_plcp(const uint16_t *T, const int32_t *SA, int32_t *PLCP, int32_t n);
LIBSAIS16_API int32_t libsais16_plcp_omp(const uint16_t *T, const int32_t *SA, int32_t *PLCP, int32_t n, int32_t threads);

/* The same for strings that each end in a 0, which no two suffixes share. */
LIBSAIS16_API int32_t libsais16_plcp_gsa(const uint16_t *T, const int32_t *SA, int32_t *PLCP, int32_t n);
LIBSAIS16_API int32_t libsais16_plcp_gsa_omp(const uint16_t *T, const int32_t *SA, int32_t *PLCP, int32_t n, int32_t threads);

/* Stores PLCP[SA[i]] in LCP[i]. LCP may be SA. */
LIBSAIS16_API int32_t libsais16_lcp(const int32_t *PLCP, const int32_t *SA, int32_t *LCP, int32_t n);
LIBSAIS16_API int32_t libsais16_lcp_omp(const int32_t *PLCP, const int32_t *SA, int32_t *LCP, int32_t n, int32_t threads);

#ifdef __cplusplus
}
#endif

#endif
