/*
 * Suffix sorting with 32-bit indices: the interface of Yuta Mori's libdivsufsort, and
 * additions. MIT licence. Generated from src/capi/exports.rs; do not edit.
 *
 * A bad argument is a negative length, a required pointer that is NULL, or an overlap that is
 * not allowed. These overlaps are allowed:
 *  - any among the inputs of a search, of a check, or of a function for LCP values;
 *  - any between T and U in a transform;
 *  - *idx or *left with anything, since it is written last;
 *  - those that the comment on a function names.
 * Every other overlap returns -1 before anything is written.
 *
 * Buffers may lie at any address, and outputs need no initial contents. Any number of threads
 * may call at once.
 */

#ifndef _DIVSUFSORT_H
#define _DIVSUFSORT_H

#include <inttypes.h>

#ifndef DIVSUFSORT_API
#if defined(_WIN32) && defined(DIVSUFSORT_BUILD_DLL)
#define DIVSUFSORT_API __declspec(dllexport)
#elif defined(_WIN32) && defined(DIVSUFSORT_DLL)
#define DIVSUFSORT_API __declspec(dllimport)
#else
#define DIVSUFSORT_API
#endif
#endif

#ifndef SAUCHAR_T
#define SAUCHAR_T
typedef uint8_t sauchar_t;
#endif

#ifndef SAINT_T
#define SAINT_T
typedef int32_t saint_t;
#endif

#ifndef SAIDX_T
#define SAIDX_T
typedef int32_t saidx_t;
#endif

#ifndef PRIdSAINT_T
#define PRIdSAINT_T PRId32
#endif

#ifndef PRIdSAIDX_T
#define PRIdSAIDX_T PRId32
#endif

