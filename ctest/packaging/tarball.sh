# The tarball $1 as its user has it: unpacked anywhere, with no Rust. `scripts/release` runs this.
. "$SOURCE/ctest/common.sh"
mkdir -p somewhere/else bin
tar -xzf "$1" -C somewhere/else --strip-components 1
prefix=$scratch/somewhere/else
for program in cc c++ as ld cmake make pkg-config sh grep rm uname; do ln -s "$(command -v $program)" bin; done
export PATH=$scratch/bin PKG_CONFIG_LIBDIR=$prefix/lib/pkgconfig LD_LIBRARY_PATH=$prefix/lib

grep -c 'Apache License' "$prefix/share/doc/divsufsort-rs/NOTICES.txt"
cc "$SOURCE/ctest/headers.c" $(pkg-config --cflags --libs libdivsufsort libdivsufsort64) -o c
./c 2>/dev/null | grep divsufsort-rs
c++ "$SOURCE/ctest/release/interface.cpp" $(pkg-config --cflags --libs libdivsufsort libdivsufsort64) -o cpp
./cpp
cc "$SOURCE/ctest/libsais.c" $(pkg-config --cflags --libs libdivsufsort-sais) -o swapped
./swapped | grep '5 -1 2'

cmake -S "$SOURCE/ctest/packaging/consumer" -B consumer -DWAY=find_package -DCMAKE_PREFIX_PATH="$prefix" >/dev/null
cmake --build consumer >/dev/null
consumer/linked_static 2>/dev/null | grep divsufsort-rs
consumer/swapped | grep '5 -1 2'
[ "$(printf aba | "$prefix/bin/divsufsort" sa - - --format text)" = $'2\n0\n1' ]
