// One node of a wavelet tree: splitting symbols by a bit of each. Part of divsufsort_sdsl.hpp. MIT licence.
#ifndef DIVSUFSORT_SDSL_SPLIT_HPP
#define DIVSUFSORT_SDSL_SPLIT_HPP

#include <divsufsort_sdsl/versions.hpp>

#include <algorithm>

#if defined(__x86_64__) && defined(__GNUC__)
#include <tmmintrin.h>
#define DIVSUFSORT_SPLITS_IN_VECTORS
#endif

namespace libdivsufsort {
namespace detail {

/// Where the next symbol goes if its bit is 0, and where if it is 1.
template <class Symbol> struct sides {
    Symbol *zeros, *ones;
};

/// Deals up to 64 symbols to their sides, and returns their bits.
template <class Symbol, class BitOf>
uint64_t split_word(const Symbol *symbols, std::size_t count, sides<Symbol> &to, BitOf bit_of) {
    // A copy stays in registers.
    sides<Symbol> next = to;
    uint64_t word = 0;
    for (std::size_t i = 0; i < count; i++) {
        // Writing to both sides spares a branch that cannot be predicted.
        const Symbol symbol = symbols[i];
        const uint64_t bit = bit_of(symbol);
        *next.zeros = *next.ones = symbol;
        next.zeros += 1 - bit;
        next.ones += bit;
        word |= bit << i;
    }
    to = next;
    return word;
}

/// The bit of a byte that is compared with a threshold.
struct at_least {
    uint8_t threshold;
    uint64_t operator()(uint8_t byte) const { return byte >= threshold; }
};

#ifdef DIVSUFSORT_SPLITS_IN_VECTORS
/// For each set of eight bits, the indices of those that are 1, as the bytes of a word.
struct set_bits {
    uint64_t of[256];
    set_bits() : of() {
        for (int bits = 0; bits < 256; bits++)
            for (int i = 7; i >= 0; i--)
                if (bits >> i & 1) of[bits] = of[bits] << 8 | i;
    }
};

/// Deals 64 bytes, eight at a time. No store reaches past the eight that were just read, on either side.
__attribute__((target("ssse3,popcnt"))) inline uint64_t split_in_vectors(const uint8_t *bytes, sides<uint8_t> &to,
                                                                         at_least bit_of) {
    static const set_bits indices;
    const __m128i threshold = _mm_set1_epi8(static_cast<char>(bit_of.threshold));
    sides<uint8_t> next = to;
    uint64_t word = 0;
    for (int i = 0; i < 64; i += 8) {
        const __m128i eight = _mm_loadl_epi64(reinterpret_cast<const __m128i *>(bytes + i));
        const unsigned bits = _mm_movemask_epi8(_mm_cmpeq_epi8(_mm_max_epu8(eight, threshold), eight)) & 0xff;
        const __m128i zeros = _mm_shuffle_epi8(eight, _mm_cvtsi64_si128(indices.of[bits ^ 0xff]));
        const __m128i ones = _mm_shuffle_epi8(eight, _mm_cvtsi64_si128(indices.of[bits]));
        _mm_storel_epi64(reinterpret_cast<__m128i *>(next.zeros), zeros);
        _mm_storel_epi64(reinterpret_cast<__m128i *>(next.ones), ones);
        next.zeros += 8 - __builtin_popcount(bits);
        next.ones += __builtin_popcount(bits);
        word |= uint64_t(bits) << i;
    }
    to = next;
    return word;
}

inline uint64_t split_word(const uint8_t *bytes, std::size_t count, sides<uint8_t> &to, at_least bit_of) {
    if (count == 64 && __builtin_cpu_supports("ssse3") && __builtin_cpu_supports("popcnt"))
        return split_in_vectors(bytes, to, bit_of);
    return split_word<uint8_t, at_least>(bytes, count, to, bit_of);
}
#undef DIVSUFSORT_SPLITS_IN_VECTORS
#endif

/// Moves the `symbols` for which `bit_of` gives 1 behind the others, keeping the order of each, and stores those
/// bits from `position` on. Returns how many are 0. `spare` has room for them all.
template <class Symbol, class BitOf>
std::size_t split(Symbol *symbols, std::size_t count, Symbol *spare, sdsl::bit_vector &bits, uint64_t position,
                  BitOf bit_of) {
    sides<Symbol> to = {symbols, spare};
    for (std::size_t start = 0; start < count; start += 64) {
        const std::size_t length = std::min<std::size_t>(64, count - start);
        bits.set_int(position + start, split_word(symbols + start, length, to, bit_of), static_cast<uint8_t>(length));
    }
    std::copy(spare, to.ones, to.zeros);
    return to.zeros - symbols;
}

} // namespace detail
} // namespace libdivsufsort

#endif
