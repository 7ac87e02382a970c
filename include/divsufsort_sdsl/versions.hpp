// Which sdsl is used, and what differs between its versions. Part of divsufsort_sdsl.hpp. MIT licence.
#ifndef DIVSUFSORT_SDSL_VERSIONS_HPP
#define DIVSUFSORT_SDSL_VERSIONS_HPP

// SeqAn 3.4 and later has a copy of sdsl 3 in one file. That is taken unless only another sdsl is included already.
#if __cplusplus >= 202002L && (defined(INCLUDED_SDSL3_INT_VECTOR) || !defined(INCLUDED_SDSL_INT_VECTOR))
#if __has_include(<seqan3/contrib/sdsl-lite.hpp>)
#include <seqan3/contrib/sdsl-lite.hpp>
#define DIVSUFSORT_SDSL seqan3::contrib::sdsl
#endif
#endif
#ifndef DIVSUFSORT_SDSL
#include <sdsl/suffix_trees.hpp>
#define DIVSUFSORT_SDSL sdsl
#endif

// Each of these is defined by one version only.
namespace DIVSUFSORT_SDSL {
class plain_byte_alphabet;
class construct_config;
} // namespace DIVSUFSORT_SDSL

namespace libdivsufsort {
namespace detail {

namespace sdsl = ::DIVSUFSORT_SDSL;

// Called with 0, each pair takes its first overload where that compiles.

/// sdsl 2 keeps its inner pointers right by `swap`, and sdsl 3 by moving.
template <class Index> auto replace(Index &index, Index &built, int) -> decltype(index.swap(built)) {
    index.swap(built);
}
template <class Index> void replace(Index &index, Index &built, long) { index = std::move(built); }

/// sdsl 3 keeps the memory of a vector that has become shorter.
template <class Vector> auto shrink(Vector &vector, int) -> decltype(vector.shrink_to_fit()) { vector.shrink_to_fit(); }
template <class Vector> void shrink(Vector &, long) {}

/// The user's choice of a suffix sorter: a static member in sdsl 2, and behind a function in sdsl 3.
template <class Config = class sdsl::construct_config> auto chosen_sorter(int) -> decltype(Config::byte_algo_sa) {
    return Config::byte_algo_sa;
}
template <class... None> sdsl::byte_sa_algo_type chosen_sorter(long, None... none) {
    return sdsl::construct_config(none...).byte_algo_sa;
}

} // namespace detail
} // namespace libdivsufsort

#endif
