// The parts of a csa_wt, written as sdsl stores them. Part of divsufsort_sdsl.hpp. MIT licence.
//
// sdsl's classes can be filled only by their constructors or by `load`. So each part is written to a
// stream, and the index is loaded from that. Each function here has one overload that asks sdsl, and
// others for the types that have a faster route.
#ifndef DIVSUFSORT_SDSL_PARTS_HPP
#define DIVSUFSORT_SDSL_PARTS_HPP

#include <divsufsort_sdsl/arrays.hpp>
#include <divsufsort_sdsl/split.hpp>

#include <numeric>
#include <sstream>

namespace libdivsufsort {
namespace detail {

template <class T> struct type {};

/// What the parts are made from.
template <uint8_t Width> struct sources {
    workspace &work;
    std::string bwt_file;
    const histogram &alphabet;
    uint64_t size;

    /// No route of sdsl's keeps more in files at once than an array of positions and two of symbols.
    template <class Route> void by_sdsl(Route route) const {
        work.by_sdsl(size / 8 * bits_for(size) + 2 * stored_bytes(bwt_file) + 4096, route);
    }
};

// The wavelet tree.

/// Writes the bit vector of a tree with its three supports, and lends the one for ranks to `use_rank`.
template <class Tree, class UseRank> void write_bits(std::ostream &out, sdsl::bit_vector plain, UseRank use_rank) {
    const typename Tree::bit_vector_type bits(std::move(plain));
    sdsl::util::clear(plain);
    bits.serialize(out);
    {
        const typename Tree::rank_1_type rank(&bits);
        rank.serialize(out);
        use_rank(rank);
    }
    typename Tree::select_1_type(&bits).serialize(out);
    typename Tree::select_0_type(&bits).serialize(out);
}

/// Sends blocks of bytes down a tree of any shape. Each byte is replaced by the number of its leaf, counted from the
/// left. A node then sends those from some number on to the right.
template <class Shape> class byte_router {
public:
    byte_router(const Shape &shape, sdsl::bit_vector &bits)
        : shape(shape), bits(bits), cursors(shape.size()), turns(shape.size()), spare(block_size) {
        number_leaves(shape.root(), 0);
    }

    void route(uint8_t *bytes, std::size_t count) {
        for (std::size_t i = 0; i < count; i++) bytes[i] = leaves[bytes[i]];
        route(shape.root(), bytes, count);
    }

private:
    /// Numbers the leaves below `node` from `first` on, and returns the next number.
    int number_leaves(typename Shape::node_type node, int first) {
        if (shape.is_leaf(node)) {
            // A leaf keeps its symbol where an inner node keeps a rank.
            leaves[shape.bv_pos_rank(node)] = static_cast<uint8_t>(first);
            return first + 1;
        }
        const int right = number_leaves(shape.child(node, 0), first);
        cursors[node] = shape.bv_pos(node);
        turns[node].threshold = static_cast<uint8_t>(right);
        return number_leaves(shape.child(node, 1), right);
    }

    void route(typename Shape::node_type node, uint8_t *numbers, std::size_t count) {
        if (count == 0 || shape.is_leaf(node)) return;
        const std::size_t zeros = split(numbers, count, spare.data(), bits, cursors[node], turns[node]);
        cursors[node] += count;
        route(shape.child(node, 0), numbers, zeros);
        route(shape.child(node, 1), numbers + zeros, count - zeros);
    }

    const Shape &shape;
    sdsl::bit_vector &bits;
    uint8_t leaves[256] = {};
    /// For each node: where its next bit goes, and which leaves lie to its right.
    std::vector<uint64_t> cursors;
    std::vector<at_least> turns;
    std::vector<uint8_t> spare;
};

/// wt_huff, wt_blcd and wt_hutu of bytes.
template <class Code, class Bits, class Rank, class Select1, class Select0, bool IsDepthFirst>
void write_tree(std::ostream &out, const sources<8> &from,
                type<sdsl::wt_pc<Code, Bits, Rank, Select1, Select0, sdsl::byte_tree<IsDepthFirst>>>) {
    typedef sdsl::wt_pc<Code, Bits, Rank, Select1, Select0, sdsl::byte_tree<IsDepthFirst>> tree;
    typedef typename tree::tree_strat_type shape_type;
    std::vector<uint64_t> counts(from.alphabet.symbols.back() + 1);
    for (std::size_t i = 0; i < from.alphabet.symbols.size(); i++)
        counts[from.alphabet.symbols[i]] = from.alphabet.counts[i];
    std::vector<sdsl::pc_node> nodes;
    tree::shape_type::construct_tree(counts, nodes);
    uint64_t length = 0;
    shape_type shape(nodes, length, static_cast<const tree *>(nullptr));

    sdsl::bit_vector bits(length, 0);
    byte_router<shape_type> router(shape, bits);
    array_reader<8>(from.bwt_file).for_each_block<uint8_t>([&](uint8_t *bytes, std::size_t count) {
        router.route(bytes, count);
    });

    sdsl::write_member(from.size, out);
    sdsl::write_member(uint64_t(from.alphabet.symbols.size()), out);
    write_bits<tree>(out, std::move(bits), [&](const Rank &rank) { shape.init_node_ranks(rank); });
    shape.serialize(out);
}

/// Stores the bits of the node of a wt_int that holds `symbols`, from `position` on, and those of all nodes below.
/// Each level is `size` bits further on.
template <class Symbol>
void route_integers(Symbol *symbols, std::size_t count, Symbol *spare, sdsl::bit_vector &bits, uint64_t position,
                    uint64_t size, int levels) {
    if (count == 0 || levels-- == 0) return;
    const std::size_t zeros =
        split(symbols, count, spare, bits, position, [=](Symbol symbol) { return symbol >> levels & 1; });
    route_integers(symbols, zeros, spare, bits, position + size, size, levels);
    route_integers(symbols + zeros, count - zeros, spare, bits, position + size + zeros, size, levels);
}

/// The bits of all `levels` of a wt_int. Those of the `top` few are set one by one as the file is read, which
/// also deals the symbols to the nodes below. There, a narrower type holds what is left of them.
template <class Rest> sdsl::bit_vector levels_of(const sources<0> &from, int levels, int top) {
    // Nodes are numbered as in a heap, from 1. Each has the index in its level at which its next symbol goes.
    const auto node_of = [=](uint64_t symbol, int level) {
        return (uint64_t(1) << level) + (symbol >> 1 >> (levels - level - 1));
    };
    std::vector<uint64_t> cursors(std::size_t(2) << top);
    for (std::size_t i = 0; i < from.alphabet.symbols.size(); i++)
        for (int level = 0; level <= top; level++)
            cursors[node_of(from.alphabet.symbols[i], level)] += from.alphabet.counts[i];
    for (std::size_t node = 1, start = 0; node < cursors.size(); node++) {
        start += cursors[node];
        cursors[node] = (start - cursors[node]) % from.size;
    }

    // The spare array is touched only as far as a node has ones.
    const std::unique_ptr<Rest[]> rests(new Rest[from.size]), spare(new Rest[from.size]);
    sdsl::bit_vector bits(from.size * levels, 0);
    uint64_t *const words = bits.data();
    array_reader<0>(from.bwt_file).for_each_block<uint64_t>([&](const uint64_t *symbols, std::size_t count) {
        for (std::size_t i = 0; i < count; i++) {
            for (int level = 0; level < top; level++) {
                const uint64_t position = level * from.size + cursors[node_of(symbols[i], level)]++;
                words[position / 64] |= (symbols[i] >> (levels - level - 1) & 1) << position % 64;
            }
            rests[cursors[node_of(symbols[i], top)]++] = static_cast<Rest>(symbols[i]);
        }
    });
    for (uint64_t node = uint64_t(1) << top, start = 0; start < from.size; start = cursors[node++])
        route_integers(&rests[start], cursors[node] - start, spare.get(), bits, top * from.size + start, from.size,
                       levels - top);
    return bits;
}

template <class Bits, class Rank, class Select1, class Select0>
void write_tree(std::ostream &out, const sources<0> &from, type<sdsl::wt_int<Bits, Rank, Select1, Select0>>) {
    const uint32_t levels = bits_for(from.alphabet.symbols.back());
    sdsl::write_member(from.size, out);
    sdsl::write_member(uint64_t(from.alphabet.symbols.size()), out);
    sdsl::bit_vector bits = levels <= 32 ? levels_of<uint16_t>(from, levels, std::max<int>(levels, 16) - 16)
                                         : levels_of<uint64_t>(from, levels, 0);
    write_bits<sdsl::wt_int<Bits, Rank, Select1, Select0>>(out, std::move(bits), [](const Rank &) {});
    sdsl::write_member(levels, out);
}

/// The constructor of sdsl 2, and that of sdsl 3.
template <class Tree, class Buffer>
auto write_sdsl_tree(std::ostream &out, Buffer &bwt, const std::string &, int)
    -> decltype(void(Tree(bwt, bwt.size()))) {
    Tree(bwt, bwt.size()).serialize(out);
}

template <class Tree, class Buffer>
void write_sdsl_tree(std::ostream &out, Buffer &bwt, const std::string &folder, long) {
    Tree(bwt.begin(), bwt.end(), folder).serialize(out);
}

template <uint8_t Width, class Tree> void write_tree(std::ostream &out, const sources<Width> &from, type<Tree>) {
    sdsl::int_vector_buffer<Width> bwt(from.bwt_file);
    from.by_sdsl([&] { write_sdsl_tree<Tree>(out, bwt, from.work.config.dir, 0); });
}

// The samples.

template <class Sa, class Isa> struct samples {
    static constexpr uint64_t sa_step = 0, isa_step = 0;

    template <uint8_t Width> static void write(std::ostream &out, const sources<Width> &from) {
        from.by_sdsl([&] {
            Sa sa(from.work.config);
            sa.serialize(out);
            Isa(from.work.config, &sa).serialize(out);
        });
    }
};

/// The default of each kind. Both are stored as plain vectors.
template <class Csa, uint8_t SaWidth, uint8_t IsaWidth>
struct samples<sdsl::_sa_order_sampling<Csa, SaWidth>, sdsl::_isa_sampling<Csa, IsaWidth>> {
    static constexpr uint64_t sa_step = Csa::sa_sample_dens, isa_step = Csa::isa_sample_dens;

