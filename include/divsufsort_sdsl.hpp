// Building sdsl's indexes faster, in the same bytes. It takes sdsl 2 or 3, on POSIX systems. MIT licence.
//
//     libdivsufsort::construct(index, file, num_bytes);   // in place of sdsl::construct
//
// A zero symbol or a budget that is too small throws std::invalid_argument, a file that cannot be read or
// written std::runtime_error, and lack of memory std::bad_alloc. The index is then unchanged, and no file is left.
#ifndef DIVSUFSORT_SDSL_HPP
#define DIVSUFSORT_SDSL_HPP

#include <divsufsort_sdsl/parts.hpp>
#include <divsufsort_sdsl/tree.hpp>

#include <mutex>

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

constexpr const char *piped_key = "divsufsort_piped";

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

template <class Index> std::string serialized(const Index &index) {
    std::ostringstream out;
    index.serialize(out);
    return out.str();
}

/// Loads the index that was written for `key`.
template <class Index> void take(Index &index, const std::string &key, workspace &work) {
    if (work.expected) {
        std::ostringstream written;
        copy_file(work.file(key), written);
        if (written.str() != *work.expected) throw std::logic_error("divsufsort: this sdsl has another layout");
    }
    load(index, work.file(key));
    work.discard(key);
}

/// The name of a plain file with the bytes of `file`. sdsl would take a pipe, a folder or a missing file for an
/// empty text.
inline std::string plain_file(const std::string &file, workspace &work) {
    struct stat found;
    const bool is_plain = sdsl::is_ram_file(file) || (stat(file.c_str(), &found) == 0 && S_ISREG(found.st_mode));
    if (is_plain && sdsl::isfstream(file, std::ios::binary | std::ios::in)) return file;
    output_file copy(work.file(piped_key));
    copy_file(file, copy.stream());
    copy.close();
    return work.file(piped_key);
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
    const std::string source = plain_file(file, work);
    if (num_bytes == 0) load(text, source);
    else if (!sdsl::load_vector_from_file(text, source, num_bytes))
        throw std::runtime_error("divsufsort: cannot read " + file);
    work.discard(piped_key);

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
        from.by_sdsl([&] { Csa(from.work.config).serialize(out); });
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

/// Has sdsl do all the rest, once the text's file is there. It has ways of its own with a text of one symbol or none.
template <class Index> void build_by_sdsl(Index &index, workspace &work, uint64_t size) {
    work.by_sdsl(size / 2 * bits_for(size) + (1 << 16), [&] { sdsl::construct(index, "", work.config, 0); });
}

template <class Csa>
void build(Csa &csa, const std::string &file, uint8_t num_bytes, budget memory, workspace &work, sdsl::csa_tag) {
    const std::string key = "divsufsort_csa";
    if (write_files<Csa>(file, num_bytes, memory, work, key, false, false) <= 2) return build_by_sdsl(csa, work, 2);
    take(csa, key, work);
}

/// Whether a CST has a route of ours. It has if its LCP type is built from the LCP array alone.
template <class Cst> struct has_route : std::false_type {};
template <class Csa, class Lcp, class Support, class Rank, class Select>
struct has_route<sdsl::cst_sct3<Csa, Lcp, Support, sdsl::bit_vector, Rank, Select>>
    : std::is_same<typename sdsl::cst_sct3<Csa, Lcp, Support, sdsl::bit_vector, Rank, Select>::lcp_type::lcp_category,
                   sdsl::lcp_plain_tag> {};

template <class Cst> void build_tree(Cst &cst, workspace &work, const std::string &, std::false_type) {
    work.by_sdsl(2 * stored_bytes(work.file(sdsl::conf::KEY_LCP)) + 4096, [&] {
        Cst built(work.config);
        replace(cst, built, 0);
    });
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
    take(cst, key, work);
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
            return build_by_sdsl(cst, work, 2);
    }
    build_tree(cst, work, csa_key, has_route<Cst>());
}

