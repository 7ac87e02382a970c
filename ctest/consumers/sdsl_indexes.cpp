// Every family of index is stored as stock sdsl stores it, and every failure is clean. It is built once for
// each version of sdsl, and runs in an empty folder.
#include <divsufsort_sdsl.hpp>
#include <sdsl/suffix_trees.hpp>

#include <signal.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/uio.h>

#include <iostream>
#include <random>
#include <set>
#include <thread>

using namespace sdsl;

#define CHECK(claim) ((claim) ? (void)0 : (std::cerr << "line " << __LINE__ << ": " #claim "\n", std::exit(1)))

template <class Index> static std::string stored(const Index &index) {
    std::ostringstream out;
    index.serialize(out);
    return out.str();
}

static std::set<std::string> files_in(const char *name) {
    std::set<std::string> names;
    DIR *folder = opendir(name);
    while (const dirent *entry = readdir(folder))
        if (entry->d_name[0] != '.') names.insert(entry->d_name);
    closedir(folder);
    return names;
}

/// Random symbols from 1 to `largest`, and long copies of earlier ones.
static std::vector<uint64_t> patchwork(std::size_t size, uint64_t largest, uint64_t step = 1) {
    std::mt19937_64 random(size);
    std::vector<uint64_t> symbols;
    while (symbols.size() < size) {
        const std::size_t distance = 1 + random() % (symbols.size() + 1), length = random() % 50 ? 0 : random() % 700;
        for (std::size_t i = 0; i < length && distance <= symbols.size(); i++)
            symbols.push_back(symbols[symbols.size() - distance]);
        symbols.push_back((1 + random() % (1 + random() % largest)) * step);
    }
    symbols.resize(size);
    return symbols;
}

template <uint8_t Width> static void write_text(const std::vector<uint64_t> &symbols, uint8_t num_bytes) {
    int_vector<Width> vector(symbols.size());
    std::copy(symbols.begin(), symbols.end(), vector.begin());
    if (num_bytes == 0) return CHECK(store_to_file(vector, "text"));
    std::ofstream out("text", std::ios::binary);
    for (const uint64_t symbol : symbols) {
        if (num_bytes == 'd') out << symbol << ' ';
        for (int i = 0; num_bytes != 'd' && i < num_bytes; i++) out.put(static_cast<char>(symbol >> 8 * i));
    }
}

template <class Index> static void compare(const std::vector<uint64_t> &symbols, uint8_t num_bytes) {
    write_text<Index::alphabet_category::WIDTH>(symbols, num_bytes);
    Index stock, ours, streamed;
    sdsl::construct(stock, "text", num_bytes);
    libdivsufsort::construct(ours, "text", num_bytes);
    libdivsufsort::construct(streamed, "text", num_bytes, libdivsufsort::budget(20 << 20));
    if (stored(ours) != stored(stock) || stored(streamed) != stored(stock)) {
        std::cerr << util::class_name(stock) << " differs for " << symbols.size() << " symbols of " << +num_bytes
                  << " bytes\n";
        std::exit(1);
    }
    CHECK(files_in(".") == std::set<std::string>{"text"});
}

template <class Index> static void on_bytes() {
    CHECK(libdivsufsort::detail::has_known_layout<Index>(typename Index::index_category()));
    // sdsl's own cst_sada of an empty text fails an assertion.
    if (!std::is_same<Index, cst_sada<>>::value) compare<Index>({}, 1);
    for (const std::size_t size : {1, 2, 63, 1000}) compare<Index>(patchwork(size, 3), 1);
    compare<Index>(std::vector<uint64_t>(5000, 'a'), 1);
    compare<Index>(patchwork(40000, 255), 1);
    compare<Index>(patchwork(20000, 4), 0);
}

template <class Index> static void on_integers() {
    CHECK(libdivsufsort::detail::has_known_layout<Index>(typename Index::index_category()));
    for (const std::size_t size : {0, 1, 2, 1000}) compare<Index>(patchwork(size, 3), 2);
    for (const uint8_t num_bytes : {0, 1, 2, 3, 4, 8, +'d'})
        compare<Index>(patchwork(20000, num_bytes == 1 ? 255 : 900), num_bytes);
    compare<Index>(patchwork(3000, 50, 1000003), 4);
}

template <class Exception, class Call> static void expect_failure(const char *words, Call call) {
    const auto before = files_in(".");
    try {
        call();
    } catch (const Exception &error) {
        return CHECK(std::strstr(error.what(), words) && files_in(".") == before);
    }
    CHECK(!"an exception");
}

