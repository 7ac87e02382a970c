// Filling sdsl's cache with a text and its two arrays. Part of divsufsort_sdsl.hpp. MIT licence.
#ifndef DIVSUFSORT_SDSL_CACHE_HPP
#define DIVSUFSORT_SDSL_CACHE_HPP

#include <divsufsort.hpp>
#include <divsufsort_sdsl/files.hpp>

namespace libdivsufsort {
namespace detail {

template <class T> struct view {
    T *start;
    std::size_t count;
    T *data() const { return start; }
    std::size_t size() const { return count; }
};

template <class Vector> void store(const Vector &vector, const std::string &key, sdsl::cache_config &config) {
    const std::string file = sdsl::cache_file_name(key, config);
    // sdsl reports only a file that cannot be opened, and would later trust one that is cut short.
    if (sdsl::store_to_cache(vector, key, config) && stored_bytes(file) == sdsl::size_in_bytes(vector)) return;
    sdsl::remove(file);
    config.file_map.erase(key);
    throw std::runtime_error("divsufsort: cannot write " + file);
}

/// Both arrays are built inside sdsl's vectors, and packed there.
template <class Index> void store_arrays(const sdsl::int_vector<8> &text, sdsl::cache_config &config) {
    sdsl::int_vector<> sa(text.size(), 0, 8 * sizeof(Index)), lcp(text.size(), 0, 8 * sizeof(Index));
    libdivsufsort::sort(view<const uint8_t>{reinterpret_cast<const uint8_t *>(text.data()), text.size()},
                        view<Index>{reinterpret_cast<Index *>(sa.data()), text.size()},
                        view<Index>{reinterpret_cast<Index *>(lcp.data()), text.size()});
    sdsl::util::bit_compress(sa);
    store(sa, sdsl::conf::KEY_SA, config);
    sdsl::util::bit_compress(lcp);
    store(lcp, sdsl::conf::KEY_LCP, config);
}

} // namespace detail

/// Stores the text of `file`, its suffix array and its LCP array in the cache that `config` names.
/// As sdsl requires, the file holds no 0 byte. This takes 9 bytes of memory for each of the file's,
/// and 17 from 2 GiB on. Throws if the file cannot be read or the cache cannot be written.
inline void fill_sdsl_cache(const std::string &file, sdsl::cache_config &config) {
    sdsl::int_vector<8> text;
    if (!sdsl::isfstream(file, std::ios::binary | std::ios::in) || !sdsl::load_vector_from_file(text, file, 1))
        throw std::runtime_error("divsufsort: cannot read " + file);
    if (std::find(text.begin(), text.end(), 0) != text.end())
        throw std::invalid_argument("divsufsort: " + file + " holds a 0 byte");
    sdsl::append_zero_symbol(text);
    detail::store(text, sdsl::conf::KEY_TEXT, config);
    if (text.size() <= INT32_MAX) detail::store_arrays<saidx_t>(text, config);
    else detail::store_arrays<saidx64_t>(text, config);
}

} // namespace libdivsufsort

#endif
