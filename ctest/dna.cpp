// The transform of DNA through divsufsort.hpp, in both widths.
#include <divsufsort.hpp>

#define CHECK(condition) \
    if (!(condition)) throw std::logic_error(#condition)

template <class Index> void run() {
    using Bytes = std::vector<uint8_t>;
    const Bytes gattaca{0x8f, 0x13};
    Bytes output(2);
    std::vector<Index> samples(4), first(1);
    CHECK(libdivsufsort::dna_bwt(gattaca, 7, 1, output, 2, samples) == 5);
    CHECK((output == Bytes{0x1e, 0x30} && samples == std::vector<Index>{7, 4, 5, 3}));
    CHECK(libdivsufsort::dna_bwt(gattaca, 7, 1, output, SIZE_MAX, first) == 5 && first[0] == 7);
    try {
        libdivsufsort::dna_bwt(gattaca, 7, 2, output, 4, samples);
    } catch (const std::invalid_argument &) {
        return;
    }
    throw std::logic_error("an output for one strand was taken for two");
}

int main() {
    run<saidx_t>();
    run<saidx64_t>();
}
