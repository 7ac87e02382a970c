// SeqAn3's fm_index, built by sdsl and through the adapter. Both must find the same, and the times are printed.
// usage: seqan3 [BASES]
#include <divsufsort_sdsl.hpp>

#include <seqan3/alphabet/nucleotide/dna4.hpp>
#include <seqan3/search/fm_index/fm_index.hpp>

#include <chrono>
#include <random>

template <class Csa> static auto positions(const char *name, const seqan3::dna4_vector &text) {
    const auto start = std::chrono::steady_clock::now();
    const seqan3::fm_index<seqan3::dna4, seqan3::text_layout::single, Csa> index(text);
    std::cout << name << ' ' << std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count()
              << " s\n";
    auto cursor = index.cursor();
    cursor.extend_right(seqan3::dna4_vector(text.begin() + 99, text.begin() + 105));
    return cursor.locate();
}

int main(int argc, char **argv) {
    std::mt19937 random(1);
    seqan3::dna4_vector text(argc > 1 ? std::stoul(argv[1]) : 100000);
    for (auto &base : text) base.assign_rank(random() % 4);
    typedef seqan3::default_sdsl_index_type csa;
    const auto expected = positions<csa>("sdsl", text);
    const bool is_same = expected.size() > 1 && positions<libdivsufsort::accelerated<csa>>("adapter", text) == expected;

    // SeqAn 3.4 has its sdsl in a namespace of its own.
    namespace sdsl = libdivsufsort::detail::sdsl;
    // sdsl's own route would throw the base class, std::logic_error.
    try {
        libdivsufsort::accelerated<csa> index;
        sdsl::construct_im(index, sdsl::int_vector<8>(9, 0), 0);
    } catch (const std::invalid_argument &) {
        return !is_same;
    }
    return 1;
}
