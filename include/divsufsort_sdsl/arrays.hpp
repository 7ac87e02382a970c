// From a text to its suffix array, BWT, samples and LCP array. Part of divsufsort_sdsl.hpp. MIT licence.
//
// The suffix array is visited once, in order, and all that comes of it goes straight to files. So memory
// holds the text and the array, or with a budget only the text and a part of the array.
#ifndef DIVSUFSORT_SDSL_ARRAYS_HPP
#define DIVSUFSORT_SDSL_ARRAYS_HPP

#include <divsufsort.hpp>
#include <divsufsort_sdsl/files.hpp>

#include <exception>
#include <functional>
#include <memory>
#include <unordered_map>

namespace libdivsufsort {
namespace detail {

#define DIVSUFSORT_STREAMS(Index, W)                                                                          \
    typedef saint_t (*writer##W)(void *, const Index *, Index);                                               \
    inline int stream(const uint8_t *t, Index n, uint64_t memory, writer##W write, void *context) {           \
        return divsufsort##W##_stream(t, n, memory, write, context);                                          \
    }                                                                                                         \
    inline int stream(const uint16_t *t, Index n, uint64_t memory, writer##W write, void *context) {          \
        return divsufsort##W##_stream_u16(t, n, memory, write, context);                                      \
    }                                                                                                         \
    inline int stream(const uint32_t *t, Index n, uint64_t memory, writer##W write, void *context) {          \
        return divsufsort##W##_stream_u32(t, n, memory, write, context);                                      \
    }                                                                                                         \
    template <class Symbol>                                                                                   \
    int stream_lcp(const Symbol *t, Index n, uint64_t memory, saint_t (*read)(void *, Index, Index *, Index), \
                   writer##W write, void *context) {                                                          \
        return sa_lcp_stream##W(t, n, sizeof(Symbol), memory, read, write, context);                          \
    }
DIVSUFSORT_STREAMS(saidx_t, )
DIVSUFSORT_STREAMS(saidx64_t, 64)
#undef DIVSUFSORT_STREAMS

/// Functions for the library to call. An exception waits here until the library has returned.
template <class Index> struct callbacks {
    std::function<void(uint64_t, Index *, std::size_t)> on_read;
    std::function<void(const Index *, std::size_t)> on_write;
    std::exception_ptr thrown;

    static saint_t read(void *self, Index start, Index *entries, Index count) {
        return guarded(self, [=](callbacks &own) { own.on_read(start, entries, count); });
    }

    static saint_t write(void *self, const Index *entries, Index count) {
        return guarded(self, [=](callbacks &own) { own.on_write(entries, count); });
    }

    template <class Call> static saint_t guarded(void *self, Call call) {
        try {
            return call(*static_cast<callbacks *>(self)), 0;
        } catch (...) {
            return static_cast<callbacks *>(self)->thrown = std::current_exception(), 1;
        }
    }

    void finish(int status) const {
        if (thrown) std::rethrow_exception(thrown);
        checked(status);
    }
};

/// The symbols that occur in a text, ascending, and how often each does.
struct histogram {
    std::vector<uint64_t> symbols, counts;
};

/// Which files are to be made of a text, and within what.
struct order {
    std::string bwt_key;
    bool needs_sa_file, needs_bwt, needs_lcp;
    /// Every so many entries of the array, and positions of the text, are sampled. 0 asks for no samples.
    uint64_t sa_step, isa_step;
    /// The budget for the text and the sort, or 0.
    uint64_t memory;
};

/// The files of samples. One has entries of the array. The other has pairs: the number of a sample of the
/// text, and its index in the array.
constexpr const char *sa_samples_key = "divsufsort_sa_samples", *isa_pairs_key = "divsufsort_isa_pairs";

/// A text with its final 0, as the library takes it. If `values` is not empty, symbols are indices into it.
template <class Symbol> struct sortable {
    const Symbol *symbols;
    uint64_t size;
    const std::vector<uint64_t> &values;
    /// That of sdsl's vector, and so that of the BWT.
    uint8_t width;

    uint64_t bytes() const { return size * sizeof(Symbol); }
    /// The least that the library's streams need.
    uint64_t least_memory() const { return divsufsort_stream_least_memory(bytes()); }
    /// That, the text, and 8 MiB for the program's code and the buffers of the files.
    uint64_t least_budget() const { return least_memory() + bytes() + (8 << 20); }
};

/// Takes the suffix array block by block, and writes what an order asks for.
template <uint8_t Width, class Symbol> class visitor {
public:
    visitor(const sortable<Symbol> &text, const order &wanted, workspace &work, bool writes_sa)
        : text(text), wanted(wanted), block(block_size) {
        const uint64_t size = text.size;
        const auto samples = [&](const char *key, uint64_t step, int each) {
            return new array_writer<0>(work.file(key), each * ((size + step - 1) / step), bits_for(size));
        };
        if (writes_sa) sa.reset(samples(sdsl::conf::KEY_SA, 1, 1));
        if (wanted.needs_bwt) bwt.reset(new array_writer<Width>(work.file(wanted.bwt_key), size, text.width));
        if (wanted.sa_step) sa_samples.reset(samples(sa_samples_key, wanted.sa_step, 1));
        if (wanted.sa_step) isa_pairs.reset(samples(isa_pairs_key, wanted.isa_step, 2));
    }

    template <class Index> void visit(const Index *entries, std::size_t count) {
        if (sa) sa->append(entries, count);
        if (bwt) write_bwt(entries, count);
        if (sa_samples) write_samples(entries, count);
        visited += count;
    }

    void close() {
        if (bwt) bwt->close();
        for (array_writer<0> *writer : {sa.get(), sa_samples.get(), isa_pairs.get()})
            if (writer) writer->close();
    }

private:
    template <class Index> void write_bwt(const Index *entries, std::size_t count) {
        // Far enough ahead for the cache misses to overlap.
        const std::size_t ahead = 64;
        const Symbol *const symbols = text.symbols;
        const uint64_t last = text.size - 1;
        const auto before = [=](uint64_t position) { return symbols + std::min(position - 1, last); };
        Symbol *const out = block.data();
        for (std::size_t i = 0; i < count; i++) {
            __builtin_prefetch(before(entries[std::min(i + ahead, count - 1)]));
            out[i] = *before(entries[i]);
        }
        if (Width == 8) return bwt->append_bytes(reinterpret_cast<const uint8_t *>(out), count);
        if (text.values.empty()) return bwt->append(out, count);
        found.resize(count);
        for (std::size_t i = 0; i < count; i++) found[i] = text.values[out[i]];
        bwt->append(found.data(), count);
    }

    template <class Index> void write_samples(const Index *entries, std::size_t count) {
        const uint64_t sa_step = wanted.sa_step, isa_step = wanted.isa_step;
        found.clear();
        for (uint64_t i = (sa_step - visited % sa_step) % sa_step; i < count; i += sa_step) found.push_back(entries[i]);
        sa_samples->append(found.data(), found.size());

        // A multiple of the step has at least as many zeros at its end, which spares most divisions.
        const uint64_t low_bits = (isa_step & (0 - isa_step)) - 1;
        found.clear();
        for (std::size_t i = 0; i < count; i++) {
            const uint64_t position = entries[i];
            if ((position & low_bits) == 0 && position % isa_step == 0)
                found.insert(found.end(), {position / isa_step, visited + i});
        }
        isa_pairs->append(found.data(), found.size());
    }

    const sortable<Symbol> &text;
    const order &wanted;
    std::unique_ptr<array_writer<0>> sa, sa_samples, isa_pairs;
    std::unique_ptr<array_writer<Width>> bwt;
    std::vector<Symbol> block;
    std::vector<uint64_t> found;
    uint64_t visited = 0;
};

/// Calls `visit` for each block of the suffix array.
template <class Index, class Symbol>
void sort_and_visit(const sortable<Symbol> &text, uint64_t memory,
                    std::function<void(const Index *, std::size_t)> visit) {
    const Index size = static_cast<Index>(text.size);
    if (memory == 0) {
        const std::unique_ptr<Index[]> sa(new Index[text.size]);
        checked(detail::sort(text.symbols, sa.get(), nullptr, size));
        for (uint64_t start = 0; start < text.size; start += block_size)
            visit(&sa[start], std::min<uint64_t>(block_size, text.size - start));
        return;
    }
    if (memory < text.least_budget())
        throw std::invalid_argument("divsufsort: this text needs a budget of at least " +
                                    std::to_string(text.least_budget()) + " bytes");
    callbacks<Index> calls;
    calls.on_write = [&](const Index *entries, std::size_t count) {
        for (std::size_t start = 0; start < count; start += block_size)
            visit(entries + start, std::min(std::size_t(block_size), count - start));
    };
    calls.finish(
        detail::stream(text.symbols, size, memory - text.least_budget() + text.least_memory(), calls.write, &calls));
}

/// Writes the LCP array in the width that sdsl gives it: that of the suffix array for bytes, and the least for
/// integers.
template <uint8_t Width, class Index, class Symbol> void write_lcp(const sortable<Symbol> &text, workspace &work) {
    const std::string wide_key = Width == 8 ? sdsl::conf::KEY_LCP : "divsufsort_lcp";
    array_reader<0> sa(work.file(sdsl::conf::KEY_SA));
    array_writer<0> wide(work.file(wide_key), text.size, sa.width);
    Index largest = 0;
    callbacks<Index> calls;
    calls.on_read = [&](uint64_t start, Index *entries, std::size_t count) { sa.read(start, entries, count); };
    calls.on_write = [&](const Index *values, std::size_t count) {
        for (std::size_t i = 0; Width != 8 && i < count; i++) largest = std::max(largest, values[i]);
        wide.append(values, count);
    };
    calls.finish(detail::stream_lcp(text.symbols, static_cast<Index>(text.size), text.least_memory(), calls.read,
                                    calls.write, &calls));
    wide.close();
    if (Width == 8) return;
    array_writer<0> narrow(work.file(sdsl::conf::KEY_LCP), text.size, bits_for(largest));
    array_reader<0>(work.file(wide_key)).for_each_block<Index>([&](const Index *values, std::size_t count) {
        narrow.append(values, count);
    });
    narrow.close();
    work.discard(wide_key);
}

template <uint8_t Width, class Index, class Symbol>
void write_arrays(const sortable<Symbol> &text, const order &wanted, workspace &work) {
    const bool has_sa = work.adopt(sdsl::conf::KEY_SA);
    visitor<Width, Symbol> out(text, wanted, work, !has_sa && wanted.needs_sa_file);
    if (has_sa) {
        array_reader<0> sa(work.file(sdsl::conf::KEY_SA));
        if (sa.size != text.size) sa.fail();
        sa.for_each_block<uint64_t>([&](const uint64_t *entries, std::size_t count) {
            if (*std::max_element(entries, entries + count) >= text.size) sa.fail();
            out.visit(entries, count);
        });
    } else {
        sort_and_visit<Index>(text, wanted.memory,
                              [&](const Index *entries, std::size_t count) { out.visit(entries, count); });
    }
    out.close();
    if (wanted.needs_lcp) write_lcp<Width, Index>(text, work);
}

/// Writes what is `wanted` of a text whose symbols are below `alphabet`, and counts them.
template <uint8_t Width, class Symbol>
histogram count_and_write(const sortable<Symbol> &text, uint64_t alphabet, const order &wanted, workspace &work) {
    if (text.size <= INT32_MAX) write_arrays<Width, saidx_t>(text, wanted, work);
    else write_arrays<Width, saidx64_t>(text, wanted, work);

    std::vector<uint64_t> counts(alphabet);
    // Far apart, symbols are seldom equal, so one count need not wait for the one before.
    const uint64_t quarter = text.size / 4;
    for (uint64_t i = 0; i < quarter; i++)
        for (int j = 0; j < 4; j++) counts[text.symbols[j * quarter + i]]++;
    for (uint64_t i = 4 * quarter; i < text.size; i++) counts[text.symbols[i]]++;
    histogram found;
    for (uint64_t symbol = 0; symbol < alphabet; symbol++) {
        if (counts[symbol] == 0) continue;
        found.symbols.push_back(text.values.empty() ? symbol : text.values[symbol]);
        found.counts.push_back(counts[symbol]);
    }
    return found;
}

/// Writes what is `wanted` of `text`, which ends in its only 0.
inline histogram write_all(sdsl::int_vector<8> text, order wanted, workspace &work) {
    const std::vector<uint64_t> none;
    const sortable<uint8_t> own = {reinterpret_cast<const uint8_t *>(text.data()), text.size(), none, 8};
    // Whoever chooses SE_SAIS wants a sort in about one and a half times the text.
    if (wanted.memory == 0 && chosen_sorter(0) == sdsl::SE_SAIS)
        wanted.memory = std::max(own.least_budget(), own.bytes() + own.bytes() / 2);
    return count_and_write<8>(own, 256, wanted, work);
}

/// The rank of each value of a text among all of them. It is empty if the values are dense enough as they are.
typedef std::unordered_map<uint64_t, uint32_t> ranking;

template <class Symbol>
histogram write_as(sdsl::int_vector<0> &text, ranking &ranks, const std::vector<uint64_t> &values, uint64_t alphabet,
                   order wanted, workspace &work) {
    const uint64_t size = text.size();
    const uint8_t width = text.width();
    // Symbols that are no wider than sdsl's take the place of those.
    sdsl::int_vector<0> wider(width < 8 * sizeof(Symbol) ? size : 0, 0, 8 * sizeof(Symbol));
    sdsl::int_vector<0> &room = wider.empty() ? text : wider;
    for (uint64_t i = 0; i < size; i++) {
        const uint64_t value = text[i];
        const Symbol symbol = static_cast<Symbol>(values.empty() ? value : ranks[value]);
        std::memcpy(reinterpret_cast<char *>(room.data()) + i * sizeof symbol, &symbol, sizeof symbol);
    }
    if (!wider.empty()) sdsl::util::clear(text);
    room.bit_resize(8 * sizeof(Symbol) * size);
    shrink(room, 0);
    ranking().swap(ranks);
    const sortable<Symbol> own = {reinterpret_cast<const Symbol *>(room.data()), size, values, width};

    // sdsl sorts integers in two packed arrays. Where the text and a whole array would take more, that is the budget.
    const uint64_t sdsls = size / 4 * (bits_for(size) + 1), whole = own.bytes() + size * (size <= INT32_MAX ? 4 : 8);
    if (wanted.memory == 0 && sdsls < whole && sdsls >= own.least_budget()) wanted.memory = sdsls;
    return count_and_write<0>(own, alphabet, wanted, work);
}

inline histogram write_all(sdsl::int_vector<0> text, const order &wanted, workspace &work) {
    const uint64_t largest = *std::max_element(text.begin(), text.end());
    ranking ranks;
    std::vector<uint64_t> values;
    if (largest > std::min<uint64_t>(UINT32_MAX, std::max<uint64_t>(UINT16_MAX, text.size() / 8))) {
        for (const uint64_t value : text)
            if (ranks.find(value) == ranks.end()) ranks[value] = 0, values.push_back(value);
        if (values.size() > UINT32_MAX) throw std::length_error("divsufsort: more than 2^32 distinct symbols");
        std::sort(values.begin(), values.end());
        for (std::size_t rank = 0; rank < values.size(); rank++) ranks[values[rank]] = static_cast<uint32_t>(rank);
    }
    const uint64_t alphabet = values.empty() ? largest + 1 : values.size();
    if (alphabet <= 1 << 8) return write_as<uint8_t>(text, ranks, values, alphabet, wanted, work);
    if (alphabet <= 1 << 16) return write_as<uint16_t>(text, ranks, values, alphabet, wanted, work);
    return write_as<uint32_t>(text, ranks, values, alphabet, wanted, work);
}

} // namespace detail
} // namespace libdivsufsort

#endif
