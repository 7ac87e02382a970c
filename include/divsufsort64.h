/*
 * Suffix sorting with 64-bit indices: the interface of Yuta Mori's libdivsufsort, and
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

#ifndef _DIVSUFSORT64_H
#define _DIVSUFSORT64_H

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

#ifndef SAIDX64_T
#define SAIDX64_T
typedef int64_t saidx64_t;
#endif

#ifndef PRIdSAINT_T
#define PRIdSAINT_T PRId32
#endif

#ifndef PRIdSAIDX64_T
#define PRIdSAIDX64_T PRId64
#endif

#ifdef __cplusplus
extern "C" {
#endif

/**
 * Builds the suffix array of `T[0..n)` in `SA[0..n)`.
 *
 * Returns 0, or -1 for a bad argument. It does not fail for lack of memory.
 */
DIVSUFSORT_API saint_t divsufsort64(const sauchar_t *T, saidx64_t *SA, saidx64_t n);

/**
 * Writes the Burrows-Wheeler transform of `T[0..n)` to `U[0..n)`, which may be `T`.
 * `A[0..n)` is scratch, and is allocated if NULL.
 *
 * Returns the primary index, -1 for a bad argument, or -2 if `A` cannot be allocated.
 */
DIVSUFSORT_API saidx64_t divbwt64(const sauchar_t *T, sauchar_t *U, saidx64_t *A, saidx64_t n);

/**
 * Returns the version of the interface, then the name and version of this implementation.
 */
DIVSUFSORT_API const char *divsufsort64_version(void);

/**
 * Writes the Burrows-Wheeler transform of `T[0..n)` to `U[0..n)`, and its primary index to
 * `*idx`. `SA[0..n)` is the suffix array of `T`, or NULL to have it built. `U` may be `T`, and
 * then `SA` is overwritten.
 *
 * Returns 0, -1 for a bad argument or an entry out of range, or -2 if there is no memory.
 */
DIVSUFSORT_API
saint_t bw_transform64(const sauchar_t *T,
                       sauchar_t *U,
                       saidx64_t *SA,
                       saidx64_t n,
                       saidx64_t *idx);

/**
 * Writes to `U[0..n)`, which may be `T`, the text whose Burrows-Wheeler transform is `T[0..n)`
 * with primary index `idx`. `A[0..n)` is scratch, and is allocated if NULL.
 *
 * Returns 0, -1 for a bad argument or if there is no such text, or -2 if `A` cannot be
 * allocated. After a failure `T` is unchanged.
 */
DIVSUFSORT_API
saint_t inverse_bw_transform64(const sauchar_t *T,
                               sauchar_t *U,
                               saidx64_t *A,
                               saidx64_t n,
                               saidx64_t idx);

/**
 * Checks that `SA[0..n)` is the suffix array of `T[0..n)`. Unless `verbose` is 0, it writes one
 * line with the verdict to stderr.
 *
 * Returns 0 if it is, -1 for a bad argument, -2 if an entry is out of range, -3 if first bytes
 * are out of order, and -4 if a suffix is out of place.
 */
DIVSUFSORT_API
saint_t sufcheck64(const sauchar_t *T,
                   const saidx64_t *SA,
                   saidx64_t n,
                   saint_t verbose);

/**
 * Finds the suffixes of `T[0..Tsize)` that start with `P[0..Psize)`. `SA[0..SAsize)` is the
 * suffix array or a slice of it. Unless NULL, `*left` gets the index of the first match, or of
 * the place where it would be; or -1 on failure and if `T` or `SA` is empty. An entry of `Tsize`
 * or more is the empty suffix.
 *
 * Returns the number of matches, or -1 for a bad argument or on meeting a negative entry.
 */
DIVSUFSORT_API
saidx64_t sa_search64(const sauchar_t *T,
                      saidx64_t Tsize,
                      const sauchar_t *P,
                      saidx64_t Psize,
                      const saidx64_t *SA,
                      saidx64_t SAsize,
                      saidx64_t *left);

/**
 * `sa_search64` for the single byte `c`.
 */
DIVSUFSORT_API
saidx64_t sa_simplesearch64(const sauchar_t *T,
                            saidx64_t Tsize,
                            const saidx64_t *SA,
                            saidx64_t SAsize,
                            saint_t c,
                            saidx64_t *left);

/**
 * Builds the suffix array of `T[0..n)` in `SA[0..n)`, and its LCP array in `LCP[0..n)`.
 * `LCP[0]` is 0, and `LCP[i]` is the length of the common prefix of the suffixes `SA[i-1]` and
 * `SA[i]`.
 *
 * Returns 0, or -1 for a bad argument. It does not fail for lack of memory.
 */
DIVSUFSORT_API
saint_t divsufsort64_lcp(const sauchar_t *T,
                         saidx64_t *SA,
                         saidx64_t *LCP,
                         saidx64_t n);

/**
 * `divsufsort64_lcp`, by the name that Fischer and Kurpicz gave it.
 */
