// The 32-bit C functions. build.rs derives the 64-bit ones, and both headers, from this file by
// renaming, so the comments are written for C programmers and name no width.

/// Builds the suffix array of `T[0..n)` in `SA[0..n)`.
///
/// Returns 0, or -1 for a bad argument. It does not fail for lack of memory.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn divsufsort(T: *const sauchar_t, SA: *mut saidx_t, n: saidx_t) -> saint_t {
    // SAFETY: the caller keeps the contract above.
    status(|| unsafe { calls::sort(sorter(), T, SA, null_mut(), n) })
}

/// Writes the Burrows-Wheeler transform of `T[0..n)` to `U[0..n)`, which may be `T`.
/// `A[0..n)` is scratch, and is allocated if NULL.
///
/// Returns the primary index, -1 for a bad argument, or -2 if `A` cannot be allocated.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn divbwt(T: *const sauchar_t, U: *mut sauchar_t, A: *mut saidx_t, n: saidx_t) -> saidx_t {
    // SAFETY: the caller keeps the contract above.
    value(|| unsafe { calls::bwt(sorter(), T, U, A, n) })
}

/// Returns the version of the interface, then the name and version of this implementation.
#[unsafe(no_mangle)]
pub extern "C" fn divsufsort_version() -> *const c_char {
    VERSION.as_ptr().cast()
}

/// Writes the Burrows-Wheeler transform of `T[0..n)` to `U[0..n)`, and its primary index to
/// `*idx`. `SA[0..n)` is the suffix array of `T`, or NULL to have it built. `U` may be `T`, and
/// then `SA` is overwritten.
///
/// Returns 0, -1 for a bad argument or an entry out of range, or -2 if there is no memory.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bw_transform(
    T: *const sauchar_t,
    U: *mut sauchar_t,
    SA: *mut saidx_t,
    n: saidx_t,
    idx: *mut saidx_t,
) -> saint_t {
    // SAFETY: the caller keeps the contract above.
    status(|| unsafe { calls::bwt_from(sorter(), T, U, SA, n, idx) })
}

/// Writes to `U[0..n)`, which may be `T`, the text whose Burrows-Wheeler transform is `T[0..n)`
/// with primary index `idx`. `A[0..n)` is scratch, and is allocated if NULL.
///
/// Returns 0, -1 for a bad argument or if there is no such text, or -2 if `A` cannot be
/// allocated. After a failure `T` is unchanged.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn inverse_bw_transform(
    T: *const sauchar_t,
    U: *mut sauchar_t,
    A: *mut saidx_t,
    n: saidx_t,
    idx: saidx_t,
) -> saint_t {
    // SAFETY: the caller keeps the contract above.
    status(|| unsafe { calls::invert(sorter(), T, U, A, n, (Key::Primary, idx)) })
}

/// Checks that `SA[0..n)` is the suffix array of `T[0..n)`. Unless `verbose` is 0, it writes one
/// line with the verdict to stderr.
///
/// Returns 0 if it is, -1 for a bad argument, -2 if an entry is out of range, -3 if first bytes
/// are out of order, and -4 if a suffix is out of place.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sufcheck(T: *const sauchar_t, SA: *const saidx_t, n: saidx_t, verbose: saint_t) -> saint_t {
    // SAFETY: the caller keeps the contract above.
    verdict(verbose != 0, || unsafe { calls::check(sorter(), T, SA, n) })
}

/// Finds the suffixes of `T[0..Tsize)` that start with `P[0..Psize)`. `SA[0..SAsize)` is the
/// suffix array or a slice of it. Unless NULL, `*left` gets the index of the first match, or of
/// the place where it would be; or -1 on failure and if `T` or `SA` is empty. An entry of `Tsize`
/// or more is the empty suffix.
///
/// Returns the number of matches, or -1 for a bad argument or on meeting a negative entry.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sa_search(
    T: *const sauchar_t,
    Tsize: saidx_t,
    P: *const sauchar_t,
    Psize: saidx_t,
    SA: *const saidx_t,
    SAsize: saidx_t,
    left: *mut saidx_t,
) -> saidx_t {
    // SAFETY: the caller keeps the contract above.
    value(|| unsafe { searches::search((T, Tsize), (P, Psize), (SA, SAsize), left) })
}

