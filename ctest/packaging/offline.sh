# The source package builds with no registry. USE_OPENMP makes all cores the default.
. "$SOURCE/ctest/common.sh"
shared_zstd
# How it builds is under test here, and not how it runs.
export CARGO_PROFILE_RELEASE_OPT_LEVEL=0
"$(dirname "$CMAKE")/cpack" --config "$BUILD/CPackSourceConfig.cmake" -B packages >log 2>&1 || { cat log; false; }
mkdir source
tar -xzf packages/*.tar.gz -C source --strip-components 1
[ ! -e source/target ] && [ ! -e source/build ] && [ ! -e source/.git ] || false

export CARGO_HOME=$scratch/empty CARGO_NET_OFFLINE=true
"$CMAKE" -S source -B build -DUSE_OPENMP=ON -DWITH_LFS=ON -DBUILD_DIVSUFSORT64=ON -DBUILD_EXAMPLES=OFF -DBUILD_SHARED_LIBS=OFF >log 2>&1
if grep 'not used by the project' log; then false; fi
"$CMAKE" --build build >log 2>&1 || { cat log; false; }
echo '#include <divsufsort.h>
int main(void) { return divsufsort_set_threads(1); }' >default.c
cc -Ibuild/include default.c build/lib/libdivsufsort.a -o default
env -u DIVSUFSORT_THREADS ./default
(cd source && cargo check -q --locked --package divsufsort-cli)
