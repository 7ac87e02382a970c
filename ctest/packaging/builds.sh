# What people's own build scripts do: other linkers, cross compilers, root without Rust, and a
# project that vendors us in the original's place.
. "$SOURCE/ctest/common.sh"
program=$SOURCE/ctest/headers.c
runs_on_ours() { "$@" 2>/dev/null | grep divsufsort-rs; }

# Configures the project in folder $1 for the build tree $2. It shares this build's compiled Rust.
configure() {
    local source=$1 build=$2 ours=$2/${INSIDE:-.}
    shift 2
    mkdir -p "$ours"
    cp -a "$BUILD/cargo" "$ours/cargo"
    # Cargo still has to run.
    rm "$ours"/cargo/*-*/release/{libdivsufsort.a,divsufsort}
    "$CMAKE" -S "$source" -B "$build" -DDIVSUFSORT_BUILD_TOOL=OFF "$@" >/dev/null
}

echo '#[no_mangle] pub extern "C" fn other() -> bool { std::panic::catch_unwind(|| panic!()).is_err() }' >other.rs
rustc --crate-type staticlib other.rs
echo '_Bool other(void); void exit(int); __attribute__((constructor)) void start(void) { if (!other()) exit(1); }' >other.c
for linker in lld gold; do
    CC=clang LDFLAGS=-fuse-ld=$linker configure "$SOURCE" $linker -DCMAKE_LINKER="$(command -v ld.$linker)"
    CARGO_BUILD_TARGET=wasm32-unknown-unknown "$CMAKE" --build $linker >/dev/null
    clang -fuse-ld=$linker -I$linker/include "$program" -L$linker/lib -ldivsufsort -ldivsufsort64 -o shared
    LD_LIBRARY_PATH=$linker/lib runs_on_ours ./shared
    clang -fuse-ld=$linker -I$linker/include "$program" other.c libother.a $linker/lib/libdivsufsort{,64}.a -o static
    runs_on_ours ./static
done

# The archives need nothing else named, and zstd's has a divsufsort of its own.
echo 'void ZDICT_trainFromBuffer_legacy(void); void (*volatile train)(void) = ZDICT_trainFromBuffer_legacy;' >zstd.c
ours=("$BUILD"/lib/libdivsufsort{,64}.a) zstd=$(cc -print-file-name=libzstd.a)
cc -I"$BUILD/include" "$program" "${ours[@]}" -o alone
cc -I"$BUILD/include" "$program" zstd.c "${ours[@]}" "$zstd" -o before
runs_on_ours ./alone
runs_on_ours ./before
echo '#include <divsufsort.h>
int main(void) { saidx_t sa[] = {0}; return sufcheck((const sauchar_t *)"a", sa, 1, 0); }' >checks.c
cc -I"$BUILD/include" checks.c zstd.c "$zstd" "${ours[@]}" -o after
./after

# Installing needs no cargo, and uninstalling leaves no file.
printf '#!/bin/sh\nexec "%s" "$@"\n' "$(command -v cargo)" >cargo
chmod +x cargo
configure "$SOURCE" make -DDIVSUFSORT_BUILD_TOOL=ON -DDIVSUFSORT_CARGO="$PWD/cargo" -DCMAKE_INSTALL_PREFIX="$PWD/prefix"
make -s -C make >/dev/null
printf '#!/bin/sh\nexit 1\n' >cargo
make -s -C make install >/dev/null
prefix/bin/divsufsort --version
make -s -C make uninstall >/dev/null
[ -z "$(find prefix ! -type d)" ]

# A target whose standard library is missing is never replaced by this machine's.
if "$CMAKE" -S "$SOURCE" -B cross -DCMAKE_SYSTEM_NAME=FreeBSD -DCMAKE_C_COMPILER=clang -DCMAKE_TRY_COMPILE_TARGET_TYPE=STATIC_LIBRARY \
    -DCMAKE_C_COMPILER_TARGET=powerpc64-freebsd >log 2>&1; then false; fi
grep 'rustup target add powerpc64-unknown-freebsd' log
"$CMAKE" -S "$SOURCE" -B cross -DDIVSUFSORT_RUST_TARGET="$(rustc -vV | sed -n 's/^host: //p')" >/dev/null

INSIDE=external configure "$SOURCE/ctest/packaging/vendoring" vendoring -DFROM="$SOURCE"
"$CMAKE" --build vendoring >/dev/null
runs_on_ours vendoring/by_targets
runs_on_ours vendoring/by_paths
"$CMAKE" --install vendoring --prefix vendored >/dev/null
[ -z "$(find vendored vendoring/external/lib -name '*.so*')" ]