    template <uint8_t Width> static void write(std::ostream &out, const sources<Width> &from) {
        array_reader<0> entries(from.work.file(sa_samples_key)), pairs(from.work.file(isa_pairs_key));
        sdsl::int_vector<SaWidth> sa(entries.size, 0, bits_for(from.size));
        auto end = sa.begin();
        entries.for_each_block<uint64_t>(
            [&](const uint64_t *block, std::size_t count) { end = std::copy(block, block + count, end); });
        sa.serialize(out);
        sdsl::util::clear(sa);

        sdsl::int_vector<IsaWidth> isa(pairs.size / 2, 0, bits_for(from.size));
        pairs.for_each_block<uint64_t>([&](const uint64_t *block, std::size_t count) {
            for (std::size_t i = 0; i < count; i += 2) isa[block[i]] = block[i + 1];
        });
        isa.serialize(out);
        from.work.discard(sa_samples_key);
        from.work.discard(isa_pairs_key);
    }
};

// The alphabet.

/// Those that are stored with C and sigma last, and whose other fields depend only on which symbols occur.
template <class Alphabet> struct is_counted_last : std::false_type {};
template <> struct is_counted_last<sdsl::byte_alphabet> : std::true_type {};
template <> struct is_counted_last<sdsl::plain_byte_alphabet> : std::true_type {};
template <class A, class B, class C, class D>
struct is_counted_last<sdsl::succinct_byte_alphabet<A, B, C, D>> : std::true_type {};
template <class A, class B, class C, class D>
struct is_counted_last<sdsl::int_alphabet<A, B, C, D>> : std::true_type {};

/// sdsl builds the alphabet of a text that has each symbol once, and the true counts replace its C.
template <class Alphabet, uint8_t Width>
void write_alphabet(std::ostream &out, const sources<Width> &from, std::true_type) {
    const std::vector<uint64_t> &symbols = from.alphabet.symbols;
    const std::string key = "divsufsort_symbols";
    array_writer<Width> writer(from.work.file(key), symbols.size(), 64);
    writer.append(symbols.data(), symbols.size());
    writer.close();
    {
        sdsl::int_vector_buffer<Width> each_once(from.work.file(key));
        const Alphabet small(each_once, symbols.size());
        // Unless the file is removed, closing writes its header again, and asserts that this succeeds.
        each_once.close(true);
        std::ostringstream stored;
        stored.exceptions(std::ios::badbit);
        small.serialize(stored, nullptr);
        const std::string bytes = stored.str();
        out.write(bytes.data(), bytes.size() - sdsl::size_in_bytes(small.C) - sizeof small.sigma);

        std::vector<uint64_t> before(symbols.size() + 1);
        std::partial_sum(from.alphabet.counts.begin(), from.alphabet.counts.end(), before.begin() + 1);
        typename Alphabet::C_type C(small.C.size(), 0, bits_for(from.size));
        for (std::size_t i = 0; i < C.size(); i++) C[i] = before[small.C[i]];
        C.serialize(out);
        sdsl::write_member(small.sigma, out);
    }
    from.work.discard(key);
}

template <class Alphabet, uint8_t Width>
void write_alphabet(std::ostream &out, const sources<Width> &from, std::false_type) {
    sdsl::int_vector_buffer<Width> bwt(from.bwt_file);
    Alphabet(bwt, bwt.size()).serialize(out, nullptr);
}

} // namespace detail
} // namespace libdivsufsort

#endif
