// Building sdsl's indexes faster, in the same bytes. It takes sdsl 2 or 3, on POSIX systems. MIT licence.
//
//     libdivsufsort::construct(index, file, num_bytes);   // in place of sdsl::construct
//
// A zero symbol or a budget that is too small throws std::invalid_argument, a file that cannot be read or
// written std::runtime_error, and lack of memory std::bad_alloc. The index is then unchanged, and no file is left.
#ifndef DIVSUFSORT_SDSL_HPP
#define DIVSUFSORT_SDSL_HPP

#include <divsufsort_sdsl/cache.hpp>
#include <divsufsort_sdsl/parts.hpp>
#include <divsufsort_sdsl/tree.hpp>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace libdivsufsort {

/// The most bytes that the text and its sort may take. The suffix array is then never held whole.
struct budget {
    explicit budget(uint64_t bytes = 0) : bytes(bytes) {}
    /// 0 sets no limit.
    uint64_t bytes;
};

namespace detail {

/// sdsl 2 keeps its inner pointers right by `swap`, and sdsl 3 by moving.
template <class Index> auto replace(Index &index, Index &built, int) -> decltype(index.swap(built)) {
    index.swap(built);
}
template <class Index> void replace(Index &index, Index &built, long) { index = std::move(built); }

/// glibc keeps freed blocks of up to 32 MiB, and what one stage leaves so would add to the peak of the next.
inline void return_freed_memory() {
#ifdef __GLIBC__
    malloc_trim(0);
#endif
}

template <class Value> void store(const Value &value, const std::string &name) {
    output_file file(name);
    value.serialize(file.stream());
    file.close();
}

template <class Value> void load(Value &value, const std::string &name) {
    sdsl::isfstream in(name, std::ios::binary | std::ios::in);
    if (in) value.load(static_cast<std::istream &>(in));
    if (!in) throw std::runtime_error("divsufsort: cannot read " + name);
}

/// The text with its final 0: from the user's cache, or else from `file` as sdsl reads it.
template <uint8_t Width>
sdsl::int_vector<Width> read_text(const std::string &file, uint8_t num_bytes, workspace &work, bool needs_file) {
    const std::string key = sdsl::key_text_trait<Width>::KEY_TEXT;
    sdsl::int_vector<Width> text;
    if (work.adopt(key)) {
        load(text, work.file(key));
        if (text.empty()) throw std::runtime_error("divsufsort: " + work.file(key) + " lacks its final 0");
        return text;
    }
    // sdsl takes a file that it cannot read for an empty one. A folder opens, and fails only when it is read.
    sdsl::isfstream in(file, std::ios::binary | std::ios::in);
    if (!in || (in.peek(), in.bad())) throw std::runtime_error("divsufsort: cannot read " + file);
    if (num_bytes == 0) load(text, file);
    else if (!sdsl::load_vector_from_file(text, file, num_bytes))
        throw std::runtime_error("divsufsort: cannot read " + file);

    const bool has_zero = Width == 8 ? !text.empty() && std::memchr(text.data(), 0, text.size())
                                     : std::find(text.begin(), text.end(), 0) != text.end();
    if (has_zero)
        throw std::invalid_argument("divsufsort: " + file + " holds a zero symbol, which sdsl does not allow");
    sdsl::append_zero_symbol(text);
    if (needs_file || text.size() <= 2) store(text, work.file(key));
    return text;
}

/// How a CSA is made from its BWT and its suffix array. In general sdsl does that.
template <class Csa> struct csa_route {
    static constexpr uint64_t sa_step = 0, isa_step = 0;
    static constexpr bool needs_text_file = true;

    template <uint8_t Width> static void write(std::ostream &out, const sources<Width> &from) {
        from.expect_room_for_sdsl();
        Csa(from.work.config).serialize(out);
    }
};

template <class Tree, uint32_t SaStep, uint32_t IsaStep, class Sa, class Isa, class Alphabet>
struct csa_route<sdsl::csa_wt<Tree, SaStep, IsaStep, Sa, Isa, Alphabet>> {
    typedef sdsl::csa_wt<Tree, SaStep, IsaStep, Sa, Isa, Alphabet> csa;
    typedef samples<typename csa::sa_sample_type, typename csa::isa_sample_type> sampling;
    static constexpr uint64_t sa_step = sampling::sa_step, isa_step = sampling::isa_step;
    static constexpr bool needs_text_file = sa_step == 0;