/// `sa_search` for the single byte `c`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sa_simplesearch(
    T: *const sauchar_t,
    Tsize: saidx_t,
    SA: *const saidx_t,
    SAsize: saidx_t,
    c: saint_t,
    left: *mut saidx_t,
) -> saidx_t {
    // SAFETY: the caller keeps the contract above.
    value(|| unsafe { searches::search_byte((T, Tsize), c, (SA, SAsize), left) })
}

/// Builds the suffix array of `T[0..n)` in `SA[0..n)`, and its LCP array in `LCP[0..n)`.
/// `LCP[0]` is 0, and `LCP[i]` is the length of the common prefix of the suffixes `SA[i-1]` and
/// `SA[i]`.
///
/// Returns 0, or -1 for a bad argument. It does not fail for lack of memory.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn divsufsort_lcp(
    T: *const sauchar_t,
    SA: *mut saidx_t,
    LCP: *mut saidx_t,
    n: saidx_t,
) -> saint_t {
    // SAFETY: the caller keeps the contract above.
    status(|| unsafe { calls::sort(sorter(), T, SA, required(LCP)?, n) })
}

/// `divsufsort_lcp`, by the name that Fischer and Kurpicz gave it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn divsuflcpsort(
    T: *const sauchar_t,
    SA: *mut saidx_t,
    LCP: *mut saidx_t,
    n: saidx_t,
) -> saint_t {
    // SAFETY: the caller keeps the contract above.
    status(|| unsafe { calls::sort(sorter(), T, SA, required(LCP)?, n) })
}

/// Builds `LCP[0..n)` from `T[0..n)` and its finished suffix array `SA[0..n)`. If `SA` is in range
/// but wrong, the values are unspecified. `LCP` may be `SA` itself, which then takes up to
/// `n / 8` bytes plus 8 MiB of memory.
///
/// Returns 0, -1 for a bad argument or an entry out of range, or -2 if there is no memory.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sa_lcp(T: *const sauchar_t, SA: *const saidx_t, LCP: *mut saidx_t, n: saidx_t) -> saint_t {
    // SAFETY: the caller keeps the contract above.
    status(|| unsafe { calls::lcp(sorter(), T, SA, LCP, n) })
}

/// Sets how many threads each later call of this index width may use; 0 means all that are
/// available. Until then the number comes from the environment variable DIVSUFSORT_THREADS, or is
/// 1. Answers do not depend on it.
///
/// Returns the previous setting, or -1 if `threads` is negative.
#[unsafe(no_mangle)]
pub extern "C" fn divsufsort_set_threads(threads: saint_t) -> saint_t {
    THREADS.replace(threads)
}

/// `divsufsort_lcp` for 16-bit symbols of any value. `LCP` may be NULL, and counts symbols.
///
/// Returns 0, -1 for a bad argument, or -2 if there is no memory for the buckets.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn divsufsort_u16(T: *const u16, SA: *mut saidx_t, LCP: *mut saidx_t, n: saidx_t) -> saint_t {
    // SAFETY: the caller keeps the contract above.
    status(|| unsafe { calls::sort(sorter(), T, SA, LCP, n) })
}

/// `divsufsort_u16` for 32-bit symbols. Sparse values cost a renamed copy of the text.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn divsufsort_u32(T: *const u32, SA: *mut saidx_t, LCP: *mut saidx_t, n: saidx_t) -> saint_t {
    // SAFETY: the caller keeps the contract above.
    status(|| unsafe { calls::sort(sorter(), T, SA, LCP, n) })
}

/// `divsufsort_lcp` for a collection of strings that each end in a 0 byte. Every 0 is a distinct
/// symbol, and an earlier one is smaller; so no common prefix includes one. Strings may be empty,
/// and `LCP` may be NULL.
///
/// Returns 0, or -1 for a bad argument or if `T[n-1]` is not 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn divsufsort_gsa(
    T: *const sauchar_t,
    SA: *mut saidx_t,
    LCP: *mut saidx_t,
    n: saidx_t,
) -> saint_t {
    // SAFETY: the caller keeps the contract above.
    status(|| unsafe { calls::sort_strings(sorter(), T, SA, LCP, n) })
}

