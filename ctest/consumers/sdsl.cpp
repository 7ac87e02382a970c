// Builds a compressed suffix array and a suffix tree with sdsl, stores them, and prints the times.
// usage: sdsl TEXT OUTPUT_PREFIX [cache-only]
#include <sdsl/suffix_trees.hpp>
#ifdef WITH_ADAPTER
#include <divsufsort_sdsl.hpp>
#endif

#include <chrono>
#include <iostream>

template <class Index> static bool build(const std::string &text, const std::string &output, bool fills_cache) {
    auto start = std::chrono::steady_clock::now();
    sdsl::cache_config config;
#ifdef WITH_ADAPTER
    if (fills_cache) libdivsufsort::fill_sdsl_cache(text, config);
#else
    (void)fills_cache;
#endif
    Index index;
    sdsl::construct(index, text, config, 1);
    std::cout << output << ' ' << std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count() << " s\n";
    return index.size() > 1 && sdsl::store_to_file(index, output);
}

int main(int argc, char **argv) {
#ifdef WITH_ADAPTER
    if (argc == 4) {
        sdsl::cache_config config;
        try {
            return libdivsufsort::fill_sdsl_cache(argv[1], config), 0;
        } catch (const std::runtime_error &error) {
            return std::cerr << error.what() << '\n', 1;
        }
    }
#endif
    if (argc != 3) return 2;
    std::string prefix = argv[2];
    return !(build<sdsl::csa_wt<>>(argv[1], prefix + ".csa", false) && build<sdsl::cst_sct3<>>(argv[1], prefix + ".cst", true));
}