    template <uint8_t Width> static void write(std::ostream &out, const sources<Width> &from) {
        write_tree(out, from, type<Tree>());
        sampling::write(out, from);
        write_alphabet<Alphabet>(out, from, is_counted_last<Alphabet>());
    }
};

/// Leaves a CSA in the file for `csa_key`, unless that is empty, and each of the two arrays in its own if it is needed.
/// Returns the length of the text. If that is 2 or less, it has made only the text's file.
template <class Csa>
uint64_t write_files(const std::string &file, uint8_t num_bytes, budget memory, workspace &work,
                     const std::string &csa_key, bool needs_lcp, bool needs_sa) {
    constexpr uint8_t width = Csa::alphabet_category::WIDTH;
    typedef csa_route<Csa> route;
    sdsl::int_vector<width> text =
        read_text<width>(file, num_bytes, work, route::needs_text_file || work.keeps_files());
    const uint64_t size = text.size();
    if (size <= 2) return size;

    const std::string bwt_key = sdsl::key_bwt_trait<width>::KEY_BWT;
    const bool needs_csa = !csa_key.empty(), has_bwt = work.adopt(bwt_key);
    const order wanted = {bwt_key,
                          needs_sa || route::sa_step == 0 || work.keeps_files(),
                          needs_csa && !has_bwt,
                          needs_lcp,
                          needs_csa ? route::sa_step : 0,
                          route::isa_step,
                          memory.bytes};
    const histogram alphabet = write_all(std::move(text), wanted, work);
    return_freed_memory();
    if (!needs_csa) return size;

    if (has_bwt && array_reader<width>(work.file(bwt_key)).size != size) array_reader<width>(work.file(bwt_key)).fail();
    output_file csa(work.file(csa_key));
    route::write(csa.stream(), sources<width>{work, work.file(bwt_key), alphabet, size});
    csa.close();
    return_freed_memory();
    return size;
}

/// sdsl has ways of its own with a text of one symbol or none.
template <class Index> void build_tiny(Index &index, workspace &work) {
    work.expect_room(1 << 16);
    sdsl::construct(index, "", work.config, 0);
}

template <class Csa>
void build(Csa &csa, const std::string &file, uint8_t num_bytes, budget memory, workspace &work, sdsl::csa_tag) {
    const std::string key = "divsufsort_csa";
    if (write_files<Csa>(file, num_bytes, memory, work, key, false, false) <= 2) return build_tiny(csa, work);
    load(csa, work.file(key));
    work.discard(key);
}

/// Whether a CST has a route of ours. It has if its LCP type is built from the LCP array alone.
template <class Cst> struct has_route : std::false_type {};
template <class Csa, class Lcp, class Support, class Rank, class Select>
struct has_route<sdsl::cst_sct3<Csa, Lcp, Support, sdsl::bit_vector, Rank, Select>>
    : std::is_same<typename sdsl::cst_sct3<Csa, Lcp, Support, sdsl::bit_vector, Rank, Select>::lcp_type::lcp_category,
                   sdsl::lcp_plain_tag> {};

template <class Cst> void build_tree(Cst &cst, workspace &work, const std::string &, std::false_type) {
    Cst built(work.config);
    replace(cst, built, 0);
}

template <class Cst> void build_tree(Cst &cst, workspace &work, const std::string &csa_key, std::true_type) {
    const std::string key = "divsufsort_cst";
    // In memory, files that are no longer needed would add to the peak.
    work.release(sdsl::conf::KEY_SA);
    work.release(sdsl::key_bwt_trait<Cst::alphabet_category::WIDTH>::KEY_BWT);
    output_file file(work.file(key));
    write_sct3<Cst>(file.stream(), work, csa_key);
    file.close();
    work.release(sdsl::conf::KEY_LCP);
    return_freed_memory();
    load(cst, work.file(key));
    work.discard(key);
}

template <class Cst>
void build(Cst &cst, const std::string &file, uint8_t num_bytes, budget memory, workspace &work, sdsl::cst_tag) {
    typedef typename Cst::csa_type csa_type;
    constexpr uint8_t width = Cst::alphabet_category::WIDTH;
    const std::string csa_key = std::string(sdsl::conf::KEY_CSA) + "_" + sdsl::util::class_to_hash(csa_type());
    const bool has_csa = work.adopt(csa_key), has_lcp = work.adopt(sdsl::conf::KEY_LCP);
    work.adopt(sdsl::key_text_trait<width>::KEY_TEXT);
    work.adopt(sdsl::key_bwt_trait<width>::KEY_BWT);
    // Some kinds of LCP array are built from the suffix array, so it is wanted even beside the other two.
    if (!has_csa || !has_lcp || !work.adopt(sdsl::conf::KEY_SA)) {
        if (write_files<csa_type>(file, num_bytes, memory, work, has_csa ? "" : csa_key, !has_lcp, true) <= 2)
            return build_tiny(cst, work);
    }
    const uint64_t size = array_reader<0>(work.file(sdsl::conf::KEY_LCP)).size;
    // Some of sdsl's LCP types write files of their own.
    if (!has_route<Cst>::value || !std::is_same<typename Cst::lcp_type, sdsl::lcp_dac<>>::value)
        work.expect_room(size / 8 * bits_for(size) + size + 4096);
    build_tree(cst, work, csa_key, has_route<Cst>());
}

template <class Index, class Tag>
void construct(Index &index, const std::string &file, sdsl::cache_config &config, uint8_t num_bytes, budget memory,
               Tag tag, std::true_type) {
    workspace work(config);
    Index built;
    detail::build(built, file, num_bytes, memory, work, tag);
    work.finish();
    replace(index, built, 0);
}

/// Wavelet trees and the like need no suffix array.
template <class Index, class Tag>
void construct(Index &index, const std::string &file, sdsl::cache_config &config, uint8_t num_bytes, budget, Tag,
               std::false_type) {
    sdsl::construct(index, file, config, num_bytes);
}

} // namespace detail