/// For each i below `count`, stores in `matches[i]` what `sa_search` returns for the pattern
/// `P[i][0..Psize[i])`, and in `left[i]` what it stores. `left` may be NULL. The searches are
/// interleaved, which is several times faster than a loop. `left` and `matches` may overlap any
/// input, but not each other.
///
/// Returns 0, -1 for a bad argument or if any search gave -1, or -2 if there is no memory for a
/// copy of outputs that overlap an input.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sa_search_batch(
    T: *const sauchar_t,
    Tsize: saidx_t,
    P: *const *const sauchar_t,
    Psize: *const saidx_t,
    count: saidx_t,
    SA: *const saidx_t,
    SAsize: saidx_t,
    left: *mut saidx_t,
    matches: *mut saidx_t,
) -> saint_t {
    // SAFETY: the caller keeps the contract above.
    status(|| unsafe { searches::search_batch(sorter(), (T, Tsize), (P, Psize, count), (SA, SAsize), left, matches) })
}

/// `sa_search` in an array that `divsufsort_u16` built. Sizes count symbols.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sa_search_u16(
    T: *const u16,
    Tsize: saidx_t,
    P: *const u16,
    Psize: saidx_t,
    SA: *const saidx_t,
    SAsize: saidx_t,
    left: *mut saidx_t,
) -> saidx_t {
    // SAFETY: the caller keeps the contract above.
    value(|| unsafe { searches::search_integers((T, Tsize), (P, Psize), (SA, SAsize), left) })
}

/// `sa_search` in an array that `divsufsort_u32` built. Sizes count symbols.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sa_search_u32(
    T: *const u32,
    Tsize: saidx_t,
    P: *const u32,
    Psize: saidx_t,
    SA: *const saidx_t,
    SAsize: saidx_t,
    left: *mut saidx_t,
) -> saidx_t {
    // SAFETY: the caller keeps the contract above.
    value(|| unsafe { searches::search_integers((T, Tsize), (P, Psize), (SA, SAsize), left) })
}

/// `sa_lcp` with the values in text order: `PLCP[SA[i]]` is `LCP[i]`. `PLCP` must not be `SA`.
///
/// Returns 0, or -1 for a bad argument or an entry out of range.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sa_plcp(T: *const sauchar_t, SA: *const saidx_t, PLCP: *mut saidx_t, n: saidx_t) -> saint_t {
    // SAFETY: the caller keeps the contract above.
    status(|| unsafe { calls::plcp(sorter(), T, SA, PLCP, n) })
}

/// `divbwt`, which also stores in `I[k]` the row of the suffix at `k * r`, as libsais does. `r` is a
/// power of two, at least 2, and `I` has `(n - 1) / r + 1` entries. `I[0]` is the primary index.
///
/// Returns 0, -1 for a bad argument, or -2 if `A` cannot be allocated.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn divbwt_aux(
    T: *const sauchar_t,
    U: *mut sauchar_t,
    A: *mut saidx_t,
    n: saidx_t,
    r: saidx_t,
    I: *mut saidx_t,
) -> saint_t {
    // SAFETY: the caller keeps the contract above.
    status(|| unsafe { calls::sampled_bwt(sorter(), (T, U), A, n, r, I) })
}

/// `inverse_bw_transform` for what `divbwt_aux` wrote. It gives -1, with `T` unchanged, if any
/// entry of `I` is wrong.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn inverse_bw_transform_aux(
    T: *const sauchar_t,
    U: *mut sauchar_t,
    A: *mut saidx_t,
    n: saidx_t,
    r: saidx_t,
    I: *const saidx_t,
) -> saint_t {
    // SAFETY: the caller keeps the contract above.
    status(|| unsafe { calls::invert_sampled(sorter(), (T, U), A, n, r, I) })
}

