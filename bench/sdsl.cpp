// Builds one sdsl index from a file, and stores it. With ADAPTER, it takes the route of divsufsort_sdsl.hpp.
// usage: sdsl csa|cst|int TEXT OUTPUT [BUDGET]
#include <sdsl/suffix_trees.hpp>
#ifdef ADAPTER
#include <divsufsort_sdsl.hpp>
#endif

template <class Index> static bool build(char **argv, uint8_t num_bytes) {
    Index index;
#ifdef ADAPTER
    libdivsufsort::construct(index, argv[2], num_bytes, libdivsufsort::budget(argv[4] ? std::stoull(argv[4]) : 0));
#else
    sdsl::construct(index, argv[2], num_bytes);
#endif
    return sdsl::store_to_file(index, argv[3]);
}

int main(int argc, char **argv) {
    if (argc < 4) return 2;
    const std::string kind = argv[1];
    if (kind == "csa") return !build<sdsl::csa_wt<>>(argv, 1);
    if (kind == "cst") return !build<sdsl::cst_sct3<>>(argv, 1);
    return !build<sdsl::csa_wt<sdsl::wt_int<>>>(argv, 4);
}