/// Builds a tiny text both ways, in memory, and tells whether the two indexes are stored alike.
template <class Index> bool passes_trial() {
    // sdsl names its temporary files by a counter that threads do not share safely.
    static std::mutex one_at_a_time;
    const std::lock_guard<std::mutex> lock(one_at_a_time);
    constexpr uint8_t width = Index::alphabet_category::WIDTH;
    // Uneven counts and a long repeat give every part several levels.
    sdsl::int_vector<width> text(700, 0);
    for (uint64_t i = 0; i < 700; i++) text[i] = i < 400 ? 1 + i * i * i % 1009 % (1 + i % 23) : uint64_t(text[i - 390]);
    try {
        sdsl::cache_config in_memory(true, "@", "trial");
        workspace theirs(in_memory), ours(in_memory);
        const std::string file = ours.file("trial");
        store(text, file);
        read_text<width>(file, 0, theirs, true);
        // That sorter cannot work in files that are in memory, so it is handed the suffix array.
        if (width == 8 && chosen_sorter(0) == sdsl::SE_SAIS)
            write_files<sdsl::csa_wt<>>(file, 0, budget(), theirs, "", false, true);
        Index stock, built;
        build_by_sdsl(stock, theirs, text.size());
        const std::string expected = serialized(stock);
        ours.expected = &expected;
        detail::build(built, file, 0, budget(), ours, typename Index::index_category());
        return serialized(built) == expected;
    } catch (const std::bad_alloc &) {
        throw;
    } catch (const std::exception &) {
        return false;
    }
}

/// Whether this sdsl stores a type as we write it. That layout is private to sdsl, and its forks may have another.
template <class Csa> bool has_known_layout(sdsl::csa_tag) {
    static const bool is_known = passes_trial<Csa>();
    return is_known;
}
template <class Cst> bool has_known_layout(sdsl::cst_tag) {
    static const bool is_known = has_known_layout<typename Cst::csa_type>(sdsl::csa_tag()) && passes_trial<Cst>();
    return is_known;
}

template <class Index, class Tag>
void construct(Index &index, const std::string &file, sdsl::cache_config &config, uint8_t num_bytes, budget memory,
               Tag tag, std::true_type) {
    workspace work(config);
    Index built;
    if (has_known_layout<Index>(tag)) {
        detail::build(built, file, num_bytes, memory, work, tag);
    } else {
        const uint64_t size = read_text<Index::alphabet_category::WIDTH>(file, num_bytes, work, true).size();
        build_by_sdsl(built, work, size);
    }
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
void construct(Index &index, const std::string &file, detail::sdsl::cache_config &config, uint8_t num_bytes = 0,
               budget memory = budget()) {
    typedef typename Index::index_category tag;
    constexpr bool has_suffixes =
        std::is_same<tag, detail::sdsl::csa_tag>::value || std::is_same<tag, detail::sdsl::cst_tag>::value;
    detail::construct(index, file, config, num_bytes, memory, tag(), std::integral_constant<bool, has_suffixes>());
}

/// The same, with its temporary files in the current folder, or in memory if `file` is there.
template <class Index>
void construct(Index &index, const std::string &file, uint8_t num_bytes = 0, budget memory = budget()) {
    const std::string id = detail::unique_ram_name().substr(1) + "_" + std::to_string(getpid());
    detail::sdsl::cache_config config(true, detail::sdsl::is_ram_file(file) ? "@" : "./", id);
    libdivsufsort::construct(index, file, config, num_bytes, memory);
}

/// Does what sdsl::construct_im does: `data` is a string or one of sdsl's vectors, and no file is written.
template <class Index, class Data>
void construct_im(Index &index, const Data &data, uint8_t num_bytes = 0, budget memory = budget()) {
    struct ram_file {
        const std::string name;
        ~ram_file() { detail::sdsl::remove(name); }
    } text = {detail::unique_ram_name()};
    if (!detail::sdsl::store_to_file(data, text.name)) throw std::bad_alloc();
    libdivsufsort::construct(index, text.name, num_bytes, memory);
}

/// Stores the bytes of `file` as a text, with its suffix array and its LCP array, in the cache that `config` names.
inline void fill_sdsl_cache(const std::string &file, detail::sdsl::cache_config &config) {
    namespace sdsl = detail::sdsl;
    sdsl::cache_config keeping(false, config.dir, config.id, config.file_map);
    for (const char *key : {sdsl::conf::KEY_TEXT, sdsl::conf::KEY_SA, sdsl::conf::KEY_LCP})
        sdsl::remove(sdsl::cache_file_name(key, keeping));
    detail::workspace work(keeping);
    detail::write_files<sdsl::csa_wt<>>(file, 1, budget(), work, "", true, true);
    work.finish();
    config.file_map = keeping.file_map;
}

namespace hook {

/// A CSA that sdsl::construct itself builds by way of this library. It is for code that calls sdsl on its
/// own, and takes the type of the index as an argument, as SeqAn3's fm_index does.
template <class Csa> struct accelerated : Csa {};

/// sdsl's call finds this through its argument.
template <class Csa>
void construct(accelerated<Csa> &index, const std::string &file, detail::sdsl::cache_config &config,
               uint8_t num_bytes, detail::sdsl::csa_tag) {
    libdivsufsort::construct(static_cast<Csa &>(index), file, config, num_bytes);
}

} // namespace hook

using hook::accelerated;

} // namespace libdivsufsort

#endif
