// Every function of divsufsort.hpp as of release 0.1.0, in both widths. It must never need a change.
#include <divsufsort.hpp>

#include <array>
#include <cstdio>
#include <cstdlib>
#include <string>

#define CHECK(condition) ((condition) ? (void)0 : (std::puts(#condition), std::exit(1)))

namespace dss = libdivsufsort;

template <class Exception, class Call> static bool throws(Call call) {
    try {
        call();
    } catch (const Exception &) {
        return true;
    }
    return false;
}

template <class Index> static void test_width() {
    using Array = std::vector<Index>;
    const std::string text = "banana";
    const Array true_sa{5, 3, 1, 0, 4, 2}, true_lcp{0, 1, 3, 0, 0, 2};
    Array sa(6), lcp(6), none;
    dss::sort(text, sa);
    dss::lcp(text, sa, lcp);
    CHECK(sa == true_sa && lcp == true_lcp && dss::check(text, sa) && !dss::check(text, lcp));

    sa = lcp = Array(6);
    dss::sort(std::u16string(u"banana"), sa, lcp);
    CHECK(sa == true_sa && lcp == true_lcp);
    std::array<Index, 3> three;
    dss::sort(std::vector<uint32_t>{UINT32_MAX, 0, 7}, three);
    CHECK((three == std::array<Index, 3>{{1, 2, 0}}));
    dss::sort(std::vector<uint8_t>(), none, none);

    dss::matches found = dss::search(text, sa, std::string("ana"));
    CHECK(found.first == 1 && found.count == 2);
    auto all = dss::search_batch(text, sa, std::vector<std::string>{"c", ""});
    CHECK(all.size() == 2 && all[0].first == 4 && all[0].count == 0 && all[1].count == 6);

    dss::sort_strings(std::string("ab\0ab\0", 6), sa, lcp);
    CHECK((sa == Array{2, 5, 0, 3, 1, 4} && lcp == Array{0, 0, 0, 2, 0, 1}));
    CHECK(throws<std::invalid_argument>([&] { dss::sort_strings(text, sa); }));
    CHECK(throws<std::invalid_argument>([&] { dss::sort(text, none); }));
}

int main() {
    dss::set_threads(2);
    CHECK(divsufsort_set_threads(1) == 2 && divsufsort64_set_threads(1) == 2);
    test_width<saidx_t>();
    test_width<saidx64_t>();

    std::string bytes = "banana";
    CHECK(dss::bwt(bytes, bytes) == 4 && bytes == "annbaa");
    CHECK(throws<std::invalid_argument>([&] { dss::inverse_bwt(bytes, 1, bytes); }));
    dss::inverse_bwt(bytes, 4, bytes);
    CHECK(bytes == "banana");
}