template <class Call> static void with_limit(int resource, rlim_t limit, Call call) {
    rlimit before, lowered;
    CHECK(getrlimit(resource, &before) == 0);
    lowered = {limit, before.rlim_max};
    CHECK(setrlimit(resource, &lowered) == 0);
    call();
    CHECK(setrlimit(resource, &before) == 0);
}

template <class Index> static void failures() {
    Index index;
    const auto build = [&] { libdivsufsort::construct(index, "text", 1); };
    expect_failure<std::runtime_error>("cannot read missing", [&] { libdivsufsort::construct(index, "missing", 1); });
    expect_failure<std::runtime_error>("cannot read .", [&] { libdivsufsort::construct(index, ".", 1); });
    write_text<8>({1, 2, 0, 3}, 1);
    expect_failure<std::invalid_argument>("zero symbol", build);
    write_text<8>(patchwork(200000, 26), 1);
    expect_failure<std::invalid_argument>(
        "budget of at least", [&] { libdivsufsort::construct(index, "text", 1, libdivsufsort::budget(1)); });
    // A limit on the size of files stands in for a full disk.
    signal(SIGXFSZ, SIG_IGN);
    for (const rlim_t bytes : {0, 100000, 199999})
        with_limit(RLIMIT_FSIZE, bytes, [&] { expect_failure<std::runtime_error>("cannot write", build); });
    std::ofstream("text") << std::string(40 << 20, 'a');
    with_limit(RLIMIT_DATA, 150 << 20, [&] { expect_failure<std::bad_alloc>("", build); });
    CHECK(index.size() == 0);
}

/// The write with this number, counted from now, finds the disk full.
static int failing_write = 0;
static bool fails(int file) { return file > 2 && failing_write > 0 && --failing_write == 0 && (errno = ENOSPC); }
extern "C" ssize_t write(int file, const void *bytes, size_t count) {
    return fails(file) ? -1 : syscall(SYS_write, file, bytes, count);
}
extern "C" ssize_t writev(int file, const iovec *pieces, int count) {
    return fails(file) ? -1 : syscall(SYS_writev, file, pieces, count);
}

/// Whichever write fails, ours or sdsl's, no wrong index comes of it.
template <class Index> static void failed_writes() {
    write_text<8>(patchwork(3000, 26), 1);
    Index stock;
    sdsl::construct(stock, "text", 1);
    for (int number = 1;; number++) {
        Index index;
        failing_write = number;
        try {
            libdivsufsort::construct(index, "text", 1);
            CHECK(stored(index) == stored(stock));
        } catch (const std::runtime_error &) {
            CHECK(index.size() == 0);
        }
        if (failing_write > 0) return failing_write = 0, CHECK(number > 5);
    }
}

/// What a fork of sdsl might do: an alphabet that is known here stores one more field.
struct forked_rank : rank_support_scan<> {
    using rank_support_scan<>::rank_support_scan;
};
typedef succinct_byte_alphabet<bit_vector, forked_rank> forked_alphabet;
namespace sdsl {
template <>
forked_alphabet::size_type forked_alphabet::serialize(std::ostream &out, structure_tree_node *, std::string) const {
    return C.serialize(out) + write_member(sigma, out) + write_member(uint64_t(42), out);
}
} // namespace sdsl

static void other_layouts() {
    typedef csa_wt<wt_huff<>, 32, 64, sa_order_sa_sampling<>, isa_sampling<>, forked_alphabet> forked;
    CHECK(!libdivsufsort::detail::has_known_layout<forked>(csa_tag()));
    compare<forked>(patchwork(5000, 26), 1);
}

static void pipes() {
    for (const uint8_t num_bytes : {1, +'d'}) {
        csa_wt<wt_int<>> stock, piped;
        write_text<0>(patchwork(30000, 26), num_bytes);
        sdsl::construct(stock, "text", num_bytes);
        FILE *pipe = popen("cat text", "r");
        libdivsufsort::construct(piped, "/proc/self/fd/" + std::to_string(fileno(pipe)), num_bytes);
        CHECK(pclose(pipe) == 0 && stored(piped) == stored(stock));
    }
}

/// The text could not be sorted whole within the limit.
static void small_memory() {
    const std::size_t size = 12 << 20;
    write_text<8>(patchwork(size, 200), 1);
#if __has_include(<sdsl/version.hpp>)
    byte_sa_algo_type &sorter = construct_config().byte_algo_sa;
#else
    byte_sa_algo_type &sorter = construct_config::byte_algo_sa;
#endif
    csa_wt<> index;
    sorter = SE_SAIS;
    with_limit(RLIMIT_DATA, 4 * size, [&] { libdivsufsort::construct(index, "text", 1); });
    sorter = LIBDIVSUFSORT;
    CHECK(index.size() == size + 1);
}

