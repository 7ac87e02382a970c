// The parts of a cst_sct3, written as sdsl stores them. Part of divsufsort_sdsl.hpp. MIT licence.
//
// Both come from the file of the LCP array: its compressed form, and the shape of the tree.
#ifndef DIVSUFSORT_SDSL_TREE_HPP
#define DIVSUFSORT_SDSL_TREE_HPP

#include <divsufsort_sdsl/parts.hpp>

namespace libdivsufsort {
namespace detail {

// The LCP array.

template <class Lcp> void write_compressed_lcp(std::ostream &out, workspace &work, type<Lcp>) {
    work.by_sdsl(2 * stored_bytes(work.file(sdsl::conf::KEY_LCP)) + 4096, [&] { Lcp(work.config).serialize(out); });
}

/// Where each level of digits starts, and then where the last one ends. A value has a digit in the first level, and in
/// each further one that it needs.
template <uint8_t DigitBits> std::vector<uint64_t> level_starts(array_reader<0> &lcp) {
    std::vector<uint64_t> starts = {0, lcp.size};
    lcp.for_each_block<uint64_t>([&](const uint64_t *values, std::size_t count) {
        for (unsigned level = 1; level * DigitBits < 64; level++) {
            uint64_t longer = 0;
            for (std::size_t i = 0; i < count; i++) longer += values[i] >> level * DigitBits != 0;
            if (longer == 0) break;
            if (level + 1 == starts.size()) starts.push_back(0);
            starts[level + 1] += longer;
        }
    });
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    return starts;
}

/// Stores the lowest digit of each of `values` from index `start` on, and in `continues` whether more follow, unless
/// this is the last level. The rests of those values replace them, and their number is returned.
template <uint8_t DigitBits>
std::size_t store_digits(uint64_t *values, std::size_t count, uint64_t start, sdsl::int_vector<DigitBits> &digits,
                         sdsl::bit_vector &continues) {
    const std::size_t in_a_word = 64 / DigitBits;
    std::size_t rests = 0;
    for (std::size_t first = 0; first < count; first += in_a_word) {
        const std::size_t length = std::min(in_a_word, count - first);
        uint64_t word = 0, bits = 0;
        for (std::size_t i = 0; i < length; i++) {
            const uint64_t value = values[first + i], rest = value >> 1 >> (DigitBits - 1);
            word |= (value & ~uint64_t(0) >> (64 - DigitBits)) << i * DigitBits;
            bits |= uint64_t(rest != 0) << i;
            values[rests] = rest;
            rests += rest != 0;
        }
        digits.set_int((start + first) * DigitBits, word, static_cast<uint8_t>(length * DigitBits));
        if (start < continues.size()) continues.set_int(start + first, bits, static_cast<uint8_t>(length));
    }
    return rests;
}

/// lcp_dac, the default: directly addressable codes (Brisaboa, Ladra and Navarro, 2009).
template <uint8_t DigitBits, class Rank>
void write_compressed_lcp(std::ostream &out, workspace &work, type<sdsl::lcp_vlc<sdsl::dac_vector<DigitBits, Rank>>>) {
    array_reader<0> lcp(work.file(sdsl::conf::KEY_LCP));
    const std::vector<uint64_t> starts = level_starts<DigitBits>(lcp);
    const std::size_t levels = starts.size() - 1;
    sdsl::int_vector<DigitBits> digits(starts[levels], 0);
    sdsl::bit_vector continues(starts[levels - 1], 0);
    std::vector<uint64_t> cursors = starts;
    lcp.for_each_block<uint64_t>([&](uint64_t *values, std::size_t count) {
        for (std::size_t level = 0; count > 0; level++) {
            const uint64_t start = cursors[level];
            cursors[level] += count;
            count = store_digits(values, count, start, digits, continues);
        }
    });

    // The table has two entries for each level, and room for two levels at least.
    const Rank rank(&continues);
    sdsl::int_vector<64> table(2 * std::max<std::size_t>(levels, 2), 0);
    for (std::size_t level = 0; 2 * level < table.size(); level++) {
        table[2 * level] = starts[level];
        if (starts[level] < continues.size()) table[2 * level + 1] = rank(starts[level]);
    }
    digits.serialize(out);
    continues.serialize(out);
    rank.serialize(out);
    table.serialize(out);
    sdsl::write_member(static_cast<uint8_t>(levels), out);
}

// The shape.

/// The parentheses of Ohlebusch, Fischer and Gog (2010). Each LCP value opens one, and the first smaller value after
/// it closes that. A closing one is marked if no equal value is open around it.
template <class Value> class parentheses {
public:
    /// Only as much of the stack is touched as the tree is deep.
    explicit parentheses(uint64_t size) : bits(2 * size, 0), marks(size, 0), stack(new Value[size + bottom + 2]) {
        stack[0] = stack[bottom] = 0;
    }

    /// Each step opens or closes one. Which it does cannot be predicted, so it takes no branch.
    void append(const Value *values, std::size_t count) {
        uint64_t *const bit_words = bits.data(), *const mark_words = marks.data();
        Value *const open = stack.get();
        uint64_t depth = opened - closed + bottom, step = opened + closed;
        for (std::size_t i = 0; i < count; step++) {
            const Value value = values[i] + 1;
            const uint64_t closes = value < open[depth], mark = (step + bottom - depth) / 2;
            bit_words[step / 64] |= (1 - closes) << step % 64;
            mark_words[mark / 64] |= (closes & (open[depth] != open[depth - 1])) << mark % 64;
            open[depth + 1] = value;
            depth += 1 - 2 * closes;
            i += 1 - closes;
        }
        opened += count;
        closed = step - opened;
    }

    void close_all() {
        for (uint64_t depth = opened - closed + bottom; depth > bottom; depth--)
            marks[closed++] = stack[depth] != stack[depth - 1];
        stack.reset();
    }

    sdsl::bit_vector bits, marks;

private:
    /// The open values, each plus 1, lie above two zeros. So the stack never looks empty.
    enum { bottom = 1 };
    std::unique_ptr<Value[]> stack;
    uint64_t opened = 0, closed = 0;
};

template <class Cst, class Value> void write_shape(std::ostream &out, array_reader<0> &lcp) {
    parentheses<Value> shape(lcp.size);
    lcp.for_each_block<Value>([&](const Value *values, std::size_t count) { shape.append(values, count); });
    shape.close_all();
    shape.bits.serialize(out);
    typename Cst::bp_support_type(&shape.bits).serialize(out);
    shape.marks.serialize(out);
    typename Cst::rank_type(&shape.marks).serialize(out);
    typename Cst::sel_type(&shape.marks).serialize(out);
    // The nodes are the suffixes and the marks. An empty text has only its root.
    sdsl::write_member(uint64_t(lcp.size == 1 ? 1 : lcp.size + sdsl::util::cnt_one_bits(shape.marks)), out);
}

/// Writes the tree of the LCP array and the CSA that are in `work`. Its LCP type must need nothing of the tree.
template <class Cst> void write_sct3(std::ostream &out, workspace &work, const std::string &csa_key) {
    copy_file(work.file(csa_key), out);
    write_compressed_lcp(out, work, type<typename Cst::lcp_type>());
    array_reader<0> lcp(work.file(sdsl::conf::KEY_LCP));
    if (lcp.size < UINT32_MAX) write_shape<Cst, uint32_t>(out, lcp);
    else write_shape<Cst, uint64_t>(out, lcp);
}

} // namespace detail
} // namespace libdivsufsort

#endif
