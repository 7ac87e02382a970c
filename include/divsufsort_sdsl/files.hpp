// The files of an sdsl construction. Part of divsufsort_sdsl.hpp. MIT licence.
//
// sdsl does not notice a write that fails, and would later trust a file that is cut short. Here every
// write is checked, and files reach the user's cache only once the whole index is built.
#ifndef DIVSUFSORT_SDSL_FILES_HPP
#define DIVSUFSORT_SDSL_FILES_HPP

#include <divsufsort_sdsl/versions.hpp>

#include <dirent.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <cstring>
#include <fstream>
#include <stdexcept>
#include <string>
#include <vector>

namespace libdivsufsort {
namespace detail {

/// Arrays pass through memory this many entries at a time.
constexpr std::size_t block_size = 1 << 14;

constexpr bool is_little_endian = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__;

inline uint8_t bits_for(uint64_t largest) { return static_cast<uint8_t>(sdsl::bits::hi(largest) + 1); }

inline uint64_t stored_bytes(const std::string &file) {
    if (sdsl::is_ram_file(file)) return sdsl::ram_fs::file_size(file);
    return static_cast<uint64_t>(std::ifstream(file, std::ios::binary | std::ios::ate).tellg());
}

/// Unlike sdsl's own names, these differ even if two threads ask at once.
inline std::string unique_ram_name() {
    static std::atomic<uint64_t> count(0);
    return sdsl::ram_file_name("divsufsort_" + std::to_string(reinterpret_cast<uintptr_t>(&count)) + "_" +
                               std::to_string(count++));
}

class output_file {
public:
    explicit output_file(const std::string &name)
        : name(name), out(name, std::ios::binary | std::ios::trunc | std::ios::out) {}

    std::ostream &stream() { return out; }

    void expect_good() const {
        if (!out) throw std::runtime_error("divsufsort: cannot write " + name + "; the disk may be full");
    }

    void close() {
        out.flush();
        expect_good();
        out.close();
        expect_good();
    }

private:
    std::string name;
    sdsl::osfstream out;
};

inline void copy_file(const std::string &name, std::ostream &out) {
    sdsl::isfstream in(name, std::ios::binary | std::ios::in);
    const bool is_open = !!in;
    std::vector<char> block(1 << 16);
    while (is_open && in.read(block.data(), block.size()).gcount() > 0) out.write(block.data(), in.gcount());
    if (!is_open || in.bad()) throw std::runtime_error("divsufsort: cannot read " + name);
}

/// Writes the file of an int_vector<Width> whose size is known, a block at a time.
template <uint8_t Width> class array_writer {
public:
    array_writer(const std::string &name, uint64_t size, uint8_t width) : file(name), width(Width ? Width : width) {
        sdsl::int_vector<Width>::write_header(size * this->width, this->width, file.stream());
    }

    template <class Value> void append(const Value *values, std::size_t count) {
        words.resize(count + 1);
        // Copies stay in registers.
        uint64_t word = last_word, *next = words.data();
        unsigned used = used_bits;
        for (std::size_t i = 0; i < count; i++) {
            const uint64_t value = static_cast<uint64_t>(values[i]);
            *next = word |= value << used;
            const bool is_full = used + width >= 64;
            next += is_full;
            word = is_full ? value >> 1 >> (63 - used) : word;
            used = (used + width) % 64;
        }
        last_word = word;
        used_bits = used;
        write(words.data(), next - words.data());
    }

    /// Whole words of bytes are stored as they are.
    void append_bytes(const uint8_t *bytes, std::size_t count) {
        const std::size_t whole = is_little_endian && width == 8 && used_bits == 0 ? count / 8 : 0;
        write(bytes, whole);
        append(bytes + 8 * whole, count - 8 * whole);
    }

    void close() {
        write(&last_word, used_bits > 0);
        file.close();
    }

private:
    void write(const void *start, std::size_t word_count) {
        file.stream().write(static_cast<const char *>(start), 8 * word_count);
        file.expect_good();
    }

    output_file file;
    const uint8_t width;
    std::vector<uint64_t> words;
    uint64_t last_word = 0;
    unsigned used_bits = 0;
};

/// Reads the file of an int_vector<Width> from any index.
template <uint8_t Width> class array_reader {
public:
    explicit array_reader(const std::string &name) : name(name), in(name, std::ios::binary | std::ios::in) {
        uint64_t bits = 0;
        sdsl::int_vector<Width>::read_header(bits, width, in);
        if (!in || width == 0 || width > 64) fail();
        size = bits / width;
        header = in.tellg();
    }

    template <class Value> void read(uint64_t start, Value *values, std::size_t count) {
        const uint64_t first_word = start * width / 64, end_word = ((start + count) * width + 63) / 64;
        words.resize(end_word - first_word + 1);
        in.seekg(header + 8 * first_word);
        if (!in.read(reinterpret_cast<char *>(words.data()), 8 * (end_word - first_word))) fail();
        if (is_little_endian && width == 8 * sizeof(Value)) {
            std::memcpy(values, reinterpret_cast<const char *>(words.data()) + start * width % 64 / 8,
                        count * sizeof(Value));
            return;
        }
        const uint64_t *const source = words.data(), mask = ~uint64_t(0) >> (64 - width), step = width;
        for (uint64_t i = 0, bit = start * step % 64; i < count; i++, bit += step) {
            const uint64_t low = source[bit / 64] >> bit % 64, high = source[bit / 64 + 1] << 1 << (63 - bit % 64);
            values[i] = static_cast<Value>((low | high) & mask);
        }
    }

    /// Calls `visit(values, count)` for each block, in order.
    template <class Value, class Visit> void for_each_block(Visit visit) {
        std::vector<Value> values(block_size);
        for (uint64_t start = 0; start < size; start += block_size) {
            const std::size_t count = std::min<uint64_t>(block_size, size - start);
            read(start, values.data(), count);
            visit(values.data(), count);
        }
    }

    [[noreturn]] void fail() const { throw std::runtime_error("divsufsort: " + name + " is missing or damaged"); }

    uint64_t size = 0;
    uint8_t width = Width;

private:
    std::string name;
    sdsl::isfstream in;
    uint64_t header = 0;
    std::vector<uint64_t> words;
};

/// The files of one construction. On a disk they have a folder of their own, inside the user's. Whatever is left in it goes with it.
class workspace {
public:
    explicit workspace(sdsl::cache_config &users)
        : users(users), config(false, make_folder(users.dir), unique_ram_name().substr(1)) {
        // Some samplings are given their input through the cache.
        for (const auto &entry : users.file_map) adopt(entry.first);
        adopt(sdsl::conf::KEY_SAMPLE_CHAR);
    }