static void caches() {
    typedef cst_sct3<> tree;
    write_text<8>(patchwork(30000, 26), 1);
    CHECK(mkdir("stock", 0700) == 0 && mkdir("ours", 0700) == 0);
    cache_config stock_config(false, "stock", "id"), config(false, "ours", "id");
    tree stock, ours, again;
    sdsl::construct(stock, "text", stock_config, 1);
    libdivsufsort::construct(ours, "text", config, 1);
    CHECK(files_in("ours") == files_in("stock") && config.file_map.size() == stock_config.file_map.size());
    for (const std::string &name : files_in("stock"))
        CHECK(std::system(("cmp ours/" + name + " stock/" + name).c_str()) == 0);

    // With the text in the cache, the file is not read. The other files are used or made as they are there or not.
    for (const char *lost : {"none", conf::KEY_LCP, conf::KEY_SA}) {
        cache_config earlier(false, "ours", "id");
        sdsl::remove(cache_file_name(lost, earlier));
        libdivsufsort::construct(again, "missing", earlier, 1);
        CHECK(stored(again) == stored(stock) && files_in("ours") == files_in("stock"));
    }
    config.delete_files = true;
    csa_wt<> csa;
    libdivsufsort::construct(csa, "missing", config, 1);
    CHECK(stored(csa) == stored(stock.csa) && config.file_map.empty() && rmdir("ours") == 0);
    util::delete_all_files(stock_config.file_map);
    CHECK(rmdir("stock") == 0);

    cache_config filled;
    libdivsufsort::fill_sdsl_cache("text", filled);
    sdsl::construct(again, "text", filled, 1);
    CHECK(stored(again) == stored(stock));
}

static void in_memory_and_on_threads() {
    csa_wt<> stock[8], ours[8];
    std::vector<std::thread> threads;
    const auto text = [](int i) { return std::string(300000, 'a') + "bananas" + std::to_string(i); };
    for (int i = 0; i < 8; i++) {
        sdsl::construct_im(stock[i], text(i), 1);
        std::ofstream("text" + std::to_string(i)) << text(i);
    }
    divsufsort_set_threads(4);
    for (int i = 0; i < 8; i++) {
        threads.emplace_back([&, i] {
            if (i % 2) libdivsufsort::construct_im(ours[i], text(i), 1);
            else libdivsufsort::construct(ours[i], "text" + std::to_string(i), 1);
        });
    }
    for (int i = 0; i < 8; i++) {
        threads[i].join();
        CHECK(stored(ours[i]) == stored(stock[i]) && count(ours[i], std::string("ana")) == 2);
    }
}

int main() {
    typedef csa_wt<wt_int<>> of_integers;
    typedef csa_wt<wt_blcd<rrr_vector<63>>, 5, 7, sa_order_sa_sampling<32>, isa_sampling<>, succinct_byte_alphabet<>>
        unusual;
    typedef csa_wt<wt_rlmn<>, 8, 8, text_order_sa_sampling<>, text_order_isa_sampling_support<>> run_length;
    small_memory();
    on_bytes<csa_wt<>>();
    on_bytes<unusual>();
    on_bytes<run_length>();
    on_bytes<csa_bitcompressed<>>();
    on_bytes<cst_sct3<>>();
    on_bytes<cst_sct3<csa_wt<>, lcp_bitcompressed<>>>();
    on_bytes<cst_sct3<csa_wt<>, lcp_dac<3>>>();
    on_bytes<cst_sct3<csa_wt<>, lcp_support_tree2<>>>();
    on_bytes<cst_sada<>>();
    on_integers<of_integers>();
    on_integers<csa_sada_int<>>();
    on_integers<cst_sct3<of_integers, lcp_bitcompressed<>>>();
    compare<of_integers>(patchwork(600000, 70000), 4);
    caches();
    failures<csa_wt<>>();
    failures<cst_sct3<>>();
    failures<cst_sada<>>();
    failed_writes<csa_wt<>>();
    failed_writes<cst_sct3<>>();
#ifdef NDEBUG
    // sdsl itself writes parts of these, and without NDEBUG its int_vector_buffer asserts that each write succeeds.
    failed_writes<run_length>();
    failed_writes<cst_sada<>>();
    failed_writes<cst_sct3<csa_wt<>, lcp_support_tree2<>>>();
#endif
    other_layouts();
    pipes();
    in_memory_and_on_threads();
    std::cout << "all indexes are sdsl's\n";
}
