// C++11 overloads for both index widths, over containers with data() and size(). MIT licence.
//
// The element type of the array chooses the width, and that of the text its kind of symbol. Outputs
// must already have the text's size. A bad argument throws std::invalid_argument, a text too long
// for the index type std::length_error, and lack of memory std::bad_alloc.
#ifndef DIVSUFSORT_HPP
#define DIVSUFSORT_HPP

#include <divsufsort.h>
#include <divsufsort64.h>

#include <cstddef>
#include <limits>
#include <new>
#include <stdexcept>
#include <type_traits>
#include <vector>

namespace libdivsufsort {

/// The entries `first` to `first + count - 1` of a suffix array.
struct matches {
    std::size_t first, count;
};

namespace detail {

#define DIVSUFSORT_OVERLOADS(Index, W)                                                             \
    inline int sort(const uint8_t *t, Index *sa, Index *lcp, Index n) {                            \
        return lcp ? divsufsort##W##_lcp(t, sa, lcp, n) : divsufsort##W(t, sa, n);                 \
    }                                                                                              \
    inline int sort(const uint16_t *t, Index *sa, Index *lcp, Index n) {                           \
        return divsufsort##W##_u16(t, sa, lcp, n);                                                 \
    }                                                                                              \
    inline int sort(const uint32_t *t, Index *sa, Index *lcp, Index n) {                           \
        return divsufsort##W##_u32(t, sa, lcp, n);                                                 \
    }                                                                                              \
    inline int gsa(const uint8_t *t, Index *sa, Index *lcp, Index n) {                             \
        return divsufsort##W##_gsa(t, sa, lcp, n);                                                 \
    }                                                                                              \
    inline int lcp(const uint8_t *t, const Index *sa, Index *lcp, Index n) {                       \
        return sa_lcp##W(t, sa, lcp, n);                                                           \
    }                                                                                              \
    inline int check(const uint8_t *t, const Index *sa, Index n) {                                 \
        return sufcheck##W(t, sa, n, 0);                                                           \
    }                                                                                              \
    inline Index search(const uint8_t *t, Index n, const uint8_t *p, Index length,                 \
                        const Index *sa, Index size, Index *left) {                                \
        return sa_search##W(t, n, p, length, sa, size, left);                                      \
    }                                                                                              \
    inline Index search(const uint16_t *t, Index n, const uint16_t *p, Index length,               \
                        const Index *sa, Index size, Index *left) {                                \
        return sa_search##W##_u16(t, n, p, length, sa, size, left);                                \
    }                                                                                              \
    inline Index search(const uint32_t *t, Index n, const uint32_t *p, Index length,               \
                        const Index *sa, Index size, Index *left) {                                \
        return sa_search##W##_u32(t, n, p, length, sa, size, left);                                \
    }                                                                                              \
    inline int plcp(const uint8_t *t, const Index *sa, Index *plcp, Index n) {                     \
        return sa_plcp##W(t, sa, plcp, n);                                                         \
    }                                                                                              \
    inline int sample(const uint8_t *t, uint8_t *u, Index n, Index rate, Index *rows) {            \
        return divbwt_aux##W(t, u, nullptr, n, rate, rows);                                        \
    }                                                                                              \
    inline int invert(const uint8_t *t, uint8_t *u, Index n, Index rate, const Index *rows) {      \
        return inverse_bw_transform_aux##W(t, u, nullptr, n, rate, rows);                          \
    }                                                                                              \
    inline Index dna(const uint8_t *t, uint8_t *u, Index n, int strands, Index rate, Index *rows,  \
                     uint64_t memory) {                                                            \
        return divbwt##W##_dna(t, u, n, strands, rate, rows, memory);                              \
    }                                                                                              \
    inline int batch(const uint8_t *t, Index n, const uint8_t *const *p, const Index *lengths,     \
                     Index count, const Index *sa, Index size, Index *left, Index *found) {        \
        return sa_search_batch##W(t, n, p, lengths, count, sa, size, left, found);                 \
    }
DIVSUFSORT_OVERLOADS(saidx_t, )
DIVSUFSORT_OVERLOADS(saidx64_t, 64)
#undef DIVSUFSORT_OVERLOADS

/// C has no batch for wider symbols.
template <class Symbol, class Index>
int batch(const Symbol *t, Index n, const Symbol *const *p, const Index *lengths, Index count, const Index *sa,
          Index size, Index *left, Index *found) {
    for (Index i = 0; i < count; i++)
        if ((found[i] = search(t, n, p[i], lengths[i], sa, size, left + i)) < 0) return -1;
    return 0;
}

template <class Container>
using element = typename std::decay<decltype(*std::declval<Container &>().data())>::type;

/// Any one-byte type counts as bytes. Wider symbols must be unsigned.
template <class Container>
using symbol = typename std::conditional<
    sizeof(element<Container>) == 1, uint8_t,
    typename std::conditional<std::is_same<element<Container>, char16_t>::value, uint16_t,
                              typename std::conditional<std::is_same<element<Container>, char32_t>::value,
                                                        uint32_t, element<Container>>::type>::type>::type;

/// An empty container may have no address, and the C functions want one.
template <class T> T *address(T *data) {
    static typename std::remove_const<T>::type nothing;
    return data ? data : &nothing;
}

template <class Text> const symbol<Text> *symbols(const Text &text) {
    return address(reinterpret_cast<const symbol<Text> *>(text.data()));
}

template <class Index, class Container> Index length(const Container &container) {
    if (container.size() > static_cast<uint64_t>(std::numeric_limits<Index>::max()))
        throw std::length_error("divsufsort: too long for the index type");
    return static_cast<Index>(container.size());
}

template <class Text, class Array> auto sized_like(const Text &text, Array &array) -> decltype(array.data()) {
    if (array.size() != text.size()) throw std::invalid_argument("divsufsort: sizes differ");
    return address(array.data());
}

template <class Text, class Bytes> uint8_t *bytes_like(const Text &text, Bytes &bytes) {
    static_assert(sizeof(element<Bytes>) == 1, "the output holds bytes");
    if (bytes.size() != text.size()) throw std::invalid_argument("divsufsort: sizes differ");
    return address(bytes.size() == 0 ? nullptr : reinterpret_cast<uint8_t *>(&bytes[0]));
}

inline std::size_t checked(int64_t result) {
    if (result == -2) throw std::bad_alloc();
    if (result < 0) throw std::invalid_argument("divsufsort: invalid input");
    return static_cast<std::size_t>(result);
}

/// `rate` as an index, once `indexes` is known to have the size that goes with it.
template <class Text, class Array> element<Array> rate_for(const Text &text, std::size_t rate, const Array &indexes) {
    if (rate < 2 || rate > static_cast<uint64_t>(std::numeric_limits<element<Array>>::max()) ||
        indexes.size() != (text.size() == 0 ? 1 : (text.size() - 1) / rate + 1))
        throw std::invalid_argument("divsufsort: the indexes do not go with the rate");
    return static_cast<element<Array>>(rate);
}

inline matches found(int64_t left, int64_t count) {
    return {static_cast<std::size_t>(left < 0 ? 0 : left), checked(count)};
}

} // namespace detail

/// Sets the threads of both widths; 0 means all that are available.
inline void set_threads(int threads) {
    detail::checked(divsufsort_set_threads(threads));
    divsufsort64_set_threads(threads);
}

/// The suffix array of a text of bytes, or of unsigned 16- or 32-bit symbols.
template <class Text, class Array> void sort(const Text &text, Array &&sa) {
    using namespace detail;
    checked(detail::sort(symbols(text), sized_like(text, sa), nullptr, length<element<Array>>(text)));
}

/// The suffix array and the LCP array.
template <class Text, class Array, class Lcp> void sort(const Text &text, Array &&sa, Lcp &&lcp) {
    using namespace detail;
    checked(detail::sort(symbols(text), sized_like(text, sa), sized_like(text, lcp), length<element<Array>>(text)));
}

/// The generalised suffix array of strings that each end in a 0 byte.
template <class Text, class Array> void sort_strings(const Text &text, Array &&sa) {
    using namespace detail;
    checked(gsa(symbols(text), sized_like(text, sa), nullptr, length<element<Array>>(text)));
}

/// The generalised suffix array and its LCP array.
template <class Text, class Array, class Lcp> void sort_strings(const Text &text, Array &&sa, Lcp &&lcp) {
    using namespace detail;
    checked(gsa(symbols(text), sized_like(text, sa), sized_like(text, lcp), length<element<Array>>(text)));
}

/// The LCP array from a finished suffix array.
template <class Text, class Array, class Lcp> void lcp(const Text &text, const Array &sa, Lcp &&lcp) {
    using namespace detail;
    checked(detail::lcp(symbols(text), sized_like(text, sa), sized_like(text, lcp), length<element<Array>>(text)));
}

/// The LCP values in text order.
template <class Text, class Array, class Plcp> void plcp(const Text &text, const Array &sa, Plcp &&plcp) {
    using namespace detail;
    checked(detail::plcp(symbols(text), sized_like(text, sa), sized_like(text, plcp), length<element<Array>>(text)));
}

/// Whether `sa` is the suffix array of `text`.
template <class Text, class Array> bool check(const Text &text, const Array &sa) {
    using namespace detail;
    return sa.size() == text.size() &&
           detail::check(symbols(text), address(sa.data()), length<element<Array>>(text)) == 0;
}

/// Writes the Burrows-Wheeler transform to `output`, which may be `text`. Returns the primary index.
template <class Text, class Bytes> std::size_t bwt(const Text &text, Bytes &&output) {
    using namespace detail;
    return checked(divbwt64(symbols(text), bytes_like(text, output), nullptr, length<saidx64_t>(text)));
}

/// Writes the text of a transform to `output`, which may be `transform`.
template <class Text, class Bytes> void inverse_bwt(const Text &transform, std::size_t primary, Bytes &&output) {
    using namespace detail;
    checked(inverse_bw_transform64(symbols(transform), bytes_like(transform, output), nullptr,
                                   length<saidx64_t>(transform), static_cast<saidx64_t>(primary)));
}

/// `bwt`, which also writes the row of every `rate`-th position to `indexes`. `rate` is a power of two,
/// at least 2, and `indexes` has `(n - 1) / rate + 1` entries.
template <class Text, class Bytes, class Array>
void sampled_bwt(const Text &text, Bytes &&output, std::size_t rate, Array &&indexes) {
    using namespace detail;
    checked(sample(symbols(text), bytes_like(text, output), length<element<Array>>(text), rate_for(text, rate, indexes),
                   indexes.data()));
}

/// The inverse of `sampled_bwt`.
template <class Text, class Array, class Bytes>
void inverse_sampled_bwt(const Text &transform, std::size_t rate, const Array &indexes, Bytes &&output) {
    using namespace detail;
    checked(invert(symbols(transform), bytes_like(transform, output), length<element<Array>>(transform),
                   rate_for(transform, rate, indexes), indexes.data()));
}

/// The transform of `n` bases that are packed four to a byte, followed by their reverse complement if `strands`
/// is 2. With N = `n * strands`, `output` has `(N + 3) / 4` bytes, and `samples` gets every `rate`-th row of the
/// suffix array in `N / rate + 1` entries. See `divbwt_dna`. Returns the primary index.
template <class Text, class Bytes, class Array>
std::size_t dna_bwt(const Text &packed, std::size_t n, int strands, Bytes &&output, std::size_t rate, Array &&samples,
                    uint64_t memory = 0) {
    using namespace detail;
    using Index = element<Array>;
    const uint64_t most = static_cast<uint64_t>(std::numeric_limits<Index>::max());
    if (strands < 1 || strands > 2 || rate < 1) throw std::invalid_argument("divsufsort: invalid input");
    if (n > most / strands) throw std::length_error("divsufsort: too long for the index type");
    const uint64_t all = static_cast<uint64_t>(n) * strands;
    if (packed.size() < (n + 3) / 4 || output.size() != (all + 3) / 4 || samples.size() != all / rate + 1)
        throw std::invalid_argument("divsufsort: sizes differ");
    // At a rate that the index type cannot hold, row 0 is the only sample.
    samples[0] = static_cast<Index>(all);
    return checked(dna(symbols(packed), bytes_like(output, output), static_cast<Index>(n), strands,
                       static_cast<Index>(rate > most ? 1 : rate), rate > most ? nullptr : samples.data(), memory));
}

/// Writes the cyclic transform of bzip2 to `output`. Returns the first row that equals `text`.
template <class Text, class Bytes> std::size_t cyclic_bwt(const Text &text, Bytes &&output) {
    using namespace detail;
    return checked(divbwt_cyclic64(symbols(text), bytes_like(text, output), nullptr, length<saidx64_t>(text)));
}

/// The inverse of `cyclic_bwt`.
template <class Text, class Bytes> void inverse_cyclic_bwt(const Text &transform, std::size_t row, Bytes &&output) {
    using namespace detail;
    checked(inverse_bw_transform_cyclic64(symbols(transform), bytes_like(transform, output), nullptr,
                                          length<saidx64_t>(transform), static_cast<saidx64_t>(row)));
}

/// The entries of `sa`, which may be a slice of a suffix array, that start with `pattern`.
template <class Text, class Array, class Pattern>
matches search(const Text &text, const Array &sa, const Pattern &pattern) {
    using namespace detail;
    using Index = element<Array>;
    Index left, count = detail::search(symbols(text), length<Index>(text), symbols(pattern),
                                       length<Index>(pattern), address(sa.data()), length<Index>(sa), &left);
    return found(left, count);
}

/// `search` for each of a range of patterns. For bytes it is several times faster than a loop.
template <class Text, class Array, class Patterns>
std::vector<matches> search_batch(const Text &text, const Array &sa, const Patterns &patterns) {
    using namespace detail;
    using Index = element<Array>;
    std::vector<const symbol<Text> *> starts;
    std::vector<Index> lengths;
    for (const auto &pattern : patterns) {
        starts.push_back(symbols(pattern));
        lengths.push_back(length<Index>(pattern));
    }
    std::vector<Index> left(starts.size()), counts(starts.size());
    checked(batch(symbols(text), length<Index>(text), address(starts.data()), address(lengths.data()),
                  length<Index>(starts), address(sa.data()), length<Index>(sa), address(left.data()),
                  address(counts.data())));
    std::vector<matches> all;
    for (std::size_t i = 0; i < starts.size(); i++) all.push_back(found(left[i], counts[i]));
    return all;
}

} // namespace libdivsufsort

#endif