/// Writes the transform of bzip2 to `U[0..n)`, which may be `T`: the last bytes of the sorted
/// rotations of `T[0..n)`. `A[0..n)` is scratch, and is allocated if NULL.
///
/// Returns the first row, from 0, that equals `T`; -1 for a bad argument; or -2 if `A` cannot be
/// allocated.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn divbwt_cyclic(T: *const sauchar_t, U: *mut sauchar_t, A: *mut saidx_t, n: saidx_t) -> saidx_t {
    // SAFETY: the caller keeps the contract above.
    value(|| unsafe { calls::cyclic_bwt(sorter(), T, U, A, n) })
}

/// `inverse_bw_transform` for what `divbwt_cyclic` wrote. `idx` may be any row that equals the text.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn inverse_bw_transform_cyclic(
    T: *const sauchar_t,
    U: *mut sauchar_t,
    A: *mut saidx_t,
    n: saidx_t,
    idx: saidx_t,
) -> saint_t {
    // SAFETY: the caller keeps the contract above.
    status(|| unsafe { calls::invert(sorter(), T, U, A, n, (Key::Row, idx)) })
}

/// Builds the suffix array of `T[0..n)` in at most `memory` bytes, and hands it to `write`, stretch by
/// stretch in order, on the calling thread. `n / 8` bytes plus 8 MiB are enough, and `n / 2` is faster.
/// `write` gets `context`, and `count` entries that last until it returns. It returns 0 to go on,
/// and must not leave in any other way than by returning.
///
/// Returns 0, -1 for a bad argument, -2 if `memory` is too little or cannot be had, or -3 if `write`
/// did not return 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn divsufsort_stream(
    T: *const sauchar_t,
    n: saidx_t,
    memory: u64,
    write: Option<unsafe extern "C" fn(context: *mut c_void, entries: *const saidx_t, count: saidx_t) -> saint_t>,
    context: *mut c_void,
) -> saint_t {
    // SAFETY: the caller keeps the contract above.
    status(|| unsafe { streams::sort(sorter(), T, n, memory, (write, context)) })
}

/// Returns the least `memory` that `divsufsort_stream` and its kin take for a text of so many `bytes`.
#[unsafe(no_mangle)]
pub extern "C" fn divsufsort_stream_least_memory(bytes: u64) -> u64 {
    streams::least_memory(bytes)
}

/// `divsufsort_stream` in the order of `divsufsort_u16`. The sizes count the bytes of `T`, which is
/// copied if it lies at an odd address.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn divsufsort_stream_u16(
    T: *const u16,
    n: saidx_t,
    memory: u64,
    write: Option<unsafe extern "C" fn(context: *mut c_void, entries: *const saidx_t, count: saidx_t) -> saint_t>,
    context: *mut c_void,
) -> saint_t {
    // SAFETY: the caller keeps the contract above.
    status(|| unsafe { streams::sort(sorter(), T, n, memory, (write, context)) })
}

/// `divsufsort_stream` in the order of `divsufsort_u32`. The sizes count the bytes of `T`, which is
/// copied if it lies at an odd address.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn divsufsort_stream_u32(
    T: *const u32,
    n: saidx_t,
    memory: u64,
    write: Option<unsafe extern "C" fn(context: *mut c_void, entries: *const saidx_t, count: saidx_t) -> saint_t>,
    context: *mut c_void,
) -> saint_t {
    // SAFETY: the caller keeps the contract above.
    status(|| unsafe { streams::sort(sorter(), T, n, memory, (write, context)) })
}

/// `divsufsort_stream` in the order of `divsufsort_gsa`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn divsufsort_stream_gsa(
    T: *const sauchar_t,
    n: saidx_t,
    memory: u64,
    write: Option<unsafe extern "C" fn(context: *mut c_void, entries: *const saidx_t, count: saidx_t) -> saint_t>,
    context: *mut c_void,
) -> saint_t {
    // SAFETY: the caller keeps the contract above.
    status(|| unsafe { streams::sort_strings(sorter(), T, n, memory, (write, context)) })
}