DIVSUFSORT_API
saint_t divsuflcpsort64(const sauchar_t *T,
                        saidx64_t *SA,
                        saidx64_t *LCP,
                        saidx64_t n);

/**
 * Builds `LCP[0..n)` from `T[0..n)` and its finished suffix array `SA[0..n)`. If `SA` is in range
 * but wrong, the values are unspecified. `LCP` may be `SA` itself, which then takes up to
 * `n / 8` bytes plus 8 MiB of memory.
 *
 * Returns 0, -1 for a bad argument or an entry out of range, or -2 if there is no memory.
 */
DIVSUFSORT_API
saint_t sa_lcp64(const sauchar_t *T,
                 const saidx64_t *SA,
                 saidx64_t *LCP,
                 saidx64_t n);

/**
 * Sets how many threads each later call of this index width may use; 0 means all that are
 * available. Until then the number comes from the environment variable DIVSUFSORT_THREADS, or is
 * 1. Answers do not depend on it.
 *
 * Returns the previous setting, or -1 if `threads` is negative.
 */
DIVSUFSORT_API saint_t divsufsort64_set_threads(saint_t threads);

/**
 * `divsufsort64_lcp` for 16-bit symbols of any value. `LCP` may be NULL, and counts symbols.
 *
 * Returns 0, -1 for a bad argument, or -2 if there is no memory for the buckets.
 */
DIVSUFSORT_API
saint_t divsufsort64_u16(const uint16_t *T,
                         saidx64_t *SA,
                         saidx64_t *LCP,
                         saidx64_t n);

/**
 * `divsufsort64_u16` for 32-bit symbols. Sparse values cost a renamed copy of the text.
 */
DIVSUFSORT_API
saint_t divsufsort64_u32(const uint32_t *T,
                         saidx64_t *SA,
                         saidx64_t *LCP,
                         saidx64_t n);

/**
 * `divsufsort64_lcp` for a collection of strings that each end in a 0 byte. Every 0 is a distinct
 * symbol, and an earlier one is smaller; so no common prefix includes one. Strings may be empty,
 * and `LCP` may be NULL.
 *
 * Returns 0, or -1 for a bad argument or if `T[n-1]` is not 0.
 */
DIVSUFSORT_API
saint_t divsufsort64_gsa(const sauchar_t *T,
                         saidx64_t *SA,
                         saidx64_t *LCP,
                         saidx64_t n);

/**
 * For each i below `count`, stores in `matches[i]` what `sa_search64` returns for the pattern
 * `P[i][0..Psize[i])`, and in `left[i]` what it stores. `left` may be NULL. The searches are
 * interleaved, which is several times faster than a loop. `left` and `matches` may overlap any
 * input, but not each other.
 *
 * Returns 0, -1 for a bad argument or if any search gave -1, or -2 if there is no memory for a
 * copy of outputs that overlap an input.
 */
DIVSUFSORT_API
saint_t sa_search_batch64(const sauchar_t *T,
                          saidx64_t Tsize,
                          const sauchar_t *const *P,
                          const saidx64_t *Psize,
                          saidx64_t count,
                          const saidx64_t *SA,
                          saidx64_t SAsize,
                          saidx64_t *left,
                          saidx64_t *matches);

/**
 * `sa_search64` in an array that `divsufsort64_u16` built. Sizes count symbols.
 */
DIVSUFSORT_API
saidx64_t sa_search64_u16(const uint16_t *T,
                          saidx64_t Tsize,
                          const uint16_t *P,
                          saidx64_t Psize,
                          const saidx64_t *SA,
                          saidx64_t SAsize,
                          saidx64_t *left);

/**
 * `sa_search64` in an array that `divsufsort64_u32` built. Sizes count symbols.
 */
DIVSUFSORT_API
saidx64_t sa_search64_u32(const uint32_t *T,
                          saidx64_t Tsize,
                          const uint32_t *P,
                          saidx64_t Psize,
                          const saidx64_t *SA,
                          saidx64_t SAsize,
                          saidx64_t *left);

/**
 * `sa_lcp64` with the values in text order: `PLCP[SA[i]]` is `LCP[i]`. `PLCP` must not be `SA`.
 *
 * Returns 0, or -1 for a bad argument or an entry out of range.
 */
DIVSUFSORT_API
saint_t sa_plcp64(const sauchar_t *T,
                  const saidx64_t *SA,
                  saidx64_t *PLCP,
                  saidx64_t n);

/**
 * `divbwt64`, which also stores in `I[k]` the row of the suffix at `k * r`, as libsais does. `r` is a
 * power of two, at least 2, and `I` has `(n - 1) / r + 1` entries. `I[0]` is the primary index.
 *
 * Returns 0, -1 for a bad argument, or -2 if `A` cannot be allocated.
 */
DIVSUFSORT_API
saint_t divbwt_aux64(const sauchar_t *T,
                     sauchar_t *U,
                     saidx64_t *A,
                     saidx64_t n,
                     saidx64_t r,
                     saidx64_t *I);

/**
 * `inverse_bw_transform64` for what `divbwt_aux64` wrote. It gives -1, with `T` unchanged, if any
 * entry of `I` is wrong.
 */