    workspace(const workspace &) = delete;
    workspace &operator=(const workspace &) = delete;

    ~workspace() {
        for (const auto &entry : config.file_map)
            if (is_own(entry.second)) sdsl::remove(entry.second);
        if (DIR *folder = sdsl::is_ram_file(config.dir) ? nullptr : opendir(config.dir.c_str())) {
            while (const dirent *entry = readdir(folder)) unlinkat(dirfd(folder), entry->d_name, 0);
            closedir(folder);
            rmdir(config.dir.c_str());
        }
    }

    /// Takes the user's file for `key`, if there is one.
    bool adopt(const std::string &key) {
        const bool exists = sdsl::cache_file_exists(key, users);
        if (exists) config.file_map[key] = sdsl::cache_file_name(key, users);
        return exists;
    }

    /// The name of the file for `key`.
    std::string file(const std::string &key) {
        const std::string name = sdsl::cache_file_name(key, config);
        return config.file_map[key] = name;
    }

    void discard(const std::string &key) {
        sdsl::remove(file(key));
        config.file_map.erase(key);
    }

    /// Discards the file for `key`, unless it is the user's or will be.
    void release(const std::string &key) {
        if (!keeps_files() && is_own(sdsl::cache_file_name(key, config))) discard(key);
    }

    bool keeps_files() const { return !users.delete_files; }

    /// Runs a `route` of sdsl's own, which may write so many `bytes`. sdsl reads back what it failed to write, so the
    /// room is tried first. If a write fails all the same, only `errno` tells of it.
    template <class Route> void by_sdsl(uint64_t bytes, Route route) {
        const std::vector<char> zeros(1 << 16);
        output_file probe(file("probe"));
        for (uint64_t written = 0; written < bytes && !sdsl::is_ram_file(config.dir); written += zeros.size()) {
            probe.stream().write(zeros.data(), std::min<uint64_t>(zeros.size(), bytes - written));
            probe.expect_good();
        }
        probe.close();
        discard("probe");
        errno = 0;
        route();
        if (errno == ENOSPC || errno == EDQUOT || errno == EFBIG || errno == EIO)
            throw std::runtime_error("divsufsort: cannot write in " + users.dir + ": " + std::strerror(errno));
    }

    /// Leaves the user's cache as sdsl would: with every file of this construction, or with none at all.
    void finish() {
        for (const auto &entry : config.file_map) {
            if (is_own(entry.second) && !keeps_files()) continue;
            const std::string name = sdsl::cache_file_name(entry.first, users);
            if (is_own(entry.second) && sdsl::rename(entry.second, name) != 0)
                throw std::runtime_error("divsufsort: cannot write " + name);
            users.file_map[entry.first] = name;
        }
        if (!keeps_files()) sdsl::util::delete_all_files(users.file_map);
    }

private:
    static std::string make_folder(const std::string &parent) {
        // In any other folder in memory, sdsl would put its temporary files on the disk.
        if (sdsl::is_ram_file(parent)) return "@";
        std::string name = parent + "/divsufsort_XXXXXX";
        if (!mkdtemp(&name[0]))
            throw std::runtime_error("divsufsort: cannot write in " + parent + ": " + std::strerror(errno));
        return name;
    }

    bool is_own(const std::string &name) const {
        return name.find(config.dir + "/") == 0 && name.find("_" + config.id + ".") != std::string::npos;
    }

    sdsl::cache_config &users;

public:
    /// For sdsl's own routes.
    sdsl::cache_config config;
    /// In a trial, what sdsl stores for the index. A file with other bytes is not loaded.
    const std::string *expected = nullptr;
};

} // namespace detail
} // namespace libdivsufsort

#endif