/// Finds the repeated passages of `T`, which has `n` symbols of `symbol_size` bytes: 1, 2 or 4. They are
/// documents that end at `ends[0..documents)`, the last at `n`. If `ends` is NULL they are one document.
///
/// A window is `min_length` symbols in a row, inside one document. Unless `keep_first` is 0, a window is
/// marked if the same symbols occur as a window that ends at or before its start. If it is 0, any other
/// window counts. If `references` is not 0, `keep_first` is not read, and a window is marked only if it lies
/// after that many documents and occurs in one of them. One of those that is shorter than a window, but not
/// empty, is looked for whole, and every occurrence of it is marked.
///
/// `write` gets the union of the marked windows, as ranges `[start, end)` of `T` in order, on the calling
/// thread. No range crosses the end of a document. It returns as it does for `divsufsort_stream`.
/// `memory` is the most that is allocated, and 0 means `n` bytes plus 64 MiB. `n / 6` bytes plus 3 MiB
/// are enough, with 8 more for each document and 320 for each symbol of a window.
///
/// Returns 0, -1 for a bad argument, -2 if `memory` is too little or cannot be had, or -3 if `write`
/// did not return 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn divsufsort_repeats(
    T: *const c_void,
    n: saidx_t,
    symbol_size: saint_t,
    ends: *const saidx_t,
    documents: saidx_t,
    references: saidx_t,
    min_length: saidx_t,
    keep_first: saint_t,
    memory: u64,
    write: Option<unsafe extern "C" fn(context: *mut c_void, start: saidx_t, end: saidx_t) -> saint_t>,
    context: *mut c_void,
) -> saint_t {
    let documents = (ends, documents, references);
    let options = (min_length, keep_first, memory);
    // SAFETY: the caller keeps the contract above.
    status(|| unsafe {
        with_symbols((T, n, symbol_size), |text| repeats::find(sorter(), text, documents, options, (write, context)))
    })
}

/// `sa_lcp` for a suffix array that is not in memory, and for `n` symbols of `symbol_size` bytes: 1, 2 or 4.
/// `read` fills `entries` with `count` of the array's from index `start` on, and goes through it twice.
/// `write` gets the LCP array in order. Both are called, and return, as in `divsufsort_stream`, and
/// `memory` and the result mean the same too. An entry out of range gives -1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sa_lcp_stream(
    T: *const c_void,
    n: saidx_t,
    symbol_size: saint_t,
    memory: u64,
    read: Option<
        unsafe extern "C" fn(context: *mut c_void, start: saidx_t, entries: *mut saidx_t, count: saidx_t) -> saint_t,
    >,
    write: Option<unsafe extern "C" fn(context: *mut c_void, values: *const saidx_t, count: saidx_t) -> saint_t>,
    context: *mut c_void,
) -> saint_t {
    // SAFETY: the caller keeps the contract above.
    status(|| unsafe { streams::lcp(sorter(), (T, n, symbol_size), memory, read, (write, context)) })
}

/// `divbwt` for DNA in small memory, with every `r`-th row of the suffix array.
///
/// `T` holds `n` bases, four to a byte, the first in the top two bits, with A, C, G and T as 0 to 3. That is bwa's
/// `.pac`, and spare bits are ignored. `strands` is 1, or 2 if their reverse complement follows them. So the
/// text has N = `n * strands` bases. `U` gets its transform, packed the same way in `(N + 3) / 4` bytes.
///
/// Unless `S` is NULL, `S[k]` gets the position of the suffix in row `k * r`, for k from 0 to `N / r`. Row 0
/// is the empty suffix, so `S[0]` is N. `r` is any positive number.
///
/// `memory` is the most that is allocated. 0 means `N / 2` bytes plus 16 MiB, which are always enough.
/// So is half of that, unless `U` overlaps `T`.
///
/// Returns the primary index, -1 for a bad argument or if the index type cannot hold N, or -2 if `memory` is
/// too little or cannot be had.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn divbwt_dna(
    T: *const sauchar_t,
    U: *mut sauchar_t,
    n: saidx_t,
    strands: saint_t,
    r: saidx_t,
    S: *mut saidx_t,
    memory: u64,
) -> saidx_t {
    // SAFETY: the caller keeps the contract above.
    value(|| unsafe { dna::bwt(sorter(), (T, n, strands), U, (r, S), memory) })
}