DIVSUFSORT_API
saint_t inverse_bw_transform_aux64(const sauchar_t *T,
                                   sauchar_t *U,
                                   saidx64_t *A,
                                   saidx64_t n,
                                   saidx64_t r,
                                   const saidx64_t *I);

/**
 * Writes the transform of bzip2 to `U[0..n)`, which may be `T`: the last bytes of the sorted
 * rotations of `T[0..n)`. `A[0..n)` is scratch, and is allocated if NULL.
 *
 * Returns the first row, from 0, that equals `T`; -1 for a bad argument; or -2 if `A` cannot be
 * allocated.
 */
DIVSUFSORT_API
saidx64_t divbwt_cyclic64(const sauchar_t *T,
                          sauchar_t *U,
                          saidx64_t *A,
                          saidx64_t n);

/**
 * `inverse_bw_transform64` for what `divbwt_cyclic64` wrote. `idx` may be any row that equals the text.
 */
DIVSUFSORT_API
saint_t inverse_bw_transform_cyclic64(const sauchar_t *T,
                                      sauchar_t *U,
                                      saidx64_t *A,
                                      saidx64_t n,
                                      saidx64_t idx);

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
saint_t divsufsort64_stream(const sauchar_t *T,
                            saidx64_t n,
                            uint64_t memory,
                            saint_t (*write)(void *context,
                                             const saidx64_t *entries,
                                             saidx64_t count),
                            void *context);

/**
 * Returns the least `memory` that `divsufsort64_stream` and its kin take for a text of so many `bytes`.
 */
DIVSUFSORT_API
uint64_t divsufsort64_stream_least_memory(uint64_t bytes);

/**
 * `divsufsort64_stream` in the order of `divsufsort64_u16`. The sizes count the bytes of `T`, which is
 * copied if it lies at an odd address.
 */
DIVSUFSORT_API
saint_t divsufsort64_stream_u16(const uint16_t *T,
                                saidx64_t n,
                                uint64_t memory,
                                saint_t (*write)(void *context,
                                                 const saidx64_t *entries,
                                                 saidx64_t count),
                                void *context);

/**
 * `divsufsort64_stream` in the order of `divsufsort64_u32`. The sizes count the bytes of `T`, which is
 * copied if it lies at an odd address.
 */
DIVSUFSORT_API
saint_t divsufsort64_stream_u32(const uint32_t *T,
                                saidx64_t n,
                                uint64_t memory,
                                saint_t (*write)(void *context,
                                                 const saidx64_t *entries,
                                                 saidx64_t count),
                                void *context);

/**
 * `divsufsort64_stream` in the order of `divsufsort64_gsa`.
 */
DIVSUFSORT_API
saint_t divsufsort64_stream_gsa(const sauchar_t *T,
                                saidx64_t n,
                                uint64_t memory,
                                saint_t (*write)(void *context,
                                                 const saidx64_t *entries,
                                                 saidx64_t count),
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
 * thread. No range crosses the end of a document. It returns as it does for `divsufsort64_stream`.
 * `memory` is the most that is allocated, and 0 means `n` bytes plus 64 MiB. `n / 6` bytes plus 3 MiB
 * are enough, with 8 more for each document and 320 for each symbol of a window.
 *
 * Returns 0, -1 for a bad argument, -2 if `memory` is too little or cannot be had, or -3 if `write`
 * did not return 0.
 */
DIVSUFSORT_API
saint_t divsufsort64_repeats(const void *T,
                             saidx64_t n,
                             saint_t symbol_size,
                             const saidx64_t *ends,
                             saidx64_t documents,
                             saidx64_t references,
                             saidx64_t min_length,
                             saint_t keep_first,
                             uint64_t memory,
                             saint_t (*write)(void *context, saidx64_t start, saidx64_t end),
                             void *context);

/**
 * `sa_lcp64` for a suffix array that is not in memory, and for `n` symbols of `symbol_size` bytes: 1, 2 or 4.
 * `read` fills `entries` with `count` of the array's from index `start` on, and goes through it twice.
 * `write` gets the LCP array in order. Both are called, and return, as in `divsufsort64_stream`, and
 * `memory` and the result mean the same too. An entry out of range gives -1.
 */
DIVSUFSORT_API
saint_t sa_lcp_stream64(const void *T,
                        saidx64_t n,
                        saint_t symbol_size,
                        uint64_t memory,
                        saint_t (*read)(void *context,
                                        saidx64_t start,
                                        saidx64_t *entries,
                                        saidx64_t count),
                        saint_t (*write)(void *context, const saidx64_t *values, saidx64_t count),
                        void *context);

/**
 * `divbwt64` for DNA in small memory, with every `r`-th row of the suffix array.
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
saidx64_t divbwt64_dna(const sauchar_t *T,
                       sauchar_t *U,
                       saidx64_t n,
                       saint_t strands,
                       saidx64_t r,
                       saidx64_t *S,
                       uint64_t memory);

#ifdef __cplusplus
}
#endif

#endif  /* _DIVSUFSORT64_H */