#ifdef __cplusplus
extern "C" {
#endif

/**
 * Builds the suffix array of `T[0..n)` in `SA[0..n)`.
 *
 * Returns 0, or -1 for a bad argument. It does not fail for lack of memory.
 */
DIVSUFSORT_API saint_t divsufsort(const sauchar_t *T, saidx_t *SA, saidx_t n);

/**
 * Writes the Burrows-Wheeler transform of `T[0..n)` to `U[0..n)`, which may be `T`.
 * `A[0..n)` is scratch, and is allocated if NULL.
 *
 * Returns the primary index, -1 for a bad argument, or -2 if `A` cannot be allocated.
 */
DIVSUFSORT_API saidx_t divbwt(const sauchar_t *T, sauchar_t *U, saidx_t *A, saidx_t n);

/**
 * Returns the version of the interface, then the name and version of this implementation.
 */
DIVSUFSORT_API const char *divsufsort_version(void);

/**
 * Writes the Burrows-Wheeler transform of `T[0..n)` to `U[0..n)`, and its primary index to
 * `*idx`. `SA[0..n)` is the suffix array of `T`, or NULL to have it built. `U` may be `T`, and
 * then `SA` is overwritten.
 *
 * Returns 0, -1 for a bad argument or an entry out of range, or -2 if there is no memory.
 */
DIVSUFSORT_API
saint_t bw_transform(const sauchar_t *T,
                     sauchar_t *U,
                     saidx_t *SA,
                     saidx_t n,
                     saidx_t *idx);

/**
 * Writes to `U[0..n)`, which may be `T`, the text whose Burrows-Wheeler transform is `T[0..n)`
 * with primary index `idx`. `A[0..n)` is scratch, and is allocated if NULL.
 *
 * Returns 0, -1 for a bad argument or if there is no such text, or -2 if `A` cannot be
 * allocated. After a failure `T` is unchanged.
 */
DIVSUFSORT_API
saint_t inverse_bw_transform(const sauchar_t *T,
                             sauchar_t *U,
                             saidx_t *A,
                             saidx_t n,
                             saidx_t idx);

/**
 * Checks that `SA[0..n)` is the suffix array of `T[0..n)`. Unless `verbose` is 0, it writes one
 * line with the verdict to stderr.
 *
 * Returns 0 if it is, -1 for a bad argument, -2 if an entry is out of range, -3 if first bytes
 * are out of order, and -4 if a suffix is out of place.
 */
DIVSUFSORT_API saint_t sufcheck(const sauchar_t *T, const saidx_t *SA, saidx_t n, saint_t verbose);

/**
 * Finds the suffixes of `T[0..Tsize)` that start with `P[0..Psize)`. `SA[0..SAsize)` is the
 * suffix array or a slice of it. Unless NULL, `*left` gets the index of the first match, or of
 * the place where it would be; or -1 on failure and if `T` or `SA` is empty. An entry of `Tsize`
 * or more is the empty suffix.
 *
 * Returns the number of matches, or -1 for a bad argument or on meeting a negative entry.
 */
DIVSUFSORT_API
saidx_t sa_search(const sauchar_t *T,
                  saidx_t Tsize,
                  const sauchar_t *P,
                  saidx_t Psize,
                  const saidx_t *SA,
                  saidx_t SAsize,
                  saidx_t *left);

/**
 * `sa_search` for the single byte `c`.
 */
DIVSUFSORT_API
saidx_t sa_simplesearch(const sauchar_t *T,
                        saidx_t Tsize,
                        const saidx_t *SA,
                        saidx_t SAsize,
                        saint_t c,
                        saidx_t *left);

/**
 * Builds the suffix array of `T[0..n)` in `SA[0..n)`, and its LCP array in `LCP[0..n)`.
 * `LCP[0]` is 0, and `LCP[i]` is the length of the common prefix of the suffixes `SA[i-1]` and
 * `SA[i]`.
 *
 * Returns 0, or -1 for a bad argument. It does not fail for lack of memory.
 */
DIVSUFSORT_API saint_t divsufsort_lcp(const sauchar_t *T, saidx_t *SA, saidx_t *LCP, saidx_t n);

/**
 * `divsufsort_lcp`, by the name that Fischer and Kurpicz gave it.
 */
DIVSUFSORT_API saint_t divsuflcpsort(const sauchar_t *T, saidx_t *SA, saidx_t *LCP, saidx_t n);

/**
 * Builds `LCP[0..n)` from `T[0..n)` and its finished suffix array `SA[0..n)`. If `SA` is in range
 * but wrong, the values are unspecified. `LCP` may be `SA` itself, which then takes up to
 * `n / 8` bytes plus 8 MiB of memory.
 *
 * Returns 0, -1 for a bad argument or an entry out of range, or -2 if there is no memory.
 */
DIVSUFSORT_API saint_t sa_lcp(const sauchar_t *T, const saidx_t *SA, saidx_t *LCP, saidx_t n);

/**
 * Sets how many threads each later call of this index width may use; 0 means all that are
 * available. Until then the number comes from the environment variable DIVSUFSORT_THREADS, or is
 * 1. Answers do not depend on it.
 *
 * Returns the previous setting, or -1 if `threads` is negative.
 */
DIVSUFSORT_API saint_t divsufsort_set_threads(saint_t threads);

/**
 * `divsufsort_lcp` for 16-bit symbols of any value. `LCP` may be NULL, and counts symbols.
 *
 * Returns 0, -1 for a bad argument, or -2 if there is no memory for the buckets.
 */
DIVSUFSORT_API saint_t divsufsort_u16(const uint16_t *T, saidx_t *SA, saidx_t *LCP, saidx_t n);

/**
 * `divsufsort_u16` for 32-bit symbols. Sparse values cost a renamed copy of the text.
 */
DIVSUFSORT_API saint_t divsufsort_u32(const uint32_t *T, saidx_t *SA, saidx_t *LCP, saidx_t n);

/**
 * `divsufsort_lcp` for a collection of strings that each end in a 0 byte. Every 0 is a distinct
 * symbol, and an earlier one is smaller; so no common prefix includes one. Strings may be empty,
 * and `LCP` may be NULL.
 *
 * Returns 0, or -1 for a bad argument or if `T[n-1]` is not 0.
 */
DIVSUFSORT_API saint_t divsufsort_gsa(const sauchar_t *T, saidx_t *SA, saidx_t *LCP, saidx_t n);

/**
 * For each i below `count`, stores in `matches[i]` what `sa_search` returns for the pattern
 * `P[i][0..Psize[i])`, and in `left[i]` what it stores. `left` may be NULL. The searches are
 * interleaved, which is several times faster than a loop. `left` and `matches` may overlap any
 * input, but not each other.
 *
 * Returns 0, -1 for a bad argument or if any search gave -1, or -2 if there is no memory for a
 * copy of outputs that overlap an input.
 */
DIVSUFSORT_API
saint_t sa_search_batch(const sauchar_t *T,
                        saidx_t Tsize,
                        const sauchar_t *const *P,
                        const saidx_t *Psize,
                        saidx_t count,
                        const saidx_t *SA,
                        saidx_t SAsize,
                        saidx_t *left,
                        saidx_t *matches);

/**
 * `sa_search` in an array that `divsufsort_u16` built. Sizes count symbols.
 */
DIVSUFSORT_API
saidx_t sa_search_u16(const uint16_t *T,
                      saidx_t Tsize,
                      const uint16_t *P,
                      saidx_t Psize,
                      const saidx_t *SA,
                      saidx_t SAsize,
                      saidx_t *left);

/**
 * `sa_search` in an array that `divsufsort_u32` built. Sizes count symbols.
 */
DIVSUFSORT_API
saidx_t sa_search_u32(const uint32_t *T,
                      saidx_t Tsize,
                      const uint32_t *P,
                      saidx_t Psize,
                      const saidx_t *SA,
                      saidx_t SAsize,
                      saidx_t *left);

/**
 * `sa_lcp` with the values in text order: `PLCP[SA[i]]` is `LCP[i]`. `PLCP` must not be `SA`.
 *
 * Returns 0, or -1 for a bad argument or an entry out of range.
 */
DIVSUFSORT_API saint_t sa_plcp(const sauchar_t *T, const saidx_t *SA, saidx_t *PLCP, saidx_t n);

/**
 * `divbwt`, which also stores in `I[k]` the row of the suffix at `k * r`, as libsais does. `r` is a
 * power of two, at least 2, and `I` has `(n - 1) / r + 1` entries. `I[0]` is the primary index.
 *
 * Returns 0, -1 for a bad argument, or -2 if `A` cannot be allocated.
 */
DIVSUFSORT_API
saint_t divbwt_aux(const sauchar_t *T,
                   sauchar_t *U,
                   saidx_t *A,
                   saidx_t n,
                   saidx_t r,
                   saidx_t *I);

/**
 * `inverse_bw_transform` for what `divbwt_aux` wrote. It gives -1, with `T` unchanged, if any
 * entry of `I` is wrong.
 */
DIVSUFSORT_API
saint_t inverse_bw_transform_aux(const sauchar_t *T,
                                 sauchar_t *U,
                                 saidx_t *A,
                                 saidx_t n,
                                 saidx_t r,
                                 const saidx_t *I);

/**
 * Writes the transform of bzip2 to `U[0..n)`, which may be `T`: the last bytes of the sorted
 * rotations of `T[0..n)`. `A[0..n)` is scratch, and is allocated if NULL.
 *
 * Returns the first row, from 0, that equals `T`; -1 for a bad argument; or -2 if `A` cannot be
 * allocated.
 */
DIVSUFSORT_API saidx_t divbwt_cyclic(const sauchar_t *T, sauchar_t *U, saidx_t *A, saidx_t n);

/**
 * `inverse_bw_transform` for what `divbwt_cyclic` wrote. `idx` may be any row that equals the text.
 */
DIVSUFSORT_API
saint_t inverse_bw_transform_cyclic(const sauchar_t *T,
                                    sauchar_t *U,
                                    saidx_t *A,
                                    saidx_t n,
                                    saidx_t idx);

/**
 * Builds the suffix array of `T[0..n)` in at most `memory` bytes, and hands it to `write`, stretch by
 * stretch in order, on the calling thread. `n / 8` bytes plus 8 MiB are enough, and `n / 2` is faster.
 * `write` gets `context`, and `count` entries that last until it returns. It returns 0 to go on,
 * and must not leave in any other way than by returning.
 *
 * Returns 0, -1 for a bad argument, -2 if `memory` is too little or cannot be had, or -3 if `write`
 * did not return 0.
 */
DIVSUFSORT_API
saint_t divsufsort_stream(const sauchar_t *T,
                          saidx_t n,
                          uint64_t memory,
                          saint_t (*write)(void *context, const saidx_t *entries, saidx_t count),
                          void *context);

/**
 * Returns the least `memory` that `divsufsort_stream` and its kin take for a text of so many `bytes`.
 */
DIVSUFSORT_API
uint64_t divsufsort_stream_least_memory(uint64_t bytes);

/**
 * `divsufsort_stream` in the order of `divsufsort_u16`. The sizes count the bytes of `T`, which is
 * copied if it lies at an odd address.
 */
DIVSUFSORT_API
saint_t divsufsort_stream_u16(const uint16_t *T,
                              saidx_t n,
                              uint64_t memory,
                              saint_t (*write)(void *context, const saidx_t *entries, saidx_t count),
                              void *context);

/**
 * `divsufsort_stream` in the order of `divsufsort_u32`. The sizes count the bytes of `T`, which is
 * copied if it lies at an odd address.
 */
DIVSUFSORT_API
saint_t divsufsort_stream_u32(const uint32_t *T,
                              saidx_t n,
                              uint64_t memory,
                              saint_t (*write)(void *context, const saidx_t *entries, saidx_t count),
                              void *context);

/**
 * `divsufsort_stream` in the order of `divsufsort_gsa`.
 */
DIVSUFSORT_API
saint_t divsufsort_stream_gsa(const sauchar_t *T,
                              saidx_t n,
                              uint64_t memory,
                              saint_t (*write)(void *context, const saidx_t *entries, saidx_t count),
                              void *context);

/**
 * Finds the repeated passages of `T`, which has `n` symbols of `symbol_size` bytes: 1, 2 or 4. They are
 * documents that end at `ends[0..documents)`, the last at `n`. If `ends` is NULL they are one document.
 *
 * A window is `min_length` symbols in a row, inside one document. Unless `keep_first` is 0, a window is
 * marked if the same symbols occur as a window that ends at or before its start. If it is 0, any other
 * window counts. If `references` is not 0, `keep_first` is not read, and a window is marked only if it lies
 * after that many documents and occurs in one of them. One of those that is shorter than a window, but not
 * empty, is looked for whole, and every occurrence of it is marked.
 *
 * `write` gets the union of the marked windows, as ranges `[start, end)` of `T` in order, on the calling
 * thread. No range crosses the end of a document. It returns as it does for `divsufsort_stream`.
 * `memory` is the most that is allocated, and 0 means `n` bytes plus 64 MiB. `n / 6` bytes plus 3 MiB
 * are enough, with 8 more for each document and 320 for each symbol of a window.
 *
 * Returns 0, -1 for a bad argument, -2 if `memory` is too little or cannot be had, or -3 if `write`
 * did not return 0.
 */
DIVSUFSORT_API
saint_t divsufsort_repeats(const void *T,
                           saidx_t n,
                           saint_t symbol_size,
                           const saidx_t *ends,
                           saidx_t documents,
                           saidx_t references,
                           saidx_t min_length,
                           saint_t keep_first,
                           uint64_t memory,
                           saint_t (*write)(void *context, saidx_t start, saidx_t end),
                           void *context);

/**
 * `sa_lcp` for a suffix array that is not in memory, and for `n` symbols of `symbol_size` bytes: 1, 2 or 4.
 * `read` fills `entries` with `count` of the array's from index `start` on, and goes through it twice.
 * `write` gets the LCP array in order. Both are called, and return, as in `divsufsort_stream`, and
 * `memory` and the result mean the same too. An entry out of range gives -1.
 */
DIVSUFSORT_API
saint_t sa_lcp_stream(const void *T,
                      saidx_t n,
                      saint_t symbol_size,
                      uint64_t memory,
                      saint_t (*read)(void *context, saidx_t start, saidx_t *entries, saidx_t count),
                      saint_t (*write)(void *context, const saidx_t *values, saidx_t count),
                      void *context);

/**
 * `divbwt` for DNA in small memory, with every `r`-th row of the suffix array.
 *
 * `T` holds `n` bases, four to a byte, the first in the top two bits, with A, C, G and T as 0 to 3. That is bwa's
 * `.pac`, and spare bits are ignored. `strands` is 1, or 2 if their reverse complement follows them. So the
 * text has N = `n * strands` bases. `U` gets its transform, packed the same way in `(N + 3) / 4` bytes.
 *
 * Unless `S` is NULL, `S[k]` gets the position of the suffix in row `k * r`, for k from 0 to `N / r`. Row 0
 * is the empty suffix, so `S[0]` is N. `r` is any positive number.
 *
 * `memory` is the most that is allocated. 0 means `N / 2` bytes plus 16 MiB, which are always enough.
 * So is half of that, unless `U` overlaps `T`.
 *
 * Returns the primary index, -1 for a bad argument or if the index type cannot hold N, or -2 if `memory` is
 * too little or cannot be had.
 */
DIVSUFSORT_API
saidx_t divbwt_dna(const sauchar_t *T,
                   sauchar_t *U,
                   saidx_t n,
                   saint_t strands,
                   saidx_t r,
                   saidx_t *S,
                   uint64_t memory);

#ifdef __cplusplus
}
#endif

#endif  /* _DIVSUFSORT_H */
