# The installed tree: its files, its symbols, and each way of building against it.
. "$SOURCE/ctest/common.sh"
"$CMAKE" --install "$BUILD" --prefix "$scratch/first" >/dev/null
DESTDIR=$scratch/staged "$CMAKE" --install "$BUILD" --prefix /opt/x >/dev/null
diff -r first staged/opt/x
mv first prefix
lib=$(dirname "$(find "$scratch/prefix" -name libdivsufsort.so.3)")
prefix/bin/divsufsort --version
prefix/bin/divsufsort man | cmp - prefix/share/man/man1/divsufsort.1
grep -c 'Apache License' prefix/share/doc/divsufsort-rs/NOTICES.txt
[ -s prefix/share/bash-completion/completions/divsufsort ]

globals() { readelf -W "$@" | awk '($5 == "GLOBAL" || $5 == "WEAK") && $7 != "UND" { print $8 }' | LC_ALL=C sort; }
for name in divsufsort divsufsort64; do
    readelf -d "$lib/lib$name.so" | grep "SONAME.*\[lib$name.so.3\]"
    [ -L "$lib/lib$name.so" ] && [ -L "$lib/lib$name.so.3" ] || false
    globals --dyn-syms "$lib/lib$name.so" | diff - "$SOURCE/cmake/$name.symbols"
    globals --syms "$lib/lib$name.a" | diff - <(LC_ALL=C sort "$SOURCE"/cmake/divsufsort{,64}.symbols)
    grep -oE '[a-z0-9_]+\((const|void\)|saint_t|uint64_t)' "prefix/include/$name.h" | cut -d'(' -f1 | LC_ALL=C sort | diff - "$SOURCE/cmake/$name.symbols"
done
globals --syms "$lib/divsufsort-sais/libsais.a" | diff - "$SOURCE/cmake/sais.symbols"
[ -z "$(find prefix/include "$lib" -maxdepth 1 -name 'libsais*')" ]

runs_on_ours() { "$@" 2>/dev/null | grep divsufsort-rs; }
program=$SOURCE/ctest/headers.c
export PKG_CONFIG_LIBDIR=$lib/pkgconfig
pkg-config --atleast-version=2.0.1 libdivsufsort libdivsufsort64
read -ra flags <<<"$(pkg-config --cflags --libs libdivsufsort libdivsufsort64)"
cc "$program" "${flags[@]}" -o shared
LD_LIBRARY_PATH=$lib runs_on_ours ./shared
read -ra flags <<<"$(pkg-config --static --cflags --libs libdivsufsort libdivsufsort64)"
cc -static -Wl,--fatal-warnings "$program" "${flags[@]}" -o static
runs_on_ours ./static
# The second archive adds nothing.
cc -static "$program" -Iprefix/include "$lib/libdivsufsort.a" -o one_archive
[ "$(stat -c %s static)" -lt "$(($(stat -c %s one_archive) + 4096))" ]
read -ra flags <<<"$(pkg-config --cflags --libs libdivsufsort-sais)"
c++ -Wall -Wextra -Werror -pedantic -x c++ "$SOURCE/ctest/libsais.c" "${flags[@]}" -o swapped
./swapped | grep '5 -1 2'

# Both archives in a shared object, and beside a Rust library with its own standard library.
cc -shared -fPIC -Wl,-z,text -Iprefix/include "$program" "$lib"/libdivsufsort{,64}.a -o plugin.so
echo '#[no_mangle] pub extern "C" fn other() -> bool { std::panic::catch_unwind(|| panic!()).is_err() }' >other.rs
rustc --crate-type staticlib other.rs
echo '_Bool other(void); void exit(int); __attribute__((constructor)) void start(void) { if (!other()) exit(1); }' >other.c
cc -Iprefix/include "$program" other.c "$lib"/libdivsufsort.a libother.a "$lib"/libdivsufsort64.a -lpthread -ldl -lm -o both
runs_on_ours ./both

newest=$(python_packages cmake==4.1.2)/cmake/data/bin/cmake
for cmake in "$CMAKE" "$newest"; do
    for way in find_package find_library; do
        rm -rf consumer
        "$cmake" -S "$SOURCE/ctest/packaging/consumer" -B consumer -DWAY=$way -DCMAKE_PREFIX_PATH="$scratch/prefix" >/dev/null
        "$cmake" --build consumer >/dev/null
        for linked in consumer/linked_*; do runs_on_ours "$linked"; done
        [ $way = find_library ] || consumer/swapped | grep '5 -1 2'
    done
done

"$(dirname "$CMAKE")/cpack" --config "$BUILD/CPackConfig.cmake" -B packages >/dev/null
tar -tzf packages/*.tar.gz >listing
grep 'libdivsufsort64.so.3$' listing
dpkg-deb -x packages/*.deb deb
diff -r prefix deb/usr/local