/// Does what sdsl::construct does with these arguments.
template <class Index>
void construct(Index &index, const std::string &file, sdsl::cache_config &config, uint8_t num_bytes = 0,
               budget memory = budget()) {
    typedef typename Index::index_category tag;
    constexpr bool has_suffixes = std::is_same<tag, sdsl::csa_tag>::value || std::is_same<tag, sdsl::cst_tag>::value;
    detail::construct(index, file, config, num_bytes, memory, tag(), std::integral_constant<bool, has_suffixes>());
}

/// The same, with its temporary files in the current folder, or in memory if `file` is there.
template <class Index>
void construct(Index &index, const std::string &file, uint8_t num_bytes = 0, budget memory = budget()) {
    const std::string id = detail::unique_ram_name().substr(1) + "_" + std::to_string(getpid());
    sdsl::cache_config config(true, sdsl::is_ram_file(file) ? "@" : "./", id);
    libdivsufsort::construct(index, file, config, num_bytes, memory);
}

/// Does what sdsl::construct_im does: `data` is a string or one of sdsl's vectors, and no file is written.
template <class Index, class Data>
void construct_im(Index &index, const Data &data, uint8_t num_bytes = 0, budget memory = budget()) {
    struct ram_file {
        const std::string name;
        ~ram_file() { sdsl::remove(name); }
    } text = {detail::unique_ram_name()};
    if (!sdsl::store_to_file(data, text.name)) throw std::bad_alloc();
    libdivsufsort::construct(index, text.name, num_bytes, memory);
}

namespace hook {

/// A CSA that sdsl::construct itself builds by way of this library. It is for code that calls sdsl on its
/// own, and takes the type of the index as an argument, as SeqAn3's fm_index does.
template <class Csa> struct accelerated : Csa {};

/// sdsl's call finds this through its argument.
template <class Csa>
void construct(accelerated<Csa> &index, const std::string &file, sdsl::cache_config &config, uint8_t num_bytes,
               sdsl::csa_tag) {
    libdivsufsort::construct(static_cast<Csa &>(index), file, config, num_bytes);
}

} // namespace hook

using hook::accelerated;

} // namespace libdivsufsort

#endif
