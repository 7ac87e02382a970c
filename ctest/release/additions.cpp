// What divsufsort.hpp gained up to release 0.3.0, in both widths. It must never need a change.
#include <divsufsort.hpp>
#include <string>

#define CHECK(condition) \
    if (!(condition)) throw std::logic_error(#condition)

using namespace libdivsufsort;

template <class Work> bool is_refused(Work work) {
    try {
        work();
    } catch (const std::invalid_argument &) {
        return true;
    }
    return false;
}

template <class Index, class Symbol> void search_tokens() {
    std::vector<Symbol> text{290, 17, 4, 17, 4, 17};
    std::vector<std::vector<Symbol>> patterns{{17, 4}, {5}, {}};
    std::vector<Index> sa(text.size());
    sort(text, sa);
    matches one = search(text, sa, patterns[0]);
    CHECK(one.first == 3 && one.count == 2);
    std::vector<matches> all = search_batch(text, sa, patterns);
    CHECK(all[0].first == 3 && all[0].count == 2 && all[1].first == 2 && all[1].count == 0 && all[2].count == 6);
}

template <class Index> void run() {
    search_tokens<Index, uint16_t>();
    search_tokens<Index, uint32_t>();
    std::string text = "banana", bytes = text;
    std::vector<Index> sa(6), values(6), indexes(2);
    sort(text, sa);
    plcp(text, sa, values);
    CHECK((values == std::vector<Index>{0, 3, 2, 1, 0, 0}));

    sampled_bwt(bytes, bytes, 4, indexes);
    CHECK((bytes == "annbaa" && indexes == std::vector<Index>{4, 5}));
    CHECK(is_refused([&] { inverse_sampled_bwt(bytes, 4, std::vector<Index>{4, 6}, bytes); }));
    CHECK(is_refused([&] { inverse_sampled_bwt(bytes, 2, indexes, bytes); }));
    inverse_sampled_bwt(bytes, 4, indexes, bytes);
    CHECK(bytes == text);

    CHECK(cyclic_bwt(bytes, bytes) == 3 && bytes == "nnbaaa");
    inverse_cyclic_bwt(bytes, 3, bytes);
    CHECK(bytes == text);
}

int main() {
    run<saidx_t>();
    run<saidx64_t>();
}
